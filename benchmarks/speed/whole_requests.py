"""Default requests through HTTP, at the papers' sizes and at ten times the rows.

Synthetic storms from a Gaussian field, with a cold cache of reference bands. Wall time of a
waited-for request on one core and on two, and the peak resident memory of the worker, of which
about 0.25 GB is the interpreter and kernels. The two take turns and must give the same result.
Each time is the best of five, or of one for the largest diagnostics and at ten times the rows.
A gain from the second core is a target only where one core takes over two seconds.
Default numbers of resamples fall as the data grow, to none for the largest diagnostics.
"""

import contextlib
import io
import sqlite3
import tempfile
import threading
import time

import numpy as np
import pandas as pd
import psutil

from benchmarks.harness import Measured, duration
from benchmarks.speed._sizes import gaussian_field
from stormtail_service.store import schema
from tests.servers import Server

REGION = {"region": {"expression": "0.3*s1 + s2 > 22"}}
PREDICTION = {"condition": {"column": "s1", "return_period": 100}}
DIRECTIONAL = {"model": "gamma_gpd", "covariates": {"direction": "direction"}}
# Kind, rows, sites, and the request besides its data.
CASES = [
    ("storm-peaks", 58_585, 150, {}),
    ("margins", 1680, 12, {}),
    ("margins", 1680, 1, DIRECTIONAL),
    ("diagnostics", 828, 2, {}),
    ("diagnostics", 1680, 12, {}),
    ("diagnostics", 58_585, 150, {}),
    ("dependence-structure", 828, 2, {}),
    ("conditional-extremes", 1680, 12, {}),
    ("sce", 1680, 12, {}),
    ("sce", 3104, 11, {}),
    ("predictions", 1680, 12, PREDICTION),
    ("max-stable", 1680, 12, {}),
    ("failure-probability", 828, 2, REGION),
    ("contours", 828, 2, {}),
]


def run():
    for kind, rows, sites, request in CASES:
        with contextlib.ExitStack() as running:
            one, two = (
                running.enter_context(
                    Server(running.enter_context(tempfile.TemporaryDirectory()), threads=threads)
                )
                for threads in (1, 2)
            )
            runs = []
            while len(runs) < 5 and sum(alone[0] for alone, _ in runs) < 60:
                runs.append([_timed(server, kind, rows, sites, request) for server in (one, two)])
            assert all(alone[2] == both[2] for alone, both in runs)
            slow = min(alone[0] for alone, _ in runs)
            fast, memory = min(both[:2] for _, both in runs)
            figure = f"{duration(fast)}, {memory:.2f} GB; one core {duration(slow)}"
            figure += f" ({slow / fast:.2f}×)"
            longer, memory, _ = _timed(two, kind, 10 * rows, sites, request)
            figure += f"; ten times the rows {duration(longer)}, {memory:.2f} GB"
            target = ("≥ 1.7×", slow / fast >= 1.7) if slow > 2 else ()
            by = " by direction" * (request is DIRECTIONAL)
            yield Measured(f"`{kind}`{by}, {rows:,} × {sites}", figure, *target)


def _timed(server, kind, rows, sites, request):
    series, where = gaussian_field(rows, sites, columns=15)
    # Single precision keeps the largest file within the upload limit.
    frame = pd.DataFrame(series, dtype=np.float32)
    if kind == "storm-peaks":
        frame.insert(0, "time", np.datetime64("1960", "s") + np.arange(rows) * 10_800)
    if request is DIRECTIONAL:
        frame["direction"] = np.random.default_rng(0).uniform(0, 360, rows)
    file = io.BytesIO()
    frame.to_parquet(file, compression=None)
    rate = {} if kind == "storm-peaks" else {"events_per_year": 30}
    dataset = server.api.upload(file.getvalue(), pd.DataFrame(where), **rate)["id"]
    source = {"data": {"dataset": dataset}}
    if kind == "predictions":
        source = {"fit": server.api.run("conditional-extremes", **source)["id"]}
    with contextlib.closing(sqlite3.connect(server.folder / "data" / "stormtail.db")) as database:
        database.executescript(f"DELETE FROM {schema.cache.name}")
    with _peak_memory(server) as peak:
        began = time.perf_counter()
        answer = server.api.post(f"/v1/{kind}?wait=1800", json=source | request, timeout=1830)
        seconds = time.perf_counter() - began
    assert answer.status_code == 200, answer.text
    server.api.delete(f"/v1/datasets/{dataset}")
    return seconds, max(peak) / 1e9, answer.json()["result"] | {"dataset": None, "fit": None}


@contextlib.contextmanager
def _peak_memory(server):
    workers, seen, done = server.workers(), [0], threading.Event()

    def watch():
        while not done.wait(0.02):
            with contextlib.suppress(psutil.NoSuchProcess):
                seen.append(max(worker.memory_info().rss for worker in workers))

    threading.Thread(target=watch).start()
    try:
        yield seen
    finally:
        done.set()
