"""What a series measures, as far as its name and unit tell."""

import re

_DIRECTION = re.compile(
    r"dir(?!ect\b)|richt|retning|riktning|bearing|heading"
    r"|^(mwd|wd|wvd|dd|mdts|mdww|vmdr|vped|thq|th0|thtp|theta\w*|dp|dm|dmd)(?![a-z])"
)
_ANGLE = re.compile(r"^(°|deg|degs|degrees?)([ _]?(t|n|true|north|clockwise.*))?$")
_WAVE_HEIGHT = re.compile(
    r"(?<![a-z])(hs|hm0|hmo|hsig|hsign|hmax|h13|h1/3|swh|wvht|vhm0|vavh|vzmx|vcar|shww|shts)"
    r"(?![a-z])|wave.{0,12}height|golfhoogte|wellenh|våghöjd|bølgehø"
)
_PRESSURE = re.compile(r"pres|baro|mslp?|slp|druk|druck")


def is_direction(name: str, unit: str | None) -> bool:
    if unit and _ANGLE.match(unit.lower()):
        return "temp" not in name.lower()
    return bool(_DIRECTION.search(name.lower()))


def is_wave_height(name: str) -> bool:
    return bool(_WAVE_HEIGHT.search(name.lower())) and not is_direction(name, None)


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
