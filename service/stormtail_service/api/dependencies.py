"""What routes are handed."""

from dataclasses import dataclass, field
from typing import Annotated, Any

from fastapi import Depends, Header, Query, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import AfterValidator, BaseModel, Field

from stormtail_service.api.turns import Turns
from stormtail_service.jobs.runner import Runner
from stormtail_service.naming import MOST_LABELS, label_in
from stormtail_service.problems import TooLargeError
from stormtail_service.settings import Settings
from stormtail_service.shapes import LONGEST_NAME, storable
from stormtail_service.store.database import Database
from stormtail_service.validation import read_body

_LARGEST_PATCH_BYTES = 2**22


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
Sought = Annotated[
    Annotated[str, Field(max_length=LONGEST_NAME), AfterValidator(storable)] | None,
    Query(description="List only those with this text in their name, in any case."),
]


def _is_label(text: str) -> str:
    label_in(text)
    return text


async def _labels(
    label: Annotated[
        list[Annotated[str, AfterValidator(_is_label)]],
        Query(
            default_factory=list,
            max_length=MOST_LABELS,
            description="`KEY:VALUE`: list only those with this label. Repeat it to need several.",
        ),
    ],
) -> list[tuple[str, str]]:
    return [label_in(text) for text in label]


Labelled = Annotated[list[tuple[str, str]], Depends(_labels)]


async def read_patch(request: Request, model: type[BaseModel]) -> dict[str, Any]:
    """The fields that the body sets, whatever its content type."""
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _LARGEST_PATCH_BYTES:
            raise TooLargeError("body_too_large", "A patch may have 4 MB. Send it in parts.")
    deepest = request.app.state.service.settings.max_json_depth
    patch = await run_in_threadpool(read_body, model, bytes(body), deepest)
    return patch.model_dump(exclude_unset=True)


def next_page(request: Request, ids: list[str], limit: int) -> str | None:
    """`ids` hold one more than the limit if there is another page."""
    if len(ids) <= limit:
        return None
    return f"{request.url.path}?{request.url.include_query_params(before=ids[limit - 1]).query}"
