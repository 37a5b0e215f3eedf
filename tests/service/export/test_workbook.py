import zipfile
from datetime import UTC, datetime

import numpy as np
import openpyxl

from stormtail_service.export import workbook
from stormtail_service.export.workbook import Listed, write_workbook


def written(folder, *tables):
    write_workbook(folder / "book.xlsx", [("Name", "=A1")], tables, folder)
    return openpyxl.load_workbook(folder / "book.xlsx")


def table(rows, group="", name="t", header=("a",)):
    return Listed(group, name, "A table", header, lambda: iter(rows))


def contents(book):
    rows = list(book["Contents"].values)
    return rows[[row[0] for row in rows].index("sheet") + 1 :]


def test_numbers_are_numbers_and_text_is_text(tmp_path):
    texts = ["=1+1", "{=A1}", "+1", "@A1", "http://example.org", "<r><t>x</t></r>", "007", "波"]
    values = [np.float64(1 / 3), np.int64(7), np.True_, np.nan, np.inf, None]
    times = [np.datetime64("2020-01-02T03:04"), datetime(1850, 1, 2, tzinfo=UTC)]
    book = written(tmp_path, table([texts, [*values, *times]], header=texts))
    head, words, rest = book["t"].values
    assert head == words == tuple(texts)
    assert rest[:6] == (1 / 3, 7, True, None, None, None)
    assert rest[6:] == (datetime(2020, 1, 2, 3, 4), "1850-01-02 00:00:00")
    with zipfile.ZipFile(tmp_path / "book.xlsx") as file:
        xml = "".join(file.read(name).decode() for name in file.namelist() if "sheets/" in name)
    assert "=A1" in xml
    assert "<f" not in xml
    assert "hyperlink" not in xml


def test_any_step_gives_a_distinct_name_that_excel_takes(tmp_path):
    groups = ["'a/b:[c]?*\\'", "x" * 64, "X" * 63, "\x01🌊"]
    named = [table([], name="history"), table([], name="contents")]
    book = written(tmp_path, *(table([[1]], group, "levels") for group in groups), *named)
    assert book.sheetnames[1:] == [
        "a b c levels",
        "x" * 24 + " levels",
        "X" * 24 + " le (2)",
        "levels",
        "history (2)",
        "contents (2)",
    ]
    assert [row[1] for row in contents(book)[:3]] == groups[:3]


def test_what_passes_excels_limits_is_continued_or_said_to_be_cut(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 71)
    monkeypatch.setattr(workbook, "MOST_COLUMNS", 6)
    long, full = table([[n] for n in range(150)]), table([[n] for n in range(70)], name="full")
    wide = table([["🌊" * 20_000, *range(7)]], name="wide", header=list("abcdefgh"))
    book = written(tmp_path, long, full, wide)
    assert book.sheetnames == ["Contents", "t", "t (2)", "t (3)", "full", "wide"]
    sheets = [[row[0] for row in book[name].values] for name in book.sheetnames[1:4]]
    assert [n for sheet in sheets for n in sheet[1:]] == list(range(150))
    assert book["wide"]["A2"].value == "🌊" * 16_383 + "…"
    notes = [row[5] for row in contents(book)]
    assert notes[1].startswith("Rows 71 to 140 of a table")
    assert notes[3] is None
    assert "6 of 8 columns" in notes[4]
    assert "32,767 characters: 1." in notes[4]
