"""The executor of forked helpers."""

import os
import sys
import time

import numpy as np
import pytest

from stormtail.base.errors import InputError
from stormtail_service.jobs.forks import Forks
from tests.servers import alive, eventually

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="other systems use threads"),
    pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning"),
]


@pytest.fixture
def forks():
    executor = Forks(2)
    yield executor
    executor.close()


def part(shared, item):
    if item == "refuse":
        raise InputError("refused", "No.")
    if item == "die":
        os._exit(1)
    time.sleep(0.02 * (item == 0))
    return shared[0] + item, os.getpid()


def test_results_keep_their_order_and_each_call_has_its_own_data(forks):
    for start in (10, 20):
        sums, pids = zip(*forks(part, [start], range(9)), strict=True)
        assert sums == tuple(range(start, start + 9))
        assert len(set(pids) - {os.getpid()}) == 2


def test_large_data_are_not_copied(forks):
    assert list(forks(part, np.zeros(600_000), [1, 2])) == [(1, os.getpid()), (2, os.getpid())]


@pytest.mark.parametrize(("item", "error"), [("refuse", InputError), ("die", ChildProcessError)])
def test_a_failed_call_leaves_nothing_for_the_next(forks, item, error):
    with pytest.raises(error):
        list(forks(part, [10], [item, 0, 1, 2]))
    assert [total for total, _ in forks(part, [20], range(3))] == [20, 21, 22]


def test_helpers_end_with_a_cancelled_job(server):
    url = server.api.submit("conditional-extremes", data=server.api.example(), bootstrap=20_000)
    server.api.running(url)
    helpers = [helper for worker in server.workers() for helper in worker.children()]
    assert helpers or os.cpu_count() == 1
    server.api.post(f"{url}/cancel")

    def orphans():
        living = [helper for worker in server.workers() for helper in worker.children()]
        return [helper for helper in helpers if alive(helper) and helper not in living]

    eventually(lambda: not all(map(alive, helpers)) and not orphans())
