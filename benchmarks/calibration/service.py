"""The service under faults and under fuzzing.

On each database, four clients send 240 real jobs while 24 kills (SIGKILL) fall at random moments on
the workers, the service, or the database (on SQLite, every process that has it open). Each result
is compared with that of the same request in a quiet run. Then schemathesis sends requests made from
openapi.yaml, with the ids of real datasets and fits among them, and checks for server errors and
for departures from the document.
"""

import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.harness import Measured
from tests.faults import fault_run, fault_settings
from tests.postgres import Postgres
from tests.servers import Server
from tests.specification import fuzz

VARIANTS = 6


def run():
    with tempfile.TemporaryDirectory() as name, Postgres() as postgres:
        folder = Path(name)
        common = ["worker"] * 14 + ["server"] * 5
        sqlite = f"sqlite:///{folder}/stormtail.db"
        yield _faults("SQLite", folder, sqlite, None, common + ["everything"] * 5)
        url = postgres.new_database()
        yield _faults("PostgreSQL", folder, url, postgres, common + ["database"] * 5)
        yield _fuzz(folder)


def _faults(name, folder, database_url, postgres, victims):
    with Server(folder / name, **fault_settings(database_url)) as server:
        data = server.api.example() | {"columns": ["s1", "s2", "s3"]}
        variants = [{"data": data, "bootstrap": 100, "seed": seed} for seed in range(VARIANTS)]
        quiet = [server.api.run("conditional-extremes", **each)["result"] for each in variants]
        requests = [("conditional-extremes", each) for each in variants] * (240 // VARIANTS)
        jobs = fault_run(server, postgres, requests, victims)
        listed = len(server.api.get("/v1/jobs?limit=1000").json()["items"]) - VARIANTS
    outcomes = Counter(
        f"failed as {job['error']['code']}"
        if job["error"]
        else "right"
        if job["result"] == quiet[job["request"]["seed"]]
        else "lost or wrong"
        for job in jobs
    )
    figure = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common())
    met = listed == len(jobs) and not outcomes["lost or wrong"]
    return Measured(f"{name}: {len(jobs)} jobs, {len(victims)} kills", figure, "none lost", met)


def _fuzz(folder):
    with Server(folder / "fuzzed", max_job_seconds=20, drain_seconds=0) as server:
        server.api.run("conditional-extremes", data=server.api.example())
        done = fuzz(server, "--max-examples", "30", "--max-time", "120")
    if done.returncode:
        print(done.stdout, file=sys.stderr)
    figure = re.findall(r"\d+ generated.*", done.stdout)[-1]
    return Measured("schemathesis", figure, "no 500, no departure", done.returncode == 0)
