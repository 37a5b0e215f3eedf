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

    @contextlib.contextmanager
    def frozen(self):
        server = psutil.Process(self.process.pid)
        server.suspend()
        family = [server, *server.children()]
        try:
            for process in family:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.suspend()
            yield
        finally:
            for process in family:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.resume()

    @contextlib.contextmanager
    def pooled(self, url):
        """The database's URL through PgBouncer in transaction mode, with one session to share."""
        program = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
        if program is None:
            pytest.skip("PgBouncer is not installed")
        port, settings = free_port(), Path(self.folder, "pgbouncer.ini")
        settings.write_text(
            f"[databases]\n* = host=127.0.0.1 port={self.port} user=stormtail\n[pgbouncer]\n"
            f"listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n"
            "pool_mode = transaction\ndefault_pool_size = 1\n"
        )
        pooler = subprocess.Popen(
            [program, settings], user=self.user, cwd="/", stderr=subprocess.DEVNULL
        )
        try:
            url = url.replace(f":{self.port}/", f":{port}/")
            eventually(lambda: _connects(url))
            yield url
        finally:
            pooler.kill()
            pooler.wait()

    def new_database(self, encoding=None):
        name = f"test_{uuid.uuid4().hex}"
        options = f"ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0"
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options if encoding else ''}")
        return self._url(name)

    def _url(self, name):
        return f"postgresql://stormtail@127.0.0.1:{self.port}/{name}"

    def _answers(self):
        assert self.process.poll() is None, "PostgreSQL did not start"
        return _connects(self._url("postgres"))


def _connects(url):
    with contextlib.suppress(psycopg.OperationalError):
        psycopg.connect(url).close()
        return True
