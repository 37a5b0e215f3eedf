"""A large stored result, read without building an object for every number in it.

As models, the 200,000 pairs of the largest diagnostics take 2 GB. Here each item of a long list
stays a stretch of the JSON, and a field is parsed when it is asked for.
"""

import copy
import dataclasses
import functools
import itertools
from collections.abc import Iterator
from typing import Annotated, Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, TypeAdapter
from pydantic_core import SchemaValidator, core_schema, from_json

from stormtail.base.parts import batches
from stormtail.base.results import Columns

M = TypeVar("M", bound=BaseModel)

LARGE_BYTES = 2**20

_SCANNED_AT_ONCE = 2**22
_LONG = 1000


def read_lazily(model: type[M], text: bytes, long: int = _LONG) -> M:
    """`text` is compact JSON, as stored. The model's own lists of `long` objects stay unparsed."""
    names = {field.alias or name: name for name, field in model.model_fields.items()}
    kept, done, lists = [], 0, {}
    for key, starts, stops in _lists_of_objects(text):
        if len(starts) >= long and key in names:
            spans = list(zip(starts.tolist(), stops.tolist(), strict=True))
            lists[names[key]] = _Source(_adapter(model, names[key]), text).read(spans)
            kept.append(text[done : stops[0]])
            done = stops[-1]
    return model.model_validate_json(b"".join([*kept, text[done:]])).model_copy(update=lists)


class _Source:
    """The text of one list, and the item parsed last, whose other fields are usually next."""

    def __init__(self, adapter: TypeAdapter[Any], text: bytes) -> None:
        self._adapter, self._text, self._fields = adapter, text, _item_fields(adapter)
        self._at, self._raw = -1, dict[str, Any]()
        self._known: dict[str | None, Any] = {}

    def read(self, spans: list[tuple[int, int]]) -> Any:
        first = self._parsed(*spans[0])
        if isinstance(first, Columns):  # compact once built, so it is built piece by piece
            pieces = batches(spans, _LONG)
            return _joined([self._parsed(piece[0][0], piece[-1][1]) for piece in pieces])
        if self._fields is None:
            return self._parsed(spans[0][0], spans[-1][1])
        item = _stand_in(type(first[0]))
        return type(first)(item(self, start, stop) for start, stop in spans)

    def get(self, start: int, stop: int, name: str) -> Any:
        if self._at != start:
            self._at, self._raw, self._known = start, from_json(self._text[start:stop]), {}
        known = self._known
        if name not in known:
            key, validator = (self._fields or {}).get(name, (None, None))
            if key in self._raw:
                known[name] = validator.validate_python(self._raw[key])
            else:  # a default, or a property
                if None not in known:
                    known[None] = self._parsed(start, stop)[0]
                known[name] = getattr(known[None], name)
        return known[name]

    def _parsed(self, start: int, stop: int) -> Any:
        return self._adapter.validate_json(b"[%b]" % self._text[start:stop])


class _Item:
    __slots__ = ("_source", "_start", "_stop")

    def __init__(self, source: _Source, start: int, stop: int) -> None:
        self._source, self._start, self._stop = source, start, stop

    def __getattr__(self, name: str) -> Any:
        return self._source.get(self._start, self._stop, name)


def _stand_in(kind: type) -> type:
    """An `_Item` that `isinstance` and the functions of `dataclasses` take for one of `kind`."""
    members: dict[str, Any] = {"__slots__": (), "__class__": kind}
    if dataclasses.is_dataclass(kind):
        members["__dataclass_fields__"] = kind.__dataclass_fields__
    return type(kind.__name__, (_Item,), members)


@functools.cache
def _adapter(model: type[BaseModel], name: str) -> TypeAdapter[Any]:
    field = model.model_fields[name]
    hint: Any = Annotated[field.annotation, None, *field.metadata]
    return TypeAdapter(hint)


@functools.cache
def _item_fields(adapter: TypeAdapter[Any]) -> dict[str, Any] | None:
    """Each field's key and validator; None unless the items are made of their fields alone."""
    schema: Any = adapter.core_schema
    definitions = schema.get("definitions", [])
    while schema["type"] not in ("model-fields", "dataclass-args"):
        match schema["type"]:
            case "definitions" | "nullable" | "model" | "dataclass" if not schema.get("post_init"):
                schema = schema["schema"]
            case "definition-ref":
                schema = next(each for each in definitions if each["ref"] == schema["schema_ref"])
            case "list":
                schema = schema["items_schema"]
            case "tuple" if len(schema["items_schema"]) == 1:
                schema = schema["items_schema"][0]
            case _:
                return None
    fields = schema["fields"]
    named = fields if isinstance(fields, dict) else {field["name"]: field for field in fields}
    return {
        name: (
            field.get("validation_alias") or name,
            SchemaValidator(core_schema.definitions_schema(field["schema"], definitions)),
        )
        for name, field in named.items()
    }


def _joined(pieces: list[Any]) -> Any:
    if isinstance(first := pieces[0], Columns):
        table = copy.copy(first)
        vars(table).update({n: _joined([vars(each)[n] for each in pieces]) for n in vars(first)})
        return table
    if isinstance(first, np.ndarray):
        return np.concatenate(pieces)
    return tuple(itertools.chain(*pieces))


def _lists_of_objects(text: bytes) -> Iterator[tuple[str, NDArray[np.intp], NDArray[np.intp]]]:
    """For each such list at the top: its key, and where its items start and stop."""
    places, depths = _outer_brackets(text)
    inner = places[depths == 3].reshape(-1, 2)
    for first, last in places[depths == 2].reshape(-1, 2).tolist():
        starts, ends = inner[slice(*np.searchsorted(inner[:, 0], [first, last]))].T
        only_objects = np.array_equal(np.append(starts, last + 1), np.append(first - 1, ends) + 2)
        if text[first : first + 2] == b"[{" and only_objects:
            key = text[text.rindex(b'"', 0, first - 2) + 1 : first - 2]
            yield key.decode(), starts, ends + 1


def _outer_brackets(text: bytes) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The place and depth of each bracket outside strings, down to depth 3."""
    # The same length, and every quote that is left starts or ends a string.
    plain = np.frombuffer(text.replace(b"\\\\", b"__").replace(b'\\"', b"__"), np.uint8)
    found, quotes_before, depth = [], 0, 0
    for start in range(0, len(plain), _SCANNED_AT_ONCE):
        piece = plain[start : start + _SCANNED_AT_ONCE]
        quotes, folded = np.flatnonzero(piece == ord('"')), piece | 32  # [ as {, and ] as }
        places = np.flatnonzero((folded == ord("{")) | (folded == ord("}")))
        places = places[(quotes_before + np.searchsorted(quotes, places)) % 2 == 0]
        opens = folded[places] == ord("{")
        steps = np.where(opens, 1, -1)
        depths = depth + np.cumsum(steps) + ~opens
        found.append(np.array([start + places, depths])[:, depths <= 3])
        quotes_before, depth = quotes_before + len(quotes), depth + int(steps.sum())
    places, depths = np.hstack(found)
    return places, depths
