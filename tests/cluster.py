"""A Dask scheduler and its workers, each a process on loopback."""

import contextlib
import os
import subprocess
import sys
import time

from stormtail_service.jobs.cluster import Cluster
from stormtail_service.settings import Settings
from tests.servers import ROOT, free_port


def slow_sum(shared, item):
    time.sleep(0.05)
    return shared + item


class DaskCluster:
    def __init__(self, folder, tls=False):
        self.folder, self.workers, self._tls = folder, [], []
        self._port, self._protocol = free_port(), "tls" if tls else "tcp"
        self.settings = {"dask_scheduler": f"{self._protocol}://127.0.0.1:{self._port}"}
        if tls:
            certificate, key = folder / "certificate.pem", folder / "key.pem"
            request = "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost"
            command = [*request.split(), "-out", certificate, "-keyout", key]
            subprocess.run(command, check=True, capture_output=True)
            self._tls = ["--tls-ca-file", certificate, "--tls-cert", certificate, "--tls-key", key]
            files = {"ca": certificate, "cert": certificate, "key": key}
            self.settings |= {f"dask_tls_{name}": path for name, path in files.items()}

    def __enter__(self):
        self.scheduler = self._start("scheduler", "--port", str(self._port))
        return self

    def __exit__(self, *_):
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()

    def add_worker(self, *options):
        alone = ["--nthreads", "1", "--no-nanny", "--local-directory", self.folder]
        self.workers.append(
            self._start("worker", self.settings["dask_scheduler"], *alone, *options)
        )
        return self.workers[-1]

    def worker_count(self):
        with contextlib.closing(Cluster(Settings(**self.settings))) as cluster:
            cluster.wait_until_ready()
            return cluster.check()

    def _start(self, role, *options):
        # With no address given, Dask would look for a route to a public one.
        loopback = ["--host", "127.0.0.1", "--protocol", self._protocol, "--no-dashboard"]
        loopback += ["--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *options, *loopback]
        with (self.folder / f"{role}-{len(self.workers)}.log").open("w") as log:
            # A nanny would set this.
            variables = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
            return subprocess.Popen([*command, *self._tls], stderr=log, cwd=ROOT, env=variables)
