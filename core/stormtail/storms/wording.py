"""Column names, levels and doubts in a sentence."""

import math
from collections.abc import Iterable, Mapping, Sequence

from stormtail.results import Caution

NAMES_SHOWN = 6


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - NAMES_SHOWN} more" if len(names) > NAMES_SHOWN else ""
    return ", ".join(f"'{name}'" for name in names[:NAMES_SHOWN]) + more


def level_digits(level: float, spread: float) -> int:
    """Four significant digits, or enough to show a tenth of the spread whatever the datum."""
    if not 0 < spread < abs(level) < math.inf:
        return 4
    whole = math.floor(math.log10(abs(level))) + 1
    return min(max(4, whole, whole + 1 - math.floor(math.log10(spread))), 12)


def not_for_design(warnings: Iterable[Caution], faults: Mapping[str, str]) -> str:
    """A summary's first sentence, if a warning's code is among the faults that void its figures."""
    codes = {warning.code for warning in warnings}
    found = [fault for code, fault in faults.items() if code in codes]
    return f"Do not design on this: {'; '.join(found)} (see the warnings). " if found else ""
