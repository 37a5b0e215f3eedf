"""Who may ask: API keys, and the Host and Origin checks that keep other sites' pages out."""

import base64
import binascii
import ipaddress
import re
from urllib.parse import urlsplit

from starlette.datastructures import Headers

from stormtail.base.errors import InputError
from stormtail_service.api.cross_origin import is_invited
from stormtail_service.api.sessions import session_owner
from stormtail_service.problems import ForbiddenError
from stormtail_service.settings import Settings, key_digest

LOCAL_OWNER = "local"

_HEALTH_PATHS = ("/healthz", "/readyz")
_OPEN_PATHS = re.compile(r"/docs|/openapi\.json|/(docs/assets|static)/[\w.-]+|/sign-(in|out)")


class UnauthorisedError(InputError):
    status = 401


class Access:
    def __init__(self, settings: Settings) -> None:
        self._owners = settings.owners
        self._origins = settings.cors_origins
        self._hosts = {host.lower() for host in settings.allowed_hosts}
        self._any_host = not self._hosts and (bool(self._owners) or settings.allow_open)

    def owner(self, method: str, path: str, headers: Headers) -> str | None:
        """Whose data the request sees; None on a path that needs no key."""
        if path in _HEALTH_PATHS:
            return None
        self._check_host(headers.get("host", ""))
        self._check_origin(method, path, headers)
        if _OPEN_PATHS.fullmatch(path):
            return None
        if not self._owners:
            return LOCAL_OWNER
        authorization = headers.get("authorization", "")
        # Looked up by digest, so that timing tells nothing about a key.
        owner = self._owners.get(key_digest(_key_in(authorization)))
        # A wrong bearer key is wrong whoever has signed in; a password may be a proxy's own.
        is_bearer = authorization.lower().startswith("bearer ")
        if owner is None and not is_bearer and not _is_foreign(method, headers):
            owner = session_owner(self._owners, headers)
        if owner is None:
            raise UnauthorisedError(
                "key_required",
                "Send a valid API key as `Authorization: Bearer KEY`. In a browser, sign in "
                "with it.",
            )
        return owner

    def _check_host(self, header: str) -> None:
        """Another site can point its own name at 127.0.0.1, but cannot change this header."""
        host = _split(f"//{header}")[1]
        if not (self._any_host or is_loopback(host) or host in self._hosts):
            raise ForbiddenError(
                "host_not_allowed",
                f"This service does not answer to the name '{host}'. Use localhost, or add the "
                "name to STORMTAIL_ALLOWED_HOSTS.",
            )

    def _check_origin(self, method: str, path: str, headers: Headers) -> None:
        if _is_foreign(method, headers) and not is_invited(self._origins, headers):
            raise ForbiddenError(
                "cross_origin",
                f"A page of another site may not call {path}. Call it directly, or add the site "
                "to STORMTAIL_CORS_ORIGINS.",
            )


def _is_foreign(method: str, headers: Headers) -> bool:
    """Whether another site's page makes the request, other than by a link."""
    origin, site = headers.get("origin"), headers.get("sec-fetch-site")
    if site in ("same-origin", "none"):
        return False
    if origin is not None:
        return _split(origin)[0] != headers.get("host", "").lower()
    is_link = method == "GET" and headers.get("sec-fetch-dest") == "document"
    return site is not None and not is_link


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _split(url: str) -> tuple[str | None, str]:
    """The host with its port, and without."""
    try:
        parts = urlsplit(url)
        return parts.netloc.lower() or None, parts.hostname or ""
    except ValueError:
        return None, ""


def _key_in(authorization: str) -> str:
    scheme, _, credentials = authorization.partition(" ")
    if scheme.lower() == "basic":
        try:
            return base64.b64decode(credentials).decode().partition(":")[2]
        except (binascii.Error, ValueError):
            return ""
    return credentials.strip() if scheme.lower() == "bearer" else ""
