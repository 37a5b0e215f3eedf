"""Every kind of job."""

import importlib
from pathlib import Path
from typing import Any

from stormtail_service.analyses.contract import Analysis, Finished
from stormtail_service.store.jobs import StoredJob

_FOUND = [
    importlib.import_module(f"stormtail_service.analyses.{path.parent.name}.analysis").ANALYSIS
    for path in sorted(Path(__file__).parent.glob("*/analysis.py"))
]
ANALYSES: dict[str, Analysis[Any, Any]] = {analysis.kind: analysis for analysis in _FOUND}


def finished(job: StoredJob) -> Finished[Any, Any]:
    """A successful job, as its figures, tables and method text take it."""
    analysis = ANALYSES[job.kind]
    return Finished(job.request_as(analysis.request), job.result_as(analysis.result), job.arrays)
