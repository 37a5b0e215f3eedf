"""Against release 0.1.0 and evd.

Wall time of a waited-for request through HTTP, on two cores and synthetic Gaussian fields. The
release is taken from git, and must give the same estimates from as many resamples. It has no
`measures`, so it computes all five, without verdict or intervals. evd's time is for one core: R is
given its ranks and does 45 of the pairs.
"""

from dataclasses import replace

import numpy as np

from benchmarks import harness
from benchmarks.harness import Measured, attempted, duration, has_r, run_r, speed_up, wall_seconds
from benchmarks.speed import _cases as cases
from benchmarks.speed._served import Case, command, scratch, timing
from tests.servers import Server

_THREE = Case("diagnostics", cases.storms, 58_585, 80, "", {"measures": ["spearman", "eta", "chi"]})
_PEER_COLUMNS = 10
_EVD = """
library(evd)
ranks <- apply(as.matrix(field), 2, rank)
pareto <- 1 / (1 - ranks / (nrow(ranks) + 1))
one <- function(j) {
  x <- pareto[, j[1]]; y <- pareto[, j[2]]; t <- pmin(x, y)
  chi <- sapply(c(10, 100), function(v) 2 * sum(t > v) / (sum(x > v) + sum(y > v)))
  fit <- fpot(t, quantile(t, 0.9), std.err = FALSE)
  c(cor(ranks[, j[1]], ranks[, j[2]]), min(fit$estimate[["shape"]], 1), chi)
}
answer("seconds", cpu_seconds(function() found <<- combn(ncol(ranks), 2, one)) / ncol(found))
answer("found", found)
"""


def run():
    yield from attempted("ρ, η and χ", _three_measures())
    for case, estimates, target in (
        (cases.DIAGNOSTICS, _of_pairs, 2),
        (cases.DISTANCE, _of_lags, 4),
        (cases.CONDITIONAL, _of_responses, 2),
    ):
        yield from attempted(case.title, _faster(case, estimates, target))
    for case in (cases.DIRECTIONAL, cases.STORM_PEAKS):
        yield from attempted(case.title, _longer(case))
    yield from attempted("Start to ready", _start())


def _three_measures():
    what, ours = "ρ, η and χ for all pairs of 58,585 × 80", timing(_THREE)
    if has_r("evd"):
        field = cases.storms(*harness.sized(_THREE.rows, _THREE.columns))[0].iloc[:, :_PEER_COLUMNS]
        peer = run_r(_EVD, field=field.astype(float))
        same = [pair for pair in ours.result["pairs"] if {pair["x"], pair["y"]} <= set(field)]
        np.testing.assert_allclose(np.ravel(_of_pairs({"pairs": same})), peer["found"], atol=5e-3)
        theirs = peer["seconds"][0] * len(ours.result["pairs"])
        yield speed_up(what, ours.seconds, theirs, "evd", 60)
    before = timing(replace(_THREE, request={"verdict": False, "bootstrap": 0}), released=True)
    np.testing.assert_allclose(_of_pairs(ours.result), _of_pairs(before.result), atol=2e-6)
    yield speed_up(what, ours.seconds, before.seconds, "the release")


def _faster(case, estimates, target):
    ours, before = timing(case), timing(case, released=True)
    for effort in ("bootstrap", "iterations"):
        assert ours.job["request"].get(effort) == before.job["request"].get(effort), effort
    np.testing.assert_allclose(estimates(ours.result), estimates(before.result), atol=2e-3)
    yield speed_up(case.title, ours.seconds, before.seconds, "the release", target)


def _longer(case):
    ours, before = (
        [timing(each, released=released).seconds for each in (case, case.longer)]
        for released in (False, True)
    )
    now, then = (f"{duration(long)}, {long / short:.1f}× as long" for short, long in (ours, before))
    what = f"{case.title}, at ten times the rows"
    yield Measured(what, f"{now}; the release {then}", "≤ 10×", ours[1] <= 10 * ours[0])


def _start():
    """The first start of each makes its database."""
    servers = [Server(scratch(), command(released), drain_seconds=0) for released in (False, True)]
    ours, before = np.min([list(map(_started, servers)) for _ in range(2)], axis=0)
    yield speed_up("Start to ready, with compiled kernels", ours[0], before[0], "the release", 2)
    yield speed_up("Start to a first `margins` result", ours[1], before[1], "the release")


def _started(server):
    data = {"series": {"hs": cases.storms(500, 1)[0]["s1"].tolist()}, "events_per_year": 30}
    try:
        ready = wall_seconds(server.start)
        return ready, ready + wall_seconds(lambda: server.api.run("margins", data=data))
    finally:
        server.stop()


def _of_pairs(result):
    return [
        [pair["spearman"], pair["eta"]["value"], *(c["empirical"]["value"] for c in pair["chi"])]
        for pair in result["pairs"]
    ]


def _of_lags(result):
    return [[lag[name]["value"] for name in ("alpha", "beta", "chi")] for lag in result["lags"]]


def _of_responses(result):
    fits = [each for fit in result["fits"] for each in fit["responses"].values()]
    return [[fit[name]["value"] for name in ("alpha", "beta")] for fit in fits]
