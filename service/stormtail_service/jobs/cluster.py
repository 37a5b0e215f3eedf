"""A job's parts on a Dask cluster."""

import pickle
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import CancelledError
from typing import Any, TypeVar

from distributed import Client, KilledWorker
from distributed.security import Security

from stormtail.base import remote
from stormtail_service.problems import UnavailableError
from stormtail_service.settings import Settings

S = TypeVar("S")
T = TypeVar("T")
R = TypeVar("R")

_ANSWER_SECONDS = 5
_ROUNDS = 4


class Cluster:
    """An executor. It connects when first checked, and again after the scheduler was away."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._client: Any = None
        self._releases: dict[str, str] = {}

    def close(self) -> None:
        client, self._client = self._client, None
        if client is not None:
            client.close(timeout=_ANSWER_SECONDS)

    def check(self) -> int:
        """The number of workers, all of which run this very code."""

        # Nested, so that it travels as code and also runs where stormtail is absent or older.
        def release() -> str:
            try:
                import stormtail
            except Exception:
                return "none"
            try:
                from stormtail.base.remote import release

                return release()
            except Exception:
                return str(getattr(stormtail, "__version__", "none"))

        address = self._settings.dask_scheduler
        try:
            if self._client is not None and self._client.status != "running":
                self.close()
            self._client = self._client or self._connect()
            workers = self._client.nthreads()
            # Each is asked once, to spare its log; every part checks again.
            if new := [worker for worker in workers if worker not in self._releases]:
                new = self._on_this_python(new)
            if new:
                self._releases |= self._client.run(
                    release, workers=new, on_error="ignore", callback_timeout=_ANSWER_SECONDS
                )
        except (OSError, RuntimeError, CancelledError) as error:
            raise UnavailableError(
                "cluster_unavailable",
                f"The Dask scheduler at {address} does not answer ({error}). Start it, or unset "
                "STORMTAIL_DASK_SCHEDULER.",
            ) from None
        releases = self._releases = {w: r for w, r in self._releases.items() if w in workers}
        if not releases:
            raise UnavailableError(
                "cluster_unavailable", f"The Dask cluster at {address} has no workers. Start one."
            )
        if others := set(releases.values()) - {remote.release()}:
            raise _other_release(", ".join(sorted(others)))
        return len(releases)

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + self._settings.dask_wait_seconds
        while True:
            try:
                self.check()
                return
            except UnavailableError as error:
                if error.code != "cluster_unavailable" or time.monotonic() > deadline:
                    raise
            time.sleep(0.5)

    def __call__(self, function: Callable[[S, T], R], shared: S, items: Sequence[T]) -> Iterable[R]:
        if len(items) < 2:
            yield from (function(shared, item) for item in items)
            return
        # As bytes, so that Dask neither looks into them nor hands back read-only arrays.
        work = pickle.dumps((function, shared))
        pending = [pickle.dumps(item) for item in items]
        for _ in range(_ROUNDS):
            try:
                for future in self._submit(work, pending):
                    yield pickle.loads(self._result(future))
                    del pending[0]
                return
            except remote.OtherReleaseError as error:
                raise _other_release(str(error)) from None
            except KilledWorker:
                break
            except (ImportError, AttributeError, pickle.UnpicklingError):
                self.check()  # a worker that joined meanwhile may lack this code
                raise
            except (OSError, CancelledError):
                # The scheduler went away, or every worker that held the data.
                self.wait_until_ready()
        raise UnavailableError(
            "cluster_failed", "The Dask workers kept dying during this job. See their logs."
        )

    def _on_this_python(self, workers: list[str]) -> list[str]:
        """Those that answered. Asked in plain data, as code from another Python can crash them."""
        found = self._client.sync(self._versions, callback_timeout=_ANSWER_SECONDS)
        ours = list(map(str, sys.version_info[:2]))
        processes = [("worker", each) for each in found["workers"].values()]
        for role, versions in [("scheduler", found["scheduler"]), *processes]:
            if (theirs := versions["host"]["python"].split(".")[:2]) != ours:
                raise UnavailableError(
                    "cluster_version",
                    f"A Dask {role} runs Python {'.'.join(theirs)}, and this service runs "
                    f"{'.'.join(ours)}. Use the same minor version of Python throughout.",
                )
        return [worker for worker in workers if worker in found["workers"]]

    async def _versions(self) -> Any:
        # `get_versions` has no timeout of its own. On the client's loop it gives a coroutine.
        return await self._client.get_versions()

    def _connect(self) -> Any:
        settings, security = self._settings, None
        if settings.dask_tls_ca:
            security = Security(
                tls_ca_file=str(settings.dask_tls_ca),
                tls_client_cert=settings.dask_tls_cert and str(settings.dask_tls_cert),
                tls_client_key=settings.dask_tls_key and str(settings.dask_tls_key),
                require_encryption=True,
            )
        patience = min(_ANSWER_SECONDS, settings.dask_wait_seconds)
        return Client(
            settings.dask_scheduler, security=security, timeout=patience, set_as_default=False
        )

    def _submit(self, work: bytes, items: list[bytes]) -> list[Any]:
        name = f"stormtail-{uuid.uuid4().hex}"
        [held] = self._client.scatter([work], broadcast=True, hash=False, timeout=_ANSWER_SECONDS)
        keys = [f"{name}-{index:07d}" for index in range(len(items))]
        options = {"work": held, "name": name, "expected": remote.release()}
        return list(self._client.map(remote.run_part, items, key=keys, **options))

    def _result(self, future: Any) -> bytes:
        while True:
            try:
                return bytes(future.result(timeout=_ANSWER_SECONDS))
            except TimeoutError:
                self.wait_until_ready()


def _other_release(found: str) -> UnavailableError:
    return UnavailableError(
        "cluster_version",
        f"A Dask worker has stormtail {found}, and this service has {remote.release()}. "
        "Install the same release on every worker.",
    )
