"""What the benchmarks share.

A module in `speed/`, `calibration/` or `validation/` has a docstring, whose first line is its
title and whose rest is its method, and a `run()` that yields rows: `Measured` in the first two,
`Compared` in the last.
"""

import functools
import json
import shutil
import subprocess
import tempfile
import time
import traceback
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

# Set by `--small`, to try out the requests through HTTP on little data.
SMALL = False


@dataclass(frozen=True)
class Measured:
    """`met` is None for a figure that has no target."""

    what: str
    figure: str
    target: str = ""
    met: bool | None = None


@dataclass(frozen=True)
class Compared:
    """Agreement is within `relative` of the outside value, or within `absolute`."""

    what: str
    source: str
    theirs: float
    ours: float
    relative: float = 0.0
    absolute: float = 0.0

    @property
    def met(self):
        gap = abs(self.ours - self.theirs)
        return bool(gap <= max(self.relative * abs(self.theirs), self.absolute))


def attempted(what, rows):
    """The rows as they come; if that fails, a last one that says so."""
    try:
        yield from rows
    except Exception as error:
        traceback.print_exc()
        yield Measured(what, f"failed with {type(error).__name__}", "", False)


def sized(rows, columns):
    if not SMALL:
        return rows, columns
    return (rows // 4, min(columns, 4)) if columns < 20 else (min(rows // 4, 3000), 18)


def cpu_once(work):
    """For a long call, beside which the loading of its kernels is small."""
    return _timed(work, time.process_time)


def cpu_seconds(work, repeats=5):
    """The least CPU time of a call, after one call that warms it up."""
    work()
    return min(_timed(work, time.process_time) for _ in range(repeats))


def wall_seconds(work, repeats=1):
    return min(_timed(work, time.perf_counter) for _ in range(repeats))


def speed_up(what, ours, theirs, peer, target=None):
    """A row for two times in seconds. Check that both sides got the same answer first."""
    figure = f"{duration(ours)} against {duration(theirs)} for {peer}: {theirs / ours:,.1f}×"
    if target is None:
        return Measured(what, figure)
    return Measured(what, figure, f"≥ {target:g}×", theirs / ours >= target)


def duration(seconds):
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{float(f'{seconds * scale:.3g}'):g} {unit}"


@functools.cache
def has_r(package):
    if not shutil.which("Rscript"):
        return False
    check = f"quit(status = !requireNamespace('{package}', quietly = TRUE))"
    return subprocess.run(["Rscript", "-e", check], capture_output=True).returncode == 0


_R_PRELUDE = """
options(warn = -1)
cpu_seconds <- function(work, repeats = 1)
  sum(system.time(for (i in seq_len(repeats)) work())[1:2]) / repeats
answer <- function(name, values)
  cat("\\nANSWER", name, sprintf("%.17g", as.numeric(values)), "\\n")
"""


def run_r(script, **frames):
    """Run R with each table as a data frame; return the lists it gave to `answer(name, values)`.

    The script may call `cpu_seconds(function() ..., repeats)`.
    """
    with tempfile.TemporaryDirectory() as folder:
        lines = [_R_PRELUDE]
        for name, frame in frames.items():
            path = Path(folder) / f"{name}.csv"
            pd.DataFrame(frame).to_csv(path, index=False)
            lines.append(f"{name} <- read.csv({json.dumps(str(path))})")
        program = Path(folder) / "peer.R"
        program.write_text("\n".join([*lines, script]))
        done = subprocess.run(["Rscript", program], capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    answers = [line.split()[1:] for line in done.stdout.splitlines() if line.startswith("ANSWER")]
    return {
        name: [float(value.replace("NA", "nan")) for value in values] for name, *values in answers
    }


def _timed(work, clock):
    start = clock()
    work()
    return clock() - start
