"""Workbooks. A sheet is written out as text, so that one reader finds every table's layout."""

import re
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

from python_calamine import CalamineWorkbook

from stormtail.base.errors import InputError
from stormtail_service.ingest.draft import listing, quote, tidy
from stormtail_service.ingest.options import ReadLimits, ReadOptions

_CELL = re.compile(rb"\sr\s*=\s*[\"']([A-Za-z]{1,7})([0-9]{1,10})")
# Times of day with no date are counted from about here.
_NO_DATE = (date(1899, 12, 30), date(1899, 12, 31))


def sheet_texts(path: Path, options: ReadOptions, limits: ReadLimits) -> dict[str, bytes]:
    """The sheets that `sheets` names, or all, as tab-separated text with a line for each row."""
    if zipfile.is_zipfile(path):
        _check_size(path, limits)
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
        names = workbook.sheet_names
        for name in options.sheets:
            if name not in names:
                raise InputError(
                    "unknown_sheet",
                    f"`sheets` names {quote(name)}, which is not in the workbook. Choose among "
                    f"{listing(map(tidy, names))}.",
                )
        texts = {}
        for name in options.sheets or names:
            sheet = workbook.get_sheet_by_name(name)
            limits.check(sheet.total_height, sheet.total_width)
            rows = sheet.to_python(skip_empty_area=False) if sheet.height else []
            left = sheet.start[1] if sheet.start else 0
            lines = ("\t".join(map(_as_text, row[left:])) for row in rows)
            texts[tidy(name)] = "\n".join(lines).encode(errors="replace")
    return texts


def _check_size(path: Path, limits: ReadLimits) -> None:
    """A sheet is loaded as a full rectangle, so one stray cell far out can fill the memory."""
    with zipfile.ZipFile(path) as archive:
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
        for name in (name for name in archive.namelist() if "sheets/" in name):
            rows, letters, seam = 0, {b"A"}, b""
            with archive.open(name) as stream:
                while block := stream.read(2**22):
                    cells = _CELL.findall(seam + block)
                    letters.update(column for column, _ in cells)
                    rows = max([rows, *map(int, {row for _, row in cells})])
                    seam = block[-40:]
            last = max(letters, key=lambda column: (len(column), column.upper())).upper()
            columns = sum((letter - 64) * 26**power for power, letter in enumerate(last[::-1]))
            if rows * columns > limits.max_cells:
                limits.check(rows, columns)


def _as_text(value: object) -> str:
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 1e15:
            return str(int(value))
        # With three decimals, a number could be taken for thousands in a column of text.
        text = repr(value)
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, datetime):
        rounded = value if value.year == 9999 else value + timedelta(milliseconds=500)
        return (
            f"{rounded:%H:%M:%S}" if value.date() in _NO_DATE else rounded.isoformat(" ", "seconds")
        )
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return " ".join(str(value)[:2000].replace('"', "″").replace("\0", "").split())
