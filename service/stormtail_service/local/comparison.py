"""Whether a result has the numbers of an earlier one."""

import math
from collections.abc import Iterator
from typing import Any

# Another processor may round otherwise.
_RELATIVE, _ABSOLUTE = 1e-6, 1e-12


def differences(earlier: Any, now: Any, path: str = "") -> Iterator[str]:
    """Text is not compared, since it holds ids. Nor are fields that only the new result has."""
    if isinstance(earlier, dict) and isinstance(now, dict):
        for key, item in earlier.items():
            yield from differences(item, now.get(key), f"{path}.{key}" if path else key)
    elif isinstance(earlier, list) and isinstance(now, list) and len(earlier) == len(now):
        for place, pair in enumerate(zip(earlier, now, strict=True)):
            yield from differences(*pair, f"{path}[{place}]")
    elif not _agree(earlier, now):
        yield f"{path} was {_brief(earlier)} and is {_brief(now)}"


def _agree(earlier: Any, now: Any) -> bool:
    if isinstance(earlier, int | float) and isinstance(now, int | float):
        return math.isclose(earlier, now, rel_tol=_RELATIVE, abs_tol=_ABSOLUTE)
    return (isinstance(earlier, str) and isinstance(now, str)) or earlier == now


def _brief(value: Any) -> str:
    if isinstance(value, list | dict):
        return f"{len(value):,} long"
    return "null" if value is None else f"{value:.7g}" if isinstance(value, float) else str(value)
