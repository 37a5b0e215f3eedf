"""File names for what is downloaded."""

import re
import unicodedata
from urllib.parse import quote

# Paths, what Windows forbids, and what some browsers would decode or expand.
_UNSAFE = frozenset('/\\:*?"<>|%;')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
# A dataset is by default named after its file.
_DATA_ENDING = re.compile(
    r"(\.(csv|tsv|txt|dat|json|parquet|nc4?|h5|mat|xlsx?|ods|dfs0|gri?b2?|zip|tar|t?gz|bz2|xz|zst))+$",
    re.IGNORECASE,
)
_LONGEST_STEM_BYTES = 150


def file_name(name: str | None, fallback: str, extension: str, *, part: str = "") -> str:
    """`name`, which may be any text, as a file's name that every system takes.

    `fallback` stands in if nothing is left of it. `part` says which table or figure it is.
    """
    text = unicodedata.normalize("NFC", _DATA_ENDING.sub("", name or ""))
    words = "".join(c if c.isprintable() and c not in _UNSAFE else " " for c in text).split()
    cut = " ".join(words).encode()[:_LONGEST_STEM_BYTES].decode(errors="ignore")
    stem = cut.strip(". -") or fallback
    return f"{'_' if _DEVICE.match(stem) else ''}{stem}{part and f'-{part}'}.{extension}"


def disposition(
    name: str | None, fallback: str, extension: str, *, part: str = "", inline: bool = False
) -> str:
    """The value of Content-Disposition (RFC 6266) for `file_name`."""
    whole = file_name(name, fallback, extension, part=part)
    in_ascii = unicodedata.normalize("NFKD", name or "").encode("ascii", "ignore").decode()
    plain = file_name(in_ascii, fallback, extension, part=part)
    value = f'{"inline" if inline else "attachment"}; filename="{plain}"'
    return value if plain == whole else f"{value}; filename*=UTF-8''{quote(whole, safe='')}"
