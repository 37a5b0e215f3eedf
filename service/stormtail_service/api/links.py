"""The service's own URLs, under the prefix that a proxy may give it."""

from contextvars import ContextVar
from urllib.parse import quote

from starlette.types import Scope

_root_path = ContextVar("root_path", default="")


def link(path: str) -> str:
    """`path`, such as `/v1/jobs`, as the caller of the present request must write it."""
    return _root_path.get() + path


def mount(scope: Scope, root_path: str) -> str:
    """Put the request under the prefix, whether or not the proxy took it off. Returns the rest."""
    path: str = scope["path"]
    _root_path.set(root_path)
    if root_path:
        if f"{path}/".startswith(f"{root_path}/"):
            path = path.removeprefix(root_path) or "/"
        whole = root_path + path
        scope.update(root_path=root_path, path=whole, raw_path=quote(whole).encode())
    return path
