"""From Python's objects to what the service takes."""

import csv
import datetime
import io
import json
import math
import os
from collections.abc import Mapping
from typing import Any


def encoded(request: Mapping[str, Any]) -> bytes:
    try:
        return json.dumps(request, default=_plain, allow_nan=False, separators=(",", ":")).encode()
    except ValueError:
        raise ValueError("A request cannot hold NaN or infinity. Use None for no value.") from None


def with_ids(request: Mapping[str, Any]) -> dict[str, Any]:
    """A job under `fit`, and a dataset or the job that made it under `dataset`, become ids."""
    found = dict(request)
    for key, value in request.items():
        if key in ("steps", "join") and isinstance(value, list):
            found[key] = [with_ids(item) if isinstance(item, Mapping) else item for item in value]
        elif isinstance(value, Mapping) and key != "series":
            if not is_document(value):
                found[key] = with_ids(value)
            elif key in ("fit", "dataset"):
                found[key] = value["id"] if key == "fit" else dataset_id(value)
    return found


def is_document(value: object) -> bool:
    return isinstance(value, Mapping) and isinstance(value.get("id"), str)


def dataset_id(thing: str | Mapping[str, Any]) -> str:
    if isinstance(thing, str):
        return thing
    found = (thing.get("result") or {}).get("dataset") if "kind" in thing else thing["id"]
    if not isinstance(found, str):
        raise ValueError(f"The {thing['kind']} job {thing['id']} has made no dataset.")
    return found


def paths_in(data: object) -> list[str | os.PathLike[str]]:
    """Empty unless `data` is a path or a list of them."""
    items: Any = data if isinstance(data, list | tuple) else [data]
    return list(items) if all(isinstance(item, str | os.PathLike) for item in items) else []


def inline_form(data: Any, time: Any) -> dict[str, Any]:
    """A DataFrame, Series, mapping of arrays, or array with a column a series."""
    import numpy as np
    import pandas as pd

    if isinstance(data, Mapping) and not all(isinstance(v, pd.Series) for v in data.values()):
        data = {name: pd.Series(values).array for name, values in data.items()}
    frame = pd.DataFrame(data)
    if isinstance(frame.columns, pd.RangeIndex):
        frame = frame.set_axis([f"x{place + 1}" for place in frame.columns], axis=1)
    names = [str(name) for name in frame.columns]
    if len(set(names)) < len(names):
        raise ValueError("Two columns have the same name. Name each once.")
    columns = {name: frame.iloc[:, place] for place, name in enumerate(names)}
    form: dict[str, Any] = {}
    if time is None:
        time = _take_time(frame.index, columns)
    if time is not None:
        form["time"] = _iso_times(time)
    if names and names[0] in ("event", "year") and names[0] in columns:
        form["labels"] = {"name": names[0], "values": [str(v) for v in columns.pop(names[0])]}
    form["series"] = {}
    for name, column in columns.items():
        try:
            if column.dtype.kind in "mMc":
                raise TypeError
            values = column.to_numpy(np.float64, na_value=np.nan)
        except (TypeError, ValueError):
            raise ValueError(f"The column '{name}' does not hold numbers. Drop it.") from None
        if np.isinf(values).any():
            raise ValueError(f"The column '{name}' holds infinity. Use NaN for a missing value.")
        form["series"][name] = [None if math.isnan(value) else value for value in values.tolist()]
    return form


def sites_csv(sites: Any) -> bytes:
    """From a DataFrame, or from a mapping of each name to its two named coordinates."""
    if hasattr(sites, "to_csv"):
        named = sites if "site" in sites else sites.rename_axis("site").reset_index()
        return str(named.to_csv(index=False)).encode()
    for axes in (["lat", "lon"], ["x_km", "y_km"]):
        if all(isinstance(site, Mapping) and sorted(site) == axes for site in sites.values()):
            text = io.StringIO()
            rows = [[name, *(float(site[axis]) for axis in axes)] for name, site in sites.items()]
            csv.writer(text).writerows([["site", *axes], *rows])
            return text.getvalue().encode()
    raise ValueError('Give every site as {"lat": …, "lon": …}, or all as {"x_km": …, "y_km": …}.')


def _take_time(index: Any, columns: dict[str, Any]) -> Any:
    if index.dtype.kind == "M" or index.name == "time":
        return index
    if hasattr(index, "to_timestamp"):
        return index.to_timestamp()
    dated = [name for name, column in columns.items() if column.dtype.kind == "M" or name == "time"]
    return columns.pop(dated[0]) if dated else None


def _iso_times(time: Any) -> list[str]:
    import numpy as np
    import pandas as pd

    index = pd.Index(time)
    try:
        # pandas would take a number for nanoseconds, and guess whether 01/02 is January.
        if index.dtype.kind in "iuf":
            raise ValueError
        moments = pd.to_datetime(index, utc=True, format="ISO8601")
    except (TypeError, ValueError):
        raise ValueError("Give the times as datetimes, or as text in ISO 8601.") from None
    if moments.hasnans:
        raise ValueError("A time is missing. Drop the rows that have none.")
    return list(np.datetime_as_string(moments.tz_localize(None).to_numpy(), "ms", "UTC").tolist())


def _plain(value: Any) -> Any:
    if isinstance(value, datetime.date):
        return value.isoformat()
    if getattr(getattr(value, "dtype", None), "kind", None) == "M" and not value.shape:
        return str(value.astype("datetime64[ms]"))
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, range):
        return list(value)
    raise TypeError(f"A request cannot hold a {type(value).__name__}.")
