"""Reading the file that `stormtail run` takes."""

import pytest
from typer.testing import CliRunner

from stormtail.base.errors import InputError
from stormtail_service.bundle.archive import _as_yaml
from stormtail_service.cli import app
from stormtail_service.local.comparison import differences
from stormtail_service.local.study_file import read_study


@pytest.fixture
def read(tmp_path):
    def from_text(text):
        (tmp_path / "study.yaml").write_text(text, encoding="utf-8")
        return read_study(tmp_path / "study.yaml")

    return from_text


def test_values_are_read_as_a_person_means_them(read):
    study = read(
        "target_per_year: 1e-4\n"
        "labels: {country: NO, phase: 2, day: 2020-01-31, at: 12:30, code: 010, on: off}\n"
        "shared: &shared {44007: -1.5, tidal: false, none: ~}\n"
        "again: {<<: *shared, tidal: true}\n"
        "notes: {short_record: Accepted.}\n"
    )
    labels = {"country": "NO", "phase": "2", "day": "2020-01-31", "at": "12:30", "code": "010"}
    assert study.request == {
        "target_per_year": 1e-4,
        "labels": labels | {"on": "off"},
        "shared": {"44007": -1.5, "tidal": False, "none": None},
        "again": {"44007": -1.5, "tidal": True, "none": None},
    }
    assert study.notes == {"short_record": "Accepted."}


@pytest.mark.parametrize("padding", [0, 300_000])
def test_what_a_bundle_writes_reads_back(read, padding):
    texts = ["1e-4", "NO", "null", "010", "<<", "", "a: b # c", "a\nb\x85c ", "🌊\u2028", "e5"]
    request = {
        "a": texts,
        "b": dict.fromkeys(texts, 1e-07),
        "c": [1e22, 3, None],
        "d": "x" * padding,
    }
    assert read(_as_yaml(request)).request == request


def test_files_become_datasets_wherever_data_may_stand(read):
    study = read(
        "labels: {file: a.csv}\n"
        "data: {file: in/a.csv, missing: -999, read: {units: {hs: m}}, months: [1]}\n"
        "join: [{files: [b.csv, c.csv], sites: s.csv, events_per_year: 4}]\n"
    )
    given = []
    request = study.with_datasets(lambda files: given.append(files) or f"id{len(given)}")
    assert request == {
        "labels": {"file": "a.csv"},
        "data": {"dataset": "id1", "months": [1]},
        "join": [{"dataset": "id2", "events_per_year": 4}],
    }
    first, second = given
    assert (first.file.path, first.file.name) == ("in/a.csv", "a.csv")
    assert (first.read.missing, first.read.units) == (["-999"], ["hs=m"])
    assert [file.path for file in (*second.data_files, second.sites)] == ["b.csv", "c.csv", "s.csv"]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("a: 1\nb: [1\n", "line 3"),
        ("a: 1\na: 2\n", "line 2: this key is given twice"),
        ('{"a": 1, "a": 2}', "given twice"),
        ("a: !!python/name:os.getcwd\n", "could not determine a constructor"),
        ("a: !!timestamp 2020-01-01\n", "of the type date"),
        ("a: !!int x\n", "cannot be read"),
        ("a: &a [*a]\n", "holds itself"),
        ("- 1\n", "must hold fields"),
        ("", "must hold fields"),
        ("notes: [a]\n", "`notes`"),
        ("data: {file: a.csv, files: [b.csv]}\n", "either `file` or `files`"),
        ("data: {file: a.csv, date_order: dym}\n", "`data.read.date_order`"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(read, text, told):
    with pytest.raises(InputError, match=told):
        read(text).with_datasets(str)


@pytest.mark.parametrize(
    ("words", "is_local"),
    [
        ("study.yaml", True),
        ("-o out.zip STUDY.YML", True),
        ("--output=out.zip study.json", True),
        ("margins data.json", False),
        ("--request fields.json margins", False),
    ],
)
def test_run_tells_a_study_file_from_an_analysis(words, is_local):
    told = CliRunner().invoke(app, ["run", *words.split(), "--help"]).output
    assert ("with no server" in told) == is_local
    assert ("Run an analysis" in told) != is_local


def test_results_are_compared_by_their_numbers():
    earlier = {"id": "a", "levels": [{"value": 1.0}, {"value": None}], "sites": [1, 2]}
    assert not list(differences(earlier, earlier | {"id": "b", "added": 1}))
    now = {"id": "a", "levels": [{"value": 1.00001}, {"value": 2}], "sites": [1]}
    assert list(differences(earlier, now)) == [
        "levels[0].value was 1 and is 1.00001",
        "levels[1].value was null and is 2",
        "sites was 2 long and is 1 long",
    ]
