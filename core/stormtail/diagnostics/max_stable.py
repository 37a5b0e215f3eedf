"""A max-stable fit whose class of model is checked against the diagnostics' verdict."""

from collections.abc import Mapping, Sequence
from typing import Literal

from stormtail.base.cache import Cache
from stormtail.base.parts import SERIAL, Parts, Seed
from stormtail.base.sample import Data, as_sample
from stormtail.base.sites import Sites
from stormtail.dependence.maxstable.fit import fit_process
from stormtail.dependence.maxstable.results import MaxStableFit
from stormtail.dependence.maxstable.specification import (
    Model,
    ModelName,
    Specification,
    default_censoring,
    rivals,
)
from stormtail.diagnostics.verdict import classify_pairs
from stormtail.margins.transform import MarginsChoice


def fit_max_stable(
    data: Data,
    sites: Sites,
    *,
    model: ModelName = "brown_resnick",
    inverted: bool = False,
    anisotropic: bool = False,
    censoring_quantile: float | Literal["auto"] | None = "auto",
    fixed: Mapping[str, float] | None = None,
    max_distance_km: float | None = None,
    weight_distance_km: float | None = None,
    method: Literal["likelihood", "bayes"] = "likelihood",
    iterations: int = 3000,
    chains: int = 4,
    compare: Sequence[Model | ModelName] = (),
    transects: Mapping[str, Sequence[str]] | None = None,
    verdict: bool = True,
    margins: MarginsChoice = None,
    bootstrap: int = 0,
    confidence: float = 0.95,
    cache: Cache | None = None,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> MaxStableFit:
    """Fit a max-stable process by pairwise composite likelihood.

    With F = exp(−V) on unit Fréchet margins, each pair of sites and event adds log ∂²F, log ∂F or
    log F as both, one or neither exceed `censoring_quantile`; None, for block maxima, censors
    nothing, and "auto" is None up to 150 rows, 0.8 below 500 and 0.9 from there. V depends on the
    offset h through (h/range)^smooth, or (hᵀΣ⁻¹h)^(smooth/2) if anisotropic.

    range > 0 (km), Σ is positive definite (km²), 0 < smooth ≤ 2 and 0.2 ≤ dof ≤ 100. Margins are
    ranks by default. `transects` names lines of columns; by default those of a grid are found.
    Check the result's `status` before using it.

    Ross, Kereszturi, van Nee, Randell and Jonathan (2017), On the spatial dependence of extreme
    ocean storm seas.

    >>> from stormtail.dependence.processes.simulation import simulate
    >>> sites = Sites.from_xy([0, 10, 30, 60], [0, 0, 0, 0])
    >>> storms = simulate("brown_resnick", sites, n=2000, range=40, smooth=1)
    >>> fit = fit_max_stable(storms.sample, sites, verdict=False)
    >>> fit.status, fit.parameters["range"].lower < 40 < fit.parameters["range"].upper
    ('converged', True)
    """
    sample, main = as_sample(data), Model(model, inverted, anisotropic, fixed)
    if censoring_quantile == "auto":
        censoring_quantile = default_censoring(sample.rows)
    specification = Specification(
        model=main,
        others=rivals(main, compare),
        censoring_quantile=censoring_quantile,
        max_distance_km=max_distance_km,
        weight_distance_km=weight_distance_km,
        method=method,
        iterations=iterations,
        chains=chains,
        transects=transects,
        bootstrap=bootstrap,
        confidence=confidence,
    )

    def judge(pairs: list[tuple[str, str]], parts: Parts) -> list[str]:
        judged = classify_pairs(sample, pairs=pairs, cache=cache, parts=parts)
        return [pair.verdict.class_ for pair in judged]

    return fit_process(
        sample, sites, specification, margins, judge if verdict else None, rng, parts
    )
