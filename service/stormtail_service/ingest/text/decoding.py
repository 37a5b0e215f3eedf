"""Bytes in any common encoding become UTF-8 with one line feed after each line."""

import codecs
import re
import unicodedata
from itertools import pairwise

import numpy as np

from stormtail.base.errors import InputError
from stormtail_service.ingest.draft import quote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Codecs that are not character sets; some take quadratic time.
_NOT_CHARSETS = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined"}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5"]
_LONGEST_CELL_IN_LINES = 20


def decode(data: bytes, encoding: str | None) -> tuple[bytes, str, bool]:
    """The text, the encoding that it had, and whether that was a guess."""
    guessed = False
    encoding = encoding or _marked_encoding(data)
    if encoding is None and not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:
            guessed, text = True, data.decode(errors="replace")
            strays = text.count("\ufffd")
            # UTF-8 with a stray byte, if it has more sound letters outside ASCII than strays.
            if len(text) - len(text.encode("ascii", "ignore")) > 4 * strays:
                data = text.encode()
            else:
                encoding = _guess_encoding(data)
    if encoding:
        data = _recode(data, encoding)
    if b"\xef" in data:
        # Files that were joined end to end have a mark at each seam.
        data = data.replace(codecs.BOM_UTF8, b"")
    data = data.rstrip(b"\0\x1a")
    if nuls := b"\0" in data:
        # Exports of fixed-width text pad their fields so.
        data = re.sub(rb"(?<!\0)\0++(?=[,;\t|\r\n\"])", b"", data)
    if (nuls and b"\0" in data) or len(re.findall(rb"[\x01-\x08\x0e-\x1a]", data[:4096])) > 20:
        raise InputError(
            "unknown_format",
            "The file is not text, NetCDF, GRIB, Zarr, dfs0, Excel, Parquet, MATLAB or JSON, nor "
            "an archive of these. Save it as one of them, or give `encoding` if it is text.",
        )
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, encoding or "utf-8", guessed


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each digit.
    even, odd = data[:2000:2], data[1:2000:2]
    for zeros, rest, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and rest.count(0) < 0.1 * len(rest):
            return encoding
    return None


def _guess_encoding(data: bytes) -> str:
    """Western text has its accents one by one; other scripts have whole words outside ASCII."""
    lines = [line for line in data[:200_000].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:200])
    if re.search(rb"[\x80-\xff]{4}", sample):
        from charset_normalizer import from_bytes

        if match := from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best():
            return match.encoding
    undefined = any(byte in data for byte in b"\x81\x8d\x8f\x90\x9d")
    return "latin-1" if undefined else "cp1252"


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        if codecs.lookup(encoding).name in _NOT_CHARSETS:
            raise LookupError(encoding)
        return data.decode(encoding).encode()
    except UnicodeError:
        raise InputError(
            "bad_encoding",
            f"The file is not valid {encoding}. Give the right `encoding`, or save it as UTF-8.",
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            "bad_option", f"`encoding` {quote(encoding)} is unknown. Try cp1252, utf-8 or utf-16."
        ) from None


def narrow(data: bytes) -> bytes:
    """With ASCII for the full-width digits and signs that East Asian keyboards type."""
    if b"\xef" not in data or b"\xef\xbc" not in data:
        return data
    signs = "０１２３４５６７８９．－＋／：（）［］" + "，" * (b"," not in data)
    for sign in signs:
        data = data.replace(sign.encode(), unicodedata.normalize("NFKC", sign).encode())
    return data


def unfold_quoted_cells(data: bytes) -> bytes:
    """Put each quoted cell on one line. Empty lines follow it, so that line numbers hold."""
    if b'"' not in data:
        return data
    view = np.frombuffer(data, np.uint8)
    ends = np.r_[-1, np.flatnonzero(view == ord("\n")), len(data)]
    quotes = np.diff(np.searchsorted(np.flatnonzero(view == ord('"')), ends))
    unpaired = np.flatnonzero(quotes % 2).tolist()
    pieces, done = [], 0
    for first, last in pairwise(unpaired):
        start, stop = ends[first] + 1, ends[last + 1]
        if start < done or last - first > _LONGEST_CELL_IN_LINES:
            continue
        opening, closing = data[start : ends[first + 1]], data[ends[last] + 1 : stop]
        before = opening.replace(b'""', b"").rpartition(b'"')[0]
        after = closing.replace(b'""', b"").partition(b'"')[2]
        if before[-1:] in b",;\t" and after[:1] in b",;\t":
            pieces += [data[done:start], data[start:stop].replace(b"\n", b" ")]
            pieces.append(b"\n" * (last - first))
            done = stop
    return b"".join([*pieces, data[done:]]) if pieces else data
