"""The tables of a spatial conditional extremes job, and its method in words."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from functools import partial

from stormtail.dependence.sce.choice import FOLDS
from stormtail.dependence.sce.results import Observed
from stormtail_service.analyses import literature
from stormtail_service.analyses.contract import Finished, Method, Sheet
from stormtail_service.analyses.directions import direction_method
from stormtail_service.analyses.drawing import cells, headings
from stormtail_service.analyses.sce.request import SceRequest, SceResult

Job = Finished[SceRequest, SceResult]
Rows = Iterator[Sequence[object]]

_MOMENTS = ("conditional_mean", "conditional_sd", "chi")
_OBSERVED = [field.name for field in fields(Observed)]
_COMPARED = ("model", "parameters", "log_likelihood", "effective_parameters", "dic", "delta_dic")
_TRIED = ("model", "anisotropic", "residuals", "score", "standard_error", "chosen")
_BAND = ("inside", "standard_error", "spread", "held_out")
_SCANNED = ("alpha", "beta", "conditional_mean", "conditional_sd")


def tables(job: Job) -> Iterator[Sheet]:
    result = job.result
    curves = ["alpha", "beta", "mu", "sigma"] + ["delta"] * bool(result.lags[0].delta)
    yield Sheet(
        "lags",
        f"By distance from a site at {result.conditioning_value:g} (Laplace scale)",
        ["distance_km", *headings(*_MOMENTS)],
        partial(_by_lag, result, _MOMENTS, False),
    )
    yield Sheet(
        "lag_parameters",
        "The parameters by distance",
        ["distance_km", *headings(*curves)],
        partial(_by_lag, result, curves, False),
    )
    yield Sheet(
        "parameters",
        "The parameters that belong to no lag",
        ["parameter", *headings("value", "posterior")],
        lambda: (
            [name, *cells(estimate), *cells(result.posterior_parameters[name])]
            for name, estimate in result.parameters.items()
        ),
    )
    if result.by_direction:
        yield Sheet(
            "by_direction",
            "By the storm's direction, on margins without direction",
            ["direction_deg", "storms", "distance_km", *headings("alpha", *_MOMENTS)],
            partial(_by_direction, result),
            in_report=False,
        )
    if result.candidates:
        yield Sheet(
            "candidates",
            "The models tried on held-out storms; a lower score is better",
            _TRIED,
            lambda: ([getattr(row, name) for name in _TRIED] for row in result.candidates),
        )
    if result.lags[0].band:
        yield Sheet(
            "bands",
            "The share of values inside the 5-95% band, and their spread over the fitted one",
            ["distance_km", *_BAND],
            lambda: (
                [lag.distance_km, *(getattr(lag.band, name) for name in _BAND)]
                for lag in result.lags
            ),
        )
    if result.comparison:
        yield Sheet(
            "comparison",
            "The models compared; a lower DIC is better",
            _COMPARED,
            lambda: ([getattr(row, name) for name in _COMPARED] for row in result.comparison),
        )
    yield Sheet(
        "observed",
        "The data nearest the conditioning value, and the empirical χ",
        ["distance_km", *_OBSERVED],
        lambda: (
            [lag.distance_km, *(getattr(lag.observed, name) for name in _OBSERVED)]
            for lag in result.lags
        ),
    )
    yield Sheet(
        "posterior",
        "Posterior means and intervals by distance",
        ["distance_km", *headings(*curves, *_MOMENTS)],
        partial(_by_lag, result, [*curves, *_MOMENTS], True),
        in_report=False,
    )
    if result.stability:
        header = ["quantile", "status", "distance_km", *_SCANNED]
        caption = "The fit at each threshold"
        yield Sheet("stability", caption, header, partial(_scan, result), in_report=False)
    header = ["chain", "sweep", *job.arrays["draw_names"].tolist()]
    yield Sheet("draws", "The chains' draws", header, partial(_draws, job), in_report=False)


def _by_lag(result: SceResult, names: Sequence[str], posterior: bool) -> Rows:
    for lag in result.lags:
        source = lag.posterior if posterior else lag
        yield [lag.distance_km, *(cell for name in names for cell in cells(getattr(source, name)))]


def _by_direction(result: SceResult) -> Rows:
    for each in result.by_direction:
        for lag in each.lags:
            figures = (cell for name in ("alpha", *_MOMENTS) for cell in cells(getattr(lag, name)))
            yield [each.direction_deg, each.storms, lag.distance_km, *figures]


def _scan(result: SceResult) -> Rows:
    for scan in result.stability:
        for k, lag in enumerate(result.lags):
            values = [getattr(scan, name)[k] if scan.alpha else None for name in _SCANNED]
            yield [scan.quantile, scan.status, lag.distance_km, *values]


def _draws(job: Job) -> Rows:
    thin = int(job.arrays["thin"])
    for chain, draws in enumerate(job.arrays["draws"], 1):
        for number, draw in enumerate(draws.tolist(), 1):
            yield [chain, number * thin, *draw]


def method(job: Job) -> Method:
    request, result = job.request, job.result
    paragraphs = [
        "Each site is brought to the standard Laplace scale. Given a value x above the "
        f"{request.quantile:g} quantile at one site, a site at distance h is α(h)·x + x^β(h)·(μ(h) "
        "+ σ(h)·Z), where Z is a correlated field of unit variance. The pseudo-likelihood pools "
        f"{result.exceedances:,} exceedances in {result.storms:,} storms, and integrates missing "
        "values out.",
        _distance_model(job) if result.model == "distance" else _transect_model(job),
        f"The posterior, under uniform priors, was sampled by {request.chains} chains of "
        f"{request.iterations or 0:,} sweeps. It counts a storm once for each site where it is "
        "extreme, so its intervals have the wrong width and its DIC overstates differences.",
    ]
    if result.candidates:
        paragraphs.append(
            f"The model was chosen from {len(result.candidates)}. Each was fitted {FOLDS} times "
            "with a run of the storms left out, and scored by the quantiles that it predicted for "
            "them. The simplest whose score is within one standard error of the best was taken."
        )
    if request.bootstrap:
        drawn = (
            "whole storms" if result.block_length == 1 else f"blocks of {result.block_length} rows"
        )
        paragraphs.append(
            f"Intervals are therefore percentiles of {request.bootstrap} resamples of {drawn}, "
            "each fitted again from the margins on."
        )
    if result.direction_test:
        paragraphs.append(direction_method("the log of the range"))
    references = [literature.SHOOTER, literature.HEFFERNAN_TAWN]
    references += [literature.KEEF] * request.constrain
    references += [literature.WADSWORTH] * (result.model == "distance")
    return Method(paragraphs, references)


def _transect_model(job: Job) -> str:
    alpha = "α is free at each lag" if job.result.model == "free" else "α = exp(−(h/κ₁)^κ₂)"
    keef = "is applied" if job.request.constrain else "is not applied, unlike in the paper"
    return (
        f"The sites lie on a transect in steps of {job.result.step_km:.4g} km. {alpha}; β, μ and σ "
        "are free at each lag. Z is normal, with correlation ρ to the power of the steps between "
        f"two sites. The mean must rise with x. Keef's constraint {keef}. Estimates are posterior "
        "means."
    )


def _distance_model(job: Job) -> str:
    knots = ", ".join(f"{km:.4g}" for km in job.result.knots_km)
    margins = {
        "normal": "normal margins",
        "delta_laplace": "delta-Laplace margins of shape δ(h)",
        "skewed": "skewed margins, from the quantiles of a normal fit's residuals at each distance",
    }[job.result.residuals or job.request.residuals]
    stretched = "anisotropy_ratio" in job.result.parameters
    stretch = " Distances are stretched by a fitted ellipse of unit area." * stretched
    return (
        f"α = exp(−(h/κ₁)^κ₂), and the other curves are linear between knots at {knots} km. Z has "
        f"{margins}, joined by the copula of a Gaussian field with correlation "
        f"exp(−(h/range)^smooth), conditioned on the given site.{stretch} Estimates maximise the "
        "pseudo-likelihood."
    )
