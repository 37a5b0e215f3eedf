"""Tables with a row for each station and time, turned into a column for each station."""

import re
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail_service.ingest import roles
from stormtail_service.ingest.cells import VALUES, kind_of
from stormtail_service.ingest.draft import Draft, Series, distinct, listing, quote, tidy
from stormtail_service.ingest.options import ReadLimits, ReadOptions
from stormtail_service.ingest.ordering import put_in_order
from stormtail_service.ingest.places import geographic_site, place_name
from stormtail_service.ingest.positions import Positions
from stormtail_service.ingest.reading import Reading
from stormtail_service.ingest.sheet import Field, Sheet
from stormtail_service.table import Labels


@dataclass(frozen=True, eq=False)
class Key:
    """Something that splits the rows into series: `rows` index its `names`."""

    fields: list[Field]
    names: list[str]
    rows: Ints

    @property
    def is_variable(self) -> bool:
        return bool(roles.VARIABLE.fullmatch(self.fields[0].words))


def find_keys(
    sheet: Sheet, fields: list[Field], axis: Ints, positions: Positions | None, options: ReadOptions
) -> list[Key]:
    """What tells the series apart, given each row's place on the `axis` of time or labels."""
    if options.station_columns:
        names = [] if options.station_columns == ["none"] else options.station_columns
        return [_key(sheet.find(name, "station_columns")) for name in names]
    repeats = 0 if (np.diff(axis) > 0).all() else len(axis) - len(np.unique(axis))
    named = [c for role in (roles.STATION, roles.VARIABLE) for c in fields if _is(c, role)]
    # A name reads better than a code, and either does the job.
    named.sort(key=lambda column: not column.is_text or column.plain_numbers() is not None)
    candidates = [(_key(column), True) for column in named]
    if repeats:
        others = [c for c in fields if c not in named and _could_be_key(c)]
        candidates += [(_key(c), False) for c in others if c.plain_numbers() is None]
        candidates += [(_position_key(positions), False)] if positions else []
        candidates += [(_key(c), False) for c in others if c.plain_numbers() is not None]
    keys: list[Key] = []
    for key, by_name in candidates:
        groups, before = combine([*keys, key], len(axis)), combine(keys, len(axis))
        if groups.max() == before.max():
            continue
        left = len(axis) - len(np.unique(_dense(axis) * (groups.max() + 1) + groups))
        # A few repeats are a fault, which a column that happens to differ must not hide.
        explains = repeats - left >= max(1, len(axis) / (20 if by_name else 5))
        if explains or (by_name and _is_plainly_a_key(key, sheet.rows)):
            keys.append(key)
            repeats = left
    return keys


def combine(keys: list[Key], rows: int) -> Ints:
    groups = np.zeros(rows, np.int64)
    for key in keys:
        groups = _dense(groups * len(key.names) + key.rows)
    return groups


def _dense(values: Ints) -> Ints:
    return np.unique(values, return_inverse=True)[1].astype(np.int64)


def _is(column: Field, role: re.Pattern[str]) -> bool:
    return bool(role.fullmatch(column.words)) and not has_fractions(column)


def has_fractions(column: Field) -> bool:
    values = column.plain_numbers()
    return values is not None and bool((np.abs(np.modf(values)[0]) > 0).any())


def _could_be_key(column: Field) -> bool:
    if column.is_time or roles.FLAG.fullmatch(column.words):
        return False
    if roles.LEVEL.fullmatch(column.words) or roles.IDENTIFIER.fullmatch(column.words):
        return True
    return column.is_text and not any(kind_of(cell) in VALUES for cell in column.sample())


def _is_plainly_a_key(key: Key, rows: int) -> bool:
    """Stations that never report at one time are still not one series."""
    if key.fields[0].tells_series_apart:
        return True
    if key.fields[0].plain_numbers() is None:
        return len(key.names) <= rows / 2 or key.is_variable
    in_blocks = np.count_nonzero(np.diff(key.rows)) + 1 == len(key.names)
    return len(key.names) <= rows / 2 and (in_blocks or " " in key.fields[0].words)


def _key(column: Field) -> Key:
    names, rows = column.groups()
    prefix = f"{column.name}_" if roles.LEVEL.fullmatch(column.words) else ""
    names = [tidy(name) for name in names]
    # A name typed in another case, or with another kind of blank, is the same name. Short codes,
    # such as those of the tide's constituents, may differ in nothing else.
    keys = [name.casefold() if len(name) > 3 else name for name in names]
    spellings = dict(zip(reversed(keys), reversed(names), strict=True))
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    rows = np.array([numbers[key] for key in keys], np.int64)[rows]
    return Key([column], [prefix + (spellings[key][:100] or "unnamed") for key in numbers], rows)


def _position_key(positions: Positions) -> Key:
    pairs = np.nan_to_num(np.column_stack([positions.north, positions.east]), nan=999)
    places, rows = np.unique(pairs, axis=0, return_inverse=True)
    sites = [positions.geographic and geographic_site(*place) for place in places.tolist()]
    names = [place_name(site) if site else f"point_{n}" for n, site in enumerate(sites, 1)]
    return Key(positions.fields, names, rows.ravel().astype(np.int64))


def spread(
    long: Draft,
    keys: list[Key],
    positions: Positions | None,
    units: Field | None,
    reading: Reading,
    options: ReadOptions,
    limits: ReadLimits,
) -> None:
    """Replace each series of the draft by one for each station that has it."""
    groups = combine(keys, long.rows)
    axis, places = _axis(long)
    limits.check(len(axis), (int(groups.max()) + 1) * len(long.series))
    order = np.argsort(groups, kind="stable")
    stations = sorted(
        np.split(order, np.flatnonzero(np.diff(groups[order])) + 1), key=lambda r: r[0]
    )
    by_variable: list[list[Series]] = [[] for _ in long.series]
    for rows in stations:
        place = "_".join(key.names[key.rows[rows[0]]] for key in keys if not key.is_variable)
        kind = "_".join(key.names[key.rows[rows[0]]] for key in keys if key.is_variable)
        part = _one_station(long, rows, places, reading, options)
        site = positions.site(rows)[0] if positions else None
        unit = unit_of_rows(units, rows)
        assert part.time is not None
        for whole, series, wide in zip(long.series, part.series, by_variable, strict=True):
            values: Floats = np.full(len(axis), np.nan)
            values[np.searchsorted(axis, part.time.astype(np.int64))] = series.values
            variable = "_".join(filter(None, [series.name * (len(long.series) > 1), kind]))
            name = tidy("_".join(filter(None, [variable, place])))
            wide.append(
                Series(name, values, series.unit or unit, site, kind or series.name, place or None)
            )
            wide[-1].about = whole.about
            wide[-1].flagged = whole.flagged[groups[whole.flagged_rows] == groups[rows[0]]]
    long.series = [series for wide in by_variable for series in wide]
    for series, name in zip(long.series, distinct([s.name for s in long.series]), strict=True):
        series.name = name
    if long.time is not None:
        long.time, long.labels = axis.astype("datetime64[ms]"), None
    elif long.labels:
        long.labels = Labels(long.labels.name, tuple(dict.fromkeys(long.labels.values)))
    long.lines = None


def unit_of_rows(units: Field | None, rows: Ints | slice) -> str | None:
    if units is None:
        return None
    texts = units.texts()
    found = set((texts[rows] if isinstance(rows, slice) else texts.take(rows)).unique().to_pylist())
    if len(found := found - {""}) > 1:
        raise InputError(
            "mixed_units",
            f"One series has values in {listing(map(quote, sorted(found)))}, says "
            f"{quote(units.name)}. Keep one with `where={units.name}=UNIT`, or split the series "
            "with `station_columns`.",
        )
    return (tidy(found.pop()) or None) if found else None


def label_axis(labels: Labels) -> Ints:
    numbers = {label: index for index, label in enumerate(dict.fromkeys(labels.values))}
    return np.array([numbers[label] for label in labels.values], np.int64)


def _axis(long: Draft) -> tuple[Ints, Ints]:
    """The wide table's rows, and each long row's place, as times or as indices of labels."""
    if long.time is not None:
        places = long.time.astype(np.int64)
    else:
        assert long.labels
        places = label_axis(long.labels)
    return np.unique(places), places


def _one_station(
    long: Draft, rows: Ints, places: Ints, reading: Reading, options: ReadOptions
) -> Draft:
    part = Draft(
        [Series(series.name, series.values[rows], series.unit) for series in long.series],
        long.record,
        time=places[rows].astype("datetime64[ms]"),
        lines=None if long.lines is None else long.lines[rows],
        warnings=long.warnings,
    )
    if long.time is None and long.labels and len(np.unique(places[rows])) < len(rows):
        raise InputError(
            "repeated_labels",
            f"A station has several rows for one {long.labels.name}, as near "
            f"{long.where(int(rows[0]))}, so the stations cannot be put side by side. Give "
            "`station_columns=none` to keep the rows as they are.",
        )
    put_in_order(part, options.duplicates, reading, where=lambda row: long.where(int(rows[row])))
    return part
