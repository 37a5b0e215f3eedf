import json
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from stormtail_service.cli import app
from stormtail_service.client.fields import Catalogue
from stormtail_service.client.terminal import Terminal

MARKUP = "<b>[/bold]x"


@pytest.fixture(scope="module")
def stormtail(server):
    def invoke(*words, status=0, **options):
        variables = {"STORMTAIL_URL": server.url}
        done = CliRunner().invoke(app, [*map(str, words)], env=variables, **options)
        assert done.exit_code == status, (done.output, done.exception)
        return done

    return invoke


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("commands") / "peaks.csv"
    values = np.random.default_rng(1).exponential(size=(300, 2))
    pd.DataFrame(values, columns=["62001", MARKUP]).to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def catalogue(api):
    return Catalogue(api.get("/openapi.json").json())


def test_run_prints_the_answer_and_warns_on_standard_error(stormtail, file):
    done = stormtail("run", "margins", file, "--read", "events_per_year=20", "-sreturn_periods=1e3")
    assert "1,000-year level of '62001'" in done.stdout
    assert f"\n{MARKUP} " in done.stdout
    assert "Warning (far_extrapolation)" in done.stderr
    assert "Warning" not in done.stdout


def test_ids_and_json_chain_the_commands(stormtail, file, tmp_path):
    dataset = stormtail("upload", file, "--name", "Chained", "--id").stdout.strip()
    assert any(
        dataset in line and "Chained" in line for line in stormtail("datasets").stdout.split("\n")
    )
    request = '{"scans": false, "seed": 1, "data": {"events_per_year": 5}}'
    words = "--dataset", dataset, "-c", "62001", "--request", "-", "-s", "seed=2"
    id = stormtail("run", "margins", *words, "--no-wait", "--id", input=request).stdout.strip()

    job = json.loads(stormtail("show", id, "--json").stdout)
    asked = job["request"]
    assert (asked["seed"], asked["scans"], asked["data"]["columns"]) == (2, False, ["62001"])
    assert asked["data"]["events_per_year"] == 5
    assert "shape" in stormtail("show", id, "--table", "parameters").stdout
    assert id in stormtail("jobs", "--dataset", dataset).stdout
    assert "already ended" in stormtail("cancel", id, status=1).stderr
    stormtail("download", dataset, tmp_path / "back.csv")
    assert pd.read_csv(tmp_path / "back.csv", comment="#").shape == (300, 2)
    stormtail("delete", "job", id)
    assert "job_not_found" in stormtail("show", id, status=1).stderr


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["run", "nothing"], "Choose: storm-peaks"),
        (["run", "sce"], "Give files, or --dataset"),
        (["run", "sce", "--dataset", "a", "-s", "quantile"], "NAME=VALUE"),
        (["run", "sce", "--dataset", "a", "-s", "quantil=0.9"], "`quantil`: there is no such"),
        (["run", "sce", "--dataset", "a", "-s", "quantile=NaN"], "NaN"),
        (["run", "sce", "-s", "data=3"], "JSON object"),
        (["run", "predictions", "--dataset", "a"], "takes no data"),
        (["download", "a", "data.xyz"], ".parquet"),
        (["jobs", "--url", "http://"], "not an address"),
    ],
)
def test_a_mistake_is_one_line(stormtail, words, said):
    done = stormtail(*words, status=1)
    assert said in done.stderr
    assert (done.stderr.count("\n"), done.stdout) == (1, "")


@pytest.mark.parametrize(
    ("kind", "setting", "expected"),
    [
        ("predictions", "condition.column=62001", {"condition": {"column": "62001"}}),
        ("sce", "given=62001,s2", {"given": ["62001", "s2"]}),
        ("sce", 'given=["a,b"]', {"given": ["a,b"]}),
        ("sce", "margins.fit=123e45", {"margins": {"fit": "123e45"}}),
        ("margins", "return_periods=100", {"return_periods": [100]}),
        ("margins", "threshold=auto", {"threshold": "auto"}),
        ("margins", "threshold.value.hs=4.5", {"threshold": {"value": {"hs": 4.5}}}),
        ("margins", "sectors=4", {"sectors": 4}),
        ("storm-peaks", "associated=true", {"associated": True}),
        ("storm-peaks", "associated=tp", {"associated": ["tp"]}),
        ("max-stable", "censoring_quantile=null", {"censoring_quantile": None}),
        ("max-stable", "compare=smith,schlather", {"compare": ["smith", "schlather"]}),
        ("failure-probability", "region.expression=a>=1", {"region": {"expression": "a>=1"}}),
        ("failure-probability", 'region.expression="a" > 1', {"region": {"expression": '"a" > 1'}}),
    ],
)
def test_a_setting_takes_the_type_of_its_field(catalogue, kind, setting, expected):
    request = {}
    catalogue.apply(kind, request, setting)
    assert request == expected


def test_analyses_lists_kinds_and_fields(stormtail):
    assert "failure-probability" in stormtail("analyses").stdout
    assert "threshold.quantile" in stormtail("analyses", "storm-peaks").stdout


def test_control_characters_do_not_reach_the_terminal(capsys):
    Terminal().table(["\x1b[2J"], [["\x1b]0;title\x07"]])
    assert not {"\x1b", "\x07"} & set(capsys.readouterr().out)


def test_a_study_is_run_revised_answered_and_found_again(stormtail, file, tmp_path):
    dataset = stormtail("upload", file, "--label", "for:revision", "--id").stdout.strip()
    again = stormtail("reread", dataset, "--read", "events_per_year=20", "--id").stdout.strip()
    assert again in stormtail("datasets", "--label", "for:revision").stdout
    fit = {"data": {"dataset": again, "columns": ["62001"]}, "bootstrap": 0, "scans": False}
    study = json.dumps({"steps": [{"name": "fit", "kind": "margins", "request": fit}]})
    words = "--request", "-", "--name", "Quay wall", "--label", "rev:A", "--id"
    first = stormtail("run", "studies", *words, input=study).stdout.strip()

    saving = "--bundle", tmp_path / "b.zip", "--workbook", tmp_path / "t.xlsx"
    done = stormtail("revise", first, "-ssteps.fit.request.return_periods=5,1e4", "--json", *saving)
    second = json.loads(done.stdout)
    assert [value["period"] for value in second["result"]["design_values"]] == [5, 1e4]
    assert "report.html" in ZipFile(tmp_path / "b.zip").namelist()
    assert "xl/workbook.xml" in ZipFile(tmp_path / "t.xlsx").namelist()

    stormtail("rename", "job", second["id"], "Quay wall, revised")
    stormtail("label", "job", second["id"], "by:me", "--remove", "rev")
    stormtail("note", second["id"], "far_extrapolation", "Only a check.")
    assert "Answer: Only a check." in stormtail("show", second["id"]).stderr
    for filters, id in (("--label=rev:A", first), ("-qWALL, REV", second["id"])):
        listed = stormtail("jobs", "--no-steps", filters).stdout.splitlines()[1:]
        assert [line.split()[0] for line in listed] == [id]
    assert "KEY:VALUE" in stormtail("jobs", "--label", "rev", status=1).stderr
    assert "revise" not in stormtail("analyses").stdout.split()
