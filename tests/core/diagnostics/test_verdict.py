import numpy as np
import pytest

from benchmarks import copulas
from stormtail.base.parts import Parts, Threads
from stormtail.diagnostics.diagnose import diagnose
from stormtail.diagnostics.references import mean_and_covariance, quantile_curves
from stormtail.diagnostics.verdict import classify_pairs, prevailing_class

ROWS = 916


@pytest.fixture(scope="module")
def cache():
    return {}


def judged(samples, cache):
    series = {str(j): row for j, row in enumerate(np.concatenate(samples))}
    pairs = [(str(j), str(j + 1)) for j in range(0, len(series), 2)]
    return [pair.verdict for pair in classify_pairs(series, pairs=pairs, cache=cache)]


def drawn(name, count, seed=0):
    rng = np.random.default_rng(seed)
    return [copulas.uniform_pair(name, p, ROWS, rng) for p in copulas.parameters(name, count, rng)]


@pytest.mark.parametrize(
    "name", ["smith", "logistic", "gaussian", "inverted_logistic", "student_t"]
)
def test_reference_families_are_told_apart(name, cache):
    verdicts = judged(drawn(name, 300), cache)
    chance = np.array([verdict.probability_dependence for verdict in verdicts])
    right = chance if copulas.is_dependent(name) else 1 - chance
    assert np.mean(right > 0.5) >= 0.85
    # Student t, the hardest, is decided in about 63%; 300 pairs have a standard error of 3%.
    assert np.mean(right > 0.95) >= 0.55
    assert np.mean(right < 0.05) <= (0.03 if name == "student_t" else 0.02)
    assert np.mean([verdict.fits_reference for verdict in verdicts]) >= 0.99
    for verdict, p in zip(verdicts, chance, strict=True):
        assert (verdict.class_ == "asymptotic_dependence") == (p > 0.95)
        assert (verdict.class_ == "asymptotic_independence") == (p < 0.05)


def test_coarse_ties_are_shared_by_the_references():
    rounded = copulas.wave_heights(drawn("logistic", 1)[0], 1.0)
    found = diagnose(rounded.T, levels=[10], bootstrap=0)
    smooth = diagnose(drawn("logistic", 1)[0].T, levels=[10], bootstrap=0)
    assert found.pairs[0].verdict.fits_reference
    assert "coarse_ties" in {warning.code for warning in found.warnings}
    assert "model_chi_low" not in {warning.code for warning in smooth.warnings}
    assert (
        abs(found.reference_bands[0].eta.median[30] - smooth.reference_bands[0].eta.median[30])
        > 0.05
    )


def test_a_stray_tie_needs_no_reference_of_its_own_but_rounding_does(cache):
    (sample,) = drawn("logistic", 1)
    judged([sample], cache)
    known = len(cache)
    judged([np.minimum(sample, np.sort(sample)[:, [-2]])], cache)
    assert len(cache) == known
    judged([copulas.wave_heights(sample, 0.1)], cache)
    assert len(cache) == known + 1


def test_cold_cached_threaded_and_full_runs_agree():
    data, cache = drawn("gaussian", 1)[0][:, :300].T, {}
    cold = diagnose(data, bootstrap=20, cache=cache)
    assert len(cache) == 1
    assert repr(diagnose(data, bootstrap=20, cache=cache)) == repr(cold)
    assert repr(diagnose(data, bootstrap=20, parts=Parts(Threads(2)))) == repr(cold)
    assert classify_pairs(data)[0].verdict == cold.pairs[0].verdict


def test_a_stored_reference_is_not_simulated_again(cache, monkeypatch):
    first = judged(drawn("smith", 1), cache)
    monkeypatch.setattr("stormtail.diagnostics.references.draw_scores", None)
    assert judged(drawn("smith", 1), cache) == first


def test_bands_hold_fresh_samples(cache):
    samples = drawn("gaussian", 600, seed=3)
    series = {str(j): row for j, row in enumerate(np.concatenate(samples))}
    pairs = [(str(j), str(j + 1)) for j in range(0, len(series), 2)]
    found = diagnose(series, pairs=pairs, levels=[10], bootstrap=0, cache=cache)
    bands = {each.family: each for each in found.reference_bands}
    rho = [pair.spearman for pair in found.pairs]
    for band, values in (
        (bands["gaussian"].eta, [pair.eta.value for pair in found.pairs]),
        (bands["gaussian"].chi[0], [pair.chi[0].empirical.value for pair in found.pairs]),
    ):
        lower, median, upper = (
            np.interp(rho, bands["gaussian"].spearman, curve)
            for curve in (band.lower, band.median, band.upper)
        )
        assert np.mean((lower <= values) & (values <= upper)) == pytest.approx(0.95, abs=0.03)
        assert np.mean(values < median) == pytest.approx(0.5, abs=0.07)
    assert bands["gaussian"].n == 920
    assert min(bands["schlather"].spearman) > 0.25


def test_a_pair_unlike_every_reference_keeps_its_lean_and_is_flagged(cache):
    x, y = np.random.default_rng(0).random((2, ROWS))
    (verdict,) = judged([[x, np.where(x > 0.85, x, 0.85 * y)]], cache)
    assert (verdict.class_, verdict.fits_reference) == ("asymptotic_dependence", False)


def test_pairs_outside_the_references_say_why(cache):
    x, y = np.random.default_rng(0).random((2, ROWS))
    short = np.where(np.arange(ROWS) < 80, x + y, np.nan)
    opposed, few, same, close = judged(
        [[x, y - x], [x, short], [x, x**2], [x, x + 1e-4 * y]], cache
    )
    for verdict, words in ((opposed, "not positive"), (few, "80"), (close, "more alike")):
        assert verdict.class_ == "inconclusive"
        assert np.isnan(verdict.probability_dependence)
        assert words in verdict.reason
    assert (same.class_, same.probability_dependence) == ("asymptotic_dependence", 1)
    assert prevailing_class([same, same, few]) == "asymptotic_dependence"
    assert prevailing_class([same, few]) == "inconclusive"


def test_repeating_rows_adds_no_evidence():
    repeated = np.repeat(drawn("logistic", 1)[0], 6, axis=1)
    assert classify_pairs(repeated.T)[0].verdict.effective_n == pytest.approx(0.8 * ROWS, rel=0.25)


def test_smoothing_recovers_known_curves():
    rng, at, nodes = np.random.default_rng(0), np.linspace(0, 1, 8000), np.array([0.2, 0.5, 0.8])
    noise = rng.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], len(at))
    values = np.sin(3 * at)[:, None] + 0.05 * np.exp(at)[:, None] * noise
    mean, covariance = mean_and_covariance(at, values, nodes, np.full(2, 1e-6))
    spread = 0.05 * np.exp(nodes)
    assert mean[:, 0] == pytest.approx(np.sin(3 * nodes), abs=0.006)
    assert covariance[:, 0, 1] == pytest.approx(0.6 * spread**2, rel=0.12)
    upper = quantile_curves(at, values[:, 1], nodes, (0.975,))[0]
    assert upper == pytest.approx(np.sin(3 * nodes) + 1.96 * spread, abs=0.02)
