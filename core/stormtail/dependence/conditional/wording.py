"""A conditional extremes fit in words: its summary and its warnings."""

import math
from collections.abc import Callable, Iterator, Sequence

from stormtail.base.results import Caution
from stormtail.base.wording import with_interval
from stormtail.dependence.conditional.likelihood import FEWEST_ROWS, GREATEST_BETA, LEAST_BETA
from stormtail.dependence.conditional.results import ConditionalFit, ResidualCheck, ResponseFit

_FEW_EXCEEDANCES = 30
_COSTLY_CONSTRAINT = 2.0


def summarise(fits: Sequence[ConditionalFit]) -> str:
    pairs = [pair for pair in _pairs(fits) if not math.isnan(pair[1].alpha.value)]
    if len(pairs) <= 2:
        body = " ".join(f"For {name}: {_describe(response)}." for name, response in pairs)
    else:
        pairs.sort(key=lambda pair: pair[1].conditional_mean.value)
        body = (
            f"Of {len(pairs):,} pairs, the highest is {pairs[-1][0]}: {_describe(pairs[-1][1])}. "
            f"The lowest is {pairs[0][0]}: {_describe(pairs[0][1])}."
        )
    return (
        f"{body} The mean is that of the response when the given column has a 1-in-297 event, 5 on "
        "the Laplace scale: independence gives 0, and perfect dependence 5."
    )


def cautions(fits: Sequence[ConditionalFit]) -> Iterator[Caution]:
    pairs = _pairs(fits)
    checks: list[tuple[str, Callable[[ResponseFit], bool], str]] = [
        (
            "pair_not_fitted",
            lambda fit: math.isnan(fit.alpha.value),
            f"There is no fit for {{}}: under {FEWEST_ROWS} exceedances have both values, or they "
            "are all tied. Lower the quantile or leave the column out.",
        ),
        (
            "few_exceedances",
            lambda fit: fit.exceedances < _FEW_EXCEEDANCES and not math.isnan(fit.alpha.value),
            f"Four parameters rest on under {_FEW_EXCEEDANCES} exceedances for {{}}. Lower the "
            "quantile, or treat the fit as rough.",
        ),
        (
            "exact_dependence",
            lambda fit: fit.sigma.value == 0,
            "The residuals do not vary for {}: the response is constant or a copy of the given "
            "column there. It has no likelihood or residual check.",
        ),
        (
            "constraint_costly",
            lambda fit: fit.constraint_cost > _COSTLY_CONSTRAINT,
            f"Keef's constraints cost over {_COSTLY_CONSTRAINT:g} log-likelihood units for {{}}. "
            "They weaken the fitted dependence, which can understate design values: compare with "
            "constrain set to false.",
        ),
        (
            "beta_on_bound",
            lambda fit: beta_on_bound(fit.beta.value),
            "β sits on a bound for {}, so the data do not settle how the spread grows. Do not "
            "extrapolate from that fit; try another quantile.",
        ),
        (
            "alpha_on_bound",
            lambda fit: abs(fit.alpha.value) == 1 and fit.sigma.value > 0,
            "α sits on its bound for {}. At 1 with β near 0 that is asymptotic dependence; "
            "otherwise α and μ are trading off, and only the conditional mean is well determined.",
        ),
        (
            "residuals_depend_on_given",
            lambda fit: _fails(fit.residual_check, len(pairs)),
            "The residuals still change with the given column for {}, which the model rules out. "
            "Raise the quantile, and look at the residual figure.",
        ),
    ]
    for code, applies, message in checks:
        if names := [name for name, fit in pairs if applies(fit)]:
            more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
            yield Caution(code, message.format(", ".join(names[:3]) + more))


def beta_on_bound(beta: float) -> bool:
    return beta < LEAST_BETA + 1e-4 or beta > GREATEST_BETA - 1e-4


def _fails(check: ResidualCheck, pairs: int) -> bool:
    # In a large sample a trend can be significant and still too slight to matter.
    return check.p_value < 0.05 / pairs and max(abs(check.trend), abs(check.spread_trend)) > 0.1


def _pairs(fits: Sequence[ConditionalFit]) -> list[tuple[str, ResponseFit]]:
    return [
        (f"'{name}' given '{fit.given}'", response)
        for fit in fits
        for name, response in fit.responses.items()
    ]


def _describe(response: ResponseFit) -> str:
    alpha, beta, mean = response.alpha, response.beta, response.conditional_mean
    return f"α = {alpha.value:.2f}, β = {beta.value:.2f}, mean {with_interval(mean, '.2f')}"


def about_direction(fits: Sequence[ConditionalFit]) -> str:
    tested = [
        (test.p_value, test.varies, fit.given, name, each.by_direction)
        for fit in fits
        for name, each in fit.responses.items()
        if (test := each.direction_test) and each.by_direction
    ]
    if not tested:
        return ""
    p_value, varies, given, name, found = min(tested, key=lambda each: each[0])
    if not varies:
        return f" The variation with direction is no more than noise (least p = {p_value:.2g})."
    weakest, *_, strongest = sorted(
        [*found, found[0]], key=lambda each: each.conditional_mean.value
    )
    among = (
        f" for {sum(each[1] for each in tested)} of {len(tested)} pairs, where chance alone gives "
        "one in twenty"
    ) * (len(tested) > 1)
    return (
        f" α varies with direction by more than noise{among}. For '{name}' given '{given}' "
        f"(p = {p_value:.2g}) it runs from {weakest.alpha.value:.2f} at "
        f"{weakest.direction_deg:.0f}° to {strongest.alpha.value:.2f} at "
        f"{strongest.direction_deg:.0f}°."
    )
