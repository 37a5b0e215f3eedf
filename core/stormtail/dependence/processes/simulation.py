"""Synthetic data from a reference process, with its true dependence beside the sample's."""

import math
from collections.abc import Sequence

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, child_seeds
from stormtail.base.sample import Sample
from stormtail.base.sites import Sites
from stormtail.dependence.processes import closed_forms, wording
from stormtail.dependence.processes.closed_forms import ProcessName
from stormtail.dependence.processes.marginal import Gev, ScaleName, check_scale, on_scale
from stormtail.dependence.processes.process import Process, define_process, title
from stormtail.dependence.processes.results import SimulatedPair, Simulation
from stormtail.dependence.processes.sampler import Sampler, new_sampler, seconds_a_row

CHI_LEVEL = 10.0
_PAIRS_REPORTED = 45
_ROWS_EXAMINED = 100_000
_SECONDS_A_PART = 0.05


def simulate(
    process: ProcessName,
    sites: Sites | None = None,
    *,
    n: int,
    columns: int | Sequence[str] | None = None,
    inverted: bool = False,
    scale: ScaleName | Gev = "frechet",
    cov11: float | None = None,
    cov12: float | None = None,
    cov22: float | None = None,
    range: float | None = None,
    smooth: float | None = None,
    dof: float | None = None,
    dependence: float | None = None,
    correlation: float | None = None,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> Simulation:
    """Draw `n` independent events of a reference process, exactly.

    With γ(h) = (h/range)^smooth, or (hᵀΣ⁻¹h)^(smooth/2) given cov11, cov12 and cov22:

        smith                   Gaussian storms of covariance Σ
        brown_resnick           semivariogram γ
        schlather, extremal_t   correlation exp(−γ), and for the second `dof` degrees of freedom
        gaussian                correlation exp(−γ), or one `correlation` for all pairs
        logistic                V = (Σ x^(−1/`dependence`))^`dependence`

    range > 0 (km), Σ is positive definite (km²), 0 < smooth ≤ 2 (default 1), 0.2 ≤ dof ≤ 100 and
    0 < dependence ≤ 1. `inverted` turns U into 1 − U. `columns` gives their names or number; by
    default there is one a site, or two. Max-stable fields come from the extremal functions of
    Dombry, Engelke and Oesting (2016).

    >>> found = simulate("logistic", n=10_000, dependence=0.5, scale="gumbel")
    >>> found.sample.values.shape, round(found.pairs[0].chi, 3)
    ((10000, 2), 0.586)
    """
    given = {
        "cov11": cov11,
        "cov12": cov12,
        "cov22": cov22,
        "range": range,
        "smooth": smooth,
        "dof": dof,
        "dependence": dependence,
        "correlation": correlation,
    }
    defined = define_process(process, given, inverted=inverted)
    return simulate_process(defined, sites, n=n, columns=columns, scale=scale, rng=rng, parts=parts)


def simulate_process(
    process: Process,
    sites: Sites | None,
    *,
    n: int,
    columns: int | Sequence[str] | None = None,
    scale: ScaleName | Gev = "frechet",
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> Simulation:
    if n < 1:
        raise InputError("bad_count", "n is the number of events to draw: 1 or more.")
    check_scale(scale)
    names = column_names(process, sites, columns)
    plane = np.zeros((len(names), 2)) if sites is None else sites.plane()
    size = math.ceil(_SECONDS_A_PART / seconds_a_row(process, plane))
    counts = np.diff([*range(0, n, size), n]).tolist()
    items = list(zip(counts, child_seeds(rng, len(counts)), strict=True))
    values = np.hstack(parts.map(_draw, (new_sampler(process, plane), scale), items))
    sample = Sample(np.asfortranarray(values.T), names)
    return Simulation(
        wording.summary(process, sample, sites, scale),
        sample,
        dict(process.parameters),
        _examine(process, sample, plane, sites is not None, scale),
        tuple(wording.cautions(process, sites)),
    )


def column_names(
    process: Process, sites: Sites | None, columns: int | Sequence[str] | None
) -> tuple[str, ...]:
    if sites is None and process.spatial:
        raise InputError(
            "sites_missing", f"The {title(process.name, False)} process needs `sites`. Give them."
        )
    if columns is None:
        columns = 2 if sites is None else len(sites)
    names = [f"x{j + 1}" for j in range(columns)] if isinstance(columns, int) else columns
    if (
        not names
        or len(set(names)) < len(names)
        or (sites is not None and len(sites) != len(names))
    ):
        raise InputError(
            "bad_columns", "Ask for one column or more, with distinct names and one for each site."
        )
    return tuple(names)


def _draw(
    shared: tuple[Sampler, ScaleName | Gev], item: tuple[int, np.random.SeedSequence]
) -> Floats:
    (sampler, scale), (count, seed) = shared, item
    return on_scale(sampler.draw(count, np.random.default_rng(seed)), scale)


def _examine(
    process: Process, sample: Sample, plane: Floats, placed: bool, scale: ScaleName | Gev
) -> tuple[SimulatedPair, ...]:
    first, second = np.triu_indices(len(plane), 1)
    order = np.argsort(np.hypot(*(plane[second] - plane[first]).T), kind="stable")
    chosen = order[np.linspace(0, len(order) - 1, min(len(order), _PAIRS_REPORTED)).astype(int)]
    first, second = first[chosen], second[chosen]
    east, north = (plane[second] - plane[first]).T
    name, dof, parameter = process.name, process.dof, process.pair_parameter(east, north)
    level = on_scale(np.array([-math.log1p(-1 / CHI_LEVEL)]), scale)
    above = level < sample.values[:_ROWS_EXAMINED].T
    singles = np.array([np.count_nonzero(row) for row in above])
    both = [np.count_nonzero(above[i] & above[j]) for i, j in zip(first, second, strict=True)]
    numbers = np.column_stack(
        [
            closed_forms.spearman(name, parameter, dof),
            *closed_forms.chi_and_eta(name, parameter, inverted=process.inverted, dof=dof),
            closed_forms.chi_at(name, parameter, CHI_LEVEL, inverted=process.inverted, dof=dof),
            2 * np.array(both) / np.maximum(singles[first] + singles[second], 1),
        ]
    )
    return tuple(
        SimulatedPair(sample.names[i], sample.names[j], distance if placed else None, *row)
        for i, j, distance, row in zip(
            first, second, np.hypot(east, north).tolist(), numbers.tolist(), strict=True
        )
    )
