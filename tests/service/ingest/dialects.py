"""A random table, written in a random dialect."""

from dataclasses import dataclass

import numpy as np

_NAMES = ["hs", "Tp", "level", "Höhe", "wind_speed", "s01", "K13a", "surge", "u10", "WL"]
_DATES = [
    ("time", "%Y-%m-%d %H:%M:%S"),
    ("time", "%Y-%m-%dT%H:%MZ"),
    ("Date", "%d/%m/%Y %H:%M"),
    ("Date", "%m/%d/%Y %I:%M %p"),
    ("Datum", "%d.%m.%Y %H:%M"),
    ("time", "%d-%b-%Y %H:%M:%S"),
    ("time", "%Y%m%d%H%M"),
    ("date|time", "%Y/%m/%d|%H:%M"),
    ("YYYY|MM|DD|hh|mm", "%Y|%m|%d|%H|%M"),
    ("", ""),
]
_PREAMBLES = [
    "",
    "Wave data 2020\n",
    "# made up; by nobody, 3 4\n#\n",
    "Depth: 25.5 m\nBuoy: 7\n\n",
]


@dataclass
class Written:
    content: bytes
    series: dict
    time: np.ndarray | None


def random_file(seed):
    rng = np.random.default_rng(seed)

    def pick(options):
        return options[rng.integers(len(options))]

    names = list(map(str, rng.choice(_NAMES, rng.integers(2, 6), replace=False)))
    rows = pick([3, 8, 40, 200])
    values = rng.uniform(pick([0.1, -3]), 8, (rows, len(names))).round(pick([1, 2, 4]))
    delimiter = pick([",", ";", "\t", " ", "   ", ", ", "|"])
    comma = "," not in delimiter and rng.random() < 0.4
    title, pattern = pick(_DATES)
    code = pick(["NaN", "NA", "-999", "9999", "MM"] + [""] * bool(delimiter.strip(" ")))
    values[:, 1:][rng.random((rows, len(names) - 1)) < pick([0, 0.2])] = np.nan
    values[rng.integers(rows)] = 1.5
    start = np.datetime64(
        f"{rng.integers(1950, 2030)}-{rng.integers(1, 13):02}-{rng.integers(13, 29)}"
    )
    time = start + np.timedelta64(pick([10, 60, 180, 1440]), "m") * np.arange(rows)
    quote = '"' if rng.random() < 0.2 else ""

    def line(cells):
        return delimiter.join(f"{quote}{cell}{quote}" for cell in cells)

    def number(value):
        return code if np.isnan(value) else str(value).replace(".", "," if comma else ".")

    leading = title.split("|") if title else []
    units = pick(["", "names", "row"])
    lines = [line(leading + [f"{name} (m)" if units == "names" else name for name in names])]
    lines += [line(["-"] * len(leading) + ["m"] * len(names))] * (units == "row")
    body = [
        line((stamp.item().strftime(pattern).split("|") if title else []) + list(map(number, row)))
        for stamp, row in zip(time, values, strict=True)
    ]
    body = body[::-1] if title and rng.random() < 0.3 else body
    if rng.random() < 0.3:
        body.insert(rng.integers(rows), pick(["", "# serviced"]))
    text = pick(_PREAMBLES) + "\n".join(lines + body) + pick(["", "\n", "\n\n"])
    encoding = pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    content = text.replace("\n", pick(["\n", "\r\n", "\r"])).encode(encoding)
    return Written(content, dict(zip(names, values.T, strict=True)), time if title else None)


def damaged(content, seed):
    """The content with a few bytes changed, added, repeated or cut."""
    rng = np.random.default_rng(seed)
    pieces = [b",", b";", b'"', b"\n", b" ", b"#", b"-", b":", b"e999", b"\xff", b"\0", b"9" * 30]
    pieces += [b"\t", b"(", b"[", b"lat", b"station", b"year", "²٣\u2028".encode(), b"1e308", b"/"]
    data = bytearray(content)
    for _ in range(rng.integers(1, 6)):
        at = rng.integers(min(len(data), rng.choice([100, 10**9])) + 1)
        insert = [pieces[rng.integers(len(pieces))], rng.bytes(1), b"", data[max(0, at - 40) : at]]
        data[at : at + rng.choice([0, 1, 1, 8, 10**9], p=[0.3, 0.3, 0.2, 0.17, 0.03])] = insert[
            rng.integers(4)
        ]
    return bytes(data)
