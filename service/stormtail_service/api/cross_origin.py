"""Pages of other sites that the operator lets call the service: STORMTAIL_CORS_ORIGINS."""

from collections.abc import Collection

from fastapi import FastAPI
from starlette.datastructures import Headers
from starlette.middleware.cors import CORSMiddleware

METHODS = ("GET", "HEAD", "POST", "PATCH", "DELETE")

_EXPOSED = ("Location", "Content-Disposition", "Retry-After", "X-Request-Id", "Allow")


def allow_origins(app: FastAPI, origins: Collection[str]) -> None:
    """Call it last: a preflight has no key, and a refusal needs the headers as much as a result."""
    if origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=list(origins),
            allow_methods=METHODS,
            allow_headers=["*"],
            expose_headers=_EXPOSED,
        )


def is_invited(origins: Collection[str], headers: Headers) -> bool:
    """Whether the request comes from a page of one of the origins."""
    # For an image, a browser names only the referrer.
    origin = headers.get("origin") or "/".join(headers.get("referer", "").split("/")[:3])
    # A browser may add a password or cookie to any site's form, but never a bearer key.
    bearer = headers.get("authorization", "").lower().startswith("bearer ")
    remembered = not bearer and ("authorization" in headers or "cookie" in headers)
    return origin in origins or ("*" in origins and not remembered)
