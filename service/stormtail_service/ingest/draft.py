"""A table while it is being read: series, where each row came from, and the warnings so far."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from stormtail.base.arrays import Bools, Floats, Ints, Times
from stormtail.base.results import Caution
from stormtail_service.ingest.doubts import word_doubts
from stormtail_service.ingest.reading import Fault, FileReading, Reading
from stormtail_service.shapes import Site
from stormtail_service.table import Column, Labels, Table

_LONGEST_NAME = 240
_WARNINGS_OF_A_KIND = 5


@dataclass(eq=False)
class Series:
    """A column. One that was spread over stations remembers its `variable` and `station`.

    `flagged` are the values that were kept though the file calls them bad, and `flagged_rows`
    where the file has them. A doubt's message continues the series' name, which may yet change.
    `about` is what else the file says of it, such as a standard name.
    """

    name: str
    values: Floats
    unit: str | None = None
    site: Site | None = None
    variable: str | None = None
    station: str | None = None
    flagged: Floats = field(default_factory=lambda: np.empty(0))
    flagged_rows: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    doubts: list[Caution] = field(default_factory=list)
    about: str = ""
    on_grid: bool = False

    def doubt(self, code: str, message: str) -> None:
        self.doubts.append(Caution(code, message))

    def mark_flagged(self, bad: Bools) -> None:
        self.flagged_rows = np.flatnonzero(bad)
        self.flagged = self.values[self.flagged_rows]


@dataclass(eq=False)
class Draft:
    """`lines` holds each row's line in a text file or row in a sheet.

    A `verbatim` draft is one of our own forms, in which there is nothing to detect. `quantity` and
    `datum` are what the file says that its values are of, and from.
    """

    series: list[Series]
    record: FileReading
    time: Times | None = None
    labels: Labels | None = None
    lines: Ints | None = None
    warnings: list[Caution] = field(default_factory=list)
    events_per_year: float | None = None
    observed_years: float | None = None
    synthetic: bool = False
    verbatim: bool = False
    quantity: str | None = None
    datum: str | None = None
    faults: list[Fault] = field(default_factory=list)

    @property
    def rows(self) -> int:
        return len(self.series[0].values)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Caution(code, message))

    def where(self, row: int) -> str:
        return f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"


def finish(draft: Draft, reading: Reading) -> Table:
    doubts = word_doubts((s.name, doubt) for s in draft.series for doubt in s.doubts)
    reading.faults = draft.faults
    return Table(
        columns=tuple(Column(s.name, s.values, s.unit, s.site) for s in draft.series),
        time=draft.time,
        labels=draft.labels,
        observed_years=draft.observed_years,
        events_per_year=draft.events_per_year,
        synthetic=draft.synthetic,
        reading=reading.model_dump(mode="json"),
        warnings=(*doubts, *_few_of_each(draft.warnings)),
    )


def _few_of_each(warnings: list[Caution]) -> tuple[Caution, ...]:
    """A hundred files or columns with one fault must not bury the other warnings."""
    seen: Counter[str] = Counter()
    kept = []
    for warning in dict.fromkeys(warnings):
        seen[warning.code] += 1
        if seen[warning.code] <= _WARNINGS_OF_A_KIND:
            kept.append(warning)
    more = {code: count - _WARNINGS_OF_A_KIND for code, count in seen.items()}
    kept += [Caution(code, f"And {n} more of this kind.") for code, n in more.items() if n > 0]
    return tuple(kept)


def tidy(text: str) -> str:
    """Text from a file, fit to be stored as a name: printable, on one line, and not too long."""
    words = " ".join(unicodedata.normalize("NFC", text[: 8 * _LONGEST_NAME]).split())
    return "".join(filter(str.isprintable, words))[:_LONGEST_NAME].strip()


def distinct(names: Sequence[str]) -> list[str]:
    """The names, with `_2`, `_3`… on those that repeat."""
    taken, seen = set(names), Counter[str]()
    result = []
    for name in names:
        seen[name] += 1
        if seen[name] == 1:
            result.append(name)
            continue
        while f"{name}_{seen[name]}" in taken:
            seen[name] += 1
        result.append(f"{name}_{seen[name]}")
        taken.add(result[-1])
    return result


def listing(items: Iterable[object], most: int = 8) -> str:
    """A list for a message, cut short if it is long."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def quote(text: object) -> str:
    shown = tidy(str(text))
    return f"'{shown[:60]}…'" if len(shown) > 60 else f"'{shown}'"


def stamp(time: np.datetime64) -> str:
    return str(np.datetime_as_string(time, unit="s")).replace("T", " ")
