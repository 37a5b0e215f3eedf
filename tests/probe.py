"""The real service with one more analysis, `probe`, which lasts and fails as a test tells it to."""

import os
import sys
import time
from pathlib import Path

from pydantic import BaseModel

from stormtail.base.errors import InputError
from stormtail_service.analyses.contract import (
    Analysis,
    Figure,
    Method,
    Outcome,
    Request,
    Result,
    Sheet,
)
from stormtail_service.analyses.data import Data
from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.cli import main


class ProbeRequest(Request):
    data: Data | None = None
    seconds: float = 0
    expected_seconds: float = 0
    until_file: str | None = None
    then: str = "succeed"
    padding: int = 0
    marks: int = 0


class Mark(BaseModel):
    x: float


class ProbeResult(Result):
    total: float
    padding: str
    marks: list[Mark]


def prepare(request, context):
    if request.data:
        context.outline(request.data)
    context.expect(seconds=request.expected_seconds)
    return request


def hold(megabytes, _):
    _held = b"x" * (megabytes * 2**20)
    time.sleep(60)


def spin(*_):
    sum(range(10**12))  # it never lets go of the GIL


def run(request, context):
    if request.then == "swell_in_parts":
        context.parts.map(hold, 300, [0, 1])
    if request.then == "spin_in_parts":
        context.parts.map(spin, None, [0, 1])
    if request.then == "spin":
        spin()
    time.sleep(request.seconds)
    while request.until_file and not Path(request.until_file).exists():
        context.parts.report(0.5)
        time.sleep(0.02)
    if request.then == "die":
        os._exit(9)
    if request.then == "refuse":
        raise InputError("probe_refused", "As asked.")
    if request.then == "crash":
        raise KeyError("a secret")
    if request.then == "swell":
        _held = b"x" * 2**30
        time.sleep(60)
    total = request.seed + (context.load(request.data).sample.values.sum() if request.data else 0)
    padding = os.urandom(request.padding).hex()
    marks = [{"x": x} for x in range(request.marks)]
    return Outcome(ProbeResult(summary="Done.", total=total, padding=padding, marks=marks))


def figures(job):
    def marks(canvas):
        canvas.subplots().plot([mark.x for mark in job.result.marks], "o")

    return [Figure("marks", "", marks)] if job.result.marks else []


def tables(job):
    rows = {
        "marks": lambda: ([mark.x] for mark in job.result.marks),
        "endless": lambda: hold(0, None),
        "swelling": lambda: hold(600, None),
    }
    return [Sheet(name, "", ["x"], rows[name]) for name in rows if job.result.marks]


ANALYSES["probe"] = Analysis(
    kind="probe",
    title="Probe",
    description="For tests.",
    request=ProbeRequest,
    result=ProbeResult,
    example={},
    prepare=prepare,
    run=run,
    figures=figures,
    tables=tables,
    method=lambda _: Method([], []),
    warm_up=lambda: None,
)

if __name__ == "__main__":
    sys.exit(main())
