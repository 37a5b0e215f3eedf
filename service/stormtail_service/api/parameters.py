"""A query parameter that a route would ignore is refused: it is a slip, and may be a filter."""

import difflib
from collections.abc import Iterator
from typing import Any

from fastapi import Request
from fastapi.dependencies.models import Dependant
from pydantic import BaseModel

from stormtail.base.errors import InputError

_MOST_LISTED = 10
_known: dict[Any, list[str]] = {}


async def refuse_unknown_parameters(request: Request) -> None:
    route = request.scope["route"]
    if not (request.scope["query_string"] and route.path.startswith("/v1/")):
        return
    if route.endpoint not in _known:
        _known[route.endpoint] = sorted(set(_names(route.dependant)))
    known = _known[route.endpoint]
    for name in request.query_params:
        if name not in known:
            raise InputError(
                "invalid_request",
                f"`{name[:80]}`: there is no such query parameter. {_advice(name[:80], known)}",
            )


def _names(dependant: Dependant) -> Iterator[str]:
    for parameter in dependant.query_params:
        model = parameter.field_info.annotation
        is_model = isinstance(model, type) and issubclass(model, BaseModel)
        yield from getattr(model, "model_fields", ()) if is_model else [parameter.alias]
    for inner in dependant.dependencies:
        yield from _names(inner)


def _advice(name: str, known: list[str]) -> str:
    nearest = difflib.get_close_matches(name.lower(), known, n=1)
    hint = f"Did you mean `{nearest[0]}`? " if nearest else ""
    if len(known) > _MOST_LISTED:
        return f"{hint}/docs lists those there are."
    return f"{hint}This route takes {', '.join(f'`{each}`' for each in known) or 'none'}."
