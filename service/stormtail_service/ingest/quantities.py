"""What a series measures, as far as its name and unit tell."""

import re

from stormtail.events.roles import WAVE_HEIGHT

_DIRECTION = re.compile(
    r"dir(?!ect\b)|richt|retning|riktning|bearing|heading"
    r"|^(mwd|wd|wvd|dd|mdts|mdww|vmdr|vped|thq|th0|thtp|theta\w*|dp|dm|dmd)(?![a-z])"
)
_ANGLE = re.compile(
    r"^(°|deg|degs|degrees?)([ _]?(t|n|true|north|(counter|anti)?clockwise.*|to|from"
    r"|going.*|coming.*))?$"
)
_NEVER_NEGATIVE = re.compile(
    r"period|(?<![a-z])(t[pz]|tm[-_]?\d+|r?tpeak|tps|[ad]pd|mwp|pp1d|wspd|gusts?|wind.?speed)(?![a-z])"
)
_GOING_TO = re.compile(
    r"to[_ ]direction|(going|travell?ing|heading|propagating|blowing|flowing|moving)[_ -]?to"
    r"|towards?|(dir|direction|deg|degrees)[_ ,(\[]+to\b(?! (true|north|the))|to[_ ]dir\b"
    r"|oceanographic|propagation|direction of travel|velocity[_ ]direction"
)
_COMING_FROM = re.compile(
    r"from[_ ]direction|coming[_ -]?from|(nautical|meteorological) convention"
)
_OTHER_ANGLES = {
    "anticlockwise or from east": r"(anti|counter)[- ]?clockwise|cartesian|from east|mathematical",
    "in radians": r"\brad(ians?)?\b",
    "from magnetic north": r"magnetic",
    "from the grid's north": r"grid north|relative to (the )?grid",
}
TURNED = "coming from, after a turn of 180°"
_PRESSURE = re.compile(r"pres|baro|mslp?|slp|druk|druck")


def is_direction(name: str, unit: str | None) -> bool:
    if unit and _ANGLE.match(unit.lower()):
        return "temp" not in name.lower()
    return bool(_DIRECTION.search(name.lower()))


def is_wave_height(name: str) -> bool:
    return bool(WAVE_HEIGHT.search(name.lower())) and not is_direction(name, None)


def is_never_negative(name: str, unit: str | None) -> bool:
    words = name.lower()
    derived = re.search(r"diff|anom|bias|error|resid|laplace|log|trend|change|delta", words)
    return not (derived or is_direction(name, unit)) and bool(
        WAVE_HEIGHT.search(words) or _NEVER_NEGATIVE.search(words)
    )


def direction_convention(name: str, unit: str | None, about: str) -> str | None:
    """Words for a direction that is not the one it comes from, in degrees clockwise from north."""
    if about == TURNED or not (is_direction(name, unit) or "_direction" in about.partition(";")[0]):
        return None
    said = f"{name} {unit or ''}; {about}".lower()
    taken = "Analyses take directions as coming from, in degrees clockwise from true north"
    for words, pattern in _OTHER_ANGLES.items():
        if re.search(pattern, said):
            return f"is a direction {words}, by the file, and was kept so. {taken}; convert it."
    if _GOING_TO.search(said) and not _COMING_FROM.search(said):
        return (
            f"is the direction going to, by the file, and was kept so. {taken}, so its sectors are "
            f"opposite. To turn it by 180°, upload again with `turn={name}`."
        )
    return None


def is_pressure(name: str, unit: str | None) -> bool:
    in_millibars = (unit or "").lower() in {"hpa", "mb", "mbar", "millibar", "millibars"}
    return in_millibars or bool(_PRESSURE.search(name.lower()))


def usual_range(name: str, unit: str | None) -> tuple[float, float]:
    """Values that the quantity takes in nature even though they look like missing codes."""
    if is_direction(name, unit):
        return -180, 360
    if is_pressure(name, unit):
        return 900, 1100
    if unit in ("%", "percent") or re.search(r"humid|(?<![a-z])rh(?![a-z])", name.lower()):
        return 0, 100
    return 0, 0
