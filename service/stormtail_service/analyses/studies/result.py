"""What a study gives: its steps, its design values, and how far those can be moved."""

from typing import Any

from stormtail_service.analyses.contract import Result
from stormtail_service.analyses.studies.request import Assumption, Factor, LeftOut
from stormtail_service.shapes import Caution, Number, Output
from stormtail_service.store.documents import Dataset, StepState


class StudyStepResult(StepState):
    title: str
    """What it does, in a few words."""
    summary: str
    """Its answer in a sentence or two, or why there is none."""
    warnings: list[Caution]
    """Those of its job."""


class StudyLevel(Output):
    """A value with its interval."""

    value: Number
    """The estimate."""
    lower: Number
    """The lower limit; null where none was computed."""
    upper: Number
    """The upper limit; null where there is none."""


class DesignValue(Output):
    step: str
    """The step that gave it."""
    quantity: str
    """What it is, in words."""
    period: Number
    """The return period in years; null for a frequency."""
    level: StudyLevel
    """The estimate and its interval."""
    predictive: Number
    """The figure to design to; null without a prior, and if `void`."""
    unit: str | None
    """Null where the data do not state one."""
    void: bool
    """True if its step found a fault that rules out designing on it; see the step's summary."""

    @property
    def to_design_to(self) -> float | None:
        if self.void:
            return None
        return self.level.value if self.predictive is None else self.predictive


class StudyMove(Output):
    """A design value, beside what it is when something is changed."""

    step: str
    """The main step that gives it."""
    quantity: str
    """What it is, in words."""
    period: Number
    """The return period in years; null for a frequency."""
    unit: str | None
    """Null where the data do not state one."""
    before: Number
    """The figure to design to without the change; null if there is none."""
    after: Number
    """The same with the change."""
    beyond_interval: bool
    """Whether the estimate with the change lies outside the interval without it."""

    @property
    def percent(self) -> float | None:
        if not self.before or self.after is None:
            return None
        return 100 * (self.after - self.before) / abs(self.before)


class StudySensitivity(Output):
    """The design values with one choice made otherwise."""

    name: str
    """The variant's."""
    factor: Factor
    """What kind of choice it is."""
    description: str
    """What was changed, in words."""
    values: list[StudyMove]
    """The design values of the steps that it bears on."""


class StudySetting(Output):
    """A field of a step's request that a revision changed."""

    step: str
    """The step's name."""
    field: str
    """Its path, such as `threshold.quantile`; empty for a step that was added or removed."""
    before: Any
    """Its value in the earlier study; null if it had none."""
    after: Any
    """Its value now."""


class StudyChanges(Output):
    """How a study differs from the one that it revises."""

    earlier: str
    """That study's id."""
    settings: list[StudySetting]
    """What was changed in the main steps."""
    values: list[StudyMove]
    """The design values that moved, came or went."""


class StudyResult(Result):
    """The steps of a study, and the design values that they give."""

    design_values: list[DesignValue]
    """Of the main steps, in their order."""
    steps: list[StudyStepResult]
    """The main steps in the order given, then those of `sensitivity`."""
    left_out: list[LeftOut]
    """What the template would have done with other data."""
    assumptions: list[Assumption]
    """What the template took for granted."""
    sensitivity: list[StudySensitivity]
    """One for each variant."""
    changes: StudyChanges | None
    """Null unless this study revises a successful one."""
    records: list[Dataset]
    """The data that the study started from, with their hashes and faults."""
