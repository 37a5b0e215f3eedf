"""Names, numbers and doubts as they stand in a summary or a warning."""

import math
from collections.abc import Iterable, Mapping, Sequence

from stormtail.base.results import Caution, Estimate

NAMES_SHOWN = 6

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_UNSOUND_FIT = {
    "not_converged": "a fit has not converged",
    "margin_on_bound": "a fitted shape sits on its bound",
    "end_point_below_data": "a fitted tail ends below the largest value seen",
}


def listed(names: Sequence[str]) -> str:
    return series_of([f"'{name}'" for name in names])


def series_of(words: Sequence[str]) -> str:
    """As in "a, b and c"; a long list ends with a count of the rest."""
    shown = list(words[:NAMES_SHOWN])
    if len(words) > NAMES_SHOWN:
        shown.append(f"{len(words) - NAMES_SHOWN} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def plain(value: float, form: str = ".2g") -> str:
    """A number for a reader: 1.8×10⁻⁵ rather than 1.8e-05."""
    digits, _, power = format(value, form).partition("e")
    return f"{digits}×10{str(int(power)).translate(_SUPERSCRIPT)}" if power else digits


def with_interval(estimate: Estimate, form: str = ".3g") -> str:
    if math.isnan(estimate.lower + estimate.upper) or estimate.lower == estimate.upper:
        return plain(estimate.value, form)
    lower, upper = plain(estimate.lower, form), plain(estimate.upper, form)
    return f"{plain(estimate.value, form)} ({lower} to {upper})"


def years(period: float) -> str:
    return f"{float(f'{period:.4g}'):,.12g}"


def level_digits(level: float, spread: float) -> int:
    """Four significant digits, or enough to show a tenth of the spread whatever the datum."""
    if not 0 < spread < abs(level) < math.inf:
        return 4
    whole = math.floor(math.log10(abs(level))) + 1
    return min(max(4, whole, whole + 1 - math.floor(math.log10(spread))), 12)


def not_for_design(warnings: Iterable[Caution], faults: Mapping[str, str] = _UNSOUND_FIT) -> str:
    """A summary's first sentence, if a warning's code is among the faults that void its figures."""
    codes = {warning.code for warning in warnings}
    found = [fault for code, fault in faults.items() if code in codes]
    return f"Do not design on this: {'; '.join(found)} (see the warnings). " if found else ""
