"""Trees of dataclasses as plain arrays, so that a fit is stored whole and without pickle.

A class is stored under its own name, and each value under its field's. Those names are the format:
once released they stay, and a new field has a default.
"""

import dataclasses
import json
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from stormtail.base.cache import Arrays
from stormtail.base.results import Caution
from stormtail.base.sites import Sites

C = TypeVar("C", bound=type)

STORABLE: dict[str, type] = {}
_LONGEST_INLINE = 32


def storable(cls: C) -> C:
    if STORABLE.setdefault(cls.__name__, cls) is not cls:
        raise TypeError(f"Two storable classes are named {cls.__name__}.")
    return cls


storable(Caution)
storable(Sites)


def to_arrays(root: object, name: str) -> dict[str, NDArray[Any]]:
    """The tree as JSON in the array `name`, and its larger arrays beside it."""
    arrays: dict[str, NDArray[Any]] = {}
    nodes: list[object] = []
    places: dict[int, int] = {}

    def write(value: Any) -> object:
        if isinstance(value, np.generic):
            return value.item()
        if value is None or isinstance(value, str | int | float):
            return value
        # What many draws share is stored once.
        if id(value) not in places:
            nodes.append(node_of(value))
            places[id(value)] = len(nodes) - 1
        return [places[id(value)]]

    def node_of(value: Any) -> object:
        if isinstance(value, np.ndarray):
            if value.size <= _LONGEST_INLINE:
                return ["short", [value.ravel().tolist(), value.dtype.str, value.shape]]
            key = f"{name}_{len(arrays)}"
            arrays[key] = value
            return ["array", key]
        if isinstance(value, tuple | list):
            return ["tuple", [write(item) for item in value]]
        if isinstance(value, Mapping):
            return ["dict", {key: write(item) for key, item in value.items()}]
        kind: Any = type(value)
        if kind not in STORABLE.values():
            raise TypeError(f"{kind.__name__} is not storable.")
        names = [field.name for field in dataclasses.fields(kind) if field.init]
        return [kind.__name__, {key: write(getattr(value, key)) for key in names}]

    write(root)
    return arrays | {name: np.frombuffer(json.dumps(nodes).encode(), dtype=np.uint8)}


def from_arrays(arrays: Arrays, name: str) -> Any:
    made: list[Any] = []

    def read(value: Any) -> Any:
        return made[value[0]] if isinstance(value, list) else value

    for kind, content in json.loads(arrays[name].tobytes()):
        if kind == "short":
            made.append(np.array(content[0], dtype=content[1]).reshape(content[2]))
        elif kind == "array":
            made.append(arrays[content])
        elif kind == "tuple":
            made.append(tuple(map(read, content)))
        else:
            fields = {key: read(value) for key, value in content.items()}
            made.append(fields if kind == "dict" else STORABLE[kind](**fields))
    return made[-1]
