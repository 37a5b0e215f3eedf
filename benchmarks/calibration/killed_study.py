"""A study under faults.

The coastal template runs on the synthetic example, with the default settings, on each database.
Then it runs again while the service and all its processes are killed (SIGKILL) ten times, each at a
random moment within a tenth of the quiet run's time after the service is ready again.
"""

import contextlib
import random
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.harness import Measured
from tests.postgres import Postgres
from tests.servers import ROOT, Server

KILLS = 10
NUMBERS = ("design_values", "sensitivity")


def run():
    with tempfile.TemporaryDirectory() as name, Postgres() as postgres:
        yield _killed("SQLite", Path(name), f"sqlite:///{name}/stormtail.db")
        yield _killed("PostgreSQL", Path(name), postgres.new_database())


def _killed(name, folder, database_url):
    with Server(folder / name, database_url=database_url, drain_seconds=0) as server:
        waves, levels = (
            {"dataset": server.api.upload(ROOT / f"examples/{file}.csv.gz")["id"]}
            for file in ("waves", "water_level")
        )
        request = {"template": "coastal_defence", "data": levels, "join": [waves]}
        began = time.monotonic()
        quiet = server.api.run("studies", **request)["result"]
        longest, moments = (time.monotonic() - began) / KILLS, random.Random(0)
        url, hits = server.api.submit("studies", **request), 0
        for _ in range(KILLS):
            time.sleep(longest * moments.random())
            hits += server.api.get(url).json()["status"] == "running"
            family = server.family()
            server.kill()
            for process in family:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()
            server.start()
        study = server.api.get(url, params={"wait": 600}).json()
    result = study["result"] or {}
    same = all(result.get(field) == quiet[field] for field in NUMBERS)
    ran = sum(step["status"] == "successful" for step in study["steps"])
    figure = (
        f"{ran} of {len(study['steps'])} steps ran, with {'the same' if same else 'other'} numbers"
    )
    return Measured(
        f"{name}: {hits} kills while it ran", figure, "the same", same and hits == KILLS
    )
