"""Write this format version's fixture: a database with every kind of job, and what it answered."""

import contextlib
import gzip
import json
import sqlite3
import sys
import tempfile
from pathlib import Path

from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.store.codec import FORMAT_VERSION
from tests.every_kind import example_request
from tests.servers import ROOT, Server

LEVELS = "year,level [m]\n1990,3.1\n1991,\n1992,2.7\n"
# Longer datasets are held to their hashes instead.
MOST_ROWS_ANSWERED = 1000


def fill(api):
    """Synthetic data and jobs in every state that lasts."""
    data = api.example()
    levels = api.upload(LEVELS, name="Høvsøre \\ 100%", labels=["site:Høvsøre", "rev:A:1"])
    api.post(f"/v1/datasets/{levels['id']}/reread?missing=2.7").raise_for_status()
    # Short chains keep the fixture small.
    short = {"iterations": 100, "chains": 2}
    requests = {kind: example_request(api, kind, data["dataset"]) for kind in ANALYSES}
    jobs = {kind: api.run(kind, **request, name=kind) for kind, request in requests.items()}
    # Hourly series are most of the bytes, so most of them go.
    for each in api.get("/v1/jobs?kind=tides").json()["items"]:
        api.delete(f"/v1/datasets/{api.get(each['links']['result']).json()['series']}")
        if each["name"] is None:
            api.delete(each["links"]["self"])
    add_studies(api)
    pair = data | {"columns": ["s1", "s2"]}
    api.run("margins", data=pair, model="gamma_gpd", covariates={"season": True}, iterations=200)
    api.run("sce", data=data, model="distance", bootstrap=20, **short)
    api.run("conditional-extremes", data=pair, margins={"fit": jobs["margins"]["id"]}, bootstrap=20)
    api.refused("diagnostics", data={"series": {"a": [1.0] * 300, "b": list(range(300))}})
    api.post(api.submit("conditional-extremes", data=data, bootstrap=10_000) + "/cancel")


def add_studies(api):
    """One of a template, with an answered warning, and its revision."""
    waves = gzip.decompress((ROOT / "examples/waves.csv.gz").read_bytes()).splitlines()
    data = {"dataset": api.upload(b"\n".join(waves[:12_000]))["id"]}
    asked = {"template": "offshore_site", "return_periods": [1, 100], "sensitivity": []}
    study = api.run("studies", data=data, **asked, name="Étude", labels={"rev": "A"})
    notes = {study["warnings"][0]["code"]: "Accepted for concept design.\nTo be checked."}
    api.patch(study["links"]["self"], json={"notes": notes}).raise_for_status()
    prior = {"shape": {"mean": -0.1, "sd": 0.05}}
    patch = {"steps": {"criteria": {"request": {"prior": prior}}}, "labels": {"rev": "B"}}
    revised = api.post(f"{study['links']['self']}/revise?wait=600", json=patch)
    assert revised.status_code == 200, revised.text


def answers(api):
    listed = api.get("/v1/datasets").json()["items"]
    datasets = {f"/v1/datasets/{item['id']}": item["rows"] for item in listed}
    values = [f"{url}/data?format=json" for url in datasets if datasets[url] <= MOST_ROWS_ANSWERED]
    jobs = [item["links"]["self"] for item in api.get("/v1/jobs").json()["items"]]
    urls = [*datasets, *values, *jobs]
    return {url: api.get(url).json() for url in urls}


def main():
    stem = Path(__file__).with_name(f"format-{FORMAT_VERSION}")
    if stem.with_suffix(".db.gz").exists():
        sys.exit(f"{stem.name} exists. A released fixture is never rewritten.")
    with tempfile.TemporaryDirectory() as folder:
        with Server(folder, drain_seconds=0) as server:
            fill(server.api)
            answered = json.dumps(answers(server.api)).encode()
        copy = Path(folder) / "copy.db"
        live = server.settings["data_dir"] / "stormtail.db"
        with contextlib.closing(sqlite3.connect(live)) as database:
            database.execute("VACUUM INTO ?", [str(copy)])
        stem.with_suffix(".db.gz").write_bytes(gzip.compress(copy.read_bytes()))
    stem.with_suffix(".json.gz").write_bytes(gzip.compress(answered))


if __name__ == "__main__":
    main()
