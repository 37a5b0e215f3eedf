"""What routes are handed."""

import asyncio
from dataclasses import dataclass, field
from typing import Annotated, Any

from fastapi import Depends, Header, Query, Request

from stormtail_service.jobs.runner import Runner
from stormtail_service.settings import Settings
from stormtail_service.store.database import Database

_TRANSFERS_AT_ONCE = 4


@dataclass(frozen=True)
class Service:
    settings: Settings
    database: Database
    runner: Runner
    transfers: asyncio.Semaphore = field(
        default_factory=lambda: asyncio.Semaphore(_TRANSFERS_AT_ONCE)
    )


async def _service(request: Request) -> Any:
    return request.app.state.service


async def _owner(request: Request) -> Any:
    return request.state.owner


TheService = Annotated[Service, Depends(_service)]
Owner = Annotated[str, Depends(_owner)]
IdempotencyKey = Annotated[
    str | None,
    Header(
        max_length=255,
        description="Any text of your own. A retry with it gets what the first request made.",
    ),
]
PageSize = Annotated[int, Query(ge=1, le=1000, description="The most items on a page.")]
Before = Annotated[
    str | None, Query(pattern=r"^[0-9a-f]{1,64}$", description="List what is older than this id.")
]


def next_page(request: Request, ids: list[str], limit: int) -> str | None:
    """`ids` hold one more than the limit if there is another page."""
    if len(ids) <= limit:
        return None
    return f"{request.url.path}?{request.url.include_query_params(before=ids[limit - 1]).query}"
