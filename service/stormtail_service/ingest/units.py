"""Units in column names and in a row of their own."""

import re

_ONE = (
    r"(?:[cdkmµμn]?m|met(?:er|re|ro)s?|(?:centi|milli|kilo)met(?:er|re)s?|ft|feet|foot|in|inch(?:es)?"
    r"|nmi|nm|mi|s|sec|secs|seconds?|seg|h|hr|hours?|min|minutes?|days?|hz|k[nt]s?|knots?|mph|kph"
    r"|[hk]?pa|mb|[dm]?bar|millibars?|°\s?[cfnt]?|º\s?[cfn]?|deg(?:rees?|r|s)?(?:[ _.]?(?:[cfknt]"
    r"|true|north|east|celsius|from))?|grad(?:os|en|er)?|rad|celsius|kelvin|[ck]|%|percent|psu"
    r"|ppt|pp[bm]|[kmµμu]?g|[km]?[wjn]|l|v|db|dimensionless)"
)
_POWER = r"(?:(?:\*\*|\^)?-?[1-3]|[²³]|⁻[¹²³])?"
_DATUM = r"(?:\s?[+,]?\s?(?:nap|msl|cd|acd|od|odn|lat|mllw|ahd|navd ?88|nhn|taw))?"
_UNIT = re.compile(
    rf"(?:in )?(?:0[.,]0*1 ?)?(?:1/)?{_ONE}{_POWER}(?:[ ./*·]{{1,3}}{_ONE}{_POWER}){{0,3}}{_DATUM}"
    r"|ms-1|m2s",
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"(.*\S)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\])")
# What stands under a time column, or under a column that has no unit.
_NO_UNIT = re.compile(
    r"|[-–1]|utc|gmt|units?|yr|mo|dy|hr|mn|year|month|day|hour|date|time|text|string|none|n/a|ts|rn"
    r"|(?:yy|dd|hh|mm[-/])[-ymdhist:/. ]*|.* since .*",
    re.IGNORECASE,
)


def is_unit(text: str) -> bool:
    return len(text) < 40 and bool(_UNIT.fullmatch(text))


def split_unit(title: str) -> tuple[str, str | None]:
    """`Hs (m)` is Hs in metres, but `Hs (buoy 2)` is a name. Square brackets always hold a unit."""
    if match := _BRACKETED.fullmatch(title):
        name, in_round, in_square = match.groups()
        if in_square is not None and not in_square.isdigit():
            return name.rstrip("_ ") or name, in_square.strip() or None
        # A lone capital, as in `Hs (N)`, more likely tells two series apart.
        if in_round and is_unit(in_round.strip()) and not re.fullmatch("[NSWLHJV]", in_round):
            return name.rstrip("_ ") or name, in_round.strip()
    return title, None


def unit_in_cell(cell: str) -> str | None:
    """The unit that a cell of the units row gives."""
    bare = cell[1:-1].strip() if cell[:1] + cell[-1:] in ("[]", "()") else cell
    return None if bare in ("", "-", "–") else bare


def is_units_row(cells: list[str]) -> bool:
    if cells[0].lower().rstrip(":") in ("unit", "units"):
        return True
    telling = [cell for cell in cells if not _NO_UNIT.fullmatch(unit_in_cell(cell) or "")]
    if any(cell.lower() in ("yyyy", "yy", "dd") for cell in cells):
        # Months and minutes, not millimetres.
        telling = [cell for cell in telling if cell.lower() != "mm"]
    units = sum(
        cell[0] in "[(" or is_unit(cell) or cell[:4] in ("deg ", "° to") for cell in telling
    )
    if not telling:
        return any(cell.lower() in ("utc", "-", "[-]") for cell in cells)
    return units > len(telling) / 2 or (units >= 2 and units >= len(telling) / 3)


def same_unit(one: str | None, other: str | None) -> bool:
    """Whether two spellings can be one unit. An unknown unit matches any."""
    return not one or not other or _spelling(one) == _spelling(other)


def _spelling(unit: str) -> str:
    text = re.sub(r"[\s_^*.]", "", unit.lower())
    for pattern, usual in (
        (r"met(er|re)s?", "m"),
        (r"sec(ond)?s?", "s"),
        (r"s-1$", "/s"),
        (r"^(°|deg(ree)?s?)", "deg"),
        (r"^deg(t|n|true)$", "deg"),
        (r"^(mb|mbar|millibars?)$", "hpa"),
        (r"^(kts?|knots?)$", "kn"),
        (r"^nmi$", "mi"),
    ):
        text = re.sub(pattern, usual, text)
    return text
