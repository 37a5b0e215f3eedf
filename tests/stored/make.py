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
from tests.servers import Server


def fill(api):
    """Synthetic data and jobs in every state that lasts."""
    data = api.example()
    api.upload("year,level [m]\n1990,3.1\n1991,\n1992,2.7\n")
    # Short chains keep the fixture small.
    short = {"iterations": 100, "chains": 2}
    requests = {kind: example_request(api, kind, data["dataset"]) for kind in ANALYSES}
    requests["sce"] |= short
    jobs = {kind: api.run(kind, **request) for kind, request in requests.items()}
    pair = data | {"columns": ["s1", "s2"]}
    api.run("margins", data=pair, model="gamma_gpd", covariates={"season": True}, iterations=200)
    api.run("sce", data=data, model="distance", bootstrap=20, **short)
    api.run("conditional-extremes", data=pair, margins={"fit": jobs["margins"]["id"]}, bootstrap=20)
    api.refused("diagnostics", data={"series": {"a": [1.0] * 300, "b": list(range(300))}})
    api.post(api.submit("conditional-extremes", data=data, bootstrap=10_000) + "/cancel")


def answers(api):
    datasets = [f"/v1/datasets/{item['id']}" for item in api.get("/v1/datasets").json()["items"]]
    jobs = [item["links"]["self"] for item in api.get("/v1/jobs").json()["items"]]
    urls = [*datasets, *(f"{url}/data?format=json" for url in datasets), *jobs]
    return {url: api.get(url).json() for url in urls}


def main():
    stem = Path(__file__).with_name(f"format-{FORMAT_VERSION}")
    if stem.with_suffix(".db.gz").exists():
        sys.exit(f"{stem.name} exists. A released fixture is never rewritten.")
    with tempfile.TemporaryDirectory() as folder:
        with Server(folder) as server:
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
