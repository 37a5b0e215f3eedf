"""A sheet becomes a draft: each column is found to be time, label, station, flag or series."""

import re

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail_service.ingest import long_form, roles
from stormtail_service.ingest.clock.columns import holds_dates, holds_winters, is_clock, read_time
from stormtail_service.ingest.clock.zones import to_utc
from stormtail_service.ingest.draft import Draft, Series, listing, quote, tidy
from stormtail_service.ingest.missing import record_missing, remove_codes
from stormtail_service.ingest.numbers import NumberReader
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.positions import Positions, find_positions
from stormtail_service.ingest.preamble import Preamble, read_preamble, unread_position
from stormtail_service.ingest.quality import apply_flags, is_flag
from stormtail_service.ingest.quantities import is_direction
from stormtail_service.ingest.reading import Reading
from stormtail_service.ingest.sheet import Field, Sheet
from stormtail_service.table import Labels

_CALENDAR = (roles.YEAR, roles.MONTH, roles.DAY, roles.HOUR, roles.MINUTE, roles.DAY_OF_YEAR)


def interpret(sheet: Sheet, reading: Reading, options: ReadOptions, limits: ReadLimits) -> Draft:
    _select_rows(sheet, options)
    preamble = read_preamble(sheet)
    clock = read_time(sheet, options)
    fields = [column for column in sheet.fields if not clock or column not in clock.fields]
    label = _label_column(sheet, fields, options, timed=clock is not None)
    positions = find_positions(sheet, fields, options)
    fields = [c for c in fields if c is not label and not (positions and c in positions.fields)]
    labels = Labels(label.name, tuple(map(tidy, label.texts().to_pylist()))) if label else None

    keys = []
    axis = long_form.label_axis(labels) if labels else None
    axis = clock.stamps.local.astype(np.int64) if clock else axis
    if axis is not None:
        keys = long_form.find_keys(sheet, fields, axis, positions, options)
    sheet.record.station_columns = [column.name for key in keys for column in key.fields]
    fields = [column for column in fields if column.name not in sheet.record.station_columns]
    values = _series_values(sheet, fields, options, timed=clock is not None, long=bool(keys))

    draft = Draft([], sheet.record, labels=labels, lines=sheet.lines, warnings=sheet.warnings)
    draft.synthetic = preamble.synthetic
    if clock:
        stations = long_form.combine(keys, sheet.rows) if keys else None
        draft.time = to_utc(clock.stamps, clock.zone or preamble.zone, stations, sheet, options)
    for column, numbers in values.items():
        unit = column.unit or preamble.units.get(column.name)
        unit = unit or (preamble.units.get("") if len(values) == 1 else None)
        draft.series.append(Series(column.name, numbers, unit, column.site))
        draft.series[-1].about = column.about or _notes_on(column, preamble.on_directions)
        if column.flagged is not None:
            draft.series[-1].mark_flagged(column.flagged)
        record_missing(sheet.record, column.name, column.missing)
    units = next((c for c in fields if c.is_text and roles.UNIT.fullmatch(c.words)), None)
    if keys:
        long_form.spread(draft, keys, positions, units, reading, options, limits)
    else:
        _describe_one_station(draft, fields, positions, units, preamble)
    if positions and any(series.site for series in draft.series):
        sheet.record.site_source = f"the columns {' and '.join(c.name for c in positions.fields)}"
    if not any(series.site for series in draft.series) and (note := unread_position(sheet)):
        draft.warn(
            "position_not_read",
            f"The note {quote(note)} gives no one position that can be read, so the series have "
            "no site. Add a sites file.",
        )
    draft.datum = _datum(sheet, fields) or preamble.datum
    remove_codes(draft, options, preamble.missing)
    return draft


def _notes_on(column: Field, notes: list[str]) -> str:
    """The notes on directions that name this column, or speak of directions at large."""
    if not notes or not is_direction(column.name, column.unit):
        return ""
    own = [note for note in notes if re.match(rf"{re.escape(column.name)}\b", note)]
    return "; ".join(
        own
        or (
            note
            for note in notes
            if not re.match(r"\w+ ?[=:]", note) or re.match(r"(?i)(note|dir|conv)", note)
        )
    )


def _datum(sheet: Sheet, fields: list[Field]) -> str | None:
    for column in fields:
        if roles.DATUM.fullmatch(column.words) and column.is_text and not holds_dates(column):
            names = [name for name in column.groups()[0] if name]
            if len(names) > 1 and not sheet.record.station_columns:
                sheet.warn(
                    "mixed_datums",
                    f"The rows differ in {quote(column.name)} ({listing(map(quote, names))}) but "
                    f"were read as one series. To keep one, give `where={column.name}=NAME`.",
                )
            return tidy(names[0]) if len(names) == 1 else None
    return None


def _select_rows(sheet: Sheet, options: ReadOptions) -> None:
    wanted: dict[Field, set[str]] = {}
    for name, _, value in (setting.partition("=") for setting in options.where):
        wanted.setdefault(sheet.find(name, "where"), set()).add(value.strip())
    for column, values in wanted.items():
        names, rows = column.groups()
        keep = np.array([name in values for name in names])
        if not keep.any():
            raise InputError(
                "no_data",
                f"`where` leaves no row: {quote(column.name)} holds {listing(map(quote, names))}.",
            )
        sheet.keep_rows(keep[rows])


def _label_column(
    sheet: Sheet, fields: list[Field], options: ReadOptions, *, timed: bool
) -> Field | None:
    label = None
    if options.label_column:
        none = options.label_column == "none"
        label = None if none else sheet.find(options.label_column, "label_column")
    else:
        leading = [
            column
            for column in fields[:3]
            if not (column.title == "" and _counts_rows(column) and not _holds_years(column))
            and not (roles.STATION.fullmatch(column.words) and not long_form.has_fractions(column))
        ]
        for column in leading[: len(fields) > 1]:
            year = roles.YEAR.fullmatch(column.words) or (
                _holds_years(column) and (roles.TIME.fullmatch(column.words) or not column.title)
            )
            if roles.LABEL.fullmatch(column.words) or (year and not timed):
                label = None if long_form.has_fractions(column) else column
        if not (label or timed) and len(fields) > 1:
            named = (
                c
                for c in fields
                if roles.NAMED_YEAR.fullmatch(c.words) or roles.YEAR.fullmatch(c.words)
            )
            label = next(filter(_holds_years, named), None)
    sheet.record.label_column = label.name if label else None
    return label


def _holds_years(column: Field) -> bool:
    values = column.plain_numbers()
    if values is None and holds_winters(column):
        return True
    if values is None or not ((values > 1600) & (values < 2400)).all():
        return False
    one_way = (np.diff(values) > 0).all() or (np.diff(values) < 0).all()
    return bool(one_way) and not long_form.has_fractions(column)


def _counts_rows(column: Field) -> bool:
    cells = column.sample()
    if cells and all(cell.endswith(")") and cell[:-1].isdigit() for cell in cells):
        return True
    values = column.plain_numbers()
    if values is None or long_form.has_fractions(column):
        return False
    steps = np.diff(values)
    return bool((steps > 0).all()) and (len(steps) > 0 or values[0] in (0, 1))


def _is_exported_index(column: Field, *, first: bool) -> bool:
    """What pandas and R call the row numbers that they saved, which may since have been sorted."""
    if re.fullmatch(r"Unnamed: \d+(\.\d+)?|level_0|index|\.\.\.1|#", column.title):
        return column.plain_numbers() is not None and not long_form.has_fractions(column)
    values = column.plain_numbers() if first and column.title in ("X", "X.1", "V1") else None
    return values is not None and np.array_equal(values, np.arange(1, len(values) + 1))


def _reason_to_set_aside(column: Field, sheet: Sheet, *, timed: bool) -> str | None:
    words = column.words
    if holds_dates(column) or is_clock(column):
        return "another time" if timed else "a time that was not read"
    first = column is sheet.fields[0]
    unnamed_under_header = first and not column.title and sheet.record.header_line != 0
    if first and roles.COUNTER.fullmatch(words) and _counts_rows(column):
        return "numbers the rows"
    if _is_exported_index(column, first=first):
        return "numbers the rows"
    if (
        unnamed_under_header
        and sheet.record.format in ("text", "excel", "parquet")
        and not long_form.has_fractions(column)
    ):
        return "names the rows"
    if roles.TIME.fullmatch(words) and (
        timed or words in ("time", "date", "datetime", "timestamp")
    ):
        return "another time" if timed else "a time that was not read"
    if timed and any(role.fullmatch(words) for role in _CALENDAR):
        return "a part of the time"
    if roles.IDENTIFIER.fullmatch(words) or roles.STATION.fullmatch(words):
        few = len(column.groups()[0]) == 1 or " " in words or words == "stn"
        if (few or roles.IDENTIFIER.fullmatch(words)) and not long_form.has_fractions(column):
            return "an identifier"
    return "a quality flag" if is_flag(column) else None


def _series_values(
    sheet: Sheet, fields: list[Field], options: ReadOptions, *, timed: bool, long: bool
) -> dict[Field, Floats]:
    chosen = chosen_fields(sheet, options)
    reader = NumberReader(sheet, options)
    values, flags = {}, []
    for column in dict.fromkeys(fields + chosen):
        reason = None if column in chosen else _reason_to_set_aside(column, sheet, timed=timed)
        flags += [column] * (reason == "a quality flag")
        if not reason and options.variables and column not in chosen:
            reason = "not among `variables`"
        if not reason and (numbers := None if column.is_time else reader.read(column)) is not None:
            if column.missing or not np.isnan(np.fmax.reduce(numbers)):
                values[column] = numbers
                continue
            reason = "empty"
        if column.title or reason != "empty":
            sheet.set_aside(column, reason or "text")
        _warn_of_aside(column, reason, sheet, options, long=long)
    if not values:
        aside = listing(f"{item.name} ({item.reason})" for item in sheet.record.set_aside)
        raise InputError(
            "no_series",
            f"The file has no column of numbers to analyse. Set aside: {aside or 'nothing'}. "
            "Check `delimiter` and `header_line`, or name the series with `variables`.",
        )
    apply_flags(flags, values, sheet, options)
    return values


def chosen_fields(sheet: Sheet, options: ReadOptions) -> list[Field]:
    """The columns that `variables` names. With several files, each may have only some."""
    wanted = {tidy(name) for name in options.variables}
    chosen = [column for column in sheet.fields if wanted & {column.name, column.title}]
    if options.variables and not chosen:
        return [sheet.find(options.variables[0], "variables")]
    return chosen


def _warn_of_aside(
    column: Field, reason: str | None, sheet: Sheet, options: ReadOptions, *, long: bool
) -> None:
    if reason == "a time that was not read" and options.time_columns != ["none"]:
        sheet.warn(
            "time_not_read",
            f"{quote(column.name)} holds no dates that can be read, so the rows have no time. "
            "For numbers, give their origin as `time_format`, such as `hours since 1990-01-01`.",
        )
    several = roles.STATION.fullmatch(column.words) and len(column.groups()[0]) > 1
    if several and not long and not options.station_columns:
        sheet.warn(
            "stations_pooled",
            f"The rows differ in {quote(column.name)} but were read as one series. To keep one "
            f"station, give `where={column.name}=NAME`.",
        )


def _describe_one_station(
    draft: Draft,
    fields: list[Field],
    positions: Positions | None,
    units: Field | None,
    preamble: Preamble,
) -> None:
    named = [c for c in fields if roles.STATION.fullmatch(c.words) and len(c.groups()[0]) == 1]
    station = tidy(named[0].groups()[0][0])[:60] if named else None
    draft.record.station = draft.record.station or station or preamble.station
    site, moves = positions.site(slice(None)) if positions else (None, False)
    if moves:
        draft.warn(
            "moving_position",
            "The position changes from row to row, so the series have no site. If they should, "
            "add a sites file; if the rows are several stations, give `station_columns`.",
        )
    if site is None and preamble.site and not moves:
        site, draft.record.site_source = preamble.site, "the lines above the table"
    unit = long_form.unit_of_rows(units, slice(None))
    kinds = [c.groups()[0] for c in fields if c.is_text and roles.VARIABLE.fullmatch(c.words)]
    said = [tidy(names[0]) for names in kinds if len(names) == 1 and names[0]]
    draft.quantity = min(said, key=len, default=None)
    for series in draft.series:
        series.site, series.station = series.site or site, draft.record.station
        if roles.VALUE.fullmatch(roles.plain_words(series.name)) or len(draft.series) == 1:
            series.unit = series.unit or unit
            series.about = series.about or " ".join(said)
