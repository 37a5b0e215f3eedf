"""Which pairs of series are examined, and which row of one goes with which row of the other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from stormtail.base.arrays import Floats, Ints, Times
from stormtail.base.errors import InputError
from stormtail.base.sample import Sample, column_index

Pairs = Sequence[Sequence[str]]
Strips = Mapping[str, Sequence[str]]


@dataclass(frozen=True, eq=False)
class Pairing:
    """`columns` holds each pair's series in the sample, and `pairs` their columns in `values`.

    The two differ under a lag, where `values` also holds a shifted copy of every series.
    """

    values: Floats
    pairs: Ints
    columns: Ints


def choose_pairs(
    names: Sequence[str], pairs: Pairs | None, strips: Strips | None = None, *, lagged: bool = False
) -> Ints:
    """The pairs asked for, or all of them, and with them every pair within a strip."""
    if pairs is None:
        chosen = list(combinations(range(len(names)), 2))
        if lagged and len(names) == 1:
            chosen = [(0, 0)]
    else:
        chosen = list(dict.fromkeys(_indices(names, pair, lagged) for pair in pairs))
    if not chosen:
        raise InputError("too_few_columns", "Dependence needs a pair. Send at least two series.")
    # Under a lag, a pair and its reverse are different things.
    identity = tuple if lagged else frozenset
    known = set(map(identity, chosen))
    for name, strip in (strips or {}).items():
        members = [column_index(names, column) for column in strip]
        if len(set(members)) < max(len(members), 2):
            raise InputError(
                "bad_strip", f"Strip '{name}' must list two or more columns, each of them once."
            )
        chosen += [pair for pair in combinations(members, 2) if identity(pair) not in known]
        known.update(map(identity, combinations(members, 2)))
    return np.array(chosen, dtype=np.int64)


def pair_up(
    sample: Sample,
    columns: Ints,
    lag_rows: int = 0,
    lag_hours: float = 0,
    time: Times | None = None,
) -> Pairing:
    """Keep the series that the pairs use; under a lag, the second of each pair is taken later."""
    used, pairs = np.unique(columns, return_inverse=True)
    pairs = pairs.reshape(columns.shape)
    if len(used) < len(sample.names):
        sample = sample.select([sample.names[j] for j in used])
    if not lag_rows and not lag_hours:
        return Pairing(sample.values, pairs, columns)
    later = _later_rows(sample.rows, lag_rows, lag_hours, time)
    if not (later >= 0).any():
        raise InputError(
            "bad_lag",
            "No row has a partner at that lag. Choose a whole multiple of the time step that is "
            "shorter than the record.",
        )
    shifted = np.where(later >= 0, sample.values.T[:, later], np.nan)
    return Pairing(
        np.vstack([sample.values.T, shifted]).T, pairs + np.array([0, len(used)]), columns
    )


def check_lag(lag_rows: int, lag_hours: float, *, timed: bool) -> None:
    if lag_rows and lag_hours:
        raise InputError("bad_lag", "Give `lag_rows` or `lag_hours`, not both.")
    if lag_hours and not timed:
        raise InputError(
            "no_time", "`lag_hours` needs a time for every row. Without times, use `lag_rows`."
        )


def _indices(names: Sequence[str], pair: Sequence[str], lagged: bool) -> tuple[int, int]:
    if isinstance(pair, str) or len(pair) != 2:
        raise InputError("bad_pair", "Each of `pairs` must name two columns, as in [x, y].")
    if pair[0] == pair[1] and not lagged:
        raise InputError(
            "bad_pair", f"'{pair[0]}' is paired with itself. Name two columns, or give a lag."
        )
    return column_index(names, pair[0]), column_index(names, pair[1])


def _later_rows(rows: int, lag_rows: int, lag_hours: float, time: Times | None) -> Ints:
    """Each row's partner, or −1."""
    check_lag(lag_rows, lag_hours, timed=time is not None and len(time) == rows)
    if lag_rows:
        later = np.arange(rows) + max(min(lag_rows, rows), -rows)
        return np.where((later >= 0) & (later < rows), later, -1)
    stamps = np.asarray(time, dtype="datetime64[ms]").astype(np.int64)
    order = np.argsort(stamps, kind="stable")
    wanted = stamps + np.rint(lag_hours * 3.6e6)
    later = order[np.minimum(np.searchsorted(stamps[order], wanted), rows - 1)]
    return np.where(stamps[later] == wanted, later, -1)
