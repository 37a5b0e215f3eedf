"""The CF conventions for one variable: packing, fill values, valid ranges, flags, text and time."""

import re
from collections.abc import Iterator
from typing import Any

import cf_xarray  # noqa: F401 (registers the `cf` accessor)
import cftime
import netCDF4
import numpy as np
import xarray as xr

from stormtail.base.arrays import Bools, Floats, Times
from stormtail.base.errors import InputError
from stormtail_service.ingest.clock.calendar import DAY_SECONDS, Stamps, after, from_parts
from stormtail_service.ingest.clock.serials import since
from stormtail_service.ingest.draft import quote, tidy

Variable = Any  # an xarray.Variable as it is stored: nothing masked, scaled or decoded
_BAD = re.compile(r"bad|fail|missing|invalid|erroneous|spike|reject|out_of_range|do_not_use")
_GOOD = re.compile(r"good|pass|valid|no_qc|not_evaluated|unknown|unspecified|nominal")
_DENIED = re.compile(r"^not?_|_not?_(?!use)|(?<!not_)pass")
_MODEL_CALENDARS = ("360_day", "noleap", "365_day", "julian")


def text_attribute(holder: Any, name: str) -> str:
    value = holder.attrs.get(name, "")
    return value.strip() if isinstance(value, str) else ""


def names_in(holder: Any, name: str) -> list[str]:
    return text_attribute(holder, name).replace(",", " ").split()


def numbers_in(holder: Any, name: str) -> Any:
    value = holder.attrs.get(name)
    try:
        texts = value.replace(",", " ").split() if isinstance(value, str) else None
        numbers = np.atleast_1d(value) if texts is None else np.array(texts, np.float64)
    except ValueError:
        return np.empty(0)
    return numbers if numbers.dtype.kind in "fiu" else np.empty(0)


def is_numeric(variable: Variable) -> bool:
    return variable.dtype.kind in "fiu"


def is_text(variable: Variable) -> bool:
    return variable.dtype.kind in "SUOT"


def dimensions(variable: Variable) -> tuple[str, ...]:
    """Without the one along which a text's letters run."""
    return tuple(variable.dims[: variable.ndim - (variable.dtype == "S1")])


def is_flag(name: str, variable: Variable) -> bool:
    described = {"flag_values", "flag_masks", "flag_meanings"} & variable.attrs.keys()
    standard = text_attribute(variable, "standard_name").endswith(("status_flag", "quality_flag"))
    return bool(described or standard or re.search(r"_(qc|flags?|dm)$", name, re.IGNORECASE))


def unpack(variable: Variable, raw: Any) -> tuple[Floats, Bools]:
    """Stored values as real ones, NaN for fill; and which were outside the valid range."""
    stored = np.asarray(raw)
    kind = {"true": "u", "false": "i"}.get(text_attribute(variable, "_Unsigned").lower())
    meant = f"{kind}{stored.dtype.itemsize}" if kind and stored.dtype.kind in "iu" else stored.dtype
    raw = stored.astype(meant, copy=False)

    def packed(name: str) -> Any:
        """The attributes of unsigned values are stored as signed, like the values."""
        numbers = numbers_in(variable, name)
        return numbers.astype(raw.dtype) if kind and numbers.dtype.kind in "iu" else numbers

    fills = [*packed("_FillValue"), *packed("missing_value")]
    if "_FillValue" not in variable.attrs and raw.dtype.itemsize > 1:
        fills.append(netCDF4.default_fillvals.get(raw.dtype.str[1:], np.nan))
    missing = ~np.isfinite(raw)
    for fill in fills:
        missing |= raw == (raw.dtype.type(fill) if raw.dtype.kind == "f" else fill)
    # Through their shortest decimals, so that a scale of 0.01 in single precision is exact.
    scale, offset = (
        float(str([*numbers_in(variable, name), default][0]))
        for name, default in (("scale_factor", 1), ("add_offset", 0))
    )
    values = raw.astype(np.float64)
    if scale and (1 / scale).is_integer():
        values /= 1 / scale
    else:
        values *= scale
    values += offset
    limits = packed("valid_range")
    low = limits[:1] if len(limits) == 2 else packed("valid_min")[:1]
    high = limits[1:] if len(limits) == 2 else packed("valid_max")[:1]
    invalid = np.zeros(raw.shape, bool)
    for limit, beyond in ((low, np.less), (high, np.greater)):
        if len(limit):
            # The limits belong to the packed values, but some files give them unpacked.
            unpacked = limit.dtype.kind == "f" and raw.dtype.kind != "f"
            invalid |= beyond(values if unpacked else raw, limit[0])
    invalid &= ~missing
    return np.where(missing | ~np.isfinite(values), np.nan, values), invalid


def read_numbers(variable: Variable) -> Floats:
    return unpack(variable, variable.values)[0]


def read_coordinates(variable: Variable) -> Floats:
    values, invalid = unpack(variable, variable.values)
    single = variable.dtype == np.float32
    return np.where(invalid & (np.abs(values) > 360), np.nan, values.round(5 if single else 8))


def read_texts(variable: Variable) -> list[str]:
    """The strings of a text variable, or the numbers of a numeric one, in storage order."""
    if is_numeric(variable):
        return [f"{value:.12g}" for value in read_coordinates(variable).ravel()]
    raw = np.atleast_1d(variable.values)
    items = raw.ravel().tolist()
    if raw.dtype == "S1":
        items = [b"".join(row) for row in raw.reshape(-1, raw.shape[-1]).tolist()]
    return [tidy(i.decode(errors="replace") if isinstance(i, bytes) else str(i)) for i in items]


def is_bad(meaning: str) -> bool:
    return bool(_BAD.search(meaning)) and not _DENIED.search(meaning)


def faults_flagged(name: str, flag: Variable, codes: Any) -> Iterator[tuple[str, str, Bools]]:
    """For each meaning that is not good: its code, its words, and where it holds."""
    meanings = [tidy(word) for word in text_attribute(flag, "flag_meanings").lower().split()]
    tables = {
        key: numbers.astype(np.int64)
        for key in ("flag_masks", "flag_values")
        if len(numbers := numbers_in(flag, key))
    }
    if not (tables and meanings) and name.lower().endswith("_qc") and "flag_masks" not in tables:
        meanings, tables = ["doubtful", "bad", "missing"], {"flag_values": np.array([3, 4, 9])}
    filled = ~np.isin(codes, numbers_in(flag, "_FillValue")) & np.isfinite(codes)
    whole = np.where(filled, codes, 0).astype(np.int64)
    if not (tables and meanings):
        # Nothing says which is good, but the usual one presumably is.
        seen, counts = np.unique(whole[filled], return_counts=True)
        for code in np.delete(seen, counts.argmax())[:30] if len(seen) else []:
            yield str(code), f"{tidy(name)} = {code}", filled & (whole == code)
        return
    for index, meaning in enumerate(meanings[: min(map(len, tables.values()))]):
        if is_bad(meaning) or not (_GOOD.search(meaning) or _BAD.search(meaning)):
            own = {key: numbers[index : index + 1] for key, numbers in tables.items()}
            holds = xr.DataArray(whole, attrs={**own, "flag_meanings": "it"}).cf == "it"
            yield str([*own.values()][-1][0]), meaning, filled & holds.values


def counts_from_a_date(variable: Variable) -> bool:
    units = text_attribute(variable, "units").lower()
    return variable.dtype.kind == "M" or (is_numeric(variable) and " since " in units)


def read_times(name: str, variable: Variable) -> tuple[Stamps, str | None]:
    """The times, and the calendar if it is a model's."""
    if variable.dtype.kind == "M":
        return Stamps(variable.values.astype("datetime64[ms]").ravel()), None
    units, calendar = (
        text_attribute(variable, "units"),
        text_attribute(variable, "calendar").lower(),
    )
    values, stamps = read_numbers(variable).ravel(), None
    if calendar in _MODEL_CALENDARS:
        return Stamps(_model_times(name, values, units, calendar)), calendar
    if calendar in ("", "standard", "gregorian", "proleptic_gregorian"):
        stamps = since(values, units, mixed_calendar=calendar != "proleptic_gregorian")
    if stamps is None:
        raise _unreadable(name, f"{units} {calendar}")
    return stamps, None


def _model_times(name: str, values: Floats, units: str, calendar: str) -> Times:
    """A model's dates are kept, except that a year of 360 days is stretched over the real year."""
    known = ~np.isnan(values)
    parts = np.full((len(values), 4), np.nan)
    try:
        dates = cftime.num2date(values[known], units, calendar)
        parts[known] = [
            (d.year, d.month, d.day, d.hour * 3600 + d.minute * 60 + d.second) for d in dates
        ]
    except (ValueError, OverflowError, AttributeError):
        raise _unreadable(name, units) from None
    year, month, day, seconds = parts.T
    if calendar != "360_day":
        return after(from_parts(year, month, day), seconds)
    days = np.floor(((month - 1) * 30 + day - 1) * 365 / 360)
    return after(from_parts(year, year * 0 + 1, year * 0 + 1), days * DAY_SECONDS + seconds)


def _unreadable(name: str, units: str) -> InputError:
    return InputError(
        "bad_time",
        f"The time {quote(name)}, in {quote(units)}, cannot be read. Give `time_format`, such as "
        "`hours since 1900-01-01`, or `time_columns=none`.",
    )
