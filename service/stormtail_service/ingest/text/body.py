"""The lines of data, cut into columns."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from stormtail.base.arrays import Ints
from stormtail.base.errors import InputError
from stormtail_service.ingest.draft import quote
from stormtail_service.ingest.sheet import as_mask
from stormtail_service.ingest.text.cells import CHARACTERS, Kind, is_comment, kind_of, split
from stormtail_service.ingest.text.header import fit_cells
from stormtail_service.ingest.text.layout import Layout, second_table
from stormtail_service.ingest.text.shape import is_rule

_BLOCK = 2**23
_ANY_COMMENT = r'^\s*"?[#%!]'


@dataclass
class Body:
    """`columns` are pyarrow chunked arrays; `skipped` the lines left out that were no comments."""

    columns: list[Any]
    lines: Ints
    skipped: list[tuple[int, str]] = field(default_factory=list)
    comments: int = 0


def cut_regular(data: bytes, layout: Layout, numeric: list[bool], rows: int) -> Body | None:
    """The fast way, for a body of nothing but full rows. None if it holds anything else."""
    shape = layout.shape
    if shape.delimiter == "blanks" or shape.width < len(numeric):
        return None
    names = [str(index) for index in range(shape.width)]
    for floats in ([numeric] if any(numeric) else []) + [[False] * len(numeric)]:
        types = {n: pa.float64() if f else pa.string() for n, f in zip(names, floats, strict=True)}
        try:
            table = csv.read_csv(
                pa.BufferReader(pa.py_buffer(data)[layout.start : layout.stop]),
                csv.ReadOptions(column_names=names, block_size=_BLOCK // 2),
                csv.ParseOptions(delimiter=CHARACTERS[shape.delimiter], ignore_empty_lines=False),
                csv.ConvertOptions(column_types=types, null_values=[""], check_utf8=False),
            )
        except pa.ArrowInvalid as error:
            if "conversion error" in str(error):
                continue
            return None
        first, key = table.column(0), table.column(shape.key)
        irregular = (
            table.num_rows != rows
            or (not floats[0] and pc.any(pc.match_substring_regex(first, _ANY_COMMENT)).as_py())
            or (not floats[shape.key] and pc.any(_is_word(key)).as_py())
            or any(' "' in line for line in shape.lines)
        )
        return None if irregular else Body(table.columns, len(layout.above) + 1 + np.arange(rows))
    return None


def _is_word(cells: Any) -> Any:
    return pc.match_substring_regex(cells, r"^\s*(\pL|[-=_]{3})")


class Cutter:
    """The general way: a block of lines at a time, with a closer look at the odd ones."""

    def __init__(self, layout: Layout, width: int, *, skip_bad: bool) -> None:
        self.layout, self.shape, self.width, self.skip_bad = layout, layout.shape, width, skip_bad
        self.body = Body([], np.empty(0, np.int64))
        self.repeats = {line.strip() for line in layout.above}
        ends = {tuple(m.end() for m in re.finditer(r"\S+", line)) for line in self.shape.lines}
        # Where every column ends at a fixed place, a row with blanks for a value can be read.
        self.ends = list(ends.pop()) if len(ends) == 1 and len(self.shape.lines) > 1 else []

    def cut(self, data: bytes) -> Body:
        blocks, numbers = [], []
        start, first_line = self.layout.start, len(self.layout.above) + 1
        while start < self.layout.stop:
            stop = data.find(b"\n", start + _BLOCK, self.layout.stop)
            stop = self.layout.stop if stop < 0 else stop
            lines = pc.split_pattern(pa.array([data[start:stop]], pa.string()), "\n").flatten()
            columns, rows = self._cut_block(lines, first_line, quoted=b'"' in data[start:stop])
            blocks.append(columns)
            numbers.append(first_line + rows)
            start, first_line = stop + 1, first_line + len(lines)
        if not blocks:
            raise InputError("no_data", "The file has no data from `first_data_line` on.")
        self.body.columns = [pa.chunked_array(chunks) for chunks in zip(*blocks, strict=True)]
        self.body.lines = np.concatenate(numbers)
        return self.body

    def _cut_block(self, lines: Any, first_line: int, *, quoted: bool) -> tuple[list[Any], Ints]:
        rows = np.flatnonzero(as_mask(pc.match_substring_regex(lines, r'[^\s,;|"\x{a0}]')))
        lines = lines.take(rows)
        delimiter = self.shape.delimiter
        if quoted:
            cells = [split(line, delimiter) for line in lines.to_pylist()]
            lists = pa.array(cells, pa.list_(pa.string()))
        elif delimiter == "blanks":
            lists = pc.utf8_split_whitespace(pc.utf8_trim_whitespace(lines))
        else:
            lists = pc.split_pattern(lines, CHARACTERS[delimiter])
        flat, offsets = lists.flatten(), lists.offsets.to_numpy().astype(np.int64)
        starts, counts = offsets[:-1].copy(), np.diff(offsets)
        odd = (counts != self.shape.width) | (counts > self.width)
        odd |= as_mask(_is_word(flat.take(starts + np.minimum(self.shape.key, counts - 1))))
        odd |= as_mask(pc.match_substring_regex(lines, _ANY_COMMENT + r"|^[-=_+|:,;\s]{4,}$"))
        mended: list[str] = []
        for index, line in zip(np.flatnonzero(odd), lines.filter(odd).to_pylist(), strict=True):
            row = self._mend(line, int(first_line + rows[index]))
            starts[index], counts[index] = len(flat) + len(mended), len(row)
            mended += row
        flat = pa.concat_arrays([flat, pa.array(mended, pa.string())])
        kept = counts > 0
        starts, counts = starts[kept], counts[kept]
        columns = [flat.take(pa.array(starts + i, mask=counts <= i)) for i in range(self.width)]
        return columns, rows[kept]

    def _mend(self, line: str, number: int) -> list[str]:
        """The cells of an odd line; none if it is to be left out."""
        if is_comment(line) or is_rule(line) or line.strip() in self.repeats:
            if line.strip() not in self.repeats and self._renames_columns(line):
                raise second_table(number, line)
            self.body.comments += 1
            return []
        cells = split(line, self.shape.delimiter)
        placed = self._by_position(line) if len(cells) != self.width else None
        if placed and not self.shape.misfits(placed)[1]:
            return placed
        if not self.shape.holds_data(line):
            if self._renames_columns(line):
                raise second_table(number, line)
            good, _ = self.shape.misfits(cells)
            if not good or len(cells) != self.shape.width:
                self.body.skipped.append((number, line))
                return []
        notes = not any(kind_of(cell) in (Kind.NUMBER, Kind.MARKED) for cell in cells[self.width :])
        if self.shape.delimiter != "blanks":
            if notes:
                return cells[: self.width]
        elif len(cells) >= self.width and notes and not self.shape.misfits(cells)[1]:
            return cells[: self.width]
        elif len(cells) == self.width:
            return cells
        if self.skip_bad:
            self.body.skipped.append((number, line))
            return []
        raise InputError(
            "ragged_rows",
            f"Line {number}, {quote(line)}, has {len(cells)} fields where the table has "
            f"{self.width}, so its values cannot be placed. Mend the line, or leave such lines "
            "out with `bad_rows=skip`.",
        )

    def _renames_columns(self, line: str) -> bool:
        """Whether the line names the columns anew, perhaps in another order."""
        header, cells = self.layout.header, fit_cells(line, self.shape)
        if self.skip_bad or not header or not cells or cells == header.names or self.width < 2:
            return False
        if is_comment(line) or self.shape.delimiter == "blanks":
            return len(set(cells) & set(header.names) - {""}) > len(header.names) / 2
        good, bad = self.shape.misfits(cells)
        return not good and bad == len(self.shape.value_columns[:60]) > 1

    def _by_position(self, line: str) -> list[str] | None:
        ends = self.ends
        if ends and self.width == len(ends) + 1:
            # A last column that the usual rows leave blank.
            ends = [*ends, max(len(line.rstrip()), ends[-1] + 1)]
        words = {match.end(): match[0] for match in re.finditer(r"\S+", line)}
        if self.shape.delimiter != "blanks" or len(ends) != self.width:
            return None
        if not words.keys() <= set(ends):
            return None
        # Cutting, not splitting: a wide number can touch the one before it, as in `12.5-999.0`.
        return [line[start:end].strip() for start, end in zip([0, *ends], ends, strict=False)]
