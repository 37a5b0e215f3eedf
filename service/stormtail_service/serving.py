"""The core's result dataclasses as JSON, back from it, and in the schema.

`stormtail.base.results` has the marks that a field may carry. What is read back is the core's own
dataclass, with NaN for a null `Number`.
"""

import ast
import dataclasses
import inspect
import itertools
import math
import sys
import types
import typing
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from functools import cache, partial
from typing import Annotated, Any, get_args, get_origin

import numpy as np
from numpy.typing import NDArray
from pydantic import GetJsonSchemaHandler, TypeAdapter
from pydantic_core import CoreSchema
from pydantic_core import core_schema as core

from stormtail.base.arrays import Bools, Floats, Ints, Times
from stormtail.base.results import Columns, Written

# The schema's name for each dataclass that does not go by its own there.
Names = Mapping[str, str]

_CELLS: dict[Any, type] = {Floats: float, Ints: int, Bools: bool, Times: datetime}
_PLAIN = Written()
_NUMBER = {"type": "number"}


@dataclasses.dataclass(frozen=True)
class Member:
    """A field of a dataclass, with all its marks as one."""

    name: str
    type: Any
    written: Written
    description: str | None
    default: Callable[[], Any] | None
    """Only for a field that a stored result may lack."""


@cache
def members(cls: type) -> tuple[Member, ...]:
    hints, found = typing.get_type_hints(cls, include_extras=True), []
    for field in dataclasses.fields(cls):
        hint, written = _unmarked(hints[field.name])
        default = None if written.required else _default(field)
        found.append(Member(field.name, hint, written, _description(cls, field.name), default))
    return tuple(found)


def schema_of(hint: Any, names: Names, written: Written = _PLAIN) -> CoreSchema:
    if get_origin(hint) is Annotated:
        hint, written = _unmarked(hint)
    origin, arguments = get_origin(hint), get_args(hint)
    inner = partial(schema_of, names=names)
    if hint is float:
        number = core.nullable_schema(core.float_schema())
        shown = {} if written.nullable else {"pydantic_js_functions": [lambda *_: _NUMBER.copy()]}
        return core.no_info_after_validator_function(_nan_for_none, number, metadata=shown)
    if hint in (int, bool):
        # NumPy's integers and booleans are not Python's.
        plain = core.plain_serializer_function_ser_schema(hint)
        return (core.int_schema if hint is int else core.bool_schema)(serialization=plain)
    if hint in _CELLS:
        form = _form(hint, written)
        row = list if get_origin(get_args(form)[0]) is list else tuple
        listed = partial(_listed, digits=written.digits, row=row)
        return _converted(inner(form), partial(_array, hint), listed)
    if (
        origin in (typing.Union, types.UnionType)
        and len(arguments) == 2
        and type(None) in arguments
    ):
        (present,) = set(arguments) - {type(None)}
        return inner(present) if _is_table(present) else core.nullable_schema(inner(present))
    if _is_table(hint):
        rows = core.list_schema(inner(_row(hint)))
        return _converted(rows, partial(_table, hint), _rows)
    if dataclasses.is_dataclass(hint):
        return _object(typing.cast(type, hint), names)
    if origin is tuple:
        if getattr(arguments[-1], "__unpacked__", False):
            items = [*map(inner, arguments[:-1]), inner(get_args(arguments[-1])[0])]
            return core.tuple_schema(items, variadic_item_index=len(items) - 1)
        if ... in arguments:
            return core.tuple_schema([inner(arguments[0])], variadic_item_index=0)
        shown = {"pydantic_js_functions": [_with_items]} if len(set(arguments)) == 1 else {}
        return core.tuple_schema(list(map(inner, arguments)), metadata=shown)
    if origin is list:
        return core.list_schema(inner(arguments[0]))
    if origin is dict:
        return core.dict_schema(inner(arguments[0]), inner(arguments[1]))
    return TypeAdapter(hint).core_schema


def _served(cls: type) -> list[Member]:
    return [member for member in members(cls) if member.written.served]


def _object(cls: type, names: Names) -> CoreSchema:
    served, fields = _served(cls), []
    for member in served:
        schema = schema_of(member.type, names, member.written)
        shown: dict[str, Any] = {"description": member.description} if member.description else {}
        if member.default:
            schema = core.with_default_schema(schema, default_factory=member.default)
            if (default := member.default()) is None or default is math.nan:
                shown["default"] = None
        alias, metadata = member.written.name, {"pydantic_js_updates": shown}
        fields.append(
            core.dataclass_field(
                member.name,
                schema,
                validation_alias=alias,
                serialization_alias=alias,
                metadata=metadata,
            )
        )
    name = names.get(cls.__name__, cls.__name__)
    return core.dataclass_schema(
        cls,
        core.dataclass_args_schema(name, fields),
        [member.name for member in served],
        slots="__slots__" in vars(cls),
        ref=f"{cls.__module__}.{name}:{id(cls)}",
        metadata={"pydantic_js_updates": {"title": name, "description": inspect.getdoc(cls)}},
    )


def _converted(
    written: CoreSchema, load: Callable[[Any], Any], dump: Callable[[Any], Any]
) -> CoreSchema:
    """A value that is held in another shape than it is written. It is taken in either."""

    def validate(value: Any, read: Callable[[Any], Any]) -> Any:
        return load(read(value)) if isinstance(value, list) else value

    dumping = core.plain_serializer_function_ser_schema(dump, return_schema=written)
    return core.no_info_wrap_validator_function(validate, written, serialization=dumping)


def _with_items(schema: CoreSchema, describe: GetJsonSchemaHandler) -> dict[str, Any]:
    """A tuple of one type is a list of that type too, to a reader that knows no `prefixItems`."""
    described = describe(schema)
    return described | {"items": described["prefixItems"][0]}


def _nan_for_none(value: float | None) -> float:
    return math.nan if value is None else value


def _form(array: Any, written: Written) -> Any:
    return written.form or types.GenericAlias(list, _CELLS[array])


def _array(hint: Any, values: list[Any]) -> NDArray[Any]:
    if hint == Times:
        return np.array([time.replace(tzinfo=None) for time in values], dtype="datetime64[ms]")
    return np.array(values, dtype=_CELLS[hint])


def _listed(array: NDArray[Any], digits: int | None = None, row: type = tuple) -> list[Any]:
    if array.dtype.kind == "M":
        return [time.replace(tzinfo=UTC) for time in array.astype("datetime64[ms]").tolist()]
    values: list[Any] = array.tolist()
    if digits:
        return [float(f"{value:.{digits}g}") for value in values]
    return list(map(row, values)) if array.ndim == 2 else values


def _is_table(hint: Any) -> bool:
    return get_origin(hint) is None and isinstance(hint, type) and issubclass(hint, Columns)


@cache
def _row(table: Any) -> type:
    """The dataclass for one row of a table."""
    if table.row:
        return typing.cast(type, table.row)
    cells = []
    for member in _served(table):
        column = _form(member.type, member.written) if member.type in _CELLS else member.type
        cell = _row(column) if _is_table(column) else get_args(column)[0]
        marks = dataclasses.replace(member.written, form=None)
        cells.append((member.name, Annotated[cell, marks]))
    about = {"__doc__": table.__doc__, "__module__": table.__module__}
    return dataclasses.make_dataclass(table.__name__, cells, namespace=about)


def _rows(table: Any) -> list[Any]:
    kind: type = type(table)
    if _is_table(kind):
        columns = [_rows(getattr(table, member.name)) for member in _served(kind)]
        return list(itertools.starmap(_row(kind), zip(*columns, strict=True)))
    return _listed(table) if isinstance(table, np.ndarray) else list(table or ())


def _table(table: type, rows: list[Any]) -> Any:
    """A table without rows is None."""
    read: Any = object.__new__(table)
    columns = vars(read)
    for member in _served(table):
        cells = [getattr(row, member.name) for row in rows]
        if member.type in _CELLS:
            columns[member.name] = _array(member.type, cells)
        elif _is_table(member.type):
            columns[member.name] = _table(member.type, cells)
        else:
            columns[member.name] = tuple(cells)
    return read if rows else None


def _unmarked(hint: Any) -> tuple[Any, Written]:
    bare, *marks = get_args(hint) if get_origin(hint) is Annotated else [hint]
    given = {k: v for mark in marks for k, v in vars(mark).items() if v != getattr(_PLAIN, k)}
    return bare, Written(**given)


def _default(field: dataclasses.Field[Any]) -> Callable[[], Any]:
    if field.default is not dataclasses.MISSING:
        return lambda: field.default
    if field.default_factory is dataclasses.MISSING:
        raise TypeError(f"The omissible field {field.name} needs a default.")
    return field.default_factory


def _description(cls: type, name: str) -> str | None:
    owner = next(base for base in cls.__mro__ if name in inspect.get_annotations(base))
    return _docstrings(owner.__module__).get((owner.__name__, name))


@cache
def _docstrings(module: str) -> dict[tuple[str, str], str]:
    """By class and field. Python keeps no docstring under a field, so the source is read."""
    found = {}
    for cls in ast.parse(inspect.getsource(sys.modules[module])).body:
        if isinstance(cls, ast.ClassDef):
            for pair in itertools.pairwise(cls.body):
                match pair:
                    case ast.AnnAssign(ast.Name(field)), ast.Expr(ast.Constant(str(text))):
                        found[cls.name, field] = inspect.cleandoc(text)
    return found
