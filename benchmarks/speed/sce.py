"""Spatial conditional extremes.

CPU time on synthetic Gaussian fields. The baseline is the paper's sweep, a Metropolis update of
each lag and of ρ, on a NumPy likelihood that is vectorised over storms.
"""

import time

import numpy as np

from benchmarks.harness import Measured, cpu_seconds, duration, speed_up
from stormtail.base.jit import kernel
from stormtail.base.parts import SERIAL
from stormtail.base.sample import as_sample
from stormtail.base.sites import Sites
from stormtail.dependence.sce.chains import SAMPLING, run_chains
from stormtail.dependence.sce.estimation import find_maximum
from stormtail.dependence.sce.events import find_events
from stormtail.dependence.sce.specification import specify
from stormtail.dependence.sce.transect import SCRATCH_ROWS, block_sweep
from stormtail.dependence.sce.transect_likelihood import log_likelihood, new_work
from stormtail.margins.transform import GpdMargins
from stormtail.numerics.convergence import convergence
from tests.core.dependence.sce import naive

STORMS, SWEEPS = 1680, 2000
LINE = naive.line(range(12))


def grid(columns, rows):
    return Sites.from_xy(*20.0 * np.indices((columns, rows)).reshape(2, -1))


def posterior_on(sites, storms):
    sample = as_sample(naive.gaussian_field(sites, storms))
    specification = specify(sample.names, sites)
    events = find_events(GpdMargins().standardise(sample).laplace, specification.given, 0.9)
    return *find_maximum(specification, events), events


@kernel
def block_sweeps(table, constraints, bounds, proposals, point, stage, work, scratch, rng):
    log_likelihood(table, point, work, scratch[1])
    for sweep in range(SWEEPS):
        block_sweep(table, constraints, bounds, proposals, point, stage, sweep, work, scratch, rng)


def sweep_seconds(posterior, top):
    """The paper's sweep alone, and with the Hamiltonian move."""
    chain, rng = run_chains(posterior, top, 1, 1000, 0, SERIAL).tuned, np.random.default_rng(0)
    model = (posterior.table, posterior.constraints, posterior.form.bounds, chain.proposals)
    room = (new_work(posterior.table), np.empty((SCRATCH_ROWS, len(top.point))))
    blocks = cpu_seconds(lambda: block_sweeps(*model, chain.point.copy(), SAMPLING, *room, rng), 3)
    whole = cpu_seconds(lambda: posterior.advance(chain, SAMPLING, SWEEPS, 1, rng), 3)
    return blocks / SWEEPS, whole / SWEEPS


def direct_sweep_seconds(posterior, top, events):
    groups, rng = naive.group_events(events.laplace, range(12)), np.random.default_rng(0)

    def direct(point):
        model = naive.transect_model(np.arange(12), point[:-1].reshape(-1, 4).T, point[-1])
        return naive.log_likelihood(groups, model)

    def sweep():
        point, value = top.point, top.value
        for start in range(0, len(point), 4):
            trial = point.copy()
            trial[start : start + 4] += 0.003 * rng.standard_normal(len(trial[start : start + 4]))
            trial_value = direct(trial)
            if np.log(rng.random()) < trial_value - value:
                point, value = trial, trial_value

    assert abs(direct(top.point) / posterior(top.point)[0] - 1) < 1e-12
    return cpu_seconds(sweep)


def sweeps():
    posterior, top, events = posterior_on(LINE, STORMS)
    (blocks, whole), direct = (
        sweep_seconds(posterior, top),
        direct_sweep_seconds(posterior, top, events),
    )
    yield speed_up("The paper's sweep, 1,680 × 12", blocks, direct, "NumPy", 500)
    yield speed_up("With the Hamiltonian move added on our side only", whole, direct, "NumPy")
    ratio = sweep_seconds(*posterior_on(LINE, 10 * STORMS)[:2])[1] / whole
    yield Measured("A sweep with ten times the storms", f"{ratio:.2f}× as long", "≤ 2×", ratio <= 2)
    start = time.process_time()
    points = run_chains(posterior, top, 4, 1000, 0, SERIAL).points
    seconds = time.process_time() - start
    rate = convergence(points).min_ess / seconds
    yield Measured("Effective draws a second, worst parameter, warm-up included", f"{rate:,.0f}")


def distance_model():
    for shape in ((6, 5), (15, 10)):
        posterior, top, _ = posterior_on(grid(*shape), STORMS)
        seconds = cpu_seconds(lambda: posterior(top.point), 3)  # noqa: B023
        sites = shape[0] * shape[1]
        yield Measured(f"Distance model, value and gradient, 1,680 × {sites}", duration(seconds))


def run():
    yield from sweeps()
    yield from distance_model()
