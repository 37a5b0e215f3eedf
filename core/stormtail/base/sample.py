"""Named series of equal length: the data that every analysis takes."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError


@dataclass(frozen=True, eq=False)
class Sample:
    """`values` has a row an event and a contiguous column a series; NaN is a missing value."""

    values: Floats
    names: tuple[str, ...]

    @property
    def rows(self) -> int:
        return int(self.values.shape[0])

    def index(self, name: str) -> int:
        return column_index(self.names, name)

    def column(self, name: str) -> Floats:
        return self.values[:, self.index(name)]

    def select(self, names: Sequence[str]) -> "Sample":
        chosen = self.values[:, [self.index(name) for name in names]]
        return Sample(np.asfortranarray(chosen), tuple(names))

    def require_varying(self) -> None:
        for name, column in zip(self.names, self.values.T, strict=True):
            require_varying(name, np.fmin.reduce(column), np.fmax.reduce(column))


Data = Sample | Mapping[str, ArrayLike] | ArrayLike


def as_sample(data: Data) -> Sample:
    """Take a mapping or DataFrame of series, or an array whose columns are named x1, x2, …"""
    if isinstance(data, Sample):
        return data
    series: Any = data
    if not hasattr(series, "items"):
        table = _as_numbers("data", series)
        series = {f"x{j + 1}": column for j, column in enumerate(np.atleast_2d(table.T))}
    names = tuple(str(name) for name, _ in series.items())
    columns = [_as_numbers(str(name), column) for name, column in series.items()]
    if not columns or not columns[0].size:
        raise InputError("no_data", "There are no values. Send at least one series of numbers.")
    if len(set(names)) < len(names):
        raise InputError("duplicate_column", "Two series share a name. Give each its own.")
    for name, column in zip(names, columns, strict=True):
        if column.ndim != 1:
            raise InputError("not_a_series", f"'{name}' is not a flat list of numbers.")
        if len(column) != len(columns[0]):
            raise InputError(
                "unequal_lengths",
                f"Series '{name}' has {len(column)} values but '{names[0]}' has {len(columns[0])}. "
                "All series must have the same length; mark missing values rather than drop them.",
            )
        if np.isinf(column).any():
            raise InputError(
                "infinite_value", f"Series '{name}' holds an infinite value. Mark it as missing."
            )
    return Sample(np.array(columns).T, names)


def column_index(names: Sequence[str], name: str) -> int:
    if name in names:
        return names.index(name)
    close = difflib.get_close_matches(name, names, n=1)
    listed = ", ".join(f"'{known}'" for known in names[:20]) + (", …" if len(names) > 20 else "")
    hint = f"Did you mean '{close[0]}'? " if close else ""
    raise InputError("unknown_column", f"There is no column '{name}'. {hint}Choose from {listed}.")


def require_varying(name: str, least: float, greatest: float) -> None:
    if np.isnan(least):
        raise InputError("empty_series", f"Column '{name}' has no values. Leave it out.")
    if least == greatest:
        raise InputError(
            "constant_series",
            f"Column '{name}' is constant (always {least:g}), so it has no extremes. Leave it out.",
        )


def _as_numbers(name: str, values: Any) -> Floats:
    try:
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)
        if getattr(getattr(values, "dtype", None), "kind", "f") in "mM":
            raise TypeError("times are not a series")
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(
            "not_numeric", f"'{name}' holds something other than numbers. Leave it out."
        ) from None
