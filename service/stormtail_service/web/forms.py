"""The short form of each analysis. Choices and defaults come from its request model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from stormtail_service.analyses.registry import ANALYSES

Control = Literal[
    "number",
    "numbers",
    "text",
    "choice",
    "flag",
    "column",
    "columns",
    "formulas",
    "constants",
    "inputs",
]


@dataclass(frozen=True)
class Field:
    """`path` is its dotted place in the request. Left blank, it is not sent."""

    path: str
    label: str
    control: Control
    hint: str = ""
    required: bool = False
    default: Any = None
    choices: tuple[str, ...] = ()


_COLUMNS = Field("data.columns", "Columns", "columns", "Tick none for all.")
_QUANTILE = Field("quantile", "Threshold quantile", "number")
_MODEL = Field("model", "Model", "choice")
_GIVEN = Field("given", "Condition on", "columns", "Tick none for all.")
_PERIODS = Field("return_periods", "Return periods (years)", "numbers", "Such as 10, 100, 1000.")
_RATE = Field("data.events_per_year", "Rows a year", "number", "These data have no times.")
_PRIOR = Field(
    "prior",
    "Prior on the tail's shape",
    "choice",
    "A level to design to needs one.",
    default="standard",
)
_MARGINS_PRIOR = replace(_PRIOR, path="margins.prior")
_FIT_RATE = replace(_RATE, path="events_per_year")
_CLIMATE = (
    Field("at.year", "For the year", "number", "Blank for the record's last."),
    Field("at.rise", "After a rise of", "number", "In the level's unit, from the record's end."),
)

FORMS: dict[str, tuple[Field, ...]] = {
    "storm-peaks": (
        Field("reference", "Series that define a storm", "columns", "Tick none for the first."),
        Field("threshold.quantile", "Picking level, as a quantile", "number", default=0.9),
        Field("separation_hours", "Hours between storms", "number"),
        Field("associated", "Read the other series at the peak, not at their own maximum", "flag"),
    ),
    "derived-series": (
        replace(_COLUMNS, label="Columns to keep"),
        Field(
            "define.derived",
            "A new column, named derived",
            "text",
            "Such as level + 0.3*hs. Other names, and a join, go under Other options.",
        ),
    ),
    "tides": (
        Field("column", "Water level", "column", required=True),
        Field("latitude", "Latitude (° north)", "number", "Blank for the site's."),
    ),
    "still-water-levels": (
        Field("tide", "Peak tide", "column"),
        Field("surge", "Skew surge", "column"),
        _PRIOR,
        _PERIODS,
        *_CLIMATE,
    ),
    "margins": (
        _COLUMNS,
        _MODEL,
        _PRIOR,
        Field("threshold.quantile", "Threshold quantile", "number"),
        _PERIODS,
        Field("trend.location", "A trend in", "columns", "For gpd and maxima.", choices=("time",)),
        *_CLIMATE,
        Field("covariates.direction", "Direction column", "column", "For gamma_gpd only."),
        _RATE,
    ),
    "diagnostics": (_COLUMNS, _QUANTILE, Field("eta_model", "Model for η", "choice")),
    "dependence-structure": (
        replace(_COLUMNS, hint="Two or three."),
        Field("k", "Largest values to use, k", "numbers", "Such as 25, 50, 100."),
    ),
    "conditional-extremes": (
        _COLUMNS,
        _GIVEN,
        _QUANTILE,
        _MARGINS_PRIOR,
        _RATE,
        Field("constrain", "Apply Keef's constraints", "flag"),
    ),
    "sce": (_COLUMNS, _GIVEN, replace(_MODEL, default="auto"), _QUANTILE, _MARGINS_PRIOR, _RATE),
    "max-stable": (
        _COLUMNS,
        _MODEL,
        Field("censoring_quantile", "Censoring quantile", "number", "Blank for block maxima."),
        _RATE,
        Field("anisotropic", "Anisotropic", "flag"),
        Field("inverted", "Inverted, for asymptotic independence", "flag"),
    ),
    "failure-probability": (
        Field(
            "region.expression",
            "The structure fails where",
            "text",
            "Such as 0.3*wave + surge > 4.2. Put an awkward column name in backticks.",
            required=True,
        ),
        Field(
            "define",
            "Definitions",
            "formulas",
            "One a line, such as q = overtopping_slope(hs, tm10, 4, crest - level).",
        ),
        Field("constants", "Constants", "constants", "One a line, such as crest = 7.5."),
        Field(
            "inputs",
            "Random inputs",
            "inputs",
            "One a line: normal, lognormal or gumbel(mean, sd), uniform(low, high) or "
            "empirical(column), as in strength = lognormal(1, 0.1) per structure.",
        ),
        Field("solve_for.constant", "Solve for the constant", "text", "Such as crest."),
        Field(
            "solve_for.per_year", "so that it fails, a year", "numbers", "Such as 0.001, 0.0001."
        ),
        Field("lifetime_years", "Lifetime (years)", "number", "Such as 50."),
        Field("at.year", "In the year", "number", "Such as 2100."),
        Field("at.rise", "With a rise of", "constants", "A column a line, such as level = 0.8."),
        Field("k", "Largest values to use, k", "number"),
        Field("target_per_year", "Target failures a year", "number", "Such as 0.001."),
        _RATE,
    ),
    "criteria": (
        Field("primary", "Wave height, wind or current", "column", required=True),
        Field("direction", "Its direction", "column", "Blank for no sectors."),
        Field("sectors", "Number of sectors", "number", "Blank for 8."),
        Field("associated", "Associated columns", "columns", "Such as a period or a wind."),
        _PRIOR,
        _PERIODS,
    ),
    "long-term-response": (
        Field("hs", "Significant wave height (m)", "column", required=True),
        Field("period.column", "Wave period (s)", "column"),
        Field("period.kind", "Its kind", "choice"),
        Field("period.steepness", "Or a steepness", "number", "Without periods: 0.06 by tz."),
        Field("response", "Largest single", "choice"),
        Field("law", "Short-term law", "choice"),
        Field("depth_m", "Water depth (m)", "number", "Blank for deep water."),
        Field("level", "On top of the water level", "column", "For a crest."),
        _PERIODS,
        Field("storm_hours", "Hours a storm lasts", "number", "Only if each row is a storm."),
        _RATE,
    ),
    "contours": (
        replace(_COLUMNS, hint="Two; or three for iform, isorm and highest_density."),
        Field("load", "Load, for a design point", "text", "Such as 0.3*wave + surge."),
        Field("method", "Method", "choice"),
        Field("model", "Joint model", "choice", "For iform, isorm and highest_density."),
        Field("holdout.dataset", "Dataset to count outside", "text", "Its id; blank for none."),
        _MARGINS_PRIOR,
        _PERIODS,
        replace(_RATE, required=True),
    ),
}
_CONDITIONAL = (
    Field("condition.column", "Given the column", "column", required=True),
    Field("condition.mode", "at or above its level", "choice"),
    Field("condition.return_period", "of return period (years)", "number", required=True),
    _FIT_RATE,
)
_JOINT = (
    Field("joint.columns", "Columns", "columns", "Tick none for all."),
    Field("joint.return_period", "Each above its level of (years)", "number", required=True),
    Field("joint.at_least", "How many in one storm", "number", "Blank for all."),
    _FIT_RATE,
)
# The form of `predictions`, by the kind of fit.
PREDICTIONS = {"conditional-extremes": _CONDITIONAL, "sce": _CONDITIONAL, "max-stable": _JOINT}


def completed(kind: str, fields: tuple[Field, ...], *, has_rate: bool) -> Iterator[Field]:
    for field in fields:
        if has_rate and field.path in (_RATE.path, _FIT_RATE.path):
            continue
        declared = _declared(ANALYSES[kind].request, field.path)
        stated = None if declared.is_required() else declared.get_default()
        literals = [each for each in _types(declared.annotation) if get_origin(each) is Literal]
        yield replace(
            field,
            required=field.required or (field.control == "choice" and declared.is_required()),
            default=stated if field.default is None else field.default,
            choices=field.choices
            or tuple(choice for literal in literals for choice in get_args(literal)),
        )


def _declared(model: type[BaseModel], path: str) -> FieldInfo:
    name, _, rest = path.partition(".")
    field = model.model_fields[name]
    if not rest:
        return field
    inner = (
        t for t in _types(field.annotation) if isinstance(t, type) and issubclass(t, BaseModel)
    )
    # Within a map, any name is declared.
    return _declared(found, rest) if (found := next(inner, None)) else field


def _types(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _types(argument)
