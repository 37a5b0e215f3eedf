"""Columns as a file holds them, before any is known to be a time, a series or a note."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stormtail.base.arrays import Bools, Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail_service.ingest.draft import distinct, listing, quote, tidy
from stormtail_service.ingest.formulas import rearm
from stormtail_service.ingest.reading import FileReading, SetAside
from stormtail_service.ingest.roles import plain_words
from stormtail_service.ingest.units import split_unit
from stormtail_service.shapes import Site

Texts = Any  # a pyarrow array of strings, null where a short row has no cell


@dataclass(eq=False)
class Field:
    """`cells` are trimmed text, or a NumPy array of float64 or of datetime64[ms]."""

    title: str
    cells: Any
    name: str = ""
    unit: str | None = None
    site: Site | None = None
    in_utc: bool = False
    missing: Counter[str] = field(default_factory=Counter)
    flagged: Bools | None = None
    about: str = ""
    tells_series_apart: bool = False

    def flag_as_bad(self, rows: Bools) -> None:
        self.flagged = rows if self.flagged is None else self.flagged | rows

    @property
    def is_text(self) -> bool:
        return not isinstance(self.cells, np.ndarray)

    @property
    def is_time(self) -> bool:
        return not self.is_text and self.cells.dtype.kind == "M"

    @cached_property
    def words(self) -> str:
        """The file's name for the column in lower case, without unit, accents or punctuation."""
        return plain_words(split_unit(self.title)[0])

    def texts(self) -> Texts:
        """The cells as text, empty where missing."""
        if self.is_text:
            return self.cells.fill_null("")
        if self.is_time:
            return pa.array(self.cells).cast(pa.string()).fill_null("")
        whole = np.abs(self.cells) < 1e15
        if (self.cells[whole] % 1 == 0).all() and (whole | np.isnan(self.cells)).all():
            integers = pa.array(np.where(whole, self.cells, 0).astype(np.int64), mask=~whole)
            return integers.cast(pa.string()).fill_null("")
        return pa.array(self.cells, from_pandas=True).cast(pa.string()).fill_null("")

    def groups(self) -> tuple[list[str], Ints]:
        """The distinct cells in order of appearance, and each row's index among them."""
        coded = self.texts().dictionary_encode()
        return coded.dictionary.to_pylist(), coded.indices.to_numpy().astype(np.int64)

    def sample(self, size: int = 40) -> list[str]:
        """Some cells that are not empty, from all along the column."""
        texts = self.texts()
        texts = texts.filter(pc.not_equal(texts, ""))
        rows = np.linspace(0, len(texts) - 1, min(size, len(texts))).astype(int)
        return list(texts.take(rows).to_pylist())

    def plain_numbers(self) -> Floats | None:
        """The cells as numbers, NaN for the rest, if most of those filled are numbers."""
        if not self.is_text:
            return None if self.is_time else self.cells
        texts = pc.replace_substring(self.texts(), ",", ".")
        numeric = pc.match_substring_regex(texts, r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$")
        if 2 * numeric.true_count <= pc.not_equal(texts, "").true_count:
            return None
        return as_floats(pc.if_else(numeric, texts, None).cast(pa.float64()))


@dataclass(eq=False)
class Sheet:
    """`lines` is each row's line in the file, where it has lines; the notes are around it."""

    fields: list[Field]
    record: FileReading
    lines: Ints | None = None
    preamble: list[str] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)
    footer: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._name_fields()

    @property
    def rows(self) -> int:
        return len(self.fields[0].cells)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Caution(code, message))

    def where(self, row: int) -> str:
        return f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"

    def set_aside(self, column: Field, reason: str) -> None:
        self.record.set_aside.append(SetAside(name=column.name, reason=reason))

    def find(self, name: str, option: str) -> Field:
        """The column that an option names."""
        wanted = tidy(name)
        for same in (str.__eq__, lambda a, b: a.casefold() == b.casefold()):
            for column in self.fields:
                if same(column.name, wanted) or same(column.title, wanted):
                    return column
        raise unknown_column(name, option, [column.name for column in self.fields])

    def keep_rows(self, keep: Bools) -> None:
        if keep.all():
            return
        if not keep.any():
            raise InputError("no_data", "No row of data is left. Check the file and the options.")
        for column in self.fields:
            column.cells = column.cells.filter(keep) if column.is_text else column.cells[keep]
            column.flagged = None if column.flagged is None else column.flagged[keep]
        if self.lines is not None:
            self.lines = self.lines[keep]

    def _name_fields(self) -> None:
        for column in self.fields:
            column.title = tidy(rearm(column.title[:2000]))
        parts = [split_unit(column.title) for column in self.fields]
        units_of = Counter(name for name, _ in set(parts))
        wanted = []
        for index, (column, (name, unit)) in enumerate(zip(self.fields, parts, strict=True)):
            column.unit = column.unit or unit
            # `Hs (m)` beside `Hs (ft)`: only the whole titles tell them apart.
            wanted.append((name if units_of[name] == 1 else column.title) or f"column_{index + 1}")
        for column, old, new in zip(self.fields, wanted, distinct(wanted), strict=True):
            column.name = new
            if new != old:
                self.record.renamed[new] = old


def unknown_column(name: str, option: str, known: Sequence[str]) -> InputError:
    return InputError(
        "unknown_column",
        f"`{option}` names {quote(name)}, which is not among {listing(known, 30)}.",
    )


def as_floats(array: Any) -> Floats:
    """A pyarrow array of numbers as a NumPy array that may be written to; nulls become NaN."""
    return np.require(array.to_numpy(zero_copy_only=False), np.float64, ["W", "C"])


def as_mask(array: Any) -> Bools:
    return np.array(array.fill_null(False).to_numpy(zero_copy_only=False), bool)
