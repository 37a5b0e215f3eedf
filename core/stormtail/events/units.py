"""Telling whether two units are the same."""

import re

# Applied in this order.
_SHORTER = {
    "s-1": "/s",
    "meter": "metre",
    "metres": "m",
    "metre": "m",
    "decim": "dm",
    "centim": "cm",
    "millim": "mm",
    "feet": "ft",
    "foot": "ft",
}


def plain_unit(unit: str) -> str:
    spelt = unit.lower().replace(" ", "")
    for long, short in _SHORTER.items():
        spelt = spelt.replace(long, short)
    return spelt


def is_other_length(unit: str | None) -> bool:
    """A length that is not in metres, with or without a datum after it, as in "cm NAP"."""
    first = re.search("[a-z]+", (unit or "").lower())
    return first is not None and plain_unit(first[0]) in ("dm", "cm", "mm", "ft")
