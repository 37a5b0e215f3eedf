"""Which fields each form leads with, and in what words. The rest follow under folds.

Controls, choices and defaults come from the schemas, and so does all that is said of a default.
"""

from dataclasses import dataclass, replace
from typing import Any

from pydantic import BaseModel

from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.analyses.studies.templates import TEMPLATES
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.naming import Labels
from stormtail_service.shapes import Name
from stormtail_service.web.fields import Field, fields_of


@dataclass(frozen=True)
class Section:
    fold: str
    """Its title; empty for the fields that are always in sight."""
    fields: list[Field]


class Upload(ReadOptions):
    name: Name | None = None
    """By default, the file's."""
    labels: Labels | None = None


# A form's paths, under the titles of its folds. One that ends in a dot stands for all within it.
Layout = dict[str, str]

_RATE = "data.events_per_year"
_TAILS = "margins.prior margins.fit"
_OWN_PRIOR = {"A prior of your own": "prior."}
_MARGINS = {"The margins": "margins."}
LAYOUTS: dict[str, Layout] = {
    "storm-peaks": {"": "reference threshold.quantile separation_hours associated"},
    "derived-series": {"": "data.columns define constants join match"},
    "tides": {"": "column latitude"},
    "still-water-levels": {"": "tide surge prior return_periods at.year at.rise"} | _OWN_PRIOR,
    "margins": {
        "": "data.columns model prior threshold.quantile return_periods",
        "A trend, and the climate to design for": "trend. at.",
        "Floods before the record": "historical.",
        "By direction and season (gamma_gpd)": "covariates. sectors knots location iterations",
        "Annual maxima": "estimator r start_month separation_hours",
    }
    | _OWN_PRIOR,
    "diagnostics": {"": "data.columns quantile eta_model"},
    "dependence-structure": {"": "data.columns k"},
    "conditional-extremes": {"": f"data.columns given quantile {_TAILS} constrain"} | _MARGINS,
    "sce": {"": f"data.columns given model quantile {_TAILS}"} | _MARGINS,
    "max-stable": {
        "": "data.columns model censoring_quantile anisotropic inverted",
        "Parameters to hold fixed": "fixed.",
    }
    | _MARGINS,
    "failure-probability": {
        "": "fit region.expression define constants inputs target_per_year",
        "Or by a fragility curve": "region.fragility.",
        "Or in several ways": "region.modes",
        "Or by a boundary curve, or a table of loads": "region.boundary. region.table.",
        "Or over the sites of a fit": "region.over_sites.",
        "Solve for a dimension": "solve_for.",
        "Lifetime and climate": "lifetime_years lifetime_from at.",
        "The margins": "k margins.",
    },
    "criteria": {"": "primary direction sectors associated prior return_periods"} | _OWN_PRIOR,
    "long-term-response": {
        "": "hs period.column period.kind period.steepness response law depth_m level "
        "return_periods storm_hours",
        "A response law of your own": "response.",
    }
    | _OWN_PRIOR,
    "contours": {"": f"data.columns method model return_periods load holdout.dataset {_TAILS}"}
    | _MARGINS,
    "predictions": {
        "": "fit condition.column condition.mode condition.return_period",
        "How often several columns are extreme together": "joint.",
    },
    "simulations": {
        "": "n fit process",
        "From a fit": "given quantile return_period",
        "From a process": "range smooth dof cov11 cov12 cov22 dependence correlation inverted "
        "columns sites",
    },
    "studies": {"": "steps sensitivity"},
    "offshore_site": {
        "": "hs period.column period.kind period.steepness direction wind depth_m "
        "return_periods sensitivity",
        "Other records": "join",
    }
    | _OWN_PRIOR,
    "coastal_defence": {
        "": "level hs at.year at.rise target_per_year discharge_limit cot_slope roughness "
        "toe_level crest_level return_periods sensitivity",
        "Other records": "join",
    }
    | _OWN_PRIOR,
    "spatial_risk": {
        "": "data.columns return_periods sensitivity",
        "The event or loss to assess": "over_sites.",
    }
    | _OWN_PRIOR,
    "upload": {
        "": "name",
        "Reading options": "time_zone missing date_order delimiter decimal duplicates bad_rows "
        "flags events_per_year units turn",
    },
    "reread": {
        "": "time_zone missing date_order delimiter decimal duplicates bad_rows flags "
        "events_per_year units turn"
    },
}
# Where the first fields depend on the kind of fit.
_FROM_A_MAX_STABLE_FIT = {
    "predictions": {"": "fit joint.columns joint.return_period joint.at_least"}
}
_OVER_SITES = {
    "": "fit region.over_sites. target_per_year",
    "Or by a formula": "region.expression define constants inputs",
}

_ONE_A_LINE = "One a line, such as"
_PER_COLUMN = {"control": "constants", "hint": "A column a line, such as `level = 0.8 ± 0.2`."}
# By path, or by form and path: a label, and any changes to what the schema gives.
_WORDING: dict[str, str | tuple[str, dict[str, Any]]] = {
    "at.covariates": "Values of the covariates",
    "at.rise": ("After a rise of", {"hint": "From the record's end, such as `0.8 ± 0.2`."}),
    "at.year": "For the year",
    "condition.column": ("Given the column", {"hint": "", "required": True}),
    "condition.mode": "at or above its level",
    "condition.return_period": ("of return period (years)", {"hint": ""}),
    "constants": ("Constants", {"hint": f"{_ONE_A_LINE} `crest = 7.5`."}),
    "constrain": "Apply Keef's constraints",
    "contours data.columns": ("Columns", {"hint": "Two; or three, where the method takes them."}),
    "contours margins.prior": ("Prior on the tail's shape", {"hint": ""}),
    "contours method": ("Method", {"hint": ""}),
    "contours model": ("Joint model", {"hint": "For `iform`, `isorm` and `highest_density`."}),
    "cot_slope": "Seaward slope, 1 in",
    "crest_level": "Present crest (m)",
    "criteria primary": ("Wave height, wind or current", {"hint": ""}),
    "data.dataset": ("Data", {"hint": ""}),
    "data.events_per_year": ("Rows a year", {"hint": "Needed if the data have no times."}),
    "data.mask": ("Leave out", {"control": "ticks", "hint": "What was flagged in reading."}),
    "data.period.end": ("Before", {"hint": "A date, such as `2020-01-01`."}),
    "data.period.start": ("From", {"hint": "A date, such as `1990-01-01`."}),
    "date_order": "Order in dates",
    "define": ("Definitions", {"hint": f"{_ONE_A_LINE} `total = level + 0.3*hs`."}),
    "delimiter": ("Between fields", {"hint": ""}),
    "dependence-structure data.columns": ("Columns", {"hint": "Two or three."}),
    "depth_m": "Water depth (m)",
    "derived-series data.columns": "Columns to keep",
    "direction": "Direction",
    "discharge_limit": "Overtopping limit (m³/s per m)",
    "eta_model": "Model for η",
    "failure-probability at.rise": ("After a rise of", _PER_COLUMN),
    "failure-probability define": (
        "Definitions",
        {"hint": f"{_ONE_A_LINE} `q = overtopping_slope(hs, tm10, 4, crest - level)`."},
    ),
    "failure-probability fit": (
        "Dependence fit",
        {"hint": "In place of data: it supplies the storms and their margins."},
    ),
    "fit": ("Dependence fit", {"hint": ""}),
    "given": "Condition on",
    "holdout.dataset": ("Data to count outside", {"hint": "Rows that are not fitted."}),
    "hs": ("Significant wave height (m)", {"hint": ""}),
    "inputs": (
        "Random inputs",
        {
            "hint": "One a line: `normal`, `lognormal` or `gumbel(mean, sd)`, `uniform(low, high)` "
            "or `empirical(column)`, as in `strength = lognormal(1, 0.1) per structure`."
        },
    ),
    "join": ("Join other data", {"hint": "They are read at the times of these data."}),
    "joint.at_least": "How many in one storm",
    "joint.columns": "Columns",
    "joint.return_period": ("Each above its level of (years)", {"hint": ""}),
    "k": "Largest values to use, k",
    "labels": ("Labels", {"hint": f"{_ONE_A_LINE} `project = harbour`."}),
    "latitude": "Latitude (° north)",
    "law": "Short-term law",
    "level": "Water level",
    "coastal_defence level": ("Water level (m)", {"hint": ""}),
    "lifetime_years": "Lifetime (years)",
    "load": "Load, for a design point",
    "margins model": ("Model", {"hint": "`gev`, `gumbel` and `r_largest` fit annual maxima."}),
    "margins.at.rise": ("After a rise of", _PER_COLUMN),
    "margins.fit": ("Or margins from the fit", {"hint": "One that you have run."}),
    "margins.prior": ("Prior on the tail's shape", {"hint": "A level to design to needs one."}),
    "margins prior": ("Prior on the tail's shape", {"hint": "A level to design to needs one."}),
    "max-stable censoring_quantile": "Censoring quantile",
    "margins.at.covariates": "Values of the covariates",
    "margins.at.year": "For the year",
    "margins.prior.shape.mean": "Mean of a prior of your own",
    "margins.prior.shape.sd": "Its standard deviation",
    "prior.shape.mean": "Mean of the tail's shape",
    "prior.shape.sd": "Its standard deviation",
    "missing": (
        "Codes for a missing value",
        {"control": "codes", "hint": "Such as `-99, n/a`; or for one column, `hs=99`."},
    ),
    "n": "Number of events",
    "name": ("Name", {"hint": ""}),
    "period.column": ("Wave period (s)", {"hint": ""}),
    "period.kind": "Its kind",
    "period.steepness": "Or a steepness",
    "prior": "Prior on the tail's shape",
    "quantile": "Threshold quantile",
    "reference": ("Series that define a storm", {"hint": ""}),
    "region.expression": (
        "The structure fails where",
        {"hint": "Such as `0.3*wave + surge > 4.2`. Put an awkward column name in backticks."},
    ),
    "region.modes": ("Failure modes", {"hint": f"{_ONE_A_LINE} `overflow = level > crest`."}),
    "response": ("Largest single", {"hint": ""}),
    "return_periods": "Return periods (years)",
    "sce model": ("Model", {"hint": "`auto` fits those that suit the sites, and chooses."}),
    "sectors": "Number of sectors",
    "separation_hours": "Hours between storms",
    "simulations columns": ("Number of columns", {"hint": "For a process with no sites."}),
    "simulations process": ("Or a process", {"hint": "Its parameters are below."}),
    "solve_for.constant": "Solve for the constant",
    "solve_for.per_year": ("so that it fails, a year", {"hint": "Such as `0.001, 1/10000`."}),
    "still-water-levels level": ("Name of their sum", {"control": "text", "wants": None}),
    "storm-peaks associated": ("Read at the storm's peak", {"hint": "The rest keep their maxima."}),
    "storm-peaks threshold.quantile": ("Picking level, as a quantile", {"hint": ""}),
    "storm_hours": "Hours a storm lasts",
    "surge": "Skew surge",
    "target_per_year": "Target failures a year",
    "threshold.quantile": "Threshold quantile",
    "margins threshold.quantile": ("Threshold quantile", {"hint": ""}),
    "tide": "Peak tide",
    "tides column": ("Water level", {"hint": "", "wants": ("level",)}),
    "toe_level": "Bed level at the toe (m)",
    "trend.location": ("A trend in", {"hint": "For `gpd` and annual maxima."}),
    "trend.scale": "A trend of the scale in",
    "turn": "Directions to turn",
    "wind": ("Wind speed", {"hint": ""}),
    **{
        f"{template} sensitivity": (
            "Sensitivity",
            {
                "control": "choice",
                "choices": (([], "leave it out"),),
                "unset": "work it out",
                "hint": "Runs the steps again with another threshold, prior and storm separation.",
            },
        )
        for template in TEMPLATES
    },
    **{
        f"{form} {path}": (label, {"control": "settings"})
        for form in ("upload", "reread")
        for path, label in (("units", "Units"), ("where", "Only the rows where"))
    },
    "tidal": ("The sea has a tide", {"default": True}),
}
# What a study works out for itself.
FILLED_IN = ("template", "steps", "left_out", "assumptions", "steps_made_from")


def sections(form: str, *, has_rate: bool = True, fit_kind: str | None = None) -> list[Section]:
    """`form` is a kind of analysis, a template, `upload` or `reread`."""
    remaining = {path: _worded(form, field) for path, field in _fields(form).items()}
    layout = LAYOUTS.get(form, {"": ""})
    if fit_kind == "max-stable":
        layout = _FROM_A_MAX_STABLE_FIT.get(form, layout)
    if fit_kind in ("sce", "max-stable") and form == "failure-probability":
        layout = _OVER_SITES | {fold: paths for fold, paths in layout.items() if fold}
    rate = "" if has_rate else "events_per_year" if fit_kind else _RATE
    layout = layout | {"": f"name {'' if fit_kind else 'data.dataset'} {layout['']} {rate}"}

    def take(paths: str) -> list[Field]:
        return [
            remaining.pop(path)
            for wanted in paths.split()
            for path in list(remaining)
            if path == wanted or (wanted.endswith(".") and path.startswith(wanted))
        ]

    found = [Section(fold, take(paths)) for fold, paths in layout.items()]
    found.append(Section("Part of the record", take("data.")))
    found.append(Section("Labels", take("labels")))
    found.append(Section("More options", list(remaining.values())))
    return [section for section in found if section.fields]


def _fields(form: str) -> dict[str, Field]:
    if form in ("upload", "reread"):
        options = fields_of(Upload if form == "upload" else ReadOptions)
        return {path: replace(each, unset="detect") for path, each in options.items()}
    declared = fields_of(request_model(form))
    if form not in (*TEMPLATES, "studies"):
        return declared
    others = {name for each in TEMPLATES.values() for name in each.fields.model_fields}
    if form in TEMPLATES:
        others = others.difference(TEMPLATES[form].fields.model_fields).union(FILLED_IN)
    else:
        others |= {"template", "steps_made_from"}
    return {path: each for path, each in declared.items() if path.partition(".")[0] not in others}


def request_model(form: str) -> type[BaseModel]:
    model: type[BaseModel] = ANALYSES["studies" if form in TEMPLATES else form].request
    return model


def _worded(form: str, field: Field) -> Field:
    wording = _WORDING.get(f"{form} {field.path}", _WORDING.get(field.path, field.label))
    label, changes = (wording, {}) if isinstance(wording, str) else wording
    if "hint" in changes:
        changes = changes | {"hint": f"{changes['hint']} {field.if_blank}".strip()}
    return replace(field, label=label, **changes)
