"""The figure, the tables and the method of a study."""

import json
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from stormtail_service.analyses.contract import Figure, Finished, Method, Sheet
from stormtail_service.analyses.drawing import BLUE, GREY, INK
from stormtail_service.analyses.studies.request import StudyRequest
from stormtail_service.analyses.studies.result import StudyMove, StudyResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

Job = Finished[StudyRequest, StudyResult]

_MOVE = ["step", "quantity", "period", "unit", "before", "after", "change_percent"]


def _row(move: StudyMove) -> list[object]:
    return [*(getattr(move, field) for field in _MOVE[:-1]), move.percent]


def tables(job: Job) -> Iterator[Sheet]:
    result = job.result
    yield Sheet(
        "design_values",
        "The design values",
        ["step", "quantity", "period", "unit", "predictive", "value", "lower", "upper", "void"],
        lambda: (
            [v.step, v.quantity, v.period, v.unit, v.predictive, *dict(v.level).values(), v.void]
            for v in result.design_values
        ),
    )
    fields = ["name", "kind", "status", "reused", "variant", "job", "summary"]
    yield Sheet(
        "steps",
        "The steps",
        fields,
        lambda: ([getattr(step, field) for field in fields] for step in result.steps),
    )
    if result.sensitivity:
        yield Sheet(
            "sensitivity",
            "The figures to design to, with one choice made otherwise",
            ["variant", "factor", *_MOVE],
            lambda: (
                [case.name, case.factor, *_row(move)]
                for case in result.sensitivity
                for move in case.values
            ),
        )
    changes = result.changes
    if changes and changes.settings:
        yield Sheet(
            "changed_settings",
            "What this revision changed",
            ["step", "field", "before", "after"],
            lambda: ([s.step, s.field, _text(s.before), _text(s.after)] for s in changes.settings),
        )
    if changes and changes.values:
        yield Sheet(
            "moved_values", "What this revision moved", _MOVE, lambda: map(_row, changes.values)
        )


def _text(value: Any) -> str | None:
    return None if value is None else json.dumps(value, ensure_ascii=False)


def figures(job: Job) -> Iterator[Figure]:
    changes = {
        case.name: [
            move.percent for move in case.values if move.period and move.percent is not None
        ]
        for case in job.result.sensitivity
    }
    if any(changes.values()):
        caption = "How far each return level to design to moves when one choice is made otherwise."
        yield Figure(
            "sensitivity", caption, partial(_spread, changes), (7.0, 1.0 + 0.3 * len(changes))
        )


def _spread(changes: dict[str, list[float]], canvas: "Canvas") -> None:
    axes = canvas.subplots()
    for row, percents in enumerate(changes.values()):
        axes.hlines(row, min([0, *percents]), max([0, *percents]), color=GREY, lw=1)
        axes.plot(percents, [row] * len(percents), "o", color=BLUE, alpha=0.6)
    axes.axvline(0, color=INK, lw=0.8)
    axes.set_yticks(range(len(changes)), list(changes))
    axes.set(ylim=(len(changes) - 0.5, -0.5), xlabel="change (%)")


def method(job: Job) -> Method:
    told = "Each step is a job of its own, whose method is given with it."
    varied = (
        "For the sensitivity, one choice at a time is made otherwise, and every step that follows "
        "from it is run again with the same seed. A step that draws at random also moves a little "
        "by chance."
    )
    return Method([told, *[varied] * bool(job.result.sensitivity)], [])
