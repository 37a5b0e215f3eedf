"""How an upload was read, in words."""

from collections.abc import Iterable, Iterator

from stormtail_service.ingest.reading import FileReading, Reading, SetAside

_MOST_LISTED = 12
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_ZONE_SOURCES = {"option": "as asked", "file": "as the file says", "assumed": "assumed"}
_JOINS = {"append": "appended in time", "merge": "merged side by side"}


def reading_in_words(reading: Reading, most_files: int) -> list[tuple[str, str]]:
    """Pairs of a heading and a sentence."""
    lines = [line for file in reading.files[:most_files] for line in _file(file)]
    if len(reading.files) > most_files:
        lines.append(("Other files", f"{len(reading.files) - most_files:,} more"))
    changes = [_JOINS[join] for join in reading.joins]
    if reading.times_moved:
        changes.append(
            f"{reading.times_moved:,} times moved by up to {reading.tolerance_minutes:g} minutes"
        )
    if reading.sorted:
        changes.append("put in order of time")
    if reading.repeats_dropped:
        changes.append(f"{reading.repeats_dropped:,} repeats dropped")
    if reading.conflicts_resolved:
        changes.append(f"{reading.conflicts_resolved:,} conflicting times settled")
    lines += [("All rows", "; ".join(changes)), ("Files not read", _aside(reading.set_aside))]
    return [(heading, words) for heading, words in lines if words]


def _file(file: FileReading) -> Iterator[tuple[str, str]]:
    layout = _some(
        " in ".join([file.format, *reversed(file.packing)]),
        file.sheet and f"sheet {file.sheet}",
        file.encoding,
        file.delimiter and f"{file.delimiter} between fields",
        file.decimal and f"decimal {file.decimal}",
        file.header_line and f"names on line {file.header_line}",
        file.units_line and f"units on line {file.units_line}",
        file.first_data_line and f"data from line {file.first_data_line}",
        file.skipped_lines and f"{file.skipped_lines:,} lines skipped",
        file.rows and f"{file.rows:,} rows",
    )
    yield "File", f"{file.name}: {layout}" if file.name else layout
    source = file.time_zone_source
    time = _some(
        file.time_columns and f"column {', '.join(file.time_columns)}",
        file.time_format,
        file.date_order and _ORDERS[file.date_order],
        file.first_year and f"two-digit years from {file.first_year}",
        file.time_zone and source and f"zone {file.time_zone} ({_ZONE_SOURCES[source]})",
    )
    yield "Time", time
    places = _some(
        file.station and f"station {file.station}",
        file.station_columns and f"a series for each {', '.join(file.station_columns)}",
        file.site_source and f"from {file.site_source}",
        file.empty_points and f"{file.empty_points:,} points without data left out",
    )
    yield "Sites", places
    yield "Row labels", file.label_column or ""
    missing = (
        f"{code.code} in {name} ({code.count:,})"
        for name, codes in file.missing.items()
        for code in codes
    )
    yield "Read as missing", _listed(missing)
    flags = (
        f"{flag} in {name} ({count:,})"
        for name, counts in file.flags_kept.items()
        for flag, count in counts.items()
    )
    yield "Flags kept", _listed(flags)
    yield "Renamed", _listed(f"{old} to {new}" for new, old in file.renamed.items())
    yield "Left out", _aside(file.set_aside)


def _aside(things: list[SetAside]) -> str:
    return _listed(f"{thing.name} ({thing.reason.rstrip('.')})" for thing in things)


def _some(*phrases: object) -> str:
    return "; ".join(str(phrase) for phrase in phrases if phrase)


def _listed(phrases: Iterable[str]) -> str:
    every = list(phrases)
    more = len(every) - _MOST_LISTED
    return "; ".join(every[:_MOST_LISTED]) + (f"; and {more:,} more" if more > 0 else "")
