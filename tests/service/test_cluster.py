"""A real Dask scheduler and two workers on loopback, over TLS."""

import contextlib

import pytest

from stormtail_service.jobs.cluster import Cluster
from stormtail_service.problems import UnavailableError
from stormtail_service.settings import Settings
from tests.cluster import DaskCluster, slow_sum
from tests.servers import Server, eventually


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with DaskCluster(tmp_path_factory.mktemp("cluster"), tls=True) as running:
        yield running


@pytest.fixture(scope="module")
def clustered(cluster, tmp_path_factory):
    settings = {"dask_wait_seconds": 3, "warm_up": False, **cluster.settings}
    server = Server(tmp_path_factory.mktemp("clustered"), **settings)
    yield server.start(ready=False)
    server.stop()


def readiness(server):
    return server.api.get("/readyz").json().get("detail", "ready")


def test_cluster_without_workers_shows_in_readiness_and_in_the_job(clustered):
    eventually(lambda: "has no workers" in readiness(clustered))
    job = clustered.api.ended(clustered.api.submit("diagnostics", data=clustered.api.example()))
    assert (job["status"], job["error"]["code"]) == ("failed", "cluster_unavailable")


def test_worker_of_another_release_is_refused(cluster, clustered):
    worker = cluster.add_worker("--preload", "import stormtail; stormtail.__version__ = '0.0.1'")
    eventually(lambda: "has stormtail 0.0.1" in readiness(clustered))
    job = clustered.api.ended(clustered.api.submit("diagnostics", data=clustered.api.example()))
    assert job["error"]["code"] == "cluster_version"
    worker.kill()


def test_worker_on_another_python_is_refused_before_any_code_is_sent(cluster):
    other = "import distributed.versions as v; v.get_system_info = lambda: {'python': '3.99.0'}"
    worker = cluster.add_worker("--preload", other)

    def refusal():
        with pytest.raises(UnavailableError) as refused:
            cluster.worker_count()
        return "Python" in refused.value.message and refused.value

    assert "worker runs Python 3.99" in eventually(refusal).message
    assert "Run out-of-band" not in (cluster.folder / "worker-1.log").read_text()
    worker.kill()


def test_numbers_equal_a_local_run_though_a_worker_is_killed(cluster, clustered, api):
    workers = [cluster.add_worker() for _ in range(2)]
    eventually(lambda: readiness(clustered) == "ready" and cluster.worker_count() == 2)
    region = {"expression": "s2 + s5 > 25"}
    requests = {
        "conditional-extremes": {"bootstrap": 1000},
        "diagnostics": {"bootstrap": 40},
        "sce": {"bootstrap": 20, "iterations": 100, "chains": 2},
        "max-stable": {"verdict": False},
        "margins": {},
        "failure-probability": {"region": region, "bootstrap": 40, "verdict": False},
    }
    # Four sites make six pairs, and so more parts than workers.
    columns = {"columns": ["s1", "s2", "s3", "s5"]}
    there, here = clustered.api.example() | columns, api.example() | columns
    urls = {}
    for kind, options in requests.items():
        urls[kind] = clustered.api.submit(kind, data=there, **options)
        if len(urls) == 1:
            eventually(lambda: clustered.api.get(*urls.values()).json()["progress"] > 5)
            workers[0].kill()
            assert clustered.api.get(urls[kind]).json()["status"] == "running"
    for kind, options in requests.items():
        job = clustered.api.ended(urls[kind])
        assert job["result"] == api.run(kind, data=here, **options)["result"], job["error"]


def test_parts_survive_the_loss_of_every_worker_that_held_their_data(cluster):
    with contextlib.closing(Cluster(Settings(**cluster.settings))) as executor:
        executor.wait_until_ready()
        results = executor(slow_sum, 100, range(40))
        first = next(results)
        for worker in cluster.workers:
            worker.kill()
        cluster.add_worker()
        assert [first, *results] == list(range(100, 140))


def test_scheduler_that_is_down_shows_in_readiness_and_in_the_job(cluster, clustered):
    cluster.scheduler.kill()
    eventually(lambda: "does not answer" in readiness(clustered))
    job = clustered.api.ended(clustered.api.submit("diagnostics", data=clustered.api.example()))
    assert job["error"]["code"] == "cluster_unavailable"
    assert cluster.settings["dask_scheduler"] in job["error"]["detail"]
