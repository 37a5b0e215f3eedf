"""What every request passes: access, the size limit, the last-resort problem, log and metrics."""

import logging
import re
import time
import uuid

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from stormtail.base.errors import InputError
from stormtail_service import metrics
from stormtail_service.api.access import Access
from stormtail_service.api.cross_origin import METHODS
from stormtail_service.api.links import mount
from stormtail_service.api.problems import problem_response
from stormtail_service.api.turns import caller
from stormtail_service.jobs.failures import problem_of
from stormtail_service.logs import log, request_id
from stormtail_service.problems import NotFoundError, TooLargeError
from stormtail_service.settings import Settings

_CALLER_LEFT = 499  # as in nginx's logs
_QUIET_ROUTES = ("/healthz", "/readyz", "/metrics")
_SAFE_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "SAMEORIGIN",
    "Referrer-Policy": "same-origin",
}


class Gate:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings, self._access = app, settings, Access(settings)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        # The server leaves out the body for a HEAD, as it sees in its own copy of the scope.
        method, scope = scope["method"], dict(scope)
        scope["method"] = "GET" if method == "HEAD" else method
        path = mount(scope, self._settings.root_path)
        headers, began, status = Headers(scope=scope), time.monotonic(), None
        given = headers.get("x-request-id", "")
        identity = given if re.fullmatch(r"[\w.-]{1,64}", given, re.ASCII) else uuid.uuid4().hex
        request_id.set(identity)

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message).update({"X-Request-Id": identity, **_SAFE_HEADERS})
            await send(message)

        try:
            owner = self._access.owner(scope["method"], path, headers)
            if "\0" in path:
                raise NotFoundError("not_found", "No path holds a NUL character.")
            scope.setdefault("state", {})["owner"] = owner
            caller.set(owner)
            await self._app(scope, self._limited(path, headers, receive), send_marked)
        except ClientDisconnect:
            status = status or _CALLER_LEFT
        except Exception as error:
            problem = problem_of(error)
            if not isinstance(error, InputError):
                log(problem.detail, level=logging.ERROR, error=error)
            if status is None:
                await problem_response(problem)(scope, receive, send_marked)
        _record(scope, method, status, time.monotonic() - began)

    def _limited(self, path: str, headers: Headers, receive: Receive) -> Receive:
        setting = "max_upload_mb" if path == "/v1/datasets" else "max_request_mb"
        megabytes, received = getattr(self._settings, setting), 0

        def check(size: int, qualifier: str = "") -> None:
            if size > megabytes * 2**20:
                raise TooLargeError(
                    "body_too_large",
                    f"The body has {qualifier}{size:,} bytes, and the limit is {megabytes:g} MB. "
                    "Upload large data as a compressed dataset, or raise "
                    f"STORMTAIL_{setting.upper()}.",
                )

        async def receive_counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            check(received, "at least ")
            return message

        check(int(headers.get("content-length", 0)))
        return receive_counted


def _record(scope: Scope, method: str, status: int | None, seconds: float) -> None:
    route = getattr(scope.get("route"), "path", "other")
    method = method if method in METHODS else "other"
    metrics.REQUESTS.labels(method, route, status).inc()
    metrics.REQUEST_SECONDS.labels(route).observe(seconds)
    if route not in _QUIET_ROUTES:
        job = scope.get("path_params", {}).get("id") if route.startswith("/v1/jobs") else None
        fields = {"method": method, "path": scope["path"], "status": status, "job_id": job}
        log("Request", **fields, seconds=round(seconds, 3))
