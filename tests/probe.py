"""The real service with one more analysis, `probe`, which lasts and fails as a test tells it to."""

import os
import sys
import time
from pathlib import Path

from stormtail.base.errors import InputError
from stormtail_service.analyses.contract import Analysis, Method, Outcome, Request, Result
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


class ProbeResult(Result):
    total: float
    padding: str


def prepare(request, context):
    if request.data:
        context.outline(request.data)
    context.expect(seconds=request.expected_seconds)
    return request


def run(request, context):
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
    return Outcome(ProbeResult(summary="Done.", total=total, padding=padding))


ANALYSES["probe"] = Analysis(
    kind="probe",
    title="Probe",
    description="For tests.",
    request=ProbeRequest,
    result=ProbeResult,
    example={},
    prepare=prepare,
    run=run,
    figures=lambda _: [],
    tables=lambda _: [],
    method=lambda _: Method([], []),
    warm_up=lambda: None,
)

if __name__ == "__main__":
    sys.exit(main())
