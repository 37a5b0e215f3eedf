"""The `offshore_site` template."""

from typing import Any

from stormtail.base.errors import InputError
from stormtail.design.wave_periods import is_wave_height, is_wave_period
from stormtail_service.analyses.long_term_response.request import ResponsePeriod
from stormtail_service.analyses.studies.templates import columns
from stormtail_service.analyses.studies.templates.draft import RECORD, Draft, made_by

_RESPONSES = {"highest_wave": "wave_height", "highest_crest": "crest"}
_CONTOURS = ("contours", "wind_contours")
_FROM_STORMS = ("criteria", *_RESPONSES)


def write(draft: Draft) -> None:
    asked, periods = draft.asked, draft.periods(1, 10, 100, 10_000)
    hs = draft.column("hs", "significant wave height", columns.is_hs)
    if hs is None:
        raise InputError(
            "no_wave_height", "No column is named like a significant wave height. Name it as `hs`."
        )
    draft.outline.require_times()
    direction = draft.column("direction", "wave direction", columns.is_wave_direction)
    wind = draft.column("wind", "wind speed", columns.is_wind)
    level, period = draft.column("level", "water level"), _period(draft)
    period_column = period.column if period else None
    draft.check_record(hs, direction, period_column, wind, level, lengths=[hs, level])
    if period_column and not (is_wave_height(hs) and is_wave_period(period_column)):
        draft.assume(
            f"No breaking limit is put on '{period_column}', since the criteria and contours know "
            "a wave height and period by their names. Define `hs` and `tz` or `tp` with "
            "derived-series.",
            needs_answer=True,
        )

    shared: dict[str, Any] = {
        "data": made_by(RECORD),
        "return_periods": periods,
        "prior": draft.prior,
        "tail_quantile": asked.tail_quantile,
    } | draft.picking
    draft.step(
        "criteria", "criteria", "Wave heights by sector and month", **shared, primary=hs,
        direction=direction, sectors=asked.sectors,
        associated=[name for name in (period_column, wind) if name],
    )  # fmt: skip
    if draft.is_series:
        draft.step("storms", "storm-peaks", "Storms", data=made_by(RECORD, hs), **draft.picking)
    draft.step(
        "tail", "margins", "The all-round tail against the storms", is_check=True,
        data=made_by("storms" if draft.is_series else RECORD, hs), return_periods=periods,
        prior=draft.prior, threshold=asked.tail_quantile and {"quantile": asked.tail_quantile},
    )  # fmt: skip
    if direction is None:
        reason = "No column is named like a wave direction. Name one as `direction`."
        draft.leave_out("criteria by sector", reason)

    not_a_series = None if draft.is_series else "The rows are storms, not a series of sea states."
    no_period = (
        "No column is named like a wave period of a known kind. Give `period`, as "
        '{"column": NAME, "kind": "tp"}'
    )
    no_column = "A contour needs recorded periods, and `period` gives only a steepness."
    lacking = not_a_series or draft.not_in_metres(hs, level)
    if period is None:
        lacking = lacking or f'{no_period} or {{"steepness": 0.06, "kind": "tz"}}.'
    for name, response in _RESPONSES.items():
        if lacking:
            draft.leave_out(name, lacking)
            continue
        draft.step(
            name, "long-term-response", f"The {name.replace('_', ' ')}", **shared, hs=hs,
            period=period, response=response, depth_m=asked.depth_m,
            level=level if response == "crest" else None,
        )  # fmt: skip
    if not lacking and asked.depth_m is None:
        draft.assume(
            "The water is deep. Crests are higher in shallower water: give `depth_m`.",
            needs_answer=True,
        )

    if not_a_series or period_column is None:
        draft.leave_out("contours", not_a_series or (no_column if period else f"{no_period}."))
    for name, other, what in zip(_CONTOURS, (period_column, wind), ("period", "wind"), strict=True):
        if other is not None and draft.is_series:
            draft.step(
                name, "contours", f"Contours of wave height and {what}",
                data=made_by(RECORD, hs, other), method="iform", return_periods=periods,
                margins={"prior": draft.prior},
            )  # fmt: skip
    if any(step.name in _CONTOURS for step in draft.steps):
        draft.assume(
            "The contours find their own storms and threshold, so only the prior is varied there."
        )
    _vary(draft)


def _period(draft: Draft) -> ResponsePeriod | None:
    if given := draft.asked.period:
        if given.column is not None:
            draft.outline.require(given.column)
        return given
    for column in draft.record.columns:
        if kind := columns.period_kind(column):
            what = {"tz": "zero-crossing", "tm01": "mean", "tp": "peak"}[kind]
            draft.assume(
                f"The column '{column.name}' is the {what} period, as told from its name. `period` "
                "can name another."
            )
            return ResponsePeriod(column=column.name, kind=kind)
    return None


def _vary(draft: Draft) -> None:
    draft.vary_threshold(
        lambda quantile, _: {step: {"tail_quantile": quantile} for step in _FROM_STORMS}
    )
    draft.vary_prior(
        lambda prior: (
            {step: {"prior": prior} for step in _FROM_STORMS}
            | {step: {"margins": {"prior": prior}} for step in _CONTOURS}
        )
    )
    if draft.is_series:
        draft.vary_separation(*_FROM_STORMS)
