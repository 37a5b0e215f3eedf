"""The request for a study: its steps, or a template with the answers to its questions."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from stormtail.base.wording import series_of
from stormtail_service.analyses.contract import Request
from stormtail_service.analyses.studies.questions import (
    QUESTIONS,
    CoastalQuestions,
    OffshoreQuestions,
    SpatialQuestions,
    TemplateName,
    optional,
)
from stormtail_service.shapes import Input, Name

MOST_STEPS = 200

Factor = Literal["threshold", "prior", "separation", "other"]
StepName = Annotated[Name, Field(max_length=64)]
_Words = Annotated[str, Field(min_length=1, max_length=2000, pattern=r"^[^\x00]*$")]


class StudyStep(Input):
    """One job of a study."""

    name: StepName
    """What other steps call it."""
    kind: Name
    """The analysis, as in its route, such as `storm-peaks`."""
    request: dict[str, Any]
    """That route's request. `{"step": NAME}` may stand for the id in any `dataset` or `fit`; add
    `"output": "series"` for the second dataset of `tides`."""
    title: Name | None = optional()
    """Its heading in the report; by default, the analysis's."""
    unit: Name | None = optional()
    """The unit of a constant, limit or loss that it solves for."""
    is_check: bool | None = optional()
    """True if it only checks another step, so that its numbers are no design values."""


class StudyVariant(Input):
    """One choice made otherwise. The steps that it bears on are run again."""

    name: StepName
    """Its heading, such as `higher threshold`."""
    factor: Factor = "other"
    """What kind of choice it is."""
    description: _Words | None = optional()
    """The change in words, for the report."""
    steps: dict[StepName, dict[str, Any]] = Field(min_length=1, max_length=MOST_STEPS)
    """By step, a JSON merge patch on its request."""


class LeftOut(Input):
    """A step, or part of one, that a template could not do with these data."""

    step: StepName
    """The step's name, or words for the part."""
    reason: _Words
    """What is lacking, and how to supply it."""


class Assumption(Input):
    """Something that a template took for granted."""

    text: _Words
    """What was assumed, and the field that would state it."""
    needs_answer: bool = False
    """Whether it stands in for a fact that only the engineer has. It is then a warning too."""


class StudyRequest(SpatialQuestions, CoastalQuestions, OffshoreQuestions, Request):
    """Give `steps`, or a `template` with `data` and any of its fields."""

    template: TemplateName | None = optional()
    """`offshore_site`: criteria, the highest wave and crest, and contours. `coastal_defence`: the
    still water level and the crest of a dike. `spatial_risk`: one storm over many sites."""
    steps: list[StudyStep] | None = Field(None, min_length=1, max_length=MOST_STEPS)
    """In any order. A template fills them in."""
    sensitivity: list[StudyVariant] | None = Field(None, max_length=20)
    """Choices to make otherwise, to see how far the design values move. A template fills in
    those of the threshold, the prior and the storm separation; `[]` turns them off."""
    left_out: list[LeftOut] = Field([], max_length=MOST_STEPS)
    """Filled in by a template."""
    assumptions: list[Assumption] = Field([], max_length=MOST_STEPS)
    """Printed in the report. A template fills them in."""
    steps_made_from: Name | None = optional()
    """Filled in by a template: a digest of its fields. A request that has `steps` is refused if
    they no longer match, since the steps would not follow."""

    @model_validator(mode="after")
    def _fields_suit_the_template(self) -> Self:
        if self.template is None and self.steps is None:
            raise ValueError("give `steps`, or a `template` and its `data`")
        if self.template is not None and self.data is None:
            raise ValueError("a `template` needs `data`")
        own = QUESTIONS[self.template].model_fields if self.template else {}
        if others := [f"`{name}`" for name in self.answers() if name not in own]:
            whose = f"the {self.template} template" if self.template else "a study of `steps`"
            raise ValueError(f"{whose} does not take {series_of(others)}")
        return self

    def answers(self) -> dict[str, Any]:
        """The template's fields that are given, as JSON."""
        return self.model_dump(mode="json", include=set(ANSWERS), by_alias=True)


ANSWERS = frozenset(name for each in QUESTIONS.values() for name in each.model_fields)
