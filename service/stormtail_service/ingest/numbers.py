"""Cells of text as numbers: decimal marks, thousands, flags and words for missing values."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stormtail.base.arrays import Bools, Floats, Ints
from stormtail.base.errors import InputError
from stormtail_service.ingest.cells import Kind, kind_of
from stormtail_service.ingest.draft import listing, quote
from stormtail_service.ingest.missing import codes_for
from stormtail_service.ingest.options import DecimalMark, ReadOptions
from stormtail_service.ingest.quantities import is_direction, is_never_negative
from stormtail_service.ingest.sheet import Field, Sheet, Texts, as_floats, as_mask
from stormtail_service.ingest.units import is_unit

_MARKS: dict[DecimalMark, str] = {"point": ".", "comma": ","}
_BAD_FLAGS = {"N": "null", "M": "improbable"}
_SUFFIXED = r"^(?P<number>[-+]?[\d.,]*\d\.?) ?(?P<suffix>[A-Za-z%°*?][A-Za-z/]{0,3})$"
_SIGN_MARKED = r"\(\d[\d.,' ]*\)|\d[\d.,' ]*-"
_COMPASS = ["N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE"]
_COMPASS += ["S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"]


@dataclass
class _Words:
    """A column's distinct cells, without their flags. `rows` index them."""

    written: Texts
    bare: Texts
    suffixes: Texts
    counts: Ints
    rows: Ints

    def match(self, pattern: str) -> Bools:
        return as_mask(pc.match_substring_regex(self.bare, f"^(?:{pattern})$"))


class NumberReader:
    """Reads the columns of one sheet, which share their evidence of the decimal mark."""

    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        self.sheet, self.options = sheet, options
        samples = (column.sample(100) for column in sheet.fields if column.is_text)
        cells = [cell for sample in samples for cell in sample if kind_of(cell) is Kind.NUMBER]
        self.seen = {
            mark for mark in _MARKS if any(re.fullmatch(_surely(mark), cell) for cell in cells)
        }
        floats = (column.cells[:100] for column in sheet.fields if not column.is_text)
        if any(c.dtype.kind == "f" and (np.modf(c)[0] > 0).any() for c in floats):
            self.seen.add("point")
        if sheet.record.format == "text":
            sheet.record.decimal = options.decimal or ("comma" if "comma" in self.seen else "point")

    def read(self, column: Field) -> Floats | None:
        """The column's numbers, or None if it is text."""
        values = self._from_text(column) if column.is_text else column.cells
        if values is not None and (infinite := np.isinf(values)).any():
            values[infinite] = np.nan
            column.missing["infinity"] += int(infinite.sum())
            self.sheet.warn(
                "unreadable_values",
                f"{quote(column.name)} is infinite on {self.sheet.where(int(infinite.argmax()))}. "
                f"Such values were made missing: {infinite.sum():,}.",
            )
        return values

    def _from_text(self, column: Field) -> Floats | None:
        codes = set(codes_for(self.options, column.name, column.title))
        kinds = Counter(kind_of(cell) for cell in column.sample(200) if cell not in codes)
        numeric = kinds[Kind.NUMBER] + kinds[Kind.MARKED]
        if kinds[Kind.TEXT] and not numeric and is_direction(column.name, column.unit):
            return self._from_compass(column)
        words = _words_of(column)
        self._mend_signs(words, column)
        values = self._convert(words, column)
        odd = self._sort_out(words, values, codes, column)
        numbers, others = words.counts[~np.isnan(values)].sum(), words.counts[odd].sum()
        with_digits = odd & as_mask(pc.match_substring_regex(words.written, r"\d"))
        if others > numbers and (not numbers or with_digits.any() or odd.sum() > 2):
            if numbers > others / 20:
                self.sheet.warn(
                    "mixed_column",
                    f"{quote(column.name)} was set aside, as it has more text than numbers. If "
                    "the text stands for missing values, give it as `missing`.",
                )
            return None
        self._report_odd(words, odd, with_digits, column)
        self._apply_suffixes(words, values, column)
        if column.cells.null_count and numbers:
            row = int(as_mask(column.cells.is_null()).argmax())
            self.sheet.warn(
                "short_rows",
                f"Some rows end early, the first on {self.sheet.where(row)}. Their last columns "
                "were made missing; check that no value before them is absent or cut off.",
            )
        return values[words.rows]

    def _mend_signs(self, words: _Words, column: Field) -> None:
        """`1.5-` and `(1.5)` are negative in a spreadsheet, but mark doubt in a yearbook."""
        marked = words.match(_SIGN_MARKED)
        if not marked.any() or 2 * words.counts[words.match(r"\(?[-+]?[\d.,' ]+[-)]?")].sum() < len(
            words.rows
        ):
            return
        index = int(marked.argmax())
        cell = f"{quote(words.written[index].as_py())} in {quote(column.name)}"
        cell += f" on {self._where(words, index)}"
        plain = Field("", words.bare.filter(~marked)).plain_numbers()
        sizes = np.zeros(1) if plain is None else plain[~np.isnan(plain)]
        # Only a series that comes down to zero, and shows no other minus sign, goes below it.
        if not is_never_negative(column.name, column.unit) and 0 <= sizes.min() <= sizes.max() / 4:
            signed = pc.replace_substring_regex(words.bare, r"^\(?([^()]*\d)[-)]$", r"-\1")
            words.bare = pc.if_else(marked, signed, words.bare)
            self.sheet.warn(
                "negatives_assumed", f"{cell}, and those like it, were read as negative."
            )
        elif self.options.bad_rows == "refuse" and not codes_for(
            self.options, column.name, column.title
        ):
            raise InputError(
                "ambiguous_number",
                f"{cell} may be negative, or a positive value that is marked as doubtful. Write it "
                "with a plain sign, or make all such cells missing with `bad_rows=skip`.",
            )

    def _from_compass(self, column: Field) -> Floats | None:
        names, rows = column.groups()
        absent = (Kind.EMPTY, Kind.MISSING)
        if not all(name in _COMPASS or kind_of(name) in absent for name in names):
            return None
        column.unit = "deg"
        return np.array([22.5 * _COMPASS.index(n) if n in _COMPASS else np.nan for n in names])[
            rows
        ]

    def _convert(self, words: _Words, column: Field) -> Floats:
        values = np.full(len(words.bare), np.nan)
        for mark in self._marks(words, column):
            this, other = re.escape(_MARKS[mark]), ",.".replace(_MARKS[mark], "")
            whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+)"
            fits = words.match(rf"[-+]?(?:{whole}(?:{this}\d*)?|{this}\d+)(?:[eEdD][-+]?\d+)?")
            text = pc.replace_substring_regex(words.bare.filter(fits), f"[{other}' +]", "")
            text = pc.replace_substring_regex(pc.replace_substring(text, ",", "."), "[dD]", "e")
            values[fits] = as_floats(text.cast(pa.float64()))
        return values

    def _marks(self, words: _Words, column: Field) -> list[DecimalMark]:
        """The column's decimal mark. In 1,234 the comma may also part thousands."""
        if self.options.decimal:
            return [self.options.decimal]
        sure = [mark for mark in _MARKS if words.match(_surely(mark)).any()]
        unsure = {
            mark: words.match(rf"[-+]?[1-9]\d{{0,2}}[{_MARKS[mark]}]\d{{3}}") for mark in _MARKS
        }
        doubted = [mark for mark in _MARKS if unsure[mark].any() and mark not in sure]
        hundreds = words.match(r"[-+]?[1-9]\d\d(?:[.,]\d\d?)?").any()
        if len(sure) == 2 and not any(unsure[mark].any() for mark in _MARKS):
            self.sheet.warn(
                "mixed_decimals",
                f"{quote(column.name)} has points and commas; both were read as decimal marks.",
            )
            return sure
        if len(sure) < 2 and not doubted:
            return sure or ["point"]
        if len(sure) == 1 and (hundreds or words.match(r".*(?:\..*,|,.*\.).*").any()):
            return sure
        if not sure and len(doubted) == 1:
            mark, by_custom = doubted[0], doubted[0] == "point"
            if self.sheet.record.delimiter == "semicolon":
                by_custom = not hundreds
            if self.seen == {mark} or (not self.seen and by_custom):
                return [mark]
            if hundreds and self.seen and mark not in self.seen:
                return list(self.seen)
            # Among whole hundreds, and with no plain thousand, 1,038 is not just over one.
            below = words.counts[words.match(r"[-+]?[1-9]\d\d")].sum()
            if below >= 3 and not self.seen and not words.match(r"[-+]?\d{4,}").any():
                return ["comma" if mark == "point" else "point"]
        index = int((unsure[doubted[0]] if doubted else unsure["point"] | unsure["comma"]).argmax())
        raise InputError(
            "ambiguous_number",
            f"{quote(words.written[index].as_py())} in {quote(column.name)} on "
            f"{self._where(words, index)} may have a decimal mark or a thousands separator. Give "
            "the file's decimal mark as `decimal=point` or `decimal=comma`.",
        )

    def _sort_out(self, words: _Words, values: Floats, codes: set[str], column: Field) -> Bools:
        """Count the words for a missing value; return which cells remain unexplained."""
        odd = np.isnan(values)
        short = odd & (pc.utf8_length(words.written).to_numpy() < 20)
        candidates = np.flatnonzero(short)
        candidates = candidates[np.argsort(-words.counts[candidates], kind="stable")[:500]]
        for index, cell in zip(candidates, words.written.take(candidates).to_pylist(), strict=True):
            if re.fullmatch(r"[-+]?inf(inity)?", cell, re.IGNORECASE):
                values[index], odd[index] = np.inf, False
            elif not cell or cell in codes or kind_of(cell) is Kind.MISSING:
                odd[index] = False
                if cell:
                    column.missing[cell] += int(words.counts[index])
        for code in codes - column.missing.keys():
            if (index := words.written.index(code).as_py()) >= 0:
                values[index], odd[index] = np.nan, False
                column.missing[code] += int(words.counts[index])
        return odd

    def _report_odd(self, words: _Words, odd: Bools, with_digits: Bools, column: Field) -> None:
        if not odd.any():
            return
        index = int((with_digits if with_digits.any() else odd).argmax())
        problem = (
            f"{quote(words.written[index].as_py())} in {quote(column.name)} on "
            f"{self._where(words, index)} is not a number."
        )
        if with_digits.any() and self.options.bad_rows == "refuse":
            raise InputError(
                "bad_number",
                f"{problem} Mend it, give it as `missing`, make all such cells missing with "
                "`bad_rows=skip`, or choose other columns with `variables`.",
            )
        column.missing["unreadable"] += int(words.counts[odd].sum())
        self.sheet.warn(
            "unreadable_values",
            f"{problem} Such cells were made missing: {words.counts[odd].sum():,} "
            f"({listing(map(quote, words.written.filter(odd)[:4].to_pylist()))}).",
        )

    def _apply_suffixes(self, words: _Words, values: Floats, column: Field) -> None:
        read = ~np.isnan(values)
        for suffix in filter(None, words.suffixes.filter(read).unique().to_pylist()):
            marked = read & as_mask(pc.equal(words.suffixes, suffix))
            count = int(words.counts[marked].sum())
            if suffix == "M" and self.options.flags == "warn":
                column.flag_as_bad(marked[words.rows])
                self.sheet.record.flags_kept.setdefault(column.name, {})[suffix] = count
            elif suffix in _BAD_FLAGS and self.options.flags != "ignore":
                values[marked] = np.nan
                column.missing[f"flag {suffix} ({_BAD_FLAGS[suffix]})"] += count
            elif is_unit(suffix) and (marked == read).all():
                column.unit = column.unit or suffix
            elif is_unit(suffix) and len(suffix) > 1 and suffix != column.unit:
                raise InputError(
                    "mixed_units",
                    f"Only some values of {quote(column.name)} are in {suffix}, the first on "
                    f"{self._where(words, int(marked.argmax()))}. Convert them to one unit.",
                )
            else:
                self.sheet.record.flags_kept.setdefault(column.name, {})[suffix] = count
                self.sheet.warn(
                    "flagged_values_kept",
                    f"Values of {quote(column.name)} with the flag {suffix} were kept: {count:,}. "
                    "Check what the file's source means by it.",
                )

    def _where(self, words: _Words, index: int) -> str:
        return self.sheet.where(int((words.rows == index).argmax()))


def _surely(mark: DecimalMark) -> str:
    """A number in which the mark cannot be a thousands separator."""
    this, other = re.escape(_MARKS[mark]), re.escape(",.".replace(_MARKS[mark], ""))
    decimals = rf"(?:0?|\d{{4,}}){this}\d+|\d+{this}(?:\d\d?|\d{{4,}}|\d+[eEdD][-+]?\d+)"
    grouped = rf"\d{{1,3}}(?:(?:[{other}' ]\d{{3}})+{this}\d+|(?:{other}\d{{3}}){{2,}})"
    return rf"[-+]?(?:{decimals}|{grouped})"


def _words_of(column: Field) -> _Words:
    coded = column.texts().dictionary_encode()
    bare, rows = coded.dictionary, coded.indices.to_numpy().astype(np.int64)
    for odd, usual in ((r"^[−–]", "-"), (r"[\x{a0}\x{202f}’]", " "), (r"^'", "")):
        bare = pc.replace_substring_regex(bare, odd, usual)
    flagged = pc.extract_regex(bare, _SUFFIXED)
    bare = pc.if_else(flagged.is_valid(), flagged.field("number"), bare)
    suffixes = pc.if_else(flagged.is_valid(), flagged.field("suffix"), "")
    return _Words(coded.dictionary, bare, suffixes, np.bincount(rows), rows)
