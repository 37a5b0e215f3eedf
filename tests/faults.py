"""Jobs under load while servers, workers and the database are killed at random."""

import contextlib
import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import httpx
import psutil

from tests.servers import eventually, free_port


def fault_run(server, postgres, requests, victims, seed=0):
    """Send each (kind, request) while the victims are killed, and return the ended jobs.

    A victim is `worker`, `server`, `everything` (the server with its workers, which on SQLite is
    the database too) or `database`. Every job that was answered 202 is looked up at the end.
    """
    rng = random.Random(seed)
    allowed = threading.Semaphore(0)
    share = -(-len(requests) // len(victims))

    def send(numbered):
        number, (kind, request) = numbered
        allowed.acquire()
        key = {"Idempotency-Key": f"fault-{number}"}

        def accepted():
            with contextlib.suppress(httpx.TransportError):
                answer = server.api.post(f"/v1/{kind}", json=request, headers=key)
                assert answer.status_code in (202, 503), answer.text
                return answer.headers.get("Location")
            time.sleep(0.2)
            return None

        return eventually(accepted, 300)

    with ThreadPoolExecutor(4) as clients:
        urls = clients.map(send, enumerate(requests))
        try:
            for victim in rng.sample(victims, len(victims)):
                allowed.release(share)
                time.sleep(rng.uniform(0.02, 0.3))
                _kill(victim, server, postgres, rng)
        finally:
            allowed.release(len(requests))
        urls = list(urls)
    assert max(Counter(urls).values()) == 1
    return [server.api.ended(url) for url in urls]


def fault_settings(database_url):
    """A port that survives a restart, and a short lease to keep the run short."""
    return {"port": free_port(), "lease_seconds": 3, "database_url": database_url}


def _kill(victim, server, postgres, rng):
    if victim == "database":
        postgres.kill()
        postgres.start()
        return
    workers = eventually(server.workers)
    doomed = {"worker": rng.sample(workers, min(2, len(workers))), "everything": workers}
    for process in doomed.get(victim, []):
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()
    if victim != "worker":
        server.kill()
        server.start()
