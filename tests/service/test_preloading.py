"""The service is ready before it has loaded everything, and its workers then catch up."""

import contextlib
import sys

import psutil
import pytest

from tests.servers import eventually


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the fork server")
def test_every_worker_ends_up_with_what_was_loaded_after_the_start(server):
    def all_have_what_only_the_tides_import():
        with contextlib.suppress(psutil.NoSuchProcess):
            maps = [worker.memory_maps() for worker in server.workers()]
            return maps and all(any("scipy/signal" in m.path for m in each) for each in maps)

    log = server.warm().log
    assert log.index('"Ready"') < log.index('"Kernels loaded"')
    eventually(all_have_what_only_the_tides_import)
