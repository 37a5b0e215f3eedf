"""Telling whether two units are the same."""


def plain_unit(unit: str) -> str:
    spelt = unit.lower().replace(" ", "").replace("s-1", "/s").replace("meter", "metre")
    return spelt.replace("metres", "m").replace("metre", "m")
