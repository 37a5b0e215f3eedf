"""The figures of a predictions job."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from stormtail.base.wording import plain, years
from stormtail.design.predictions.results import (
    ConditionLevel,
    JointExceedance,
    Quantile,
    Response,
    SiteQuantile,
    SiteResponse,
)
from stormtail_service.analyses import drawing
from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.drawing import BLUE, GREEN, GREY, RED, label, numbers
from stormtail_service.analyses.maps import site_map
from stormtail_service.analyses.predictions.report import Job, assumptions
from stormtail_service.analyses.predictions.result import PredictionsResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_MOST_PANELS = 12
_MOST_TICKS = 40


def figures(job: Job) -> Iterator[Figure]:
    result, count = job.result, len(job.result.responses)
    if result.condition is not None:
        shown = min(count, _MOST_PANELS)
        yield Figure(
            "conditional_quantiles",
            "Quantiles given the condition, with their intervals, beside perfect dependence and "
            "independence."
            + (
                f" The {shown} most affected of {count} columns are shown." if shown < count else ""
            ),
            partial(_quantiles, result, result.condition),
            (7.0, 4.0 if shown <= 2 else 0.8 + 2.1 * -(-shown // _columns(shown))),
        )
        if count > 2 or result.sites:
            yield Figure(
                "footprint",
                "How rare each column's level is, given the condition: the middle quantile asked "
                "for, within the lowest and the highest. The dashed line is the condition itself.",
                partial(_footprint, result, result.condition),
            )
        if "places" in job.arrays and len(np.unique(job.arrays["places"], axis=0)) > 2:
            yield Figure(
                "field_map",
                "The field given the condition at the star: how rare each site's middle quantile "
                "is, and the chance that it is as rare as the condition or more.",
                partial(_field_map, job, result.condition),
                (7.6, 4.4),
            )
    if result.joint is not None:
        yield Figure(
            "joint_exceedance",
            "The joint exceedance under the fit, with its interval, beside perfect dependence and "
            "independence.",
            partial(_joint, result.joint),
            (7.0, 2.4),
        )


def _columns(count: int) -> int:
    return 2 if count in (2, 4) else 3


def _middle(
    quantiles: Sequence[Quantile] | Sequence[SiteQuantile],
) -> Quantile | SiteQuantile:
    return quantiles[int(np.argmin([abs(each.probability - 0.5) for each in quantiles]))]


def _title(result: PredictionsResult, condition: ConditionLevel) -> str:
    level, period = condition.level.value, condition.return_period.value
    stated = [] if np.isnan(level) else [f"{level:.4g}"]
    stated += [] if np.isnan(period) else [f"its {years(period)}-year level"]
    return f"Given {label(condition.column, result.units)} {condition.mode} {', '.join(stated)}"


def _quantiles(result: PredictionsResult, condition: ConditionLevel, canvas: "Canvas") -> None:
    rarity = {
        name: np.fmin(_middle(response.quantiles).exceedance_probability.value or 1.0, 1.0)
        for name, response in result.responses.items()
    }
    chosen = set(sorted(rarity, key=rarity.__getitem__)[:_MOST_PANELS])
    names = [name for name in rarity if name in chosen]
    panels = drawing.panels(canvas, len(names), _columns(len(names)))
    for axes, name in zip(panels, names, strict=True):
        quantiles = sorted(result.responses[name].quantiles, key=lambda each: each.probability)
        x = [each.probability for each in quantiles]
        mark: dict[str, Any] = {"marker": "o", "ms": 3} if len(x) < 12 else {}
        perfect = numbers([each.perfect_dependence.value for each in quantiles])
        independent = numbers([each.independence.value for each in quantiles])
        axes.plot(x, perfect, color=RED, ls="--", label="perfect dependence", **mark)
        draw = drawing.band if len(x) > 1 else drawing.whiskers
        draw(axes, x, [each.level for each in quantiles], label="fit", **mark)
        axes.plot(x, independent, color=GREEN, ls=":", label="independence", **mark)
        # One very wide interval would flatten the three lines.
        lines = np.r_[perfect, independent, numbers([each.level.value for each in quantiles])]
        low, high = np.fmin.reduce(lines), np.fmax.reduce(lines)
        if low < high and axes.get_ylim()[1] > 2 * high - low:
            axes.set_ylim(low - 0.1 * (high - low), 2 * high - low)
        axes.set(xlim=(0, 1), xlabel="probability", ylabel=label(name, result.units))
    canvas.suptitle(_title(result, condition))
    canvas.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)


def _footprint(result: PredictionsResult, condition: ConditionLevel, canvas: "Canvas") -> None:
    axes = canvas.subplots()
    rate = result.events_per_year
    field = "exceedance_probability" if rate is None else "return_period"
    names = [*result.responses, *result.sites]
    start = 0
    for group, colour, title in (
        ([each.quantiles for each in result.responses.values()], BLUE, "observed"),
        ([each.quantiles for each in result.sites.values()], GREEN, "unobserved"),
    ):
        if group:
            place = start + np.arange(len(group))
            table = np.array([numbers([getattr(q, field).value for q in row]) for row in group])
            middle = numbers([getattr(_middle(row), field).value for row in group])
            axes.vlines(place, table.min(axis=1), table.max(axis=1), color=colour, alpha=0.45)
            axes.plot(place, middle, "o", color=colour, label=title, ms=4 if len(names) < 60 else 2)
            start += len(group)
    axes.axhline(getattr(condition, field).value, color=GREY, linestyle="--", linewidth=1)
    ticks = range(0, len(names), -(-len(names) // _MOST_TICKS))
    axes.set_xticks(ticks, [label(names[tick], most=16) for tick in ticks], rotation=90)
    axes.set(yscale="log", title=_title(result, condition), xlim=(-0.7, len(names) - 0.3))
    axes.set_ylabel("exceedance probability per event" if rate is None else "return period (years)")
    axes.yaxis.set_inverted(rate is None)
    if result.sites:
        canvas.legend(loc="outside lower center", ncols=2)


def _field_map(job: Job, condition: ConditionLevel, canvas: "Canvas") -> None:
    result, yearly = job.result, job.result.events_per_year is not None
    found: list[Response | SiteResponse] = [*result.responses.values(), *result.sites.values()]
    middles = [_middle(each.quantiles) for each in found]
    rarities = [
        each.return_period.value if yearly else 1 / (each.exceedance_probability.value or np.nan)
        for each in middles
    ]
    chances = [each.also_exceeds.value if each.also_exceeds else np.nan for each in found]
    titles = f"return period ({'years' if yearly else 'events'})", "chance of exceedance"
    for axes, values, title in zip(
        drawing.panels(canvas, 2), (rarities, chances), titles, strict=True
    ):
        site_map(
            axes, [condition.column, *result.responses, *result.sites], job.arrays["places"],
            np.append(np.nan, values), title, geographic=bool(job.arrays["geographic"]),
            logarithmic=values is rarities, marked=0,
        )  # fmt: skip
    canvas.suptitle(_title(result, condition))


def _joint(joint: JointExceedance, canvas: "Canvas") -> None:
    axes = canvas.subplots()
    yearly = not np.isnan(joint.independence.per_year.value)
    rows = assumptions(joint)
    estimates = [each.yearly_probability if yearly else each.per_event for each in rows.values()]
    table = np.array(drawing.unpack(estimates))
    positive = table[table > 0] if (table > 0).any() else np.array([1e-6])
    # Independence can lie a hundred decades down, which would squeeze the rest into a point.
    left, right = max(positive.min(), positive.max() * 1e-12) / 4, min(positive.max() * 4, 1.5)
    axes.set(xscale="log", xlim=(left, right), ylim=(2.5, -0.7))
    for place, ((value, lower, upper), colour) in enumerate(
        zip(table.T, (RED, BLUE, GREEN), strict=True)
    ):
        axes.hlines(place, np.maximum(lower, left), np.maximum(upper, left), color=colour)
        x = float(np.fmax(value, left * 1.15))
        if not np.isnan(value):
            axes.plot(x, place, "o" if value >= left else "<", color=colour, ms=6)
        text = "no estimate" if np.isnan(value) else plain(value)
        axes.annotate(text, (x, place), (0, 6), textcoords="offset points", ha="left")
    axes.set_yticks(range(3), list(rows))
    axes.set_xlabel("probability in a year" if yearly else "probability per event")
    count = len(joint.levels)
    which = f"At least {joint.at_least} of" if joint.at_least < count else "All"
    axes.set_title(f"{which} {count} columns above their levels in one storm")
