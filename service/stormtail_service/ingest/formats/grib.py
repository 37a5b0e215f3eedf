"""GRIB 1 and 2: the messages are laid out as a CF dataset, and unpacked only as they are read."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import eccodes
import numpy as np
import xarray as xr
from xarray.core import indexing

from stormtail_service.ingest.draft import Draft, distinct, listing
from stormtail_service.ingest.formats.cf import read_cf
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.reading import FileReading
from stormtail_service.ingest.sheet import Sheet

_ABSENT = 1e30
# Beside the parameter, what tells one series from another at a point.
_TELLING = {
    "typeOfLevel": "",
    "level": "level",
    "number": "member",
    "stepType": "",
    "md5GridSection": "grid",
}
# A valid time, and how many earlier messages of the series had it, as overlapping forecasts do.
_Row = tuple[np.datetime64, int]


@dataclass
class _Field:
    name: str
    keys: dict[str, Any]
    attributes: dict[str, str]
    messages: dict[_Row, bytes] = field(default_factory=dict)


class _Unpacked(xr.backends.BackendArray):  # type: ignore[misc]
    """A field's values by row and point."""

    def __init__(self, messages: list[bytes | None], points: int) -> None:
        self.messages, self.shape, self.dtype = messages, (len(messages), points), np.dtype("f8")

    def __getitem__(self, key: Any) -> Any:
        basic = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, basic, self._read)

    def _read(self, key: tuple[slice, slice]) -> Any:
        messages = self.messages[key[0]]
        values = np.full((len(messages), len(range(self.shape[1])[key[1]])), np.nan)
        for row, message in enumerate(messages):
            if message:
                with _released(eccodes.codes_new_from_message(message)) as handle:
                    eccodes.codes_set(handle, "missingValue", _ABSENT)
                    values[row] = eccodes.codes_get_values(handle)[key[1]]
        return np.where(values == _ABSENT, np.nan, values)


def read_grib(
    path: Path, record: FileReading, options: ReadOptions, limits: ReadLimits
) -> Sheet | Draft:
    fields: dict[tuple[Any, ...], _Field] = {}
    grids: dict[str, Any] = {}
    spectra: set[str] = set()
    along_grid: set[str] = set()
    for handle in _messages(path):
        name = _name(handle)
        if _get(handle, "directionNumber") or _get(handle, "waveDirectionNumber"):
            spectra.add(name)
            continue
        keys = {key: _get(handle, key) for key in _TELLING}
        if (grid := keys["md5GridSection"]) not in grids:
            limits.check_unpacked(
                16 * (_get(handle, "numberOfPoints") + sum(len(g[0]) for g in grids.values()))
            )
            grids[grid] = [
                eccodes.codes_get_array(handle, key).round(6) for key in ("latitudes", "longitudes")
            ]
        keys["md5GridSection"] = list(grids).index(grid) + 1
        if (identity := (name, *keys.values())) not in fields:
            about = {"units": _get(handle, "units"), "long_name": _get(handle, "name")}
            fields[identity] = _Field(
                name, keys, {k: v for k, v in about.items() if v != "unknown"}
            )
            turned = _get(handle, "uvRelativeToGrid") and _get(handle, "gridType") not in (
                "regular_ll",
                "regular_gg",
            )
            along_grid |= {name} if turned and "component" in about["long_name"] else set()
        day, clock = str(_get(handle, "validityDate")), f"{_get(handle, 'validityTime'):04}"
        time = np.datetime64(f"{day[:-4]:0>4}-{day[-4:-2]}-{day[-2:]}T{clock[:2]}:{clock[2:]}", "s")
        messages, repeat = fields[identity].messages, 0
        while (time, repeat) in messages:
            repeat += 1
        messages[time, repeat] = eccodes.codes_get_message(handle)
    table = read_cf(
        _as_dataset(list(fields.values()), list(grids.values())), record, options, limits
    )
    if spectra:
        table.warn("variables_set_aside", f"Spectra are not series: {listing(sorted(spectra))}.")
    if along_grid:
        table.warn(
            "grid_relative",
            f"These run along the grid, not east and north: {listing(sorted(along_grid))}.",
        )
    return table


def _messages(path: Path) -> Iterator[Any]:
    # One message of GRIB 2 may hold several fields.
    eccodes.codes_grib_multi_support_on()
    with path.open("rb") as file:
        try:
            while (handle := eccodes.codes_grib_new_from_file(file)) is not None:
                with _released(handle):
                    yield handle
        finally:
            eccodes.codes_grib_multi_support_reset_file(file)
            eccodes.codes_grib_multi_support_off()


@contextmanager
def _released(handle: Any) -> Iterator[Any]:
    try:
        yield handle
    finally:
        eccodes.codes_release(handle)


def _get(handle: Any, key: str) -> Any:
    return eccodes.codes_get(handle, key) if eccodes.codes_is_defined(handle, key) else None


def _name(handle: Any) -> str:
    for key in ("cfVarName", "shortName"):
        if (name := _get(handle, key)) not in (None, "unknown", "~"):
            return str(name)
    keys = (
        "table2Version",
        "indicatorOfParameter",
        "discipline",
        "parameterCategory",
        "parameterNumber",
    )
    numbers = (_get(handle, key) for key in keys)
    return "_".join(["parameter", *(str(number) for number in numbers if number is not None)])


def _as_dataset(fields: list[_Field], grids: list[Any]) -> Any:
    rows = sorted({row for each in fields for row in each.messages})
    seconds = np.array([time for time, _ in rows], "datetime64[s]").astype(np.int64)
    variables = {
        "valid_time": xr.Variable("row", seconds, {"units": "seconds since 1970-01-01 UTC"})
    }
    for number, (lat, lon) in enumerate(grids, 1):
        variables[f"lat{number}"] = xr.Variable(f"grid{number}", lat, {"units": "degrees_north"})
        east = np.where(lon > 180, lon - 360, lon)
        variables[f"lon{number}"] = xr.Variable(f"grid{number}", east, {"units": "degrees_east"})
    uses = Counter(each.name for each in fields)
    names = []
    for each in fields:
        kin = [other for other in fields if other.name == each.name] if uses[each.name] > 1 else []
        differing = [key for key in _TELLING if len({other.keys[key] for other in kin}) > 1]
        names.append(
            "_".join([each.name, *(f"{_TELLING[key]}{each.keys[key]}" for key in differing)])
        )
    for name, each in zip(distinct(names), fields, strict=True):
        grid = each.keys["md5GridSection"]
        values = _Unpacked([each.messages.get(row) for row in rows], len(grids[grid - 1][0]))
        about = each.attributes | {"coordinates": f"lat{grid} lon{grid}"}
        variables[name] = xr.Variable(
            ("row", f"grid{grid}"), indexing.LazilyIndexedArray(values), about
        )
    return xr.Dataset(variables)
