"""The service around the core.

Wall time, on a real server with SQLite. The overhead is the median time of 500 waited-for jobs over
one connection, less that of the same call to the library. The large job is `conditional-extremes`
on 5,000 × 8 synthetic storms with 600 resamples, on Dask workers of one thread each.
"""

import http.client
import json
import statistics
import subprocess

import pandas as pd

import stormtail
from benchmarks.harness import Measured, duration, wall_seconds
from benchmarks.speed._served import command, scratch, server
from benchmarks.speed._sizes import gaussian_field
from tests.cluster import DaskCluster
from tests.servers import Server, eventually

LARGE = {"bootstrap": 600}


def run():
    helped = wall_seconds(lambda: subprocess.run([*command(), "--help"], capture_output=True), 3)
    yield Measured("`stormtail --help`", duration(helped), "at once (< 0.5 s)", helped < 0.5)
    yield _overhead(server().api)
    yield from _dask(scratch())


def _overhead(api):
    frame = pd.DataFrame(gaussian_field(1000, 2)[0])
    data = {"dataset": api.upload(frame)["id"]}
    options = {"bootstrap": 0, "given": ["s1"]}

    def median(work):
        return statistics.median(wall_seconds(work) for _ in range(500))

    core = median(lambda: stormtail.fit_conditional_extremes(frame, **options))
    connection = http.client.HTTPConnection(api.base_url.host, api.base_url.port)
    body = json.dumps({"data": data, **options}).encode()

    def job():
        connection.request("POST", "/v1/conditional-extremes?wait=60", body)
        assert json.load(connection.getresponse())["status"] == "successful"

    served = median(job)
    figure = f"{duration(served - core)} ({duration(served)} against {duration(core)})"
    return Measured("Added to a small waited-for job", figure, "< 20 ms", served - core < 0.02)


def _dask(folder):
    frame = pd.DataFrame(gaussian_field(5000, 8)[0])
    seconds, results = [], []
    with DaskCluster(folder) as cluster:
        cluster.add_worker()
        with Server(folder / "clustered", **cluster.settings) as running:
            data = {"dataset": running.warm().api.upload(frame)["id"]}

            def job(**options):
                results.append(running.api.run("conditional-extremes", data=data, **options))

            for count in (1, 2):
                eventually(lambda count=count: cluster.worker_count() == count)
                job(bootstrap=100)  # loads the kernels on the new worker
                seconds.append(wall_seconds(lambda: job(**LARGE)))
                if count == 1:
                    cluster.add_worker()
    assert results[1]["result"] == results[-1]["result"]
    gain = seconds[0] / seconds[1]
    figure = f"{duration(seconds[1])} against {duration(seconds[0])}: {gain:.2f}×"
    yield Measured("Large job, two Dask workers against one", figure, "≥ 1.7×", gain >= 1.7)
