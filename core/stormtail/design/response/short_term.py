"""The distribution of one wave, crest or cycle of a response within a sea state."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, Protocol, get_args

import numpy as np
from scipy import special

from stormtail.base.arrays import Bools, Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.wording import listed
from stormtail.design.loads import coastal
from stormtail.design.loads.expression import Expression, parse_quantity

PeriodKind = Literal["tz", "tm01", "tp"]
WaveLaw = Literal["forristall", "rayleigh"]
Crests = Literal["short", "long"]
Form = Literal["weibull", "gumbel", "lognormal"]

USUAL_PEAK_ENHANCEMENT = 3.3


@dataclass(frozen=True)
class WavePeriod:
    """The `column` of periods in seconds, or one `steepness` 2πHs/(gT²) for all; and T's `kind`.

    The other kinds follow from a JONSWAP spectrum with that `peak_enhancement`.
    """

    column: str | None = None
    kind: PeriodKind = "tz"
    steepness: float | None = None
    peak_enhancement: float = USUAL_PEAK_ENHANCEMENT

    def check(self) -> None:
        faults = {
            f"its kind is '{self.kind}', and must be tz, tm01 or tp": (
                self.kind not in get_args(PeriodKind)
            ),
            "give `column` or `steepness`": (self.column is None) == (self.steepness is None),
            "`steepness` must be from 0.001 to 0.1": self.steepness is not None
            and not 0.001 <= self.steepness <= 0.1,
            "`peak_enhancement` must be from 1 to 10": not 1 <= self.peak_enhancement <= 10,
        }
        for fault, found in faults.items():
            if found:
                raise InputError("bad_period", f"The period is not usable: {fault}.")

    @property
    def ratios(self) -> dict[PeriodKind, float]:
        """Each kind of period, as a multiple of this one."""
        of_peak = _jonswap_periods(self.peak_enhancement)
        return {kind: ratio / of_peak[self.kind] for kind, ratio in of_peak.items()}


@functools.lru_cache(maxsize=8)
def _jonswap_periods(enhancement: float) -> dict[PeriodKind, float]:
    f = np.geomspace(0.3, 3000, 4000)
    peak = np.exp(-(((f - 1) / np.where(f < 1, 0.07, 0.09)) ** 2) / 2)
    # The steps are even in log f, which takes one power from the spectrum's f⁻⁵.
    density = f**-4 * np.exp(-1.25 * f**-4) * enhancement**peak
    m0, m1, m2 = (float(density @ f**order) for order in range(3))
    return {"tz": math.sqrt(m0 / m2), "tm01": m0 / m1, "tp": 1.0}


@dataclass(frozen=True, eq=False)
class SeaStates:
    """`period` is of the user's kind, and `ratios` give the others. `level` lifts the response."""

    hs: Floats
    period: Floats
    level: Floats
    hours: Floats
    ratios: Mapping[PeriodKind, float]

    def periods(self, kind: PeriodKind) -> Floats:
        return self.ratios[kind] * self.period

    def __getitem__(self, rows: slice | Ints | Bools) -> "SeaStates":
        level, hours = self.level[rows], self.hours[rows]
        return SeaStates(self.hs[rows], self.period[rows], level, hours, self.ratios)

    def scaled(self, factors: Floats, level_per_hs: float) -> "SeaStates":
        """Higher by those factors, at the same steepness and for as long."""
        level = self.level + level_per_hs * (factors - 1) * self.hs
        return replace(
            self, hs=factors * self.hs, period=np.sqrt(factors) * self.period, level=level
        )


@dataclass(frozen=True, eq=False)
class Cycles:
    """In each sea state, `count` independent values of location + scale × a variable of `form`."""

    form: Form
    location: Floats
    scale: Floats
    shape: Floats
    count: Floats

    def hazard(self, levels: Floats) -> Floats:
        """−log P(none passes the level), with the sea states along the last axis."""
        reduced = (levels - self.location) / self.scale
        with np.errstate(divide="ignore", over="ignore"):
            if self.form == "gumbel":
                each = np.exp(-reduced)
            elif self.form == "lognormal":
                each = -special.log_ndtr(np.log(np.maximum(reduced, 0)) / self.shape)
            else:
                each = -np.log1p(-np.exp(-(np.maximum(reduced, 0) ** self.shape)))
        return np.asarray(self.count * np.minimum(each, 700))

    def level_at(self, hazard: float) -> Floats:
        """The inverse of that, for each sea state by itself."""
        each = np.minimum(hazard / self.count, 30)
        if self.form == "gumbel":
            reduced = -np.log(each)
        elif self.form == "lognormal":
            reduced = np.exp(self.shape * special.ndtri_exp(-each))
        else:
            reduced = (-np.log(-np.expm1(-each))) ** (1 / self.shape)
        return np.asarray(self.location + self.scale * reduced)

    def median_maximum(self) -> Floats:
        return self.level_at(math.log(2))


class ShortTermLaw(Protocol):
    def cycles(self, states: SeaStates) -> Cycles: ...


@dataclass(frozen=True)
class Waves:
    """Heights by Rayleigh or Forristall (1978); crests by Rayleigh or Forristall (2000)."""

    response: Literal["wave_height", "crest"]
    law: WaveLaw = "forristall"
    crests: Crests = "short"
    depth: float = math.inf

    def cycles(self, states: SeaStates) -> Cycles:
        alpha, beta = self.weibull(states.hs, states.periods("tm01"))
        count = 3600 * states.hours / states.periods("tz")
        return Cycles("weibull", states.level, alpha * states.hs, np.asarray(beta), count)

    def weibull(self, hs: Floats, tm01: Floats) -> tuple[Floats | float, Floats | float]:
        """α and β of P(above x) = exp(−(x/(α·Hs))^β)."""
        if self.law == "rayleigh":
            return math.sqrt(1 / 2 if self.response == "wave_height" else 1 / 8), 2.0
        if self.response == "wave_height":
            return 8.42 ** (1 / 2.126) / 4, 2.126
        s, u = coastal.steepness(hs, tm01), self.ursell(hs, tm01)
        if self.crests == "long":
            return 0.3536 + 0.2892 * s + 0.1060 * u, 2 - 2.1597 * s + 0.0968 * u**2
        return 0.3536 + 0.2568 * s + 0.0800 * u, 2 - 1.7912 * s - 0.5302 * u + 0.2824 * u**2

    def ursell(self, hs: Floats, tm01: Floats) -> Floats:
        return hs / (coastal.wavenumber(tm01, self.depth) ** 2 * self.depth**3)


@dataclass(frozen=True)
class ResponseLaw:
    """One cycle of a response, whose parameters are numbers or expressions of the sea state.

    They may use `hs`, `tz`, `tm01`, `tp` and `depth`. With y = (response − location)/scale,
    P(above) is exp(−y^shape) for `weibull`, 1 − exp(−exp(−y)) for `gumbel`, and Φ(−log(y)/shape)
    for `lognormal`. For the largest response in three hours, `cycles_per_hour` is 1/3.
    """

    scale: str | float
    shape: str | float | None = None
    location: str | float = 0.0
    distribution: Form = "weibull"
    cycles_per_hour: str | float = "3600/tz"
    name: str = "response"


@dataclass(frozen=True, eq=False)
class OwnLaw:
    form: Form
    trees: Mapping[str, Expression]
    depth: float

    @classmethod
    def parsed(cls, law: ResponseLaw, hs: str, period: WavePeriod, depth: float) -> "OwnLaw":
        """The columns of wave height and period may also go by their own names."""
        form = law.distribution
        if form not in get_args(Form):
            raise _bad_law(f"its distribution must be one of {', '.join(get_args(Form))}")
        if form != "weibull" and (law.shape is None) != (form == "gumbel"):
            raise _bad_law("a lognormal needs a `shape`, and a Gumbel has none")
        known = ["hs", *get_args(PeriodKind), *["depth"] * math.isfinite(depth)]
        own = {hs: "hs", period.column or period.kind: period.kind}
        aliases = {name: Expression("column", name=own[name]) for name in own if name not in known}
        stated = {
            "location": law.location,
            "scale": law.scale,
            "shape": 2.0 if law.shape is None else law.shape,
            "cycles_per_hour": law.cycles_per_hour,
        }
        trees = {}
        for part, given in stated.items():
            number = Expression("number", number=math.nan if isinstance(given, str) else given)
            tree = parse_quantity(given) if isinstance(given, str) else number
            trees[part] = tree.substituted(aliases)
            if unknown := [name for name in trees[part].columns if name not in known]:
                raise InputError(
                    "unknown_column",
                    f"The response's `{part}` names {listed(unknown)}. It may use hs, tz, tm01 and "
                    "tp, and depth if `depth_m` is given.",
                )
        return cls(form, trees, depth)

    def cycles(self, states: SeaStates) -> Cycles:
        values = {"hs": states.hs, "depth": np.asarray(self.depth)}
        values |= {kind: states.periods(kind) for kind in get_args(PeriodKind)}
        found = {}
        for part, tree in self.trees.items():
            found[part] = each = np.broadcast_to(tree.evaluate(values), states.hs.shape)
            signed = part == "location"
            if len(bad := np.flatnonzero(~((each > (-1e100 if signed else 0)) & (each < 1e100)))):
                raise _bad_law(
                    f"its `{part}` is {'undefined' if signed else 'not a positive number'} at hs = "
                    f"{states.hs[bad[0]]:.3g} and tz = {values['tz'][bad[0]]:.3g}. Seas far higher "
                    "than the record's are asked about, so guard it with max or min"
                )
        location, count = found["location"] + states.level, found["cycles_per_hour"] * states.hours
        return Cycles(self.form, location, found["scale"], found["shape"], count)


def _bad_law(fault: str) -> InputError:
    return InputError("bad_response", f"The response's law is not usable: {fault}.")
