"""A study while a template writes it, and what all templates share."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic_core import to_jsonable_python

from stormtail.base.errors import InputError
from stormtail.base.wording import listed
from stormtail.dependence.sce.specification import LEAST_QUANTILE
from stormtail.events.units import is_other_length
from stormtail.margins.posterior import Prior
from stormtail.margins.tail import design_count
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.derived_series.request import DerivedSeriesRequest
from stormtail_service.analyses.priors import OwnPrior, PriorInput
from stormtail_service.analyses.studies.request import (
    Assumption,
    Factor,
    LeftOut,
    StudyRequest,
    StudyStep,
    StudyVariant,
)
from stormtail_service.analyses.studies.sketches import joined
from stormtail_service.analyses.studies.wording import SHORT_YEARS
from stormtail_service.analyses.views import Outline
from stormtail_service.store.documents import Dataset, DatasetColumn

Patches = dict[str, dict[str, Any]]

STANDARD = Prior()
HOURS_A_YEAR = 8766
OF_STORMS = "The tail holds the top {percent:.3g}% of the storms."
RECORD = "record"
USUAL_SEPARATION = 24.0
_USUAL_TAIL_SHARE = 0.25
_STORMS_A_YEAR, _FEWEST_IN_A_VARIANT = 30, 12
_LONGEST_PERIOD_OF_SHORT = 100.0
_DEPENDENCE_QUANTILES, _ENOUGH_EXCEEDANCES = (0.9, 0.8, 0.7, LEAST_QUANTILE), 30
_DAILY = 360
# No sea's Hs, and no range of water levels, is as many metres.
_MOST_METRES = 35


def made_by(step: str, *columns: str | None) -> dict[str, Any]:
    """The `data` of a step that reads another's dataset."""
    named = list(dict.fromkeys(filter(None, columns)))
    return {"dataset": {"step": step}} | ({"columns": named} if named else {})


@dataclass
class Draft:
    asked: StudyRequest
    record: Dataset
    steps: list[StudyStep] = field(default_factory=list)
    sensitivity: list[StudyVariant] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    assumptions: list[Assumption] = field(default_factory=list)

    @classmethod
    def of(cls, asked: StudyRequest, context: Context) -> "Draft":
        assert asked.data is not None
        if any(data.months or data.sector for data in (asked.data, *(asked.join or ()))):
            raise InputError(
                "bad_option",
                "`data.months` and `data.sector` would cut storms apart. Leave them out, and "
                "filter in a step instead.",
            )
        return cls(
            asked, joined(DerivedSeriesRequest(data=asked.data, join=asked.join or []), context)
        )

    @property
    def outline(self) -> Outline:
        record = self.record
        sites = {column.name: column.site for column in record.columns}
        return Outline(tuple(sites), sites, record.rows, bool(record.time), record.events_per_year)

    @property
    def prior(self) -> PriorInput:
        return self.asked.prior or "standard"

    @property
    def separation(self) -> float:
        return self.asked.separation_hours or USUAL_SEPARATION

    @property
    def is_series(self) -> bool:
        """Whether a storm fills several rows."""
        return self.record.time is not None and (self.record.events_per_year or 0) >= _DAILY

    @property
    def of_maxima(self) -> bool:
        return self.record.events_per_year == 1

    @property
    def likely_storms(self) -> float:
        years = self.record.observed_years or 1
        return _STORMS_A_YEAR * years if self.is_series else self.record.rows

    @property
    def dependence_quantile(self) -> float:
        """The highest of the usual ones that is likely to leave enough storms above it."""
        storms = self.likely_storms
        enough = (q for q in _DEPENDENCE_QUANTILES if storms * (1 - q) >= _ENOUGH_EXCEEDANCES)
        return next(enough, _DEPENDENCE_QUANTILES[-1])

    def periods(self, *usual: float) -> list[float]:
        """Those asked for, or as many of the usual ones as the record can speak to."""
        if self.asked.return_periods:
            return self.asked.return_periods
        years = self.record.observed_years or SHORT_YEARS
        if years >= SHORT_YEARS or max(usual) <= _LONGEST_PERIOD_OF_SHORT:
            return list(usual)
        self.leave_out(
            f"return periods over {_LONGEST_PERIOD_OF_SHORT:g} years",
            f"The record holds {years:.2g} years, so such levels would rest on the prior alone. "
            "`return_periods` can ask for them.",
        )
        return [period for period in usual if period <= _LONGEST_PERIOD_OF_SHORT]

    @property
    def picking(self) -> dict[str, Any]:
        """The fields that say how storms are found in a series."""
        return {"threshold": self.asked.threshold, "separation_hours": self.separation}

    def step(self, name: str, kind: str, title: str, **request: Any) -> None:
        """`unit` and `is_check` are the step's own, and the rest is its request."""
        own = {field: request.pop(field, None) for field in ("unit", "is_check")}
        request = _without_nulls(to_jsonable_python(request, by_alias=True))
        self.steps.append(StudyStep(name=name, kind=kind, title=title, request=request, **own))

    def check_record(self, *columns: str | None, lengths: Sequence[str | None] = ()) -> None:
        """The first step, so that a mask or a period is stated once. It keeps these columns."""
        assert self.asked.data is not None
        data, kept = self.asked.data, list(dict.fromkeys(filter(None, columns)))
        if not self.asked.join:
            data = data.model_copy(update={"columns": kept})
        bare = [
            column.name
            for column in self.record.columns
            if column.name in lengths and not (column.unit or self.not_in_metres(column.name))
        ]
        if bare:
            self.assume(f"The file gives no unit for {listed(bare)}, so it is taken to be metres.")
        self.step(
            RECORD, "derived-series", "The record", data=data, join=self.asked.join,
            units=dict.fromkeys(bare, "m") or None,
        )  # fmt: skip

    def leave_out(self, step: str, reason: str) -> None:
        self.left_out.append(LeftOut(step=step, reason=reason))

    def assume(self, text: str, *, needs_answer: bool = False) -> None:
        self.assumptions.append(Assumption(text=text, needs_answer=needs_answer))

    def column(
        self, question: str, what: str, *tests: Callable[[DatasetColumn], object]
    ) -> str | None:
        """The column that the request names, or else the one that passes the earliest test."""
        given: str | None = getattr(self.asked, question, None)
        if given is not None:
            self.outline.require(given)
            return given
        for test in tests:
            if found := [column.name for column in self.record.columns if test(column)]:
                others = f" and not {listed(found[1:])}" if found[1:] else ""
                self.assume(
                    f"The {what} is the column '{found[0]}'{others}, as told from its name. "
                    f"`{question}` can name another.",
                    needs_answer=bool(others),
                )
                return found[0]
        return None

    def not_in_metres(self, *names: str | None) -> str | None:
        """Why these columns cannot go into a formula that takes metres."""
        for column in self.record.columns:
            if column.name not in names:
                continue
            if is_other_length(column.unit):
                state = f"is in {column.unit}"
            elif (column.max or 0) - (column.min or 0) > _MOST_METRES:
                state = f"runs from {column.min:g} to {column.max:g}"
            else:
                continue
            return (
                f"'{column.name}' {state}, and the formulas take metres. Convert it with "
                "derived-series, or read the file again with its missing code."
            )
        return None

    def vary(self, name: str, factor: Factor, description: str, patches: Patches) -> None:
        """Patches for steps that were left out are passed over."""
        present = {step.name for step in self.steps}
        if kept := {step: patch for step, patch in patches.items() if step in present}:
            self.sensitivity.append(
                StudyVariant(name=name, factor=factor, description=description, steps=kept)
            )

    def vary_threshold(
        self, patches: Callable[[float, float], Patches], words: Sequence[str] = (OF_STORMS,)
    ) -> None:
        """`patches` gets the storms' new tail quantile, and the factor on the tail's size."""
        share, record = _USUAL_TAIL_SHARE, self.record
        if self.asked.tail_quantile:
            share = 1 - self.asked.tail_quantile
        elif not self.is_series:
            share = design_count(record.rows, record.events_per_year) / record.rows
        least = min(_FEWEST_IN_A_VARIANT / self.likely_storms, share)
        for name, factor in (("lower threshold", 2.0), ("higher threshold", 0.5)):
            quantile = round(1 - min(max(factor * share, least), 0.5), 4)
            times = "twice" if factor > 1 else "half"
            description = " ".join(words).format(times=times, percent=100 * (1 - quantile))
            if not math.isclose(quantile, 1 - share, abs_tol=1e-4):
                self.vary(name, "threshold", description, patches(quantile, factor))

    def vary_prior(self, patches: Callable[[Any], Patches]) -> None:
        for name, mean, sd in self._other_priors():
            description = f"The prior on the tail's shape has mean {mean:g} and deviation {sd:g}."
            self.vary(name, "prior", description, patches({"shape": {"mean": mean, "sd": sd}}))

    def vary_separation(self, *steps: str, rows_per_year: float | None = None) -> None:
        usual = self.separation
        step = HOURS_A_YEAR / (rows_per_year or self.record.events_per_year or 1)
        others = {"shorter separation": usual / 2, "longer separation": 2 * usual}
        if usual <= 2 * step:  # already no calm row joins two storms, so shorter would be the same
            others = {
                "longer separation": math.ceil(2 * step) + usual / 2,
                "much longer separation": math.ceil(3 * step) + usual,
            }
        for name, hours in others.items():
            patches = {step: {"separation_hours": hours} for step in steps}
            self.vary(name, "separation", f"Storms are at least {hours:g} hours apart.", patches)

    def _other_priors(self) -> Iterator[tuple[str, float, float]]:
        own = self.prior.shape if isinstance(self.prior, OwnPrior) else STANDARD
        if self.prior == "none" or own.sd == 0:
            yield "standard prior", STANDARD.mean, STANDARD.sd
        else:
            yield "narrower prior", own.mean, own.sd / 2
            yield "wider prior", own.mean, own.sd * 2


def tail_threshold(**given: float) -> dict[str, Any]:
    """A patch that replaces a threshold, whichever form it had."""
    return {"threshold": dict.fromkeys(["value", "quantile", "k"]) | given}


def _without_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nulls(item) for key, item in value.items() if item is not None}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return list(map(_without_nulls, value))
    return value
