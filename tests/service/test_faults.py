"""Nothing that was accepted is lost: kills, restarts, replicas, a full disk, backup."""

import contextlib
import gzip
import json
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from stormtail_service.api.access import LOCAL_OWNER
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.jobs import transfer
from stormtail_service.settings import Settings
from stormtail_service.store import jobs
from stormtail_service.store.database import Database
from stormtail_service.store.migrate import migrate
from stormtail_service.store.owned import Retry
from tests.faults import fault_run, fault_settings
from tests.servers import ROOT, alive, eventually, probe_server

CSV = "a\n1\n2\n4\n"


def test_kills_under_load_lose_nothing(database_url, postgres, tmp_path):
    on_postgres = database_url.startswith("postgresql")
    victims = ["worker"] * 6 + ["database"] * 2 * on_postgres
    with probe_server(tmp_path, **fault_settings(database_url), max_attempts=50) as server:
        dataset = server.api.upload(CSV)
        data = {"dataset": dataset["id"]}
        requests = [("probe", {"data": data, "seed": seed, "seconds": 0.1}) for seed in range(60)]
        ended = fault_run(server, postgres, requests, victims)
        assert [job["result"]["total"] for job in ended] == [seed + 7 for seed in range(60)]
        assert len(server.api.get("/v1/jobs").json()["items"]) == 60
        assert server.api.get(f"/v1/datasets/{dataset['id']}").json() == dataset


def test_kill_then_drain_then_restore_from_backup(tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    with probe_server(tmp_path / "server", drain_seconds=60, lease_seconds=600) as server:
        done = server.api.run("probe", data={"dataset": server.api.upload(CSV)["id"]})
        cut_off = server.api.running(server.api.submit("probe", until_file=str(first)))
        workers = server.workers()
        server.kill()
        eventually(lambda: not any(map(alive, workers)))

        server.start()
        assert server.api.get(done["links"]["self"]).json() == done
        eventually(lambda: "Job started" in server.log)
        too_long = server.api.running(server.api.submit("probe", until_file=str(second)))
        server.process.terminate()
        first.touch()
        eventually(lambda: "Job successful" in server.log)
        server.process.terminate()  # the second signal waits no longer
        assert server.process.wait(30) == 0

    restored = probe_server(tmp_path / "restored")
    target = restored.settings["data_dir"] / "stormtail.db"
    target.parent.mkdir()
    backup = ["backup", target, "--data-dir", server.settings["data_dir"]]
    subprocess.run([sys.executable, "-m", "stormtail_service", *backup], check=True)
    with contextlib.closing(sqlite3.connect(target)) as copy:
        statuses = [row[0] for row in copy.execute("SELECT status FROM jobs ORDER BY id")]
    assert statuses == ["successful", "successful", "accepted"]
    second.touch()
    with restored:
        assert restored.api.get(done["links"]["self"]).json() == done
        assert {restored.api.ended(url)["status"] for url in (cut_off, too_long)} == {"successful"}


def test_replicas_start_together_share_the_queue_take_over_and_back_up(postgres, tmp_path):
    settings = {"database_url": postgres.new_database(), "lease_seconds": 2, "workers": 1}
    replicas = [probe_server(tmp_path / name, **settings) for name in "ab"]
    with contextlib.ExitStack() as running:
        for replica in replicas:
            running.callback(replica.launch().kill)
        a, b = (replica.connect() for replica in replicas)
        urls = [a.api.submit("probe", seconds=0.1, seed=seed) for seed in range(30)]
        assert [b.api.ended(url)["result"]["total"] for url in urls] == list(range(30))
        eventually(lambda: (a.log + b.log).count("Job successful") == 30)
        assert 0 < a.log.count("Job successful") < 30

        # A replica that freezes past its lease wakes to find the job finished by the other.
        gate = tmp_path / "gate"
        url = a.api.running(a.api.submit("probe", until_file=str(gate), padding=8))
        started = f'"Job started", "job_id": "{url.split("/")[-1]}"'
        frozen, other = (a, b) if started in a.log else (b, a)
        processes = [*frozen.workers(), frozen.workers()[0].parent().parent()]
        for process in processes:
            process.suspend()
        gate.touch()
        job = other.api.ended(url)
        for process in processes:
            process.resume()
        eventually(lambda: "Job abandoned" in frozen.log)
        assert job["status"] == "successful"
        assert frozen.api.get(url).json() == job

    dump, restored = Path(postgres.folder) / "copy.dump", postgres.new_database()
    postgres.run("pg_dump", "--format", "custom", "--file", dump, settings["database_url"])
    postgres.run("pg_restore", "--no-owner", "--dbname", restored, dump)
    copy = jobs.get(Database(restored), LOCAL_OWNER, job["id"])
    assert json.loads(copy.json("result")) == job["result"]


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", disk]
    if sys.platform != "linux" or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("mounting a small disk needs root on Linux")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def fill(disk):
    connection = contextlib.closing(sqlite3.connect(disk / "stormtail.db"))
    with connection as database, contextlib.suppress(sqlite3.OperationalError):
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    with contextlib.suppress(OSError), (disk / "ballast").open("ab") as ballast:
        ballast.write(bytes(2**23))


def test_released_database_opens_and_frees_room_on_a_full_disk(small_disk):
    path = small_disk / "stormtail.db"
    path.write_bytes(gzip.decompress((ROOT / "tests/stored/format-1.db.gz").read_bytes()))
    database = Database(f"sqlite:///{path}")
    migrate(database)
    database.backend.make_room()
    database.engine.dispose()
    fill(small_disk)
    migrate(database)
    for job in jobs.page(database, LOCAL_OWNER, 100):
        jobs.delete(database, LOCAL_OWNER, job.id)
    assert jobs.page(database, LOCAL_OWNER, 100) == []
    database.engine.dispose()


def test_archive_that_fills_the_scratch_disk_is_not_called_damaged(small_disk, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", None)
    monkeypatch.setattr(transfer, "become_worker", lambda _: None)
    (upload := small_disk / "upload").write_bytes(gzip.compress(b"1\n" * 2**22, 1))
    settings = Settings(data_dir=small_disk)
    with pytest.raises(OSError, match="No space"):
        transfer.store_upload(
            settings, "a", [(upload, None)], None, ReadOptions(), None, {}, Retry()
        )


def test_full_disk_refuses_clearly_and_damages_nothing(small_disk, tmp_path):
    with probe_server(tmp_path, data_dir=small_disk) as server:
        api, gate = server.api, tmp_path / "gate"
        done = api.run("probe", data={"dataset": api.upload(CSV)["id"]})
        waiting = api.running(api.submit("probe", until_file=str(gate)))
        fill(small_disk)
        for refused in (api.post("/v1/probe", json={}), api.post("/v1/datasets", content=CSV)):
            assert (refused.status_code, refused.json()["code"]) == (507, "storage_full")
        assert api.get(done["links"]["self"]).json() == done
        failures = server.log.count("disk is full")
        gate.touch()
        eventually(lambda: server.log.count("disk is full") > failures)

        (small_disk / "ballast").unlink()
        assert api.ended(waiting)["status"] == "successful"
        too_big = api.ended(api.submit("probe", padding=8_000_000))
        assert (too_big["status"], too_big["error"]["code"]) == ("failed", "storage_full")

        # Filled by the service itself and then to the last byte, it can still cancel and delete.
        endless = api.running(api.submit("probe", until_file=str(tmp_path / "never")))
        stored = []
        while (answer := api.post("/v1/probe?wait=60", json={"padding": 300_000})).is_success:
            stored.append(answer.headers["Location"])
        assert answer.json()["code"] == "storage_full"
        fill(small_disk)
        assert api.post(f"{endless}/cancel").status_code == 200
        assert [api.delete(url).status_code for url in stored] == [204] * len(stored)
        assert shutil.disk_usage(small_disk).free > 1_500_000
        assert api.run("probe", padding=300_000)["status"] == "successful"
        with contextlib.closing(sqlite3.connect(small_disk / "stormtail.db")) as database:
            assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
