"""Agencies' own layouts: the JSON of the USGS water services, and Rijkswaterstaat's DIA."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from stormtail.base.errors import InputError
from stormtail_service.ingest.draft import distinct, listing, quote, tidy
from stormtail_service.ingest.options import ReadLimits
from stormtail_service.ingest.places import projection, unproject
from stormtail_service.ingest.reading import FileReading, MissingCode
from stormtail_service.ingest.sheet import Field, Sheet

_DIA_ABSENT, _DIA_GAP = "-999999999", "99"
_DIA_MINUTES = {"min": 1, "uur": 60, "h": 60, "dag": 1440, "d": 1440, "s": 1 / 60, "cs": 1 / 6000}
# Amersfoort's grid is in centimetres; the others are degrees, minutes, seconds and hundredths.
_DIA_SYSTEMS = {"RD": "EPSG:28992", "E50": "EPSG:4230", "W84": "EPSG:4326"}


@dataclass
class _Record:
    """One quantity at one station, with its values as written and empty where absent."""

    station: str
    quantity: str
    unit: str
    place: tuple[float, float]
    times: list[str]
    values: list[str]
    flags: Counter[str]
    absent: Counter[str]


def is_usgs(content: Any) -> bool:
    return (
        isinstance(content, dict)
        and isinstance(content.get("value"), dict)
        and "timeSeries" in content["value"]
    )


def read_usgs(content: Any, record: FileReading, limits: ReadLimits) -> Sheet:
    records = []
    for series in content["value"]["timeSeries"]:
        source, variable = series["sourceInfo"], series["variable"]
        where = source.get("geoLocation", {}).get("geogLocation", {})
        statistics = [o.get("value") for o in variable.get("options", {}).get("option", [])]
        blocks = [block for block in series["values"] if block["value"]]
        methods = [(b.get("method") or [{}])[0].get("methodDescription") or "" for b in blocks]
        for block, method in zip(
            blocks, distinct(methods) if len(blocks) > 1 else [""], strict=False
        ):
            meanings = {
                q["qualifierCode"]: q.get("qualifierDescription")
                for q in block.get("qualifier", [])
            }
            name = variable["variableName"].rpartition(", ")[0] or variable["variableName"]
            code = variable.get("noDataValue")
            rows = block["value"]
            absent = [row["value"] in ("", None) or float(row["value"]) == code for row in rows]
            flags = (
                q
                for row, gone in zip(rows, absent, strict=True)
                if not gone
                for q in row.get("qualifiers", [])
            )
            records.append(
                _Record(
                    str(source["siteCode"][0]["value"]),
                    " ".join(filter(None, [name, *statistics, method])),
                    variable.get("unit", {}).get("unitCode") or "",
                    (where.get("latitude", math.nan), where.get("longitude", math.nan)),
                    [row["dateTime"] for row in rows],
                    [
                        "" if gone else str(row["value"])
                        for row, gone in zip(rows, absent, strict=True)
                    ],
                    # A is for approved.
                    Counter(meanings.get(flag) or flag for flag in flags if flag != "A"),
                    Counter({f"{code or 0:.12g}": sum(absent)}),
                )
            )
    return _as_sheet(records, "time", record, limits)


def read_dia(data: bytes, record: FileReading, limits: ReadLimits) -> Sheet:
    """Each block's header holds until a later one changes it. The clock is UTC+1 all year."""
    records, header = [], dict[str, list[str]]()
    sections = re.split(
        r"^\[(W3H|MUX|TYP|RGH|RKS|TPS|WRD)\][ \t]*$", data.decode(), flags=re.MULTILINE
    )
    datums = set()
    for section, text in zip(sections[1::2], sections[2::2], strict=True):
        if section == "WRD":
            limits.check(text.count(":"), 1)
            records += _dia_block(header, re.sub(r"\s", "", text).rstrip(":").split(":"))
            datums.add(
                (
                    records[-1].station,
                    records[-1].quantity,
                    header.get("HDH", header.get("MXH2", [""]))[0],
                )
            )
            continue
        if section == "W3H":
            header = {key: cells for key, cells in header.items() if not key.startswith("MX")}
        for key, *cells in (line.strip().split(";") for line in text.splitlines() if ";" in line):
            header[key + cells.pop(0) if key.startswith("MX") else key] = cells
    sheet = _as_sheet(records, "time (UTC+01:00)", record, limits)
    if len(datums) > len({datum[:2] for datum in datums}):
        sheet.warn(
            "mixed_datums",
            f"The blocks of a series differ in datum ({listing(sorted({d[2] for d in datums}))}) "
            "but were joined. Bring them to one datum first.",
        )
    sheet.preamble = [f"Datum: {datum}" for datum in {each[2] for each in datums} if datum]
    return sheet


def _dia_block(header: dict[str, list[str]], entries: list[str]) -> list[_Record]:
    rows = [entry.split(";") for entry in entries]
    first_day, first_clock, last_day, last_clock, *step = header["TYD"]
    if any(step):
        start, end = (
            np.datetime64(_dia_time(*at), "ms")
            for at in ((first_day, first_clock), (last_day, last_clock))
        )
        every = np.timedelta64(round(60_000 * float(step[0]) * _DIA_MINUTES[step[1].lower()]), "ms")
        if (expected := (end - start) // every + 1) != len(rows):
            raise InputError(
                "damaged_file",
                f"The DIA block from {first_day} has {len(rows):,} values where its times call for "
                f"{expected:,}, so they cannot be placed. Download the file again.",
            )
        times = np.datetime_as_string(start + every * np.arange(len(rows))).tolist()
    else:
        times, rows = [_dia_time(*row[:2]) for row in rows], [row[2:] for row in rows]
    # The newer layout, WIA, names the quantity under other keys.
    channels = [
        ([f"{key}{unit[3:]}" for key in ("MXG", "MXP", "MXT")], header[unit])
        for unit in sorted(header)
        if unit.startswith("MXE")
    ]
    records = []
    for index, (keys, unit) in enumerate(channels or [(["GHD", "PAR"], header["EHD"])]):
        parameter = next(header[key] for key in keys if header.get(key, ["NVT"])[0] != "NVT")
        pairs = [row[index].partition("/")[::2] for row in rows]
        values = [
            "" if value == _DIA_ABSENT or code == _DIA_GAP else value for value, code in pairs
        ]
        codes = (
            code
            for value, (_, code) in zip(values, pairs, strict=True)
            if value and code.strip("0")
        )
        flags, absent = (
            Counter(f"quality code {code}" for code in codes),
            Counter({_DIA_ABSENT: values.count("")}),
        )
        place = _dia_place(header["LOC"])
        records.append(
            _Record(header["LOC"][0], parameter[0], unit[1], place, times, values, flags, absent)
        )
    return records


def _dia_time(day: str, clock: str) -> str:
    return f"{day[:4]}-{day[4:6]}-{day[6:]}T{clock[:2]}:{clock[2:4]}:{clock[4:6] or '00'}"


def _dia_place(location: list[str]) -> tuple[float, float]:
    if len(location) < 6 or location[3] not in _DIA_SYSTEMS:
        return math.nan, math.nan
    xy = np.array(location[4:6], np.float64)
    size = np.abs(xy)
    degrees = np.sign(xy) * (size // 1e6 + size // 1e4 % 100 / 60 + size % 1e4 / 360_000)
    x, y = xy / 100 if location[3] == "RD" else degrees
    lat, lon = unproject(x, y, projection(_DIA_SYSTEMS[location[3]]))
    return float(lat[0]), float(lon[0])


def _as_sheet(
    records: list[_Record], time_title: str, record: FileReading, limits: ReadLimits
) -> Sheet:
    """In long form, with a row for each value."""
    if not records:
        raise InputError("no_data", "The file holds no values. Ask for another station or period.")
    sizes = [len(each.times) for each in records]
    limits.check(sum(sizes), 1)
    owners = np.repeat(np.arange(len(records)), sizes)

    def repeated(title: str, texts: list[str]) -> Field:
        return Field(
            title, pa.array(map(tidy, texts), pa.string()).take(owners), tells_series_apart=True
        )

    quantities = {each.quantity for each in records}
    lat, lon = np.array([each.place for each in records], np.float64)[owners].T
    fields = [
        Field(time_title, pa.array([time for each in records for time in each.times], pa.string())),
        repeated("station name", [each.station for each in records]),
        repeated("variable", [each.quantity for each in records]),
        repeated("unit", [each.unit for each in records]),
        *([Field("lat", lat), Field("lon", lon)] if np.isfinite(lat).any() else []),
        Field(
            "value" if len(quantities) > 1 else records[0].quantity,
            np.array([value or "nan" for each in records for value in each.values], np.float64),
        ),
    ]
    sheet = Sheet(fields, record)
    for each in records:
        name = tidy(each.quantity)
        for code, count in (+each.absent).items():
            record.missing.setdefault(name, []).append(MissingCode(code=code, count=count))
        if each.flags:
            record.flags_kept[name] = dict(Counter(record.flags_kept.get(name)) + each.flags)
    for name, flags in record.flags_kept.items():
        said = listing(f"{count:,} {quote(flag)}" for flag, count in flags.items())
        sheet.warn(
            "flagged_values_kept", f"Values of {quote(name)} were kept though flagged: {said}."
        )
    if unplaced := sorted({each.station for each in records if math.isnan(each.place[0])}):
        sheet.warn(
            "position_not_read",
            f"The file gives no position that can be read for {listing(map(tidy, unplaced))}.",
        )
    return sheet
