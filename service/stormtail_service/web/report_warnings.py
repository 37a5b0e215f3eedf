"""Warnings, gathered under their codes, each code with the engineer's answer."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from stormtail_service.shapes import Caution
from stormtail_service.store.jobs import StoredJob
from stormtail_service.web.history import History
from stormtail_service.web.report_parts import Part


@dataclass
class Doubt:
    code: str
    messages: dict[str, list[str]] = field(default_factory=dict)
    """Each with the places where it arose. None if only a note has this code."""
    answer: str | None = None
    answered_on: str | None = None
    """The other job that holds the answer, if this one has none."""


def answered(job: StoredJob, past: History, steps: Iterable[Part] = ()) -> list[Doubt]:
    """Those of a job, and of the data and jobs on which it rests. A study has its steps' already.

    An answer that the job lacks may have been given on one of those jobs.
    """
    raised = [("", warning) for warning in job.ending.warnings]
    for where, warning in past.inherited_warnings(job):
        place = "reading the data" if where == "data" else f"the {where} job before this one"
        raised.append((place, warning))
    others = {f"the step '{part.step}'": part.job for part in steps}
    others |= {f"the {s.job.kind} job {s.id}": s.job for s in past.steps if s.job}
    return _gathered(raised, job.notes, others)


def _gathered(
    raised: Iterable[tuple[str, Caution]], notes: Mapping[str, str], others: Mapping[str, StoredJob]
) -> list[Doubt]:
    doubts: dict[str, Doubt] = {}
    for place, warning in raised:
        doubt = doubts.setdefault(warning.code, Doubt(warning.code))
        # A warning that travels is told again with a few words before it.
        same = next((told for told in doubt.messages if told in warning.message), warning.message)
        places = doubt.messages.setdefault(same, [])
        if place and place not in places:
            places.append(place)
    for code, answer in notes.items():
        doubts.setdefault(code, Doubt(code)).answer = answer.strip() or None
    for name, other in others.items():
        for code, answer in other.notes.items():
            if code in doubts and doubts[code].answer is None and answer.strip():
                doubts[code].answer, doubts[code].answered_on = answer.strip(), name
    return [doubt for doubt in doubts.values() if doubt.messages or doubt.answer]
