"""The cookie of a browser that has signed in. It holds no key, and the service stores nothing.

It is a time of expiry, signed with the key's digest. So it holds on every replica, and ends when
the key is withdrawn.
"""

import hmac
import re
import time
from collections.abc import Mapping

from starlette.datastructures import Headers
from starlette.requests import cookie_parser

SESSION_SECONDS = 12 * 3600


def cookie_name(headers: Headers) -> str:
    """A browser shares cookies between the ports of a host, where other services may be."""
    port = re.search(r":([0-9]{1,5})$", headers.get("host", ""))
    return f"stormtail_{port[1]}" if port else "stormtail"


def new_session(digest: str) -> str:
    return _signed(digest, str(int(time.time()) + SESSION_SECONDS))


def session_owner(owners: Mapping[str, str], headers: Headers) -> str | None:
    """`owners` are by the digest of each key."""
    session = cookie_parser(headers.get("cookie", "")).get(cookie_name(headers), "")
    found = re.fullmatch(r"([0-9]{1,12})\.[0-9a-f]{64}", session)
    if found is None or int(found[1]) < time.time():
        return None
    for digest, owner in owners.items():
        if hmac.compare_digest(_signed(digest, found[1]), session):
            return owner
    return None


def _signed(digest: str, expiry: str) -> str:
    return f"{expiry}.{hmac.digest(digest.encode(), expiry.encode(), 'sha256').hex()}"
