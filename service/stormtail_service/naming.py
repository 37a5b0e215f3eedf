"""What users call their datasets and jobs, and their answers to warnings. It changes no number."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field

from stormtail_service.shapes import Input, Name, storable

MOST_LABELS, MOST_NOTES = 50, 100

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def _one_line(text: str) -> str:
    if _CONTROL.search(text):
        raise ValueError("a label may not hold a line break, NUL or other control character")
    return text


def _without_colon(key: str) -> str:
    if ":" in key:
        raise ValueError("a label's key may not hold a colon, which ends it in `label=KEY:VALUE`")
    return key


LabelKey = Annotated[
    str,
    Field(min_length=1, max_length=64),
    AfterValidator(_one_line),
    AfterValidator(_without_colon),
]
LabelValue = Annotated[str, Field(max_length=256), AfterValidator(_one_line)]
Labels = Annotated[dict[LabelKey, LabelValue], Field(max_length=MOST_LABELS)]
Note = Annotated[str, Field(min_length=1, max_length=10_000), AfterValidator(storable)]


def label_in(text: str) -> tuple[str, str]:
    """The key and the value of `KEY:VALUE`."""
    key, colon, value = _one_line(text).partition(":")
    if not (key and colon):
        raise ValueError("write a label as KEY:VALUE, such as project:harbour")
    return key, value


class DatasetPatch(Input):
    """A JSON merge patch: what is left out stays, and null removes."""

    name: Name | None = None
    """The new name."""
    labels: dict[LabelKey, LabelValue | None] | None = Field(None, max_length=2 * MOST_LABELS)
    """Labels to set, or with null to remove. There may be 50 in all."""


class JobPatch(DatasetPatch):
    """A JSON merge patch: what is left out stays, and null removes."""

    notes: dict[Name, Note | None] | None = Field(None, max_length=2 * MOST_NOTES)
    """The engineer's answer to each warning, by its code. The report prints them. There may be
    100 in all."""


def unsigned(labels: dict[str, str]) -> dict[str, str]:
    """Those that pass to a revision, which nobody has checked or approved yet."""
    return {key: value for key, value in labels.items() if key not in ("checked_by", "approved_by")}
