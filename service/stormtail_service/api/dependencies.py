"""What routes are handed."""

from dataclasses import dataclass, field
from typing import Annotated, Any

from fastapi import Depends, Header, Query, Request
from fastapi.concurrency import run_in_threadpool

from stormtail_service.api.turns import Turns
from stormtail_service.jobs.runner import Runner
from stormtail_service.settings import Settings
from stormtail_service.store.database import Database


@dataclass(frozen=True)
class Service:
    settings: Settings
    database: Database
    runner: Runner
    transfers: Turns = field(default_factory=lambda: Turns(4))
    small_bodies: Turns = field(default_factory=lambda: Turns(4))
    large_bodies: Turns = field(default_factory=lambda: Turns(2))
    small_views: Turns = field(default_factory=lambda: Turns(2))
    large_views: Turns = field(default_factory=lambda: Turns(2))

    async def tell(self, topic: str) -> None:
        if self.database.sqlite:
            self.runner.news.tell(topic)
        else:
            await run_in_threadpool(self.runner.news.tell, topic)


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
