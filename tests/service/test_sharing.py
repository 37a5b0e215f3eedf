"""One careless key among three, and the processes and files that its work leaves."""

import asyncio
import contextlib
import os
import socket
import sys

import psutil
import pytest

from stormtail_service.api.turns import Turns, caller
from stormtail_service.jobs.scratch import _sweep
from tests.servers import alive, eventually, probe_server

LIMITS = {"workers": 1, "threads": 2, "max_queue": 3, "max_job_memory_mb": 700}
# A second is promised. The rest is for a loaded machine; the work itself would go on for hours.
SOON = 10

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems do not fork")


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shared")
    server = probe_server(folder, api_keys="a:a,b:b,c:c", max_figure_memory_mb=600, **LIMITS)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TMPDIR", str(folder))
        server.launch()
    yield server.connect()
    server.stop()


@pytest.fixture(scope="module")
def careless(shared):
    return shared.as_key("a")


@pytest.fixture(scope="module")
def careful(shared):
    return shared.as_key("b")


def scratch_files(server):
    found = server.folder.glob("stormtail-replica-*/**/*")
    return [
        path for path in found if not path.name.startswith(("lock", "pymp", "listener", "sock"))
    ]


def asking(server, url):
    """The careless key's connection, with a request sent and the answer not read."""
    connection = socket.create_connection(("127.0.0.1", server.api.base_url.port))
    request = f"GET {url} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer a\r\n\r\n"
    connection.sendall(request.encode())
    return connection


def priorities(server):
    with contextlib.suppress(psutil.NoSuchProcess):
        return {worker.nice() for worker in server.workers()}
    return set()


def helpers(server):
    with contextlib.suppress(psutil.NoSuchProcess):
        return [helper for worker in server.workers() for helper in worker.children()]
    return []


def test_a_key_that_fills_the_queue_and_the_workers_keeps_no_other_out(careless, careful, tmp_path):
    endless = {"until_file": str(tmp_path / "never")}
    held = [careless.running(careless.submit("probe", **endless)) for _ in range(2)]
    held += [careless.submit("probe", **endless) for _ in range(3)]
    refused = careless.post("/v1/probe", json={})
    assert (refused.status_code, refused.json()["code"]) == (429, "queue_full")
    for expected in (0, 100):
        assert careful.run("probe", expected_seconds=expected)["status"] == "successful"
    own = [careful.running(careful.submit("probe", **endless)), careful.submit("probe", **endless)]
    assert "1 of them yours" in careful.post("/v1/probe", json={}).json()["detail"]
    for api, urls in ((careless, held), (careful, own)):
        assert {api.delete(url).status_code for url in reversed(urls)} == {204}


def test_large_body_is_read_apart_and_names_its_first_bad_cells(shared, careless):
    values = [1.5] * 100_000
    job = careless.run("probe", data={"series": {"a": values}})
    assert (job["result"]["total"], job["request"]["data"]["series"]["a"]) == (150_000, values)
    values[7:] = ["NA"] * 100_000
    detail = careless.refused("probe", data={"series": {"a": values}})["detail"]
    assert [f"`data.series.a[{row}]`" in detail for row in (6, 7, 11)] == [False, True, True]
    assert scratch_files(shared) == []


def test_waiter_ends_when_its_caller_goes(shared, careless, tmp_path):
    def waiting():
        return careless.get("/metrics").text.split("\nstormtail_waiting_requests ")[1][:3]

    url = careless.submit("probe", until_file=str(tmp_path / "never"))
    with asking(shared, f"{url}?wait=3600"):
        eventually(lambda: waiting() == "1.0")
    eventually(lambda: waiting() == "0.0", SOON)
    careless.delete(url)


def test_views_of_a_large_result_are_whole_bounded_and_fair(shared, careless, careful):
    ours, theirs = (api.run("probe", marks=100_000) for api in (careless, careful))
    assert careless.get(ours["links"]["result"]).json() == ours["result"]
    refused = careless.get(ours["tables"]["swelling"]).json()
    assert (refused["code"], "MAX_FIGURE_MEMORY_MB" in refused["detail"]) == ("memory_limit", True)
    assert careless.get(f"{ours['links']['self']}/tables/none.csv").status_code == 404

    eventually(lambda: len(shared.workers()) == 3)
    with contextlib.ExitStack() as callers:
        for _ in range(3):
            callers.enter_context(asking(shared, ours["tables"]["endless"]))
        eventually(lambda: len(shared.workers()) == 5)
        table = careful.get(theirs["tables"]["marks"], timeout=50).text
        assert table.split() == ["x", *map(str, map(float, range(100_000)))]
    eventually(lambda: len(shared.workers()) == 3, SOON)


@on_linux
def test_helpers_count_towards_the_memory_limit(careless):
    assert careless.refused("probe", then="swell_in_parts")["code"] == "memory_limit"


@on_linux
def test_long_work_gives_way_and_its_helpers_end_with_a_cancel(shared, careless):
    url = careless.submit("probe", then="spin_in_parts")
    spinning = eventually(lambda: len(found := helpers(shared)) == 2 and found)
    eventually(lambda: [helper.nice() for helper in spinning] == [19, 19])
    careless.post(f"{url}/cancel")
    eventually(lambda: not any(map(alive, spinning)), SOON)
    eventually(lambda: priorities(shared) == {os.nice(0)})


@on_linux
def test_nothing_outlives_a_killed_server(shared, careless):
    careless.submit("probe", then="spin")
    careless.submit("probe", then="spin_in_parts")
    eventually(lambda: len(helpers(shared)) == 2)
    family, [scratch] = shared.family(), shared.folder.glob("stormtail-replica-*")
    _sweep(shared.folder)
    assert scratch.exists()
    shared.kill()
    eventually(lambda: not any(map(alive, family)), SOON)
    _sweep(shared.folder)
    assert not scratch.exists()


def test_turns_go_round_and_a_newcomer_need_not_wait():
    async def order():
        turns, started, ends = Turns(1), [], {}

        async def work(name):
            caller.set(name[0])
            async with turns:
                started.append(name)
                await ends[name].wait()

        async def settle():
            for _ in range(5):
                await asyncio.sleep(0)

        tasks = {}
        for name in ("a1", "a2", "a3", "b1", "b2", "c1", "d1"):
            ends[name], tasks[name] = asyncio.Event(), asyncio.create_task(work(name))
        await settle()
        assert started == ["a1", "b1"]
        tasks["a2"].cancel()
        for name in started:  # which grows
            ends[name].set()
            await settle()
        return started

    assert asyncio.run(order()) == ["a1", "b1", "a3", "b2", "c1", "d1"]
