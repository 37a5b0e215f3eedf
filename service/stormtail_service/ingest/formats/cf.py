"""The CF conventions for one NetCDF variable: packing, fill values, flags, text and time."""

import re
from typing import Any

import netCDF4
import numpy as np

from stormtail.base.arrays import Floats, Times
from stormtail.base.errors import InputError
from stormtail_service.ingest.clock.calendar import DAY_SECONDS, Stamps, after, from_parts
from stormtail_service.ingest.clock.serials import since
from stormtail_service.ingest.draft import quote, tidy

Variable = Any  # a netCDF4.Variable with its own masking and scaling turned off
_BAD = re.compile(r"bad|fail|missing|invalid|erroneous|spike|reject|out_of_range|do_not_use")
_GOOD = re.compile(r"good|pass|valid|no_qc|not_evaluated|unknown|unspecified|nominal")


def attribute(holder: Any, name: str, default: Any = None) -> Any:
    return holder.getncattr(name) if name in holder.ncattrs() else default


def text_attribute(holder: Any, name: str) -> str:
    value = attribute(holder, name, "")
    return value.strip() if isinstance(value, str) else ""


def classic_size(file: Any) -> int:
    """The fewest bytes that a classic file with this header can have."""

    def padded(size: int) -> int:
        return -(-size // 4) * 4

    def attributes(holder: Any) -> int:
        values = {name: holder.getncattr(name) for name in holder.ncattrs()}
        sizes = {n: len(v) if isinstance(v, str | bytes) else v.nbytes for n, v in values.items()}
        return 8 + sum(12 + padded(len(name)) + padded(size) for name, size in sizes.items())

    total = 24 + sum(8 + padded(len(name)) for name in file.dimensions) + attributes(file)
    unlimited = {name: len(d) for name, d in file.dimensions.items() if d.isunlimited()}
    by_record = [v.name for v in file.variables.values() if unlimited.keys() & v.dimensions]
    for name, variable in file.variables.items():
        total += 20 + padded(len(name)) + 4 * variable.ndim + attributes(variable)
        size = int(variable.size) * variable.dtype.itemsize
        records = variable.shape[0] if name in by_record and len(by_record) > 1 else 0
        total += records * padded(size // records) if records else size
    # The last value need not be padded.
    return total - 3


def is_numeric(variable: Variable) -> bool:
    return isinstance(variable.datatype, np.dtype) and variable.dtype.kind in "fiu"


def is_text(variable: Variable) -> bool:
    return variable.dtype is str or variable.dtype.kind == "S"


def is_flag(variable: Variable) -> bool:
    described = {"flag_values", "flag_masks", "flag_meanings"} & set(variable.ncattrs())
    return bool(described or re.search(r"_(qc|flag|dm)$", variable.name, re.IGNORECASE))


def _numbers(variable: Variable, name: str) -> Any:
    value = attribute(variable, name, [])
    try:
        return np.atleast_1d(float(value) if isinstance(value, str) else value)
    except ValueError:
        return np.empty(0)


def unpack(variable: Variable, raw: Any) -> tuple[Floats, Any]:
    """Stored values as real ones, NaN for fill; and which were outside the valid range."""
    raw = np.asarray(raw)
    fills = [*_numbers(variable, "_FillValue"), *_numbers(variable, "missing_value")]
    if "_FillValue" not in variable.ncattrs() and raw.dtype.itemsize > 1:
        fills.append(netCDF4.default_fillvals[raw.dtype.str[1:]])
    missing = ~np.isfinite(raw)
    for fill in fills:
        missing |= raw == (raw.dtype.type(fill) if raw.dtype.kind == "f" else fill)
    if text_attribute(variable, "_Unsigned") == "true" and raw.dtype.kind == "i":
        raw = raw.astype(f"u{raw.dtype.itemsize}")
    # Through their shortest decimals, so that a scale of 0.01 in single precision is exact.
    scale, offset = (
        float(str([*_numbers(variable, name), default][0]))
        for name, default in (("scale_factor", 1), ("add_offset", 0))
    )
    values = raw.astype(np.float64)
    if scale and (1 / scale).is_integer():
        values /= 1 / scale
    else:
        values *= scale
    values += offset
    limits = _numbers(variable, "valid_range")
    low = limits[:1] if len(limits) == 2 else _numbers(variable, "valid_min")[:1]
    high = limits[1:] if len(limits) == 2 else _numbers(variable, "valid_max")[:1]
    invalid = np.zeros(raw.shape, bool)
    for limit, beyond in ((low, np.less), (high, np.greater)):
        if len(limit):
            # The limits belong to the packed values, but some files give them unpacked.
            invalid |= beyond(
                values if limit.dtype.kind != raw.dtype.kind == "i" else raw, limit[0]
            )
    invalid &= ~missing
    return np.where(missing | ~np.isfinite(values), np.nan, values), invalid


def read_numbers(variable: Variable) -> Floats:
    return unpack(variable, variable[...])[0]


def read_coordinates(variable: Variable) -> Floats:
    values, invalid = unpack(variable, variable[...])
    single = variable.dtype == np.float32
    return np.where(invalid & (np.abs(values) > 360), np.nan, values.round(5 if single else 8))


def read_texts(variable: Variable) -> list[str]:
    """The strings of a text variable, or the numbers of a numeric one, in storage order."""
    raw = np.asarray(variable[...])
    if raw.dtype.kind == "S":
        rows = np.atleast_1d(raw).reshape(-1, max(1, raw.shape[-1] if raw.ndim else 1))
        return [tidy(b"".join(row).decode(errors="replace")) for row in rows.tolist()]
    if raw.dtype.kind in "fiu":
        return [f"{value:.12g}" for value in read_coordinates(variable).ravel()]
    return [tidy(str(item)) for item in raw.ravel()]


def is_bad(meaning: str) -> bool:
    return bool(_BAD.search(meaning))


def flags_not_good(flag: Variable) -> dict[int, str]:
    """The meaning of each of the flag's values, except those that find no fault."""
    meanings = text_attribute(flag, "flag_meanings").lower().split()
    values = attribute(flag, "flag_values", [])
    values = re.findall(r"-?\d+", values) if isinstance(values, str) else np.atleast_1d(values)
    table = {int(value): tidy(meaning) for value, meaning in zip(values, meanings, strict=False)}
    if not table and flag.name.lower().endswith("_qc") and "flag_masks" not in flag.ncattrs():
        table = {3: "doubtful", 4: "bad", 9: "missing"}
    return {value: m for value, m in table.items() if is_bad(m) or not _GOOD.search(m)}


def read_times(variable: Variable) -> tuple[Stamps, str | None]:
    """The times, and a note if the calendar is a model's."""
    units, calendar = (
        text_attribute(variable, "units"),
        text_attribute(variable, "calendar").lower(),
    )
    values = read_numbers(variable).ravel()
    if calendar in ("360_day", "noleap", "365_day"):
        return Stamps(_model_times(values, units, 360 if calendar == "360_day" else 365)), calendar
    stamps = None
    if calendar in ("", "standard", "gregorian", "proleptic_gregorian"):
        stamps = since(values, units, mixed_calendar=calendar != "proleptic_gregorian")
    if stamps is None:
        raise _unreadable(variable.name, f"{units} {calendar}")
    return stamps, None


def _model_times(values: Floats, units: str, year_days: int) -> Times:
    """A year of 365 days keeps its dates; one of 360 is stretched over the real year."""
    import cftime

    try:
        dates = cftime.num2date(values, units, "360_day" if year_days == 360 else "noleap")
        parts = [(d.year, d.month, d.day, d.hour * 3600 + d.minute * 60 + d.second) for d in dates]
    except (ValueError, OverflowError, AttributeError):
        raise _unreadable("time", units) from None
    year, month, day, seconds = np.array(parts, np.float64).T
    if year_days == 365:
        return after(from_parts(year, month, day), seconds)
    days = np.floor(((month - 1) * 30 + day - 1) * 365 / 360)
    return after(from_parts(year, year * 0 + 1, year * 0 + 1), days * DAY_SECONDS + seconds)


def _unreadable(name: str, units: str) -> InputError:
    return InputError(
        "bad_time",
        f"The time {quote(name)}, in {quote(units)}, cannot be read. Give `time_format`, such as "
        "`hours since 1900-01-01`, or `time_columns=none`.",
    )
