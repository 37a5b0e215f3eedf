"""HTTP calls that retry safely, and raise the service's problem."""

import os
import random
import uuid
from time import sleep
from typing import Any

import httpx

from stormtail_service.client.problem import ProblemError

DEFAULT_URL = "http://localhost:8000"

_TRY_AGAIN = (429, 502, 503, 504)
_LONGEST_PAUSE, _LONGEST_RETRY_AFTER = 8.0, 120.0
# An address that has never answered is more often wrong than down.
_RETRIES_AT_FIRST_CONTACT = 2
# Reading a large upload, or drawing a report, can take minutes.
_TIMEOUT = httpx.Timeout(900, connect=10)


class Connection:
    def __init__(
        self, url: str | None, api_key: str | None, retries: int, options: dict[str, Any]
    ) -> None:
        url = url or os.environ.get("STORMTAIL_URL") or DEFAULT_URL
        try:
            address = httpx.URL(url if "://" in url else f"http://{url}")
        except httpx.InvalidURL as error:
            raise ValueError(f"'{url}' is not an address such as {DEFAULT_URL}: {error}") from None
        if address.scheme not in ("http", "https") or not address.host:
            raise ValueError(f"'{url}' is not an address such as {DEFAULT_URL}.")
        # A proxy named in the environment cannot reach this machine's own ports.
        is_local = address.host in ("localhost", "127.0.0.1", "::1")
        defaults: dict[str, Any] = {"timeout": _TIMEOUT, "trust_env": not is_local}
        self.http = httpx.Client(base_url=address, **defaults | options)
        if key := (api_key or os.environ.get("STORMTAIL_API_KEY", "")).strip():
            self.http.headers["Authorization"] = f"Bearer {key}"
        self.url = str(address.copy_with(userinfo=b"")).rstrip("/")
        self._retries, self._has_answered = retries, False

    def call(self, method: str, path: str, **arguments: Any) -> httpx.Response:
        """Every try of a POST has the same Idempotency-Key, so it makes its one thing once."""
        if method == "POST":
            key = {"Idempotency-Key": uuid.uuid4().hex}
            arguments["headers"] = key | arguments.get("headers", {})
        attempt = 0
        while True:
            retries, pause = self._retries, min(0.5 * 2**attempt, _LONGEST_PAUSE)
            try:
                response = self.http.request(method, path, **arguments)
            except httpx.TransportError as error:
                problem = self._no_answer(error)
                if isinstance(error, httpx.ConnectError) and not self._has_answered:
                    retries = min(retries, _RETRIES_AT_FIRST_CONTACT)
            else:
                self._has_answered = True
                done_by_lost_try = attempt and method == "DELETE" and response.status_code == 404
                if response.is_success or done_by_lost_try:
                    return response
                problem = _problem(response)
                # A problem that names a job is how that job ended, and will not change.
                if response.status_code not in _TRY_AGAIN or problem.instance:
                    raise problem
                if (asked := response.headers.get("Retry-After", "")).isdecimal():
                    pause = min(float(asked), _LONGEST_RETRY_AFTER)
            if attempt >= retries:
                raise problem
            sleep(pause * random.uniform(1, 1.25))
            attempt += 1

    def json(self, method: str, path: str, **arguments: Any) -> dict[str, Any]:
        response = self.call(method, path, **arguments)
        try:
            document: dict[str, Any] = response.json()
        except ValueError:
            raise _unexpected(response) from None
        return document

    def _no_answer(self, error: httpx.TransportError) -> ProblemError:
        return ProblemError(
            "unreachable",
            f"No answer from {self.url}: {str(error).rstrip('.') or type(error).__name__}. "
            "Start the service with `stormtail serve`, or set STORMTAIL_URL to its address.",
        )


def _problem(response: httpx.Response) -> ProblemError:
    try:
        found = response.json()
        return ProblemError(
            found["code"], found["detail"], response.status_code, found.get("instance")
        )
    except (ValueError, KeyError, TypeError):
        return _unexpected(response)


def _unexpected(response: httpx.Response) -> ProblemError:
    return ProblemError(
        "unexpected_answer",
        f"{response.url.host} answered {response.status_code} {response.reason_phrase}, and not as "
        "stormtail does. Check the address, and any proxy in between.",
        response.status_code,
    )
