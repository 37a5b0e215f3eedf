"""The `coastal_defence` template."""

from typing import Any

from stormtail.base.errors import InputError
from stormtail.events.tides.analysis import COLUMNS
from stormtail.margins.tail import design_count
from stormtail_service.analyses.priors import Climate
from stormtail_service.analyses.studies.templates import columns
from stormtail_service.analyses.studies.templates.draft import (
    HOURS_A_YEAR,
    OF_STORMS,
    RECORD,
    Draft,
    Patches,
    made_by,
    tail_threshold,
)
from stormtail_service.shapes import GeographicSite

_TIDE, _SURGE, _HIGH_WATER = COLUMNS
_TIDES_A_YEAR, _THREE_HOURLY = 705.8, 2900
_USUAL_LATITUDE = 50.0
_WITH_WAVES = ("waves", "dependence", "joint", "waves_at_level", "crest")
_STILL_WATER = {"fit": {"step": "still_water"}}
_DIKE = {
    "cot_slope": (4.0, "a slope of 1:4"),
    "roughness": (1.0, "a smooth face"),
    "steepness": (0.035, "a wave steepness of 0.035"),
    "toe_level": (None, "no depth limit on the waves"),
    "discharge_limit": (0.01, "a limit of 0.01 m³/s per metre"),
}


def write(draft: Draft) -> None:
    asked, names = draft.asked, draft.outline.names
    periods = draft.periods(10, 100, 1000, 10_000)
    draft.outline.require_rate()
    hs = draft.column("hs", "significant wave height", columns.is_hs)
    level = draft.column(
        "level", "water level", columns.is_level, lambda _: hs is None and len(names) == 1
    )
    if level is None:
        raise InputError("no_level", "No column is named like a water level. Name it as `level`.")
    not_in_metres, at = draft.not_in_metres(hs, level), _climate(asked.at, level)
    highest = {column.name: column.max or 0 for column in draft.record.columns}
    first_try = round(highest[level] + 2 * highest.get(hs or "", 0))
    has_surges = asked.tidal is not False and {_TIDE, _SURGE} <= set(names)
    lengths = [level, hs, *([_TIDE, _SURGE] if has_surges else [])]
    draft.check_record(*lengths, lengths=lengths)
    if at is None or at.rise is None:
        year = at and at.year
        sea = "follows the record's own trend" if year else "stays as it was at the record's end"
        draft.assume(f"The sea {sea}. Give `at` a `year` and a `rise`.", needs_answer=True)

    rows: str | None = RECORD
    if not has_surges:
        rows = _tides(draft, level)
    if rows is None:
        storms = _direct_levels(draft, level, hs, periods, at)
    else:
        level = level if has_surges else _HIGH_WATER
        draft.step(
            "still_water", "still-water-levels", "Still water levels", data=made_by(rows),
            level=level, return_periods=periods, prior=draft.prior, at=at,
        )  # fmt: skip
        storms = _storms_among_tides(draft, rows, level, hs) if hs else RECORD

    if hs is None:
        for name in _WITH_WAVES:
            draft.leave_out(name, "No column is named like a wave height. Give `hs`, or `join`.")
    else:
        _joint(draft, made_by(storms, hs, level), hs, level, periods, by_tides=rows is not None)
        if not_in_metres:
            draft.leave_out("crest", not_in_metres)
        else:
            _dike(draft, made_by(storms, hs, level), hs, level, max(periods), first_try)
    _vary(draft, by_tides=rows is not None)


def _climate(at: Climate | None, level: str) -> Climate | None:
    """With the rise as a number, since the level goes by another name among the high waters."""
    if at is None or not isinstance(at.rise, dict):
        return at
    if set(at.rise) != {level}:
        raise InputError("bad_option", f"`at.rise` is for the water level '{level}' alone.")
    return at.model_copy(update={"rise": at.rise[level]})


def _tides(draft: Draft, level: str) -> str | None:
    """The name of the step whose dataset has a row a high water, if there can be one."""
    record, latitude = draft.record, draft.asked.latitude
    if draft.asked.tidal is False:
        return None
    if record.time is None or (record.events_per_year or 0) < _THREE_HOURLY:
        draft.leave_out(
            "tides",
            "A tide needs a level at least every three hours, so the highest waters are fitted as "
            "they are.",
        )
        return None
    (site,) = (column.site for column in record.columns if column.name == level)
    if latitude is None and not isinstance(site, GeographicSite):
        latitude = _USUAL_LATITUDE
        draft.assume(f"The tide's nodal corrections are those of {latitude:g}°N: give `latitude`.")
    draft.step("tides", "tides", "The tide", data=made_by(RECORD, level), latitude=latitude)
    return "tides"


def _storms(draft: Draft, data: dict[str, Any], *reference: str | None) -> str:
    draft.step(
        "storms", "storm-peaks", "Storms", data=data,
        reference=[name for name in reference if name], **draft.picking,
    )  # fmt: skip
    return "storms"


def _storms_among_tides(draft: Draft, rows: str, level: str, hs: str) -> str:
    if rows != RECORD:
        draft.step(
            "tides_and_waves", "derived-series", "The waves of each tide",
            data=made_by(rows, level), join=[made_by(RECORD, hs)], match="largest",
            tolerance_minutes=round(60 * HOURS_A_YEAR / _TIDES_A_YEAR / 2),
        )  # fmt: skip
        rows = "tides_and_waves"
    draft.assume(
        "Every extreme water level comes in a storm of high waves, and at their peak. Both are on "
        "the safe side."
    )
    # To pick on the level too would add calm spring tides, which mask the dependence.
    return _storms(draft, made_by(rows, hs, level), hs)


def _direct_levels(
    draft: Draft, level: str, hs: str | None, periods: list[float], at: Climate | None
) -> str:
    storms = _storms(draft, made_by(RECORD, hs, level), hs, level) if draft.is_series else RECORD
    follows_trend = at is not None and at.year is not None and at.rise is None
    draft.step(
        "still_water", "margins", "Still water levels", data=made_by(storms, level),
        return_periods=periods, prior=draft.prior, at=at, **_tail(draft),
        trend={"location": ["time"]} if follows_trend else None,
    )  # fmt: skip
    return storms


def _tail(draft: Draft) -> dict[str, Any]:
    if draft.of_maxima:
        return {"model": "gev"}
    quantile = draft.asked.tail_quantile
    return {"threshold": {"quantile": quantile}} if quantile else {}


def _margins(draft: Draft) -> dict[str, Any]:
    return {"prior": draft.prior, "quantile": draft.asked.tail_quantile}


def _joint(
    draft: Draft, storms: Any, hs: str, level: str, periods: list[float], *, by_tides: bool
) -> None:
    draft.step(
        "waves", "margins", "Wave heights", data=storms | {"columns": [hs]},
        return_periods=periods, prior=draft.prior, **_tail(draft),
    )  # fmt: skip
    above, title = draft.dependence_quantile, "Do waves and levels come together?"
    draft.step("dependence", "diagnostics", title, data=storms, quantile=above)
    draft.step(
        "joint", "conditional-extremes", "Waves given the water level", data=storms,
        given=[level], quantile=above,
        margins=_margins(draft) | (_STILL_WATER if by_tides or draft.of_maxima else {}),
    )  # fmt: skip
    draft.step(
        "waves_at_level", "predictions", "The waves that come with the design level",
        fit={"step": "joint"}, condition={"column": level, "return_period": max(periods)},
    )  # fmt: skip


def _dike(draft: Draft, storms: Any, hs: str, level: str, period: float, first_try: float) -> None:
    asked = draft.asked
    given = {name: value for name in _DIKE if (value := getattr(asked, name)) is not None}
    dike = {name: usual for name, (usual, _) in _DIKE.items() if usual is not None} | given
    if lacking := [
        f"{words} (`{name}`)" for name, (_, words) in _DIKE.items() if name not in given
    ]:
        draft.assume(f"The dike has {', '.join(lacking)}.", needs_answer=True)
    draft.assume(
        "Waves meet the dike head on, at the recorded height unless the depth limits it. The "
        "discharge is EurOtop's for a slope, with its scatter as a random input."
    )
    if asked.target_per_year is None:
        draft.assume(
            f"The overtopping may pass its limit once in {period:,g} years (`target_per_year`).",
            needs_answer=True,
        )
    waves, water = _quoted(hs), _quoted(level)
    at_toe = f"depth_limited({waves}, {water} - toe_level)" if "toe_level" in dike else waves
    dike["wave_steepness"] = dike.pop("steepness")
    shared = {
        "data": storms,
        "region": {"expression": "discharge > discharge_limit"},
        "define": {
            "discharge": f"overtopping_slope({at_toe}, wave_period({waves}, wave_steepness), "
            f"cot_slope, crest_level - {water}, gamma_f=roughness, scatter=formula_scatter)"
        },
        "inputs": {
            "formula_scatter": {"distribution": "normal", "mean": 0, "sd": 1, "per": "structure"}
        },
        "margins": _margins(draft) | _STILL_WATER,
        "methods": ["predictive"],
    }
    if asked.crest_level is not None:
        draft.step(
            "overtopping", "failure-probability", "Overtopping of the present crest", **shared,
            constants=dike | {"crest_level": asked.crest_level},
        )  # fmt: skip
    start = first_try if asked.crest_level is None else asked.crest_level
    if asked.crest_level is None:
        draft.assume(
            f"The search for the crest starts at {start:g} m. The rate of failure and the figures "
            "of that step are for this start, and are no design values."
        )
    draft.step(
        "crest", "failure-probability", "The crest that meets the target", unit="m", **shared,
        constants=dike | {"crest_level": start},
        solve_for={"constant": "crest_level", "per_year": [asked.target_per_year or 1 / period]},
    )  # fmt: skip


def _quoted(name: str) -> str:
    quote = next((mark for mark in "`'\"" if mark not in name), "`")
    return f"{quote}{name}{quote}"


def _vary(draft: Draft, *, by_tides: bool) -> None:
    joint = ("joint", "overtopping", "crest")
    tides = round(_TIDES_A_YEAR * (draft.record.observed_years or 1))

    def thresholds(quantile: float, factor: float) -> Patches:
        of_storms = tail_threshold(quantile=quantile)
        of_surges = tail_threshold(k=max(10, round(factor * design_count(tides, _TIDES_A_YEAR))))
        margins = {step: {"margins": {"quantile": quantile}} for step in joint}
        return {"still_water": of_surges if by_tides else of_storms, "waves": of_storms, **margins}

    if not draft.of_maxima:
        has_waves = any(step.name == "waves" for step in draft.steps)
        of_surges = "The surge's tail holds {times} as many tides."
        draft.vary_threshold(
            thresholds, [of_surges] * by_tides + [OF_STORMS] * (has_waves or not by_tides)
        )
    draft.vary_prior(
        lambda prior: (
            {step: {"prior": prior} for step in ("still_water", "waves")}
            | {step: {"margins": {"prior": prior}} for step in joint}
        )
    )
    draft.vary_separation("storms", rows_per_year=_TIDES_A_YEAR if by_tides else None)
