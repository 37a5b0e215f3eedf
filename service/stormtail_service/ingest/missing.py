"""Numbers that stand for a missing value, told from real ones by where they lie."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import Literal

import numpy as np

from stormtail.base.arrays import Bools, Floats
from stormtail_service.ingest.draft import Draft, Series, listing, quote
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.ingest.quantities import is_direction, is_never_negative, usual_range
from stormtail_service.ingest.reading import FileReading, MissingCode, Reading

_NINES = {
    float(f"{'9' * before}.{'9' * after}") for before in range(1, 11) for after in range(7)
} - {9.0}
_OTHERS = {888.0, 8888.0, 990.0, 9998.0, 32766.0, 32767.0, 32768.0, 65535.0, 2147483647.0}
_CODES = np.array(
    sorted({-9.0, -2147483648.0, *(s * c for c in _NINES | _OTHERS for s in (1, -1))})
)
# As a single-precision file holds them, and as they were meant.
_STORED = {float(np.float32(code)): code for code in _CODES.tolist()} | {
    c: c for c in _CODES.tolist()
}
_SORTED = np.array(sorted(_STORED))
_TINY = (-1e-30, 1e-30, -1e-35, 1e-35)
_PILE = 10
_FILL_VALUE = 1e19
_Verdict = Literal["missing", "doubtful", "value"]


def codes_for(options: ReadOptions, *names: str | None) -> list[str]:
    """The codes of the `missing` option that apply to a column with any of these names."""
    settings = (entry.rpartition("=") for entry in options.missing)
    return [
        code for name, _, text in settings if not name or name in names for code in _split(text)
    ]


def _split(text: str) -> list[str]:
    """`-77, -88` is two codes, but `-99,9` and `no data` are one each."""
    numbers = re.split(r"\s*;\s*|,?\s+|,(?=-)", text.strip().replace("−", "-").replace("–", "-"))
    if len(numbers) == 1 and numbers[0].count(",") + ("." in text) > 1:
        numbers = numbers[0].split(",")
    return numbers if not any(math.isnan(_number(each)) for each in numbers) else [text.strip()]


def _number(code: str) -> float:
    with suppress(ValueError):
        return float(code.replace(",", "."))
    return math.nan


def warn_of_unused_codes(draft: Draft, reading: Reading, options: ReadOptions) -> None:
    met = {code.code for file in reading.files for codes in file.missing.values() for code in codes}
    numbers = set(map(_number, met))
    given = (code for entry in options.missing for code in _split(entry.rpartition("=")[2]))
    if unused := [code for code in given if code not in met and _number(code) not in numbers]:
        draft.warn(
            "missing_unused",
            f"No value is {listing(map(quote, unused))}, which `missing` gives. Check how the file "
            "writes its codes.",
        )


def record_missing(record: FileReading, name: str, counts: Counter[str]) -> None:
    if entries := [MissingCode(code=code, count=count) for code, count in counts.items() if count]:
        record.missing.setdefault(name, []).extend(entries)


def remove_codes(draft: Draft, options: ReadOptions, declared: Iterable[float] = ()) -> None:
    """Make missing the codes that the caller or the file declares, and those that stand apart."""
    found: dict[str, list[str]] = {}
    for series in draft.series:
        counts = Counter[str]()
        codes = set(declared) if options.detect_missing else set()
        given = map(_number, codes_for(options, series.name, series.variable))
        codes |= {code for code in given if not math.isnan(code)}
        if options.detect_missing:
            codes |= _tiny_codes(series.values)
        for code in codes:
            single = float(np.float32(code)) if abs(code) < 1e38 else code
            _remove(series, (series.values == code) | (series.values == single), code, counts)
        for code, places, verdict in _judge(series) if options.detect_missing else []:
            if verdict == "missing":
                _remove(series, places, code, counts)
                found.setdefault(f"{code:.12g}", []).append(series.name)
            else:
                _doubt(series, code, places, f"give `missing={series.name}={code:.12g}`")
        record_missing(draft.record, series.name, counts)
    if found:
        codes_in = (f"{code} in {listing(names, 5)}" for code, names in list(found.items())[:8])
        draft.warn(
            "missing_codes",
            f"Numbers that stand apart from the data were read as missing: {'; '.join(codes_in)}. "
            "If they are real, give `detect_missing=false` and the true codes as `missing`.",
        )


def _tiny_codes(values: Floats) -> set[float]:
    """DHI's MIKE marks a missing value with a number that is all but zero."""
    if np.fmin.reduce(values) > 1e-29:
        return set()
    tiny = np.unique(values[np.abs(values) < 1e-29])
    return {code for code in _TINY if np.isclose(tiny, code, rtol=1e-6, atol=0).any()}


def warn_of_codes(draft: Draft) -> None:
    """For data that are taken as they are."""
    for series in draft.series:
        for code, places, _ in _judge(series):
            _doubt(series, code, places, "write null in its place")


def _doubt(series: Series, code: float, places: Bools, remedy: str) -> None:
    series.doubt(
        "possible_missing_code",
        f"has the value {code:.12g} in {places.sum():,} of its rows, and it was kept. If it means "
        f"missing, {remedy}.",
    )


def _remove(series: Series, places: Bools, code: float, counts: Counter[str]) -> None:
    series.values[places] = np.nan
    counts[f"{code:.12g}"] += int(np.count_nonzero(places))


def _judge(series: Series) -> list[tuple[float, Bools, _Verdict]]:
    """The codes in the series that are not plain values, with where they are."""
    values = series.values
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    if math.isnan(low) or (low > -9 and high < 9.9):
        return []
    ordered = np.sort(values[values >= 9.9 if low > -9 else (values <= -9) | (values >= 9.9)])
    counts = np.searchsorted(ordered, _SORTED, "right") - np.searchsorted(ordered, _SORTED)
    present = _SORTED[counts > 0]
    ends_are_values = max(-low, high) < _FILL_VALUE and not {low, high} & _STORED.keys()
    if ends_are_values and not is_direction(series.variable or series.name, series.unit):
        # The usual case, and a quick one: among the values, only a code that piles up is in doubt.
        present = _SORTED[counts >= _PILE]
    fills = [extreme for extreme in {low, high} if abs(extreme) >= _FILL_VALUE]
    places = {float(code): values == code for code in [*present, *fills]}
    if not places:
        return []
    others = np.sort(values[~np.logical_or.reduce([np.isnan(values), *places.values()])])
    verdicts: list[tuple[float, Bools, _Verdict]] = []
    for stored, where in places.items():
        code = _STORED.get(stored, stored)
        verdict = _verdict(code, int(np.count_nonzero(where)), others, series)
        if verdict != "value":
            verdicts.append((code, where, verdict))
    return verdicts


def _verdict(code: float, count: int, others: Floats, series: Series) -> _Verdict:
    """`others` are the series' values that are no codes, in ascending order."""
    name = series.variable or series.name
    low, high = usual_range(name, series.unit)
    signless = is_never_negative(name, series.unit) and (not len(others) or others[0] >= 0)
    if code < 0 and (signless or _among_bearings(name, series.unit, others)):
        return "missing"
    if low <= code <= high:
        return "missing" if code > 900 and _piles_up(code, count, others) else "value"
    if is_direction(name, series.unit) and (not len(others) or others[-1] <= 360):
        return "missing"
    if not len(others):
        return "missing" if abs(code) >= 99 else "value"
    if others[0] <= code <= others[-1]:
        if _piles_up(code, count, others):
            return "missing" if abs(code) >= 999 else "doubtful"
        return "value"
    if 0 < code < others[0]:
        # 99.0 among pressures; but among directions, or in a short record, a value can be lowest.
        return "missing" if others[0] > max(5 * code, 360) and code >= 99 else "value"
    # How many times further from zero the code lies than the nearest value on its side does.
    nearest = others[-1] if code > 0 else -others[0]
    apart = abs(code) / nearest if nearest > abs(code) * 1e-9 else math.inf
    if code < 0 and code > others[-1]:
        return "value"
    if abs(code) < 99:
        one_signed = code < 0 and others[0] >= 0 and len(others) >= 10
        if (count >= 3 and apart > 2) or (one_signed and code != -9 and "temp" not in name.lower()):
            return "missing"
        return "doubtful" if apart > 2 and (len(others) >= 30 or one_signed) else "value"
    if abs(code) in _OTHERS and abs(code) < 1000 and count < 3:
        return "doubtful" if apart > 2 else "value"
    if (
        apart > 2
        or (apart > 1.25 and count >= 3)
        or (_piles_up(code, count, others) and apart > 1.05)
    ):
        return "missing"
    return "doubtful" if apart > 1.25 or _piles_up(code, count, others) else "value"


def _among_bearings(name: str, unit: str | None, others: Floats) -> bool:
    """Whether the other values are directions from 0 to 360, and not from -180 to 180."""
    if not is_direction(name, unit) or not len(others):
        return False
    return bool(others[0] >= 0 and (others[-1] > 180 or len(others) >= 10))


def _piles_up(code: float, count: int, others: Floats) -> bool:
    """Whether the code is far more frequent than any of the values around it."""
    if count < _PILE:
        return False
    distinct, counts = np.unique(others, return_counts=True)
    middle = int(np.searchsorted(distinct, code))
    around = counts[max(0, middle - 10) : middle + 10]
    return len(around) >= 5 and count > 10 * around.max()
