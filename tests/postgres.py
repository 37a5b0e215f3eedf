"""A throwaway PostgreSQL server on loopback."""

import contextlib
import os
import shutil
import subprocess
import tempfile
import uuid
from pathlib import Path

import psutil
import psycopg
import pytest

from tests.servers import alive, eventually, free_port


class Postgres:
    def __init__(self):
        initdb = shutil.which("initdb") or max(
            Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
        )
        if initdb is None:
            pytest.skip("PostgreSQL's server programs are not installed")
        self.programs = Path(initdb).resolve().parent
        # The server refuses to run as root.
        self.user = "nobody" if os.geteuid() == 0 else None
        self.folder = tempfile.mkdtemp(prefix="stormtail-postgres-")
        if self.user:
            shutil.chown(self.folder, self.user)
        self.port = free_port()

    def __enter__(self):
        self.run("initdb", "--no-sync", "-A", "trust", "-U", "stormtail", "-E", "UTF8", self.folder)
        self.start()
        return self

    def __exit__(self, *_):
        self.process.send_signal(3)  # an immediate shutdown
        self.process.wait()
        shutil.rmtree(self.folder)

    def run(self, program, *arguments):
        command = [self.programs / program, *arguments]
        subprocess.run(command, user=self.user, cwd="/", check=True, stdout=subprocess.DEVNULL)

    def start(self):
        options = ["-D", self.folder, "-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        # A zone other than UTC, which must not matter.
        command = [self.programs / "postgres", *options, "-c", "timezone=Asia/Tokyo"]
        self.process = subprocess.Popen(command, user=self.user, cwd="/", stderr=subprocess.DEVNULL)
        eventually(self._answers)

    def kill(self):
        server = psutil.Process(self.process.pid)
        server.suspend()
        family = server.children(recursive=True)
        for process in [*family, server]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()
        eventually(lambda: not any(map(alive, family)))

    def new_database(self):
        name = f"test_{uuid.uuid4().hex}"
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self._url(name)

    def _url(self, name):
        return f"postgresql://stormtail@127.0.0.1:{self.port}/{name}"

    def _answers(self):
        assert self.process.poll() is None, "PostgreSQL did not start"
        with contextlib.suppress(psycopg.OperationalError):
            psycopg.connect(self._url("postgres")).close()
            return True
