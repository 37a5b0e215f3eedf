"""JSON: the inline form, and the tables that data portals and pandas write."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
from pydantic import ValidationError

from stormtail.base.errors import InputError
from stormtail_service.ingest.annotation import check_stated_rate
from stormtail_service.ingest.draft import Draft, tidy
from stormtail_service.ingest.formats.agencies import is_usgs, read_usgs
from stormtail_service.ingest.inline import InlineData, inline_draft
from stormtail_service.ingest.missing import warn_of_codes
from stormtail_service.ingest.options import ReadLimits
from stormtail_service.ingest.reading import FileReading
from stormtail_service.ingest.sheet import Field, Sheet
from stormtail_service.problems import TooLargeError

_Columns = list[tuple[str, list[Any]]]
_EXAMPLE = '{"series": {"wave": [1.5, null], "surge": [0.1, 0.2]}}'
# As a Python object a value takes several times the room that it does in an array.
_COST_OF_A_VALUE = 4


def read_json(data: bytes, record: FileReading, limits: ReadLimits) -> Sheet | Draft:
    if (values := data.count(b",")) > (most := max(limits.max_cells // _COST_OF_A_VALUE, 10_000)):
        raise TooLargeError(
            "table_too_large",
            f"The JSON has about {values:,} values; the limit is {most:,} for JSON (a quarter of "
            "STORMTAIL_MAX_CELLS). Send CSV or Parquet.",
        )
    content = _parse(data)
    if isinstance(content, dict) and "series" in content:
        draft = inline_draft(_inline(content), record)
        limits.check(draft.rows, len(draft.series))
        warn_of_codes(draft)
        check_stated_rate(draft)
        return draft
    if is_usgs(content):
        return read_usgs(content, record, limits)
    tables = list(_tables(content, limits, depth=0))
    if not tables:
        raise InputError(
            "no_table", f"The JSON holds no table. Give a list of records, or {_EXAMPLE}."
        )
    columns = max(tables, key=lambda table: len(table) * len(table[0][1]))
    fields = [Field(name, pa.array(map(_as_text, cells), pa.string())) for name, cells in columns]
    sheet = Sheet(fields, record, preamble=list(_notes(content, depth=0)))
    units = dict(_units(content, depth=0))
    for column in sheet.fields:
        unit = units.get(column.title)
        column.unit = column.unit or (tidy(unit) or None if isinstance(unit, str) else None)
    if len(tables) > 1:
        sheet.warn("variables_set_aside", "The JSON holds several tables; the largest was read.")
    return sheet


def _parse(data: bytes) -> Any:
    try:
        try:
            return json.loads(data, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return json.loads(
                b"[" + b",".join(row for row in data.splitlines() if row.strip()) + b"]"
            )
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        cause = (
            error if isinstance(error, json.JSONDecodeError) else "it is nested or sized too far"
        )
        raise InputError("bad_json", f"The JSON is not valid: {cause}. Mend it.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(content := dict(pairs)) < len(pairs):
        name = tidy(Counter(name for name, _ in pairs).most_common(1)[0][0])
        raise InputError("bad_json", f"The JSON has the name '{name}' twice. Rename one.")
    return content


def _inline(content: dict[str, Any]) -> InlineData:
    try:
        return InlineData.model_validate(content)
    except ValidationError as error:
        first = error.errors(include_url=False, include_input=False)[0]
        place = tidy(".".join(map(str, first["loc"])))
        raise InputError(
            "bad_json", f"`{place}`: {first['msg']}. The inline form is {_EXAMPLE}."
        ) from None


def _is_plain(value: Any) -> bool:
    return not isinstance(value, list | dict)


def _tables(content: Any, limits: ReadLimits, depth: int) -> Iterator[_Columns]:
    if isinstance(content, list) and content and all(isinstance(row, dict) for row in content):
        content = [_flat(row) for row in content]
        names = {name: None for row in content for name in row}
        limits.check(len(content), len(names))
        if names:
            yield [(name, [row.get(name) for row in content]) for name in names]
    if not isinstance(content, dict) or depth > 3:
        return
    if split := _names_and_rows(content):
        limits.check(len(split[0][1]), len(split))
        yield split
        return
    lists = [
        (k, v) for k, v in content.items() if isinstance(v, list) and v and all(map(_is_plain, v))
    ]
    if len(lengths := {len(cells) for _, cells in lists}) > 1:
        raise InputError(
            "unequal_lengths",
            "The lists in the JSON differ in length. Give all the same, with null where missing.",
        )
    if lists:
        limits.check(lengths.pop(), len(lists))
        yield lists
    for value in content.values():
        yield from _tables(value, limits, depth + 1)


def _flat(row: dict[str, Any], depth: int = 0) -> dict[str, Any]:
    """A record with the records in it laid out beside its own fields, as GeoJSON needs."""
    flat = {}
    for name, value in row.items():
        if _is_plain(value):
            flat[name] = value
        elif name == "coordinates" and row.get("type") == "Point" and isinstance(value, list):
            flat |= dict(zip(("lon", "lat"), filter(_is_plain, value), strict=False))
        elif isinstance(value, dict) and depth < 3:
            prefix = "" if name in ("properties", "geometry") else f"{name}_"
            flat |= {prefix + key: inner for key, inner in _flat(value, depth + 1).items()}
    return flat


def _names_and_rows(content: dict[str, Any]) -> _Columns:
    names = content.get("columnNames", content.get("columns"))
    rows = content.get("rows", content.get("data"))
    if not (isinstance(names, list) and isinstance(rows, list) and rows):
        return []
    if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
        return []
    columns = [(str(name), [row[index] for row in rows]) for index, name in enumerate(names)]
    index = content.get("index")
    return (
        [("index", index), *columns]
        if isinstance(index, list) and len(index) == len(rows)
        else columns
    )


def _as_text(value: Any) -> str:
    if value is None or not _is_plain(value):
        return ""
    return tidy(value) if isinstance(value, str) else repr(value)


def _notes(content: Any, depth: int) -> Iterator[str]:
    """The plain fields around the table, as a preamble."""
    for name, value in content.items() if isinstance(content, dict) and depth < 3 else []:
        if _is_plain(value):
            yield f"{tidy(name)}: {_as_text(value)}"
        elif "units" not in name:
            yield from _notes(value, depth + 1)


def _units(content: Any, depth: int) -> Iterator[tuple[str, Any]]:
    for name, value in content.items() if isinstance(content, dict) and depth < 3 else []:
        if name == "columnUnits" and isinstance(value, list):
            names = content.get("columnNames")
            yield from zip(map(str, names if isinstance(names, list) else []), value, strict=False)
        elif name.endswith("units") and isinstance(value, dict):
            yield from value.items()
        else:
            yield from _units(value, depth + 1)
