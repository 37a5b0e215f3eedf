"""One careless key among four.

Three keys each repeat four small requests. For ten spells of a minute the fourth sends, all at
once: 12 MB series of "NA" and of numbers, bodies past the limit, long and quick jobs until the
queue is full, cancels, waits that it abandons, and requests for the figures, table, report and JSON
of a result with 79,800 pairs. Before each spell it has nothing stored or running but that result,
and the three are timed alone. Each process is capped at 3 GB of address space; memory is the
proportional set size of them all. `python -m benchmarks.calibration.sharing 2 20` runs two spells
of 20 s.
"""

import contextlib
import itertools
import json
import multiprocessing
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import httpx
import numpy as np
import pandas as pd
import psutil

from benchmarks.harness import Measured, duration
from tests.servers import ROOT, Api, Server, alive

CAP_MB = 3072
SITES = 400
ALONE_SECONDS = 10
CAREFUL = ("b", "c", "d")
SETTINGS = {"api_keys": "a:a,b:b,c:c,d:d", "max_queue": 200, "max_job_memory_mb": 2000}


def run(spells=10, seconds=60):
    capped = ["sh", "-c", f'ulimit -v {CAP_MB * 1024}; exec "$@"', "sh"]
    command = [*capped, sys.executable, "-m", "stormtail_service"]
    times = {"alone": defaultdict(list), "loaded": defaultdict(list)}
    answers, peaks, at_rest = Counter(), [], []
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder), command, drain_seconds=0, **SETTINGS) as server,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as elsewhere,
    ):
        careless = server.as_key("a", timeout=600)
        data, large = careless.example(), _large_result(careless)
        others = [(api, api.example()) for api in map(server.as_key, CAREFUL)]
        _time_small_requests(others, defaultdict(list), time.monotonic() + 3)
        for _ in range(spells):
            _time_small_requests(others, times["alone"], time.monotonic() + ALONE_SECONDS)
            spell = elsewhere.submit(_be_careless, server.url, data, large, seconds)
            with _peak_megabytes(server, peaks):
                time.sleep(2)
                _time_small_requests(others, times["loaded"], time.monotonic() + seconds - 2)
                answers += spell.result()
            time.sleep(2)
            at_rest.append((len(server.family()), _megabytes(server)))
        lines = [json.loads(line) for line in server.log.splitlines() if line.startswith("{")]
        family = server.family()
        server.kill()
        time.sleep(1)
        survivors = sum(map(alive, family))

    for name, alone in times["alone"].items():
        loaded = times["loaded"][name]
        (a50, a95), (l50, l95) = (np.quantile(each, [0.5, 0.95]) for each in (alone, loaded))
        figure = (
            f"median {duration(l50)} against {duration(a50)} alone: {l50 / a50:.1f}×; "
            f"95th percentile {duration(l95)} against {duration(a95)}: {l95 / a95:.1f}×"
        )
        yield Measured(f"{name} ({len(loaded):,} times)", figure, "≤ 3×", l50 / a50 <= 3)
    counts = ", ".join(f"{count:,} {answer}" for answer, count in sorted(answers.items()))
    yield Measured("the careless key's answers", counts)
    faults = sum((line.get("status") or 0) >= 500 or line["level"] == "error" for line in lines)
    yield Measured("5xx answers and logged errors", str(faults), "0", not faults)
    yield Measured("peak memory", f"{max(peaks):,.0f} MB", "< 3 GB", max(peaks) < CAP_MB)
    processes, megabytes = zip(*at_rest, strict=True)
    middle = len(megabytes) // 2
    growth = np.mean(megabytes[middle:]) / np.mean(megabytes[:middle] or megabytes) - 1
    figure = ", ".join(f"{each:,.0f}" for each in megabytes) + " MB"
    yield Measured("memory after each spell", figure, "second half within 10%", growth < 0.1)
    figure = ", ".join(map(str, processes))
    yield Measured("processes after each spell", figure, "the same", len(set(processes)) == 1)
    yield Measured("processes 1 s after a kill of the service", str(survivors), "0", not survivors)


def _large_result(api):
    rng, names = np.random.default_rng(0), [f"s{n}" for n in range(SITES)]
    table = pd.DataFrame(rng.normal(size=(300, SITES)) + rng.normal(size=(300, 1)), columns=names)
    x, y = rng.uniform(0, 100, (2, SITES))
    dataset = api.upload(table, pd.DataFrame({"site": names, "x_km": x, "y_km": y}))
    job = api.run("diagnostics", data={"dataset": dataset["id"]}, bootstrap=0, verdict=False)
    return {name: job[name] for name in ("id", "links", "figures", "tables")}


def _time_small_requests(others, times, until):
    storms = (ROOT / "examples/storms.csv").read_bytes()

    def repeat(api, data):
        def timed(name, method, url, **body):
            began = time.perf_counter()
            answer = api.request(method, url, **body).raise_for_status()
            times[name].append(time.perf_counter() - began)
            time.sleep(rng.uniform(0.2, 0.8))
            return answer

        rng, request = np.random.default_rng(), {"data": data | {"columns": ["s1"]}}
        while time.monotonic() < until:
            timed("a list of datasets", "GET", "/v1/datasets")
            job = timed("a margins job", "POST", "/v1/margins?wait=60", json=request).json()
            timed("its figure", "GET", job["figures"]["return_levels"])
            upload = timed("an upload", "POST", "/v1/datasets", content=storms)
            for url in (job["links"]["self"], upload.headers["Location"]):
                api.delete(url).raise_for_status()

    with ThreadPoolExecutor(len(others)) as pool:
        list(pool.map(repeat, *zip(*others, strict=True)))


def _be_careless(url, data, large, seconds):
    """Runs in a process of its own, and counts the answers by status."""
    api = Api(base_url=url, headers={"Authorization": "Bearer a"}, timeout=600, trust_env=False)
    answers, until = Counter(), time.monotonic() + seconds

    def send(method, url, patience=600, **body):
        patience = max(min(patience, until - time.monotonic()), 0.1)
        try:
            with api.stream(method, url, timeout=patience, **body) as answer:
                for _ in answer.iter_raw():
                    pass
            answers[str(answer.status_code)] += 1
        except httpx.TimeoutException:
            answers["abandoned"] += 1

    def series(cell):
        return b'{"data":{"columns":["b"],"series":{"a":[%b]}}}' % b",".join([cell] * 2_400_000)

    def jobs(status):
        listed = api.get("/v1/jobs", params={"status": status, "limit": 1000}).json()["items"]
        return [job["links"]["self"] for job in listed]

    def cancel():
        time.sleep(5)
        for job in jobs("running")[:1]:
            send("POST", f"{job}/cancel")

    def abandon_waits():
        for job in jobs("accepted")[:20]:
            send("GET", f"{job}?wait=3600", patience=0.1)

    bad, good, too_large = series(b'"NA"'), series(b"1.25"), bytes(65 * 2**20)
    views = [*large["figures"].values(), large["tables"]["pairs"], *large["links"].values()]
    next_view = itertools.cycle(views).__next__
    long = {"data": data, "bootstrap": 20_000}
    habits = [
        *[lambda: send("POST", "/v1/margins", content=bad)] * 3,
        lambda: send("POST", "/v1/margins", content=good),
        lambda: (send("POST", "/v1/margins", content=too_large), time.sleep(2)),
        lambda: send("POST", "/v1/conditional-extremes", json=long),
        lambda: send("POST", "/v1/conditional-extremes", json=long | {"bootstrap": 300}),
        cancel,
        abandon_waits,
        *[lambda: send("GET", next_view())] * 4,
        lambda: send("GET", views[0], patience=1),
    ]

    def keep(habit):
        while time.monotonic() < until:
            habit()
            time.sleep(0.05)

    with ThreadPoolExecutor(len(habits)) as pool:
        list(pool.map(keep, habits))
    for status in ("accepted", "running", "dismissed", "failed", "successful"):
        for job in jobs(status):
            if job != large["links"]["self"]:
                api.delete(job).raise_for_status()
    return answers


@contextlib.contextmanager
def _peak_megabytes(server, peaks):
    done = threading.Event()

    def sample():
        while not done.wait(2):
            peaks.append(_megabytes(server))

    threading.Thread(target=sample).start()
    try:
        yield
    finally:
        done.set()


def _megabytes(server):
    total = 0
    for process in [psutil.Process(server.process.pid), *server.family()]:
        with contextlib.suppress(psutil.Error):
            total += process.memory_full_info().pss
    return total / 2**20


if __name__ == "__main__":
    for row in run(*map(int, sys.argv[1:])):
        print(row.what, row.figure, row.target, row.met, sep=" | ")
