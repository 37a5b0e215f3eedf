"""The fit in words: its summary, and the reasons to doubt it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from stormtail.base.results import Caution, Estimate
from stormtail.base.wording import series_of, with_interval
from stormtail.dependence.direction import DirectionTest
from stormtail.dependence.sce.estimation import Estimation
from stormtail.dependence.sce.events import laplace_threshold
from stormtail.dependence.sce.forms import DistanceForm
from stormtail.dependence.sce.results import ByDirection, Comparison, Lag
from stormtail.margins.scales import survival_from_laplace

_FEWEST_AT_A_LAG = 30
_FEWEST_STORMS = 50
_NOTABLE_COST = 2.0
_NOTABLE_DIC = 20.0
_NOTABLE_PRESSURE = 5.0
_NOTABLE_MEAN_GAP = 0.25
_NOTABLE_CHI_GAP = 0.12
_NOTABLE_SPREAD_GAP = 0.25
_NOTABLE_BAND_GAP = 0.05
# Lower bounds that are models in their own right: no slope, no growth in spread, Laplace
# residuals, independent residuals, and a correlation range beyond the sites.
_NATURAL_FLOORS = ("alpha", "beta", "delta", "rho", "correlation_decay")
_REPORTED_AS = {
    "alpha_decay": "kappa1_km",
    "correlation_decay": "range_km",
    "anisotropy_east": "anisotropy_ratio",
    "anisotropy_diagonal": "anisotropy_ratio",
}


def summarise(
    estimation: Estimation,
    lags: Sequence[Lag],
    parameters: dict[str, Estimate],
    comparison: Sequence[Comparison],
    x: float,
    chosen: bool,
) -> str:
    near, far, form = lags[0], lags[-1], estimation.form
    layout = (
        ""
        if isinstance(form, DistanceForm)
        else f" on a transect in {kilometres(form.step_km)} km steps"
    )
    skewed = " with skewed residuals" * (estimation.skewed is not None)
    how = "chosen by held-out storms and " * chosen
    words = (
        f"The {form.model} model{skewed} was {how}fitted to {len(estimation.specification.sites)} "
        f"sites{layout}. When one site has a 1-in-{1 / survival_from_laplace(x):,.0f} event "
        f"({x:g} on the Laplace scale), a site {kilometres(near.distance_km)} km away averages "
        f"{with_interval(near.conditional_mean, '.2f')}"
    )
    if len(lags) > 1:
        mean = with_interval(far.conditional_mean, ".2f")
        words += f" and one {kilometres(far.distance_km)} km away {mean}"
    words += f"; independence would give 0 and perfect dependence {x:g}."
    if "anisotropy_ratio" in parameters:
        ratio = with_interval(parameters["anisotropy_ratio"], ".2f")
        words += (
            f" Dependence reaches {ratio} times as far along "
            f"the bearing {parameters['anisotropy_bearing_deg'].value:.0f}° as across it."
        )
    if chosen:
        held = [lag.band.inside for lag in lags if lag.band]
        words += (
            f" Its 5-95% band holds {np.nanmin(held):.0%} to {np.nanmax(held):.0%} of held-out "
            "values, by distance."
        )
    if comparison:
        best, runner_up = sorted(comparison, key=lambda row: row.dic)[:2]
        if runner_up.delta_dic < _NOTABLE_DIC:
            words += f" By DIC, {best.model} and {runner_up.model} fit about equally well."
        else:
            words += f" DIC favours {best.model}, by {runner_up.delta_dic:,.0f}."
    return words


def about_direction(found: Sequence[ByDirection], test: DirectionTest | None) -> str:
    if test is None:
        return ""
    if not (test.varies and found):
        return f" Its variation with direction is no more than noise (p = {test.p_value:.2g})."
    least, *_, most = sorted([*found, found[0]], key=lambda each: each.range_ratio.value)
    return (
        f" It varies with direction by more than noise (p = {test.p_value:.2g}): dependence "
        f"reaches {most.range_ratio.value / least.range_ratio.value:.2g} times as far in storms "
        f"from {most.direction_deg:.0f}° as from {least.direction_deg:.0f}°."
    )


def bounds_met(estimation: Estimation) -> tuple[tuple[str, ...], tuple[Caution, ...]]:
    """The parameters whose maximum is on a bound, and a warning where that hides something."""
    top, (lower, upper) = estimation.top, estimation.form.bounds
    low, high = top.point <= lower + 1e-9, top.point >= upper - 1e-9
    gain = top.gradient**2 * np.diag(np.linalg.inv(top.curvature)) / 2
    names = np.array([_REPORTED_AS.get(name, name) for name in estimation.form.names])
    natural = np.array(
        [name.partition("[")[0] in _NATURAL_FLOORS for name in estimation.form.names]
    )
    pressed = high | (low & (~natural | (gain > _NOTABLE_PRESSURE)))
    message = (
        f"The maximum sits on a bound for {series_of(names[pressed].tolist())}: the data ask for a "
        "value that the model does not allow, and the interval there is one-sided. Check the "
        "fitted against the observed means; for negative dependence use conditional-extremes."
    )
    warnings = (Caution("on_bound", message),) if pressed.any() else ()
    return tuple(dict.fromkeys(names[low | high].tolist())), warnings


def doubts(
    estimation: Estimation,
    lags: Sequence[Lag],
    storms: int,
    constraint_cost: float,
    comparison: Sequence[Comparison],
) -> Iterator[Caution]:
    yield from estimation.convergence.warnings()
    if not estimation.top.converged:
        yield Caution(
            "maximum_not_found",
            "The search for the maximum did not converge, so `log_likelihood` is too low, and the "
            "estimates of the model `distance` are unsure. Try fewer knots or a simpler model.",
        )
    for row in comparison:
        if row.model != estimation.form.model and not row.convergence.converged:
            yield Caution(
                "comparison_not_converged",
                f"The chains of {row.model} have not converged, so its DIC is rough. Raise "
                "`iterations`.",
            )
    if storms < _FEWEST_STORMS:
        yield Caution(
            "few_exceedances",
            f"The fit rests on {storms} storms. Lower the quantile, or give more sites or rows.",
        )
    if sparse := [lag for lag in lags if lag.n < _FEWEST_AT_A_LAG]:
        yield Caution(
            "sparse_lags",
            f"There are fewer than {_FEWEST_AT_A_LAG} values at {_distances(sparse)}, so the "
            "estimates there owe much to the prior and to the other lags.",
        )
    if constraint_cost > _NOTABLE_COST:
        yield Caution(
            "constraint_binds",
            f"Keef's constraint costs {constraint_cost:.1f} log-likelihood units. It lowers the "
            "fitted dependence, which errs on the unsafe side: compare a fit without `constrain`.",
        )
    yield from _misfits(estimation, lags, storms)


def _misfits(estimation: Estimation, lags: Sequence[Lag], storms: int) -> Iterator[Caution]:
    specification = estimation.specification
    # A constrained fit is known to fall short, so less evidence will do.
    errors = 2 if specification.constrain else 3.5
    low = [
        lag
        for lag in lags
        if lag.observed.n >= 10
        and lag.observed.mean - lag.observed.fitted_mean
        > max(_NOTABLE_MEAN_GAP, errors * lag.observed.standard_error)
    ]
    if low:
        seen = low[0].observed
        remedy = "Drop `constrain`." if specification.constrain else "Try a higher quantile."
        yield Caution(
            "mean_below_observed",
            f"The fitted mean is below the observed one at {_distances(low)} (first "
            f"{seen.fitted_mean:.2f} against {seen.mean:.2f}, given about "
            f"{seen.conditioning_value:.1f}), so joint extremes would be understated. {remedy}",
        )
    off = [
        lag
        for lag in lags
        if abs(lag.chi.value - lag.observed.chi)
        > max(_NOTABLE_CHI_GAP, 1.5 / math.sqrt(min(lag.n, storms)))
    ]
    if off:
        remedy = "Compare other models, anisotropy or a higher quantile."
        if lags[0].delta is not None:
            remedy = "Skewed data can shift a delta-Laplace fit: compare `skewed` residuals."
        yield Caution(
            "chi_misfit",
            f"The fitted χ strays from the empirical one at {_distances(off)} (first "
            f"{off[0].chi.value:.2f} against {off[0].observed.chi:.2f}). Where it is lower, "
            f"joint extremes would be understated. {remedy}",
        )
    if misjudged := [
        lag
        for lag in lags
        if abs(lag.observed.residual_sd - 1)
        > max(_NOTABLE_SPREAD_GAP, 3 / math.sqrt(min(lag.n, storms)))
    ]:
        other = (
            "more knots or other residuals"
            if specification.model == "distance"
            else ("the model auto, which also tries a field that is smooth from site to site")
        )
        yield Caution(
            "spread_misfit",
            f"The data spread differently from the fit at {_distances(misjudged)} (first "
            f"{misjudged[0].observed.residual_sd:.2f} times as widely), so quantiles predicted "
            f"there will be off. Compare {other}.",
        )
    elif missed := [
        (lag, band.inside)
        for lag in lags
        if (band := lag.band)
        and abs(band.inside - 0.9) > max(_NOTABLE_BAND_GAP, 3 * band.standard_error)
    ]:
        remedy = "a higher quantile" if estimation.skewed else "the model auto"
        yield Caution(
            "band_misfit",
            f"The fit's 5-95% band does not hold 85-95% of the values at "
            f"{_distances([lag for lag, _ in missed])} (first {missed[0][1]:.0%}), so quantiles "
            f"predicted there will be off. Try {remedy}.",
        )
    u = laplace_threshold(specification.quantile)
    falling = [
        lag
        for lag in lags
        if lag.alpha.value + lag.mu.value * lag.beta.value * u ** (lag.beta.value - 1) < -0.02
    ]
    if falling:
        yield Caution(
            "falling_mean",
            f"At {_distances(falling)} the fitted mean falls as the given site rises. For "
            "negative dependence use conditional-extremes.",
        )


def kilometres(km: float) -> str:
    return f"{km:,.0f}" if km >= 99.95 else f"{km:.3g}"


def _distances(lags: Sequence[Lag]) -> str:
    return series_of([kilometres(lag.distance_km).replace(",", "") for lag in lags]) + " km"
