"""What each released format stored opens, whole, today."""

import contextlib
import functools
import gzip
import html
import json
import sqlite3
from pathlib import Path

import pytest

from stormtail_service.analyses.registry import ANALYSES, finished
from stormtail_service.api.access import LOCAL_OWNER
from stormtail_service.store import datasets, jobs
from stormtail_service.store.codec import FORMAT_VERSION
from stormtail_service.store.database import Database
from stormtail_service.store.describe import describe
from tests.servers import Server
from tests.stored.released import JOBS, moved, released, request_of


@pytest.fixture(scope="module")
def open_format(tmp_path_factory):
    with contextlib.ExitStack() as running:
        yield functools.cache(
            lambda format: running.enter_context(served(format, tmp_path_factory.mktemp("stored")))
        )


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def opened(request, open_format):
    return open_format(request.param)


@contextlib.contextmanager
def served(format, folder):
    stem, path = Path(__file__).with_name(f"format-{format}"), folder / "stormtail.db"
    path.write_bytes(gzip.decompress(stem.with_suffix(".db.gz").read_bytes()))
    if format == 1:
        add_pinned_jobs(path)
    answered = json.loads(gzip.decompress(stem.with_suffix(".json.gz").read_bytes()))
    with Server(path.parent, data_dir=path.parent, warm_up=False) as server:
        yield server.api, answered, Database(f"sqlite:///{path}")


def add_pinned_jobs(path):
    """The release's two databases as one, so that one server opens both."""
    other = path.with_name("pinned.db")
    other.write_bytes(released("jobs.db"))
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute("ATTACH ? AS pinned", [str(other)])
        tables = database.execute("SELECT name FROM pinned.sqlite_master WHERE type = 'table'")
        for (table,) in tables.fetchall():
            database.execute(f"INSERT OR IGNORE INTO {table} SELECT * FROM pinned.{table}")


def assert_holds(today, then, where):
    """Today's answer may have more fields, and nothing less or different."""
    if isinstance(then, dict):
        for name, value in then.items():
            assert_holds(today[name], value, f"{where}.{name}")
    elif isinstance(then, list):
        for index, pair in enumerate(zip(today, then, strict=True)):
            assert_holds(*pair, f"{where}[{index}]")
    else:
        assert today == then, where


def test_every_route_answers_as_it_did(opened):
    api, answered, _ = opened
    assert len(answered) > 20
    for url, then in answered.items():
        assert_holds(api.get(url).json(), then, url)


def test_stored_values_have_their_hashes(opened):
    for dataset in datasets.page(opened[2], LOCAL_OWNER, 100):
        table = datasets.load_table(opened[2], dataset)
        assert describe(dataset.id, table).hash == dataset.hash


def test_stored_jobs_keep_their_figures_and_tables(opened):
    for job in jobs.page(opened[2], LOCAL_OWNER, 100, status="successful"):
        analysis, whole = ANALYSES[job.kind], finished(job)
        assert set(job.ending.figures) <= {figure.name for figure in analysis.figures(whole)}
        filled = {sheet.name for sheet in analysis.tables(whole) if list(sheet.rows())}
        assert set(job.ending.tables) <= filled


def test_stored_fits_still_serve_new_jobs(opened):
    api, answered, _ = opened
    done = [job for job in answered.values() if job.get("status") == "successful"]
    for job in [job for job in done if not job["provenance"].get("study")]:
        if job["kind"] in ("conditional-extremes", "sce", "max-stable"):
            joint = {"at_least": 2, "return_period": 10}
            assert api.run("predictions", fit=job["id"], joint=joint, bootstrap=10)["result"][
                "joint"
            ]
        elif job["kind"] == "margins":
            data = job["request"]["data"] | {"columns": ["s1", "s2"]}
            fit = api.run(
                "conditional-extremes", data=data, margins={"fit": job["id"]}, bootstrap=0
            )
            assert fit["provenance"]["fits"] == [job["id"]]


@pytest.mark.parametrize("opened", [1], indirect=True)
def test_pinned_jobs_open_and_their_fits_serve_as_before(opened):
    api, found = opened[0], []
    for name, then in JOBS.items():
        if then["stored"]:
            found += moved(name, api.get(f"/v1/jobs/{then['id']}").json()["result"])
        if '"fit"' in json.dumps(then["request"]):
            found += moved(name, api.run(then["kind"], **request_of(then))["result"])
    assert not found, "\n".join(found)


@pytest.mark.parametrize("opened", [2], indirect=True)
def test_kept_files_are_found_by_name_and_read_again(opened):
    api, query = opened[0], {"q": "HØVSØRE \\", "label": "rev:A:1"}
    found = api.get("/v1/datasets", params=query).json()["items"]
    assert len({dataset["hash"] for dataset in found}) == 2
    for dataset in found:
        url, options = f"/v1/datasets/{dataset['id']}/reread", dataset["originals"]["options"]
        assert api.post(url, params=options).json()["hash"] == dataset["hash"]


@pytest.mark.parametrize("opened", [2], indirect=True)
def test_a_stored_study_gives_its_report_and_can_be_revised(opened):
    api, query = opened[0], {"q": "étude", "label": "rev:A", "is_step": False}
    (study,) = api.get("/v1/jobs", params=query).json()["items"]
    report = html.unescape(api.get(study["links"]["report"]).raise_for_status().text)
    assert "Accepted for concept design." in report
    again = api.post(f"{study['links']['self']}/revise?wait=600", json={"name": "Again"}).json()
    then = api.get(study["links"]["result"]).json()
    now, before = (
        [v["level"]["value"] for v in r["design_values"]] for r in (again["result"], then)
    )
    assert before
    assert now == pytest.approx(before, rel=0.01)
