"""A user's text as one part of a path in an archive."""

import re
import unicodedata

_LONGEST_BYTES = 80
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def safe_name(text: str) -> str:
    """It holds no separator, climbs out of no folder, and unpacks on every system."""
    plain = re.sub(r"[^\w.-]+", "_", unicodedata.normalize("NFC", text))
    # The end is kept, since it tells a file's format.
    cut = plain.encode()[-_LONGEST_BYTES:].decode(errors="ignore")
    name = re.sub(r"\.{2,}", ".", cut).strip("._-") or "unnamed"
    return f"_{name}" if _DEVICE.match(name) else name
