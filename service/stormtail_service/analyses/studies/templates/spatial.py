"""The `spatial_risk` template."""

import math
from typing import Any

from stormtail.base.errors import InputError
from stormtail.base.wording import listed
from stormtail_service.analyses.studies.templates import columns
from stormtail_service.analyses.studies.templates.draft import (
    RECORD,
    Draft,
    made_by,
    tail_threshold,
)


def write(draft: Draft) -> None:
    asked, rate = draft.asked, draft.record.events_per_year
    periods, (sites, placed) = draft.periods(10, 100), _sites(draft)
    draft.check_record(*sites)
    storms = made_by(RECORD)
    if draft.is_series:
        draft.step("storms", "storm-peaks", "Storms", data=storms, reference=sites, **draft.picking)
        storms = made_by("storms")
    else:
        draft.leave_out(
            "storms", "The rows are not a series of sea states, so each is taken as one storm."
        )
    of_maxima, above = draft.of_maxima, draft.dependence_quantile
    quantile = None if of_maxima else asked.tail_quantile
    draft.step(
        "margins", "margins", "Each site's levels", data=storms, prior=draft.prior,
        model="gev" if of_maxima else "gpd", return_periods=periods if rate else None,
        threshold={"quantile": quantile} if quantile else None,
    )  # fmt: skip
    draft.step(
        "verdict", "diagnostics", "Do the extremes come together?", data=storms, quantile=above
    )

    field: dict[str, Any]
    title, field = "The field of a storm", {"data": storms, "margins": {"fit": {"step": "margins"}}}
    if not placed:
        draft.assume("The columns have no positions, so the model makes no use of distance.")
        draft.step("field", "conditional-extremes", title, **field, quantile=above)
    elif of_maxima:
        draft.assume("Each row holds a year's maxima, which need not come from one storm.")
        draft.step("field", "max-stable", title, **field)
    else:
        draft.step("field", "sce", title, **field, quantile=above, model="auto")

    if rate is None and not (asked.over_sites and asked.over_sites.return_period is None):
        reason = "The data have no times, so no level has a period. Give `data.events_per_year`."
        draft.leave_out("risk", reason)
    else:
        half = math.ceil(len(sites) / 2) + (len(sites) == 2)
        count = {"measure": "count", "limit": half - 1, "return_period": max(periods)}
        draft.step(
            "risk", "failure-probability", "The risk over all sites", fit={"step": "field"},
            region={"over_sites": asked.over_sites or count},
        )  # fmt: skip

    if not of_maxima:
        draft.vary_threshold(lambda quantile, _: {"margins": tail_threshold(quantile=quantile)})
    draft.vary_prior(lambda prior: {"margins": {"prior": prior}})
    draft.vary_separation("storms")


def _sites(draft: Draft) -> tuple[list[str], bool]:
    """The columns to model, and whether each has a position."""
    assert draft.asked.data is not None
    chosen = everything = draft.record.columns
    if not draft.asked.data.columns:
        sizes = [column for column in everything if columns.is_size(column)]
        chosen = [column for column in sizes if column.site] or sizes
    if len(chosen) < 2:
        raise InputError("too_few_columns", "A spatial risk needs a column for each of two sites.")
    if others := [column.name for column in everything if column not in chosen]:
        draft.assume(
            f"These columns are directions or flags, or have no position, and are not used: "
            f"{listed(others)}. `data.columns` chooses the sites.",
            needs_answer=True,
        )
    places = [column.site.model_dump_json() for column in chosen if column.site]
    if len(set(places)) < len(places):
        raise InputError(
            "same_site",
            "Some sites have several columns. Choose one variable at each with `data.columns`.",
        )
    return [column.name for column in chosen], len(places) == len(chosen)
