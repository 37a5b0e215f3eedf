"""What containers, folders and databases do not promise. No server process is started."""

import contextlib
import os
import sqlite3
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import sqlalchemy as sa
from fastapi.testclient import TestClient

from stormtail.base.errors import InputError
from stormtail_service import machine
from stormtail_service.api.app import create_app
from stormtail_service.jobs import recovery
from stormtail_service.jobs.news import News
from stormtail_service.settings import Settings
from stormtail_service.store import datasets, queue
from stormtail_service.store.backup import back_up
from stormtail_service.store.database import Database, new_id
from stormtail_service.store.describe import describe
from stormtail_service.store.migrate import migrate
from stormtail_service.store.owned import Retry
from stormtail_service.store.postgres_url import read_url
from tests.servers import eventually
from tests.service.test_store import TABLE, new_job, succeed

SIMULATION = {"process": "logistic", "dependence": 0.5, "n": 10}


def opened(url, patience=10):
    migrate(database := Database(url, patience))
    return database


def web_process(**settings):
    """The routes alone, without workers."""
    settings = Settings(**settings)
    migrate(Database(settings.database))
    return TestClient(create_app(settings), base_url="http://localhost")


@pytest.mark.parametrize(("given", "port"), [("tcp://10.0.0.11:80", 8000), ("81", 81)])
def test_port_that_kubernetes_sets_is_ignored(monkeypatch, given, port):
    monkeypatch.setenv("STORMTAIL_PORT", given)
    monkeypatch.setenv("STORMTAIL_PORT_80_TCP_PORT", "80")
    monkeypatch.setenv("STORMTAIL_SERVICE_HOST", "10.0.0.11")
    assert (Settings().host, Settings().port) == ("127.0.0.1", port)


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/pod/box", {"pod/cpu.max": "300000 100000", "pod/box/cpu.max": "max 100000"}, 3),
        ("0::/", {"cpu.max": "10000 100000"}, 1),
        (
            "5:cpuset:/\n4:cpu,cpuacct:/docker/abc",
            {"cpu,cpuacct/cpu.cfs_quota_us": "400000", "cpu,cpuacct/cpu.cfs_period_us": "100000"},
            4,
        ),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_cores_keep_to_the_cpu_quota(tmp_path, monkeypatch, groups, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert machine.cores(tmp_path) == cores


def test_runner_in_another_container_of_this_name_is_not_taken_for_dead(tmp_path):
    own = ["unshare", "--pid", "--fork", "--mount-proc"]
    if sys.platform != "linux" or subprocess.run([*own, "true"], capture_output=True).returncode:
        pytest.skip("a process id namespace needs root on Linux")
    tell = "from stormtail_service.machine import process_space; print(process_space())"
    other = subprocess.check_output([*own, sys.executable, "-c", tell], text=True).strip()
    settings = Settings(data_dir=tmp_path)
    database, no_pid = opened(settings.database), max(psutil.pids()) + 10**6
    runners = {
        f"{other} {no_pid} 1.00": "running",
        f"{machine.process_space()} {no_pid} 1.00": "accepted",
        f"{machine.process_space()} {os.getpid()} -1.00": "accepted",
        recovery.runner_name(): "running",
    }
    for runner in runners:
        new_job(database)
        queue.claim(database, runner, False)
    recovery.recover(settings, database, News(database), [])
    kept = {job.runner for job in queue.running(database)}
    assert kept == {runner for runner, status in runners.items() if status == "running"}


@pytest.mark.parametrize("name", ["what?mode=ro", "no#1", "%41", "a b:c@d"])
def test_database_lies_in_its_folder_whatever_that_is_called(tmp_path, name):
    database = opened(Settings(data_dir=tmp_path / name).database)
    new_job(database)
    assert [path.name for path in tmp_path.iterdir()] == [name]
    back_up(database, tmp_path / name / "copy?.db")
    for file in ("stormtail.db", "copy?.db"):
        with contextlib.closing(sqlite3.connect(tmp_path / name / file)) as connection:
            assert connection.execute("SELECT count(*) FROM jobs").fetchall() == [(1,)]


def test_database_that_the_release_misplaced_still_opens(tmp_path):
    folder = tmp_path / "data?2024"
    new_job(opened(f"sqlite:///{folder}/stormtail.db"))
    assert queue.count(opened(Settings(data_dir=folder).database), "accepted") == 1


def test_old_sqlite_is_not_sent_returning_and_an_older_is_refused(tmp_path, monkeypatch):
    database, sent = opened(Settings(data_dir=tmp_path).database), []
    sa.event.listen(database.engine, "before_cursor_execute", lambda *sql: sent.append(sql[2]))
    new_job(database)
    assert succeed(database, queue.claim(database, "runner", False), b"1")
    assert [statement for statement in sent if "RETURNING" in statement] == []
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 7, 17))
    with pytest.raises(InputError, match=r"needs 3\.26"):
        Database(database.url)


def test_busy_sqlite_is_retried_and_then_a_503(tmp_path):
    api = web_process(data_dir=tmp_path, database_timeout_seconds=0.05)
    patient = Database(Settings(data_dir=tmp_path).database)
    url = f"/v1/jobs/{new_job(patient, owner='local')}"
    with contextlib.closing(sqlite3.connect(tmp_path / "stormtail.db")) as other:
        other.execute("BEGIN IMMEDIATE")
        with ThreadPoolExecutor() as pool:
            retried = pool.submit(new_job, patient, owner="local")
            for answer in (api.post("/v1/simulations", json=SIMULATION), api.delete(url)):
                assert (answer.status_code, answer.headers["Retry-After"]) == (503, "5")
                assert "busy" in answer.text
                assert "locked" not in answer.text
            assert api.get("/v1/jobs").status_code == 200
            time.sleep(0.3)
            other.rollback()
    assert api.delete(f"/v1/jobs/{retried.result()}").status_code == 204


def test_frozen_postgres_gives_503s_and_then_recovers(postgres):
    api = web_process(database_url=postgres.new_database(), database_timeout_seconds=0.5)
    database = api.app.state.service.database
    api.app.state.service.runner.checks.clear()
    eventually(lambda: api.get("/readyz").status_code == 200)
    with postgres.frozen(), ThreadPoolExecutor(4) as pool:
        with contextlib.suppress(sa.exc.OperationalError):
            queue.count(database, "running")
        urls = ["/v1/jobs", "/v1/datasets", "/v1/jobs/a", "/readyz"]
        answers = list(pool.map(api.get, urls, timeout=60))
        assert {(each.status_code, each.headers["Retry-After"]) for each in answers} == {(503, "5")}
        assert "database" in answers[-1].json()["detail"]
        assert api.get("/healthz").status_code == 200
    eventually(lambda: api.get("/readyz").status_code == 200)
    eventually(lambda: api.post("/v1/simulations", json=SIMULATION).status_code == 202)


def test_pgbouncer_in_transaction_mode(postgres):
    with postgres.pooled(postgres.new_database()) as url:
        replicas = [opened(f"{url}?pgbouncer=true&connection_limit=1") for _ in range(2)]
        for database in replicas * 8:  # psycopg would prepare a statement at its sixth use
            new_job(database)
            assert succeed(database, queue.claim(database, "runner", False), b"1")
        News(database).relay(threading.Event())  # returns, having left no LISTEN on the session
        assert database.read(sa.select(sa.func.pg_listening_channels())) == []


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_any_text_survives_a_database_in_another_encoding(postgres, encoding):
    database, text = opened(postgres.new_database(encoding)), 'Hₛ "é\\水" 🌊 \\u0041'
    dataset = describe(new_id(), TABLE, name=text, labels={text: text})
    for _ in range(2):
        made = datasets.create(database, text, datasets.pack(dataset, TABLE), Retry(text, "same"))
    assert datasets.get(database, text, made) == dataset
    assert datasets.page(database, text, 9, q="É\\水", labels=[(text, text)]) == [dataset]
    with pytest.raises(InputError, match="no dataset"):
        datasets.get(database, text, text)
    job = new_job(database, owner=text)
    assert queue.dismiss(database, queue.claim(database, "runner", False).owner, job)


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("postgres://me:p%40ss@db/sea", {"password": "p@ss", "host": "db", "dbname": "sea"}),
        (
            "postgresql+asyncpg://me:a/b#c@db/sea?ssl=require",
            {"password": "a/b#c", "sslmode": "require"},
        ),
        ("jdbc:postgresql://db:6/sea?user=me&password=x&ssl=true", {"user": "me", "password": "x"}),
        ("postgres://me.ref:x@db/sea?sslmode=require&supa=base-pooler.x", {"user": "me.ref"}),
        ("postgresql://me@db/sea?schema=public&sslmode=no-verify", {"sslmode": "require"}),
        (
            "postgresql://db/sea?options=endpoint%3Da&channel_binding=require",
            {"options": "endpoint=a"},
        ),
        ("postgresql://me@server:x@db/sea", {"user": "me@server", "host": "db"}),
        ("postgresql://me:x@a:1,b:2/sea", {"host": "a,b", "port": "1,2", "password": "x"}),
        ("postgresql://me@%2Frun%2Fdb/sea", {"host": "/run/db"}),
        ("postgresql://me@/sea?host=/cloudsql/p:r:i", {"host": "/cloudsql/p:r:i"}),
        ("postgresql://me@[::1]:6/sea", {"host": "::1", "port": 6}),
        ("user=me password='a b' host=db dbname=sea", {"password": "a b", "dbname": "sea"}),
    ],
)
def test_spellings_of_a_postgres_address(url, expected):
    engine = Database(Settings(database_url=url).database).engine  # which connects to nothing yet
    assert engine.dialect.create_connect_args(engine.url)[1].items() >= expected.items()


@pytest.mark.parametrize(
    "url", ["me:se@cret@db/sea", "me:secret@db/sea?schema=x", "me:secret@db/sea?colour=red"]
)
def test_address_that_cannot_be_used_is_refused_without_its_password(url):
    with pytest.raises(InputError, match="STORMTAIL_DATABASE_URL") as refused:
        read_url(f"postgresql://{url}")
    assert "cret" not in refused.value.message
