"""Where a command is to save what a job gave."""

from pathlib import Path
from typing import NamedTuple


class Saving(NamedTuple):
    report: Path | None
    workbook: Path | None
    bundle: Path | None
    folder: Path | None
