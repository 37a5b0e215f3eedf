"""A second core, and ten times the rows.

Default requests through HTTP on synthetic data: wall time, and the worker's peak memory, of which
about 0.3 GB is the interpreter and kernels. One core and two must give the same result. The targets
are 1.7× from the second core on a request of over a second, and at most 10× the time and memory at
ten times the rows. Default numbers of resamples fall as the data grow.
"""

from benchmarks.harness import Measured, attempted, duration
from benchmarks.speed._cases import CASES, DIKE
from benchmarks.speed._served import timing


def run():
    for case in CASES:
        yield from attempted(case.title, _rows(case))


def _rows(case):
    two, one, longer = timing(case), timing(case, threads=1), timing(case.longer)
    assert one.result == two.result, "one core and two disagree"
    gain, slower = one.seconds / two.seconds, longer.seconds / two.seconds
    targets = {"rows ≤ 10×": max(slower, longer.gigabytes / two.gigabytes) <= 10}
    if two.seconds > 1:
        targets["core ≥ 1.7×"] = gain >= 1.7
    if case is DIKE:
        targets["< 5 s"] = two.seconds < 5
    figure = (
        f"{duration(two.seconds)}, {two.gigabytes:.2f} GB; second core {gain:.2f}×; "
        f"ten times the rows {slower:.1f}×, {longer.gigabytes:.2f} GB"
    )
    yield Measured(case.title, figure, "; ".join(targets), all(targets.values()))
