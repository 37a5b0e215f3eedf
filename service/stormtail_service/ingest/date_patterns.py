"""The ways in which dates are written. The patterns suit both `re` and pyarrow, on lower case."""

import re

_MONTHS = (
    "jan januar janv janvier januari january ene enero gen gennaio janeiro",
    "feb februar februari february fev fév févr fevr février fevrier febrero febbraio fevereiro",
    "mar march mars mär märz mrz maerz mrt maart marts marzo março",
    "apr april avr avril abr abril aprile",
    "may mai mei maj mayo mag maggio maio",
    "jun june juni juin junio giu giugno junho",
    "jul july juli juil juillet julio lug luglio julho",
    "aug august augustus augusti aoû août aout ago agosto",
    "sep sept september septembre septiembre set settembre setembro",
    "oct october okt oktober octobre octubre ott ottobre out outubro",
    "nov november novembre noviembre novembro",
    "dec december dez dezember déc décembre decembre dic diciembre dicembre des desember dezembro",
)
MONTH_NUMBERS = {name: index + 1 for index, names in enumerate(_MONTHS) for name in names.split()}

_NAME = r"[a-zäéûç]{3,10}"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? +)?"
_ZONE = r"(?P<zone>(?:utc|gmt)? ?[-+]\d{1,2}(?::?\d\d)?(?: [a-z]{3,4})?|z|ut|[a-z]{1,3}[tz]|utc)?"
_TIME = (
    r"(?P<hour>\d{1,2})(?:(?P<minute>:\d{1,2}|[-.h_ ]?\d\d)"
    r"(?P<second>(?::\d{1,2}|[. ]?\d\d)(?:[.,]\d+)?)?)?(?: ?(?:h|uhr))? ?(?P<half>[ap]\.?m\.?)?"
)
_CLOCK = rf"(?:(?:t| at |[-_,:/ ]+){_TIME})? ?\(?{_ZONE}\)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"

EITHER_ORDER = "day and month in numbers"
PATTERNS = {
    "year-month-day": (
        rf"(?P<year>\d{{4}})[-/._ 年] ?(?P<month>\d{{1,2}}|{_NAME})[-/._ 月] ?{_DAY}[日.]?{_CLOCK}"
    ),
    "yyyymmdd": (
        r"(?P<year>(?:1[6-9]|2[0-2])\d\d)(?P<month>\d\d)(?P<day>\d\d)"
        rf"(?:[-t_:. ]*{_TIME})? ?{_ZONE}"
    ),
    # The groups are named for day first; `dates` settles the real order.
    EITHER_ORDER: rf"{_WEEKDAY}{_DAY}(?:[-/]|\. ?)(?P<month>\d{{1,2}})(?:[-/]|\. ?){_YEAR}{_CLOCK}",
    "day, named month, year": (
        rf"{_WEEKDAY}{_DAY}(?:[-/. ]*| de )(?P<month>{_NAME})(?:[-/., ]*| de ){_YEAR}{_CLOCK}"
    ),
    "named month, day, year": rf"{_WEEKDAY}(?P<month>{_NAME})[-/. ]+{_DAY}[-/, ]+{_YEAR}{_CLOCK}",
    "named month, day, clock, year": (
        rf"{_WEEKDAY}(?P<month>{_NAME}) +{_DAY} {_TIME} ?{_ZONE} (?P<year>\d{{4}})"
    ),
    "clock, year-month-day": (
        rf"{_TIME} ?{_ZONE} (?P<year>\d{{4}})[-/](?P<month>\d\d)[-/](?P<day>\d\d)"
    ),
    "year-month": r"(?P<year>\d{4})[-/](?P<month>\d\d)",
    "named month, year": rf"(?P<month>{_NAME})[-/. ]+(?P<year>\d{{4}})",
}
_COMPILED = [re.compile(pattern, re.ASCII) for pattern in PATTERNS.values()]
_CLOCK_ALONE = re.compile(rf"(?=\d\d?(?::|h\d|\.\d\d\.| ?[ap]m)){_TIME} ?{_ZONE}", re.ASCII)


def looks_like_date(cell: str) -> bool:
    text = " ".join(cell.lower().split())
    matches = (pattern.fullmatch(text) for pattern in _COMPILED)
    return any(m and (m["month"].isdigit() or m["month"] in MONTH_NUMBERS) for m in matches)


def looks_like_clock(cell: str) -> bool:
    return bool(_CLOCK_ALONE.fullmatch(cell.lower()))
