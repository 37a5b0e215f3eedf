"""A client for the service. It imports nothing of the server or the numerical core."""

from typing import TYPE_CHECKING

from stormtail_service.client.problem import ProblemError

if TYPE_CHECKING:
    from stormtail_service.client.client import Client

__all__ = ["Client", "ProblemError"]


def __getattr__(name: str) -> object:
    # httpx takes a tenth of a second to import, which `stormtail --help` should not pay.
    if name == "Client":
        from stormtail_service.client.client import Client

        return Client
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
