"""Refusals, results and figures whose cost must not grow with what a caller sends."""

import gzip
import io
import json
import math
import tracemalloc
from dataclasses import dataclass, replace

import numpy as np
import pytest
from matplotlib.figure import Figure as Canvas
from matplotlib.image import imread
from pydantic import BaseModel, Field, ValidationError

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.results import Columns, Estimate
from stormtail_service.analyses import drawing, rendering
from stormtail_service.analyses.contract import DataRequest, Figure, Result
from stormtail_service.analyses.registry import ANALYSES, finished
from stormtail_service.api.access import LOCAL_OWNER
from stormtail_service.export.rows import csv_text
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.read import Upload, read_files
from stormtail_service.problems import TooLargeError
from stormtail_service.store import jobs, long_lists
from stormtail_service.store.database import Database
from stormtail_service.store.migrate import migrate
from stormtail_service.validation import read_body
from tests.servers import ROOT

MANY = 20_000


@pytest.mark.parametrize(
    ("data", "named"),
    [
        ({"series": {"a": [1, "NA", 2, None] * MANY}}, ["series.a[1]", "series.a[17]"]),
        ({"series": {"a": [1]}, "time": ["NA"] * MANY}, ["time[0]", "time[4]"]),
        ({"series": {"a": [1]}, "labels": {"name": "n", "values": [1] * MANY}}, ["values[4]"]),
        ({"series": {str(name): ["NA"] for name in range(MANY)}}, ["series.0[0]"]),
        ({"series": {"a": [1]}, "sites": dict.fromkeys(map(str, range(MANY)), 1)}, ["sites.0"]),
        ({"dataset": "a", "columns": [1] * MANY}, ["columns[0]", "columns[4]"]),
    ],
)
def test_refusal_builds_a_few_errors_and_names_the_first_cells(data, named):
    body = json.dumps({"data": data}).encode()
    with pytest.raises(ValidationError) as errors:
        DataRequest.model_validate_json(body)
    assert errors.value.error_count() < 5
    with pytest.raises(InputError) as refusal:
        read_body(DataRequest, body, 32)
    assert [name for name in named if f"{name}`" not in refusal.value.message] == []


def test_refusal_of_many_unknown_fields_names_the_first():
    body = json.dumps({"data": {"dataset": "a"}} | {f"f{n}": 1 for n in range(MANY)}).encode()
    with pytest.raises(InputError, match="`f0`: there is no such field"):
        read_body(DataRequest, body, 32)


@pytest.mark.parametrize("text", ["[[[[", '"[[[[', "]]]]\\", '\\"]]]]'])
def test_depth_counts_no_bracket_in_a_string(text):
    body = json.dumps({"data": {"dataset": text, "columns": [text]}}).encode()
    assert read_body(DataRequest, body, 3).data.columns == [text]
    with pytest.raises(InputError, match="nested more than 2"):
        read_body(DataRequest, body, 2)


@pytest.mark.parametrize(
    ("content", "limit", "told"),
    [
        (b"a\n" + b"1\n2\n" * 6, {"max_rows": 10}, "12 rows; the limit is 10 .*MAX_ROWS"),
        (b"a,b,c\n1,2,3\n", {"max_columns": 2}, "3 columns; the limit is 2 .*MAX_COLUMNS"),
        (b"a,b\n1,2\n3,4\n", {"max_cells": 3}, "4 values; the limit is 3 .*MAX_CELLS"),
        (b"[%b{}]" % (b"{}," * 10_001), {"max_cells": 3}, "10,001 values; .*MAX_CELLS"),
        (gzip.compress(bytes(3000)), {"max_unpacked_bytes": 2000}, "3,000 bytes; .*UNPACKED_MB"),
    ],
    ids=["rows", "columns", "cells", "json", "unpacked"],
)
def test_upload_past_a_limit_is_told_the_size_limit_and_setting(tmp_path, content, limit, told):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(TooLargeError, match=told):
        read_files([Upload(tmp_path / "file", None)], None, ReadOptions(), ReadLimits(**limit))


class Pair(BaseModel):
    name: str = Field(alias="class")
    values: list[list[float]]
    later: int = 3

    @property
    def loud(self):
        return self.name.upper()


@dataclass(frozen=True)
class Curve(Columns):
    x: Floats
    names: tuple[str, ...]


@dataclass(frozen=True)
class Found:
    estimates: tuple[Estimate, ...]
    curve: Curve


class Large(Result, Found):
    pairs: list[Pair]
    nested: dict[str, list[Pair]]
    rows: list[list[int]]
    empty: list[Pair]


def large_text(count):
    names = [f'{n}"}},{{[\\' for n in range(count)]
    pairs = [{"class": name, "values": [[n, 0.5]]} for n, name in enumerate(names)]
    content = {
        "summary": '"pairs":[{',
        "pairs": pairs,
        "nested": {"pairs": pairs[:2]},
        "estimates": [{"value": n, "lower": None} for n in range(count)],
        "curve": [{"x": n, "names": name} for n, name in enumerate(names)],
        "rows": [[n] for n in range(count)],
        "empty": [],
    }
    return json.dumps(content, separators=(",", ":")).encode()


def test_long_lists_read_lazily_hold_the_same(monkeypatch):
    monkeypatch.setattr(long_lists, "_SCANNED_AT_ONCE", 1001)
    text = large_text(2100)
    lazy, whole = long_lists.read_lazily(Large, text), Large.model_validate_json(text)
    assert isinstance(lazy.pairs[0], Pair)
    assert type(lazy.pairs[0]) is not Pair
    for name in ("name", "values", "later", "loud"):
        assert [getattr(p, name) for p in lazy.pairs] == [getattr(p, name) for p in whole.pairs]
    assert [each.value for each in lazy.estimates] == list(range(2100))
    assert math.isnan(lazy.estimates[-1].lower)
    assert (lazy.curve.x.tolist(), lazy.curve.names) == (whole.curve.x.tolist(), whole.curve.names)
    for name in ("summary", "nested", "rows", "empty"):
        assert getattr(lazy, name) == getattr(whole, name)


def test_every_kind_of_result_read_lazily_gives_its_tables_and_figures(tmp_path):
    path = tmp_path / "stormtail.db"
    path.write_bytes(gzip.decompress((ROOT / "tests/stored/format-1.db.gz").read_bytes()))
    migrate(database := Database(f"sqlite:///{path}"))
    stored = jobs.page(database, LOCAL_OWNER, 100, status="successful")
    for kind, job in {job.kind: job for job in stored}.items():
        analysis, whole = ANALYSES[kind], finished(job)
        lazy = replace(whole, result=long_lists.read_lazily(analysis.result, job.json("result"), 1))
        for ours, theirs in zip(analysis.tables(lazy), analysis.tables(whole), strict=True):
            assert csv_text(ours.header, ours.rows()) == csv_text(theirs.header, theirs.rows())
        assert analysis.method(lazy) == analysis.method(whole)
        for figure in analysis.figures(lazy):
            figure.draw(Canvas(layout="constrained"))


def test_long_list_read_lazily_takes_a_fraction_of_the_memory():
    class Pairs(BaseModel):
        pairs: list[Pair]

    pairs = [{"class": "a", "values": [[0.5]] * 20}] * 2000
    text, held = json.dumps({"pairs": pairs}, separators=(",", ":")).encode(), []
    for read in (long_lists.read_lazily, lambda model, text: model.model_validate_json(text)):
        tracemalloc.start()
        _result = read(Pairs, text)
        held.append(tracemalloc.get_traced_memory()[0])
        tracemalloc.stop()
    assert held[0] < held[1] / 10


def test_thinned_scatter_looks_the_same_and_keeps_its_outlier(monkeypatch):
    x, y = np.random.default_rng(0).normal(size=(2, 60_000))
    x[777], y[777], lines = 60, 60, []

    def draw(canvas):
        drawing.points(axes := canvas.subplots(), x, np.exp(y / 10))
        axes.set_yscale("log")
        lines.extend(axes.lines)

    figure = Figure("scatter", "", draw, (2, 2))
    thinned = imread(io.BytesIO(rendering.render(figure, "png")))
    monkeypatch.setattr(rendering, "_MOST_MARKS", math.inf)
    whole = imread(io.BytesIO(rendering.render(figure, "png")))
    assert len(lines[0].get_xdata()) < len(x) / 5
    assert lines[0].get_xdata().max() == 60
    assert np.abs(thinned - whole).max() < 0.1


def test_svg_of_very_many_shapes_stays_small():
    x = np.linspace(0, 1, 6000)

    def draw(canvas):
        axes = canvas.subplots()
        axes.plot(x, x, "o-")
        axes.scatter(x, 1 - x, c=x)
        axes.vlines(x, 0, x / 9)

    assert len(rendering.render(Figure("many", "", draw, (2, 2)), "svg")) < 100_000
