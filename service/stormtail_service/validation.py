"""A JSON body to a model, or to a refusal in words that costs no more.

pydantic builds an error for every bad item, at hundreds of bytes each.
"""

import re
from collections.abc import Sequence
from itertools import islice
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel, GetCoreSchemaHandler, ValidationError
from pydantic_core import CoreSchema, from_json, to_json

from stormtail.base.errors import InputError
from stormtail_service.problems import MalformedError

M = TypeVar("M", bound=BaseModel)

_ALL_BUT_MARKS = bytes(set(range(256)) - set(b'"[]{}'))
_MOST_ERRORS, _MOST_ERRORS_TOLD = 50, 5
_ITEMS_LOOKED_AHEAD, _FIELDS_KEPT = 1000, 20
_MEMBER = re.compile(
    r"<\w+>$|(int|float|bool|str)$|constrained-\w+$|"
    r"(function-\w+|literal|list|tuple|dict|nullable|(tagged-)?union)\["
)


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


def read_body(model: type[M], body: bytes, deepest: int) -> M:
    _check_depth(body, deepest)
    body = body.removeprefix(b"\xef\xbb\xbf")
    try:
        return model.model_validate_json(body)
    except ValidationError as error:
        first, *others = _of_fitting_members(_leading(error))
    raise invalid([first, *_next_bad_items(model, body, first["loc"]), *others])


def invalid(errors: Sequence[Any]) -> InputError:
    """pydantic's errors, each with its field."""
    if errors[0]["type"] == "json_invalid":
        return MalformedError("bad_json", f"{errors[0]['msg']}. Send one JSON object as the body.")
    told = list(
        dict.fromkeys(_in_words(error) for error in _of_fitting_members(errors[:_MOST_ERRORS]))
    )[:_MOST_ERRORS_TOLD]
    return InputError("invalid_request", " ".join(told))


def _check_depth(body: bytes, deepest: int) -> None:
    # Without its escapes, every quote starts or ends a string.
    plain = body.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(plain.translate(None, _ALL_BUT_MARKS), "S1")
    quotes = marks == b'"'
    brackets = marks[~(quotes | np.logical_xor.accumulate(quotes))]
    opens = (brackets == b"[") | (brackets == b"{")
    if np.cumsum(2 * opens.astype(np.int8) - 1, dtype=np.int32).max(initial=0) > deepest:
        raise InputError(
            "json_too_deep",
            f"The JSON is nested more than {deepest} deep, the limit (STORMTAIL_MAX_JSON_DEPTH).",
        )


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
    while isinstance(items, list) and len(found) < _MOST_ERRORS_TOLD - 1:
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


def _in_words(error: Any) -> str:
    path = "".join(
        f"[{part}]" if isinstance(part, int) else f".{part[:80]}"
        for part in error["loc"]
        if not (_is_member(part) or part == "[key]")
    ).lstrip(".")
    message = {
        "extra_forbidden": "there is no such field; /docs lists those there are",
        "missing": "this field is required",
    }.get(error["type"], error["msg"].removeprefix("Value error, ").rstrip("."))
    return f"`{path}`: {message}." if path else f"{message[0].upper()}{message[1:]}."


def _of_fitting_members(errors: Sequence[Any], start: int = 0) -> list[Any]:
    """A union has errors for each member. Keep those of the member that the value looks like."""
    places: dict[tuple[Any, ...], dict[Any, list[Any]]] = {}
    for index, error in enumerate(errors):
        loc = tuple(error["loc"])
        at = next((i for i in range(start, len(loc)) if _is_member(loc[i])), None)
        place, member = ((index,), None) if at is None else ((None, *loc[:at]), loc[at])
        places.setdefault(place, {}).setdefault(member, []).append(error)
    kept = []
    for place, members in places.items():
        misfits = {member: _misfit(found, len(place)) for member, found in members.items()}
        for member, found in members.items():
            if misfits[member] == min(misfits.values()):
                kept += found if member is None else _of_fitting_members(found, len(place))
    return kept


def _misfit(errors: Sequence[Any], depth: int) -> tuple[bool, int]:
    """Whether the value is of another kind than this member, and how many of its parts are."""
    alien = [e for e in errors if e["type"].endswith(("_type", "literal_error", "extra_forbidden"))]
    return any(len(error["loc"]) == depth for error in alien), len(alien)


def _is_member(part: str | int) -> bool:
    """Whether pydantic names here a member of a union, rather than a field."""
    return isinstance(part, str) and bool(_MEMBER.match(part) or part in _model_names(FailsFast))


def _model_names(base: type[BaseModel]) -> set[str]:
    return {base.__name__}.union(*map(_model_names, base.__subclasses__()))
