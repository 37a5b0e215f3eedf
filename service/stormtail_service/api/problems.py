"""Problem documents, and validation errors in words."""

from collections.abc import Mapping
from http import HTTPStatus

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.routing import Match

from stormtail_service.api.cross_origin import METHODS
from stormtail_service.api.links import link
from stormtail_service.jobs.failures import problem, problem_of
from stormtail_service.store.documents import Problem
from stormtail_service.validation import invalid

MEDIA_TYPE = "application/problem+json"


def problem_response(document: Problem, headers: Mapping[str, str] | None = None) -> Response:
    response = Response(document.model_dump_json(), document.status, headers, MEDIA_TYPE)
    if document.status == 401:
        # A browser cannot send a bearer key, but it asks for a password.
        response.headers.append("WWW-Authenticate", "Bearer")
        response.headers.append("WWW-Authenticate", 'Basic realm="stormtail", charset="UTF-8"')
    if document.status in (429, 503):
        response.headers["Retry-After"] = "5"
    return response


def on_invalid_parameters(_: Request, error: RequestValidationError) -> Response:
    # The first part of each location only says `query` or `header`.
    errors = [{**each, "loc": each["loc"][1:]} for each in error.errors()]
    return problem_response(problem_of(invalid(errors)))


def on_http_error(request: Request, error: HTTPException) -> Response:
    status = HTTPStatus(error.status_code)
    asked = f"{request.method} {request.scope['path']}"
    detail = f"{asked}: {error.detail}. {link('/docs')} lists the routes."
    headers = dict(error.headers or {})
    if status == HTTPStatus.METHOD_NOT_ALLOWED:
        # Starlette names only the methods of the first route with this path.
        headers["Allow"] = ", ".join(m for m in METHODS if _routed(request, m))
    return problem_response(problem(status, status.name.lower(), detail), headers)


def _routed(request: Request, method: str) -> bool:
    scope = {name: request.scope[name] for name in ("type", "path", "root_path")}
    scope |= {"method": "GET" if method == "HEAD" else method, "headers": []}
    return any(route.matches(scope)[0] == Match.FULL for route in request.app.routes)
