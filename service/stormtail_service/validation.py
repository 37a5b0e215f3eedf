"""Validation whose refusals cost no more than its acceptances.

pydantic builds an error for every bad item, at hundreds of bytes each.
"""

from collections.abc import Sequence
from itertools import islice
from typing import Any

from pydantic import BaseModel, GetCoreSchemaHandler, ValidationError
from pydantic_core import CoreSchema, from_json, to_json

_MOST_ERRORS = 50
_ITEMS_LOOKED_AHEAD, _FIELDS_KEPT = 1000, 20


def _fail_fast(node: Any) -> None:
    if isinstance(node, dict):
        if "items_schema" in node or (node.get("type") == "dict" and "values_schema" in node):
            node["fail_fast"] = True
        node = list(node.values())
    if isinstance(node, list | tuple):
        for child in node:
            _fail_fast(child)


class FailsFast(BaseModel):
    """Each list and mapping in such a model is checked only as far as its first bad item."""

    @classmethod
    def __get_pydantic_core_schema__(
        cls, source: type[BaseModel], handler: GetCoreSchemaHandler, /
    ) -> CoreSchema:
        schema = handler(source)
        _fail_fast(handler.resolve_ref_schema(schema))
        return schema


def first_errors(model: type[BaseModel], body: bytes, error: ValidationError) -> list[Any]:
    """The first errors of a JSON body. A list's first bad item brings the next few with it."""
    first, *others = _leading(error)
    return [first, *_next_bad_items(model, body, first["loc"]), *others]


def _leading(error: ValidationError) -> list[Any]:
    if error.error_count() <= _MOST_ERRORS:
        return error.errors(include_url=False, include_context=False, include_input=False)
    # Unknown fields are still an error each. As text they take a fraction of the room.
    text = error.json(include_url=False, include_context=False, include_input=False)
    leading = from_json(text[: 2**16], allow_partial=True)[:-1][:_MOST_ERRORS]
    return leading or [{"type": "invalid", "loc": (), "msg": "a field's name is far too long"}]


def _next_bad_items(model: type[BaseModel], body: bytes, place: Sequence[str | int]) -> list[Any]:
    """Validate again, with nothing but the items that follow the last bad one."""
    depth = next((i for i, part in enumerate(place) if isinstance(part, int)), None)
    if depth is None:
        return []
    path, items = [], from_json(body)
    for part in place[:depth]:
        # The other parts name members of a union.
        if isinstance(items, dict) and part in items:
            # A union may choose its member by the fields that are present.
            path.append((part, [name for name in islice(items, _FIELDS_KEPT) if name != part]))
            items = items[part]
    found: list[Any] = []
    start = int(place[depth]) + 1
    while isinstance(items, list) and len(found) < 4:
        rest: Any = items[start : start + _ITEMS_LOOKED_AHEAD]
        for part, beside in reversed(path):
            rest = {part: rest} | dict.fromkeys(beside)
        bad = [
            error
            for error in _errors_of(model, rest)
            if len(error["loc"]) > depth and tuple(error["loc"][:depth]) == tuple(place[:depth])
        ]
        if not bad or not isinstance(index := bad[0]["loc"][depth], int):
            break
        found.append(bad[0] | {"loc": (*place[:depth], start + index, *bad[0]["loc"][depth + 1 :])})
        start += index + 1
    return found


def _errors_of(model: type[BaseModel], content: Any) -> list[Any]:
    try:
        model.model_validate_json(to_json(content))
    except ValidationError as error:
        return _leading(error)
    return []
