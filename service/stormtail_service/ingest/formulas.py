"""Text that a spreadsheet would run as a formula, and the apostrophe that stops it."""

import re

# Where the list separator is a semicolon, a spreadsheet starts a new cell at one.
_CELL_START = r"(^|[;\t\r\n])"
_FORMULA = r"(?=['\s\"]*[-=+@])"


def disarm(text: str) -> str:
    return re.sub(_CELL_START + _FORMULA, r"\1'", text)


def rearm(text: str) -> str:
    """The text as it was before `disarm`."""
    return re.sub(f"{_CELL_START}'{_FORMULA}", r"\1", text) if "'" in text else text
