"""Requests timed through real servers. A timing is taken once a run, whichever tables show it."""

import atexit
import contextlib
import functools
import io
import sqlite3
import subprocess
import sys
import tarfile
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import psutil

from benchmarks import harness
from stormtail.base.jit import cache_root
from stormtail_service.store import schema
from tests.servers import ROOT, Server

RELEASE = "11321b5"
_PACKAGES = ("core", "service", "migrations")
_MOST_REPEATS, _SECONDS_REPEATED = 5, 3.0
_running = contextlib.ExitStack()
atexit.register(_running.close)


@dataclass(frozen=True)
class Case:
    """`data(rows, columns)` gives what to upload. Each of `first` is run, untimed, on the last."""

    kind: str
    data: Callable
    rows: int
    columns: int
    note: str = ""
    request: dict = field(default_factory=dict, compare=False)
    first: tuple = field(default=(), compare=False)

    @property
    def title(self):
        return f"`{self.kind}`{self.note}, {self.rows:,} × {self.columns}"

    @property
    def longer(self):
        return replace(self, rows=10 * self.rows)


@dataclass(frozen=True)
class Timing:
    seconds: float
    gigabytes: float
    job: dict

    @property
    def result(self):
        return self.job["result"] | dict.fromkeys(["dataset", "series", "sources", "fit"])


def command(released=False):
    """The command line of this checkout or of the release, with its kernels compiled."""
    return _compiled(bool(released))


@functools.cache
def _compiled(released):
    found = (sys.executable, "-m", "stormtail_service")
    if released:
        places = ":".join(str(_release() / package) for package in _PACKAGES)
        found = ("env", f"PYTHONPATH={places}", *found)
    subprocess.run([*found, "compile"], check=True, capture_output=True)
    return found


def _release():
    """Beside the kernel cache, which knows a source by its place."""
    folder = cache_root().with_name(f"release-{RELEASE}")
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", RELEASE, *_PACKAGES], cwd=ROOT)
        unfinished = tempfile.mkdtemp(dir=folder.parent)
        with tarfile.open(fileobj=io.BytesIO(archive)) as packed:
            packed.extractall(unfinished)
        Path(unfinished).rename(folder)
    return folder


def scratch():
    return Path(_running.enter_context(tempfile.TemporaryDirectory()))


@functools.cache
def _server(threads, released):
    settings = {"threads": threads, "drain_seconds": 0}
    running = _running.enter_context(Server(scratch(), command(released), **settings))
    # The release is not ready until its kernels are loaded.
    return running if released else running.warm()


def server(threads=2, released=False):
    return _server(threads, released)


def timing(case, threads=2, released=False):
    """The best of a few if it is short, each from a cold cache of reference bands."""
    return _timing(case, threads, released)


@functools.cache
def _timing(case, threads, released):
    running, runs = server(threads, released), []
    with source(running.api, case) as given:
        while len(runs) < _MOST_REPEATS and sum(run.seconds for run in runs) < _SECONDS_REPEATED:
            runs.append(once(running, case.kind, given | case.request))
            if harness.SMALL:
                break
    return min(runs, key=lambda run: run.seconds)


@contextlib.contextmanager
def source(api, case):
    """The part of the case's request that names its data or fit."""
    file, sites, options = _upload(case.data, *harness.sized(case.rows, case.columns))
    dataset = api.upload(file, sites, **options)["id"]
    given = {"data": {"dataset": dataset}}
    for kind, request in case.first:
        job = api.run(kind, **given, **request)
        made = job["result"].get("dataset")
        given = {"data": {"dataset": made}} if made else {"fit": job["id"]}
    yield given
    api.delete(f"/v1/datasets/{dataset}")


@functools.lru_cache(1)
def _upload(data, rows, columns):
    frame, sites, options = data(rows, columns)
    file = io.BytesIO()
    frame.to_parquet(file, compression=None)
    return file.getvalue(), sites, options


def once(running, kind, request):
    with contextlib.closing(sqlite3.connect(running.folder / "data" / "stormtail.db", 60)) as store:
        store.executescript(f"DELETE FROM {schema.cache.name}")
    with _peak_memory(running) as peak:
        began = time.perf_counter()
        answer = running.api.post(f"/v1/{kind}?wait=600", json=request)
        seconds = time.perf_counter() - began
    assert answer.status_code == 200, answer.text[:1000]
    return Timing(seconds, max(peak) / 1e9, answer.json())


@contextlib.contextmanager
def _peak_memory(running):
    workers, seen, done = running.workers(), [0], threading.Event()

    def watch():
        while True:
            for worker in workers:
                with contextlib.suppress(psutil.NoSuchProcess):
                    seen.append(worker.memory_info().rss)
            if done.wait(0.05):
                return

    threading.Thread(target=watch).start()
    try:
        yield seen
    finally:
        done.set()
