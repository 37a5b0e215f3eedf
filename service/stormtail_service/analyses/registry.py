"""Every kind of job."""

import importlib
from pathlib import Path
from typing import Any

from stormtail_service.analyses.contract import Analysis

_FOUND = [
    importlib.import_module(f"stormtail_service.analyses.{path.parent.name}.analysis").ANALYSIS
    for path in sorted(Path(__file__).parent.glob("*/analysis.py"))
]
ANALYSES: dict[str, Analysis[Any, Any]] = {analysis.kind: analysis for analysis in _FOUND}
