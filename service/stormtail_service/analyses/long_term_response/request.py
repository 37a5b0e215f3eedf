"""The request and result of a long-term-response job."""

from typing import Annotated, Literal

from pydantic import Field

from stormtail.design.loads.expression import LONGEST_EXPRESSION
from stormtail.design.response.long_term import DEFAULT_PERIODS, Response
from stormtail.design.response.results import LongTermResponse
from stormtail.design.response.short_term import (
    USUAL_PEAK_ENHANCEMENT,
    Crests,
    Form,
    PeriodKind,
    ResponseLaw,
    WaveLaw,
    WavePeriod,
)
from stormtail_service.analyses.contract import DataRequest, Finished, Result
from stormtail_service.analyses.priors import PriorInput
from stormtail_service.analyses.storm_peaks.request import PickingLevel
from stormtail_service.shapes import Input, Name

_Formula = (
    float
    | Annotated[str, Field(min_length=1, max_length=LONGEST_EXPRESSION, pattern=r"^[^\x00]*$")]
)


class ResponsePeriod(Input):
    """The wave period: a `column` in seconds, or one `steepness` for every sea."""

    column: Name | None = None
    """The column of periods."""
    kind: PeriodKind
    """Zero-crossing (or Tm02), mean, or peak period."""
    steepness: float | None = Field(None, gt=0, lt=1)
    """For a record without periods, 2πHs/(gT²) by that kind of T: about 0.06 by `tz` in storms."""
    peak_enhancement: float = Field(USUAL_PEAK_ENHANCEMENT, ge=1, le=10)
    """Of the JONSWAP spectrum from which the other kinds of period follow."""

    def for_core(self) -> WavePeriod:
        return WavePeriod(**dict(self))


class ResponseOwnLaw(Input):
    """One cycle of a response. Each parameter is a number, or an expression of `hs`, `tz`, `tm01`,
    `tp` and `depth`."""

    distribution: Form = "weibull"
    """With y = (response − location)/scale, the probability of being above is exp(−y^shape),
    1 − exp(−exp(−y)) or Φ(−log(y)/shape)."""
    scale: _Formula
    """Such as `0.4*hs^2/tz`."""
    shape: _Formula | None = None
    """By default 2 for a Weibull, which is Rayleigh's law. A Gumbel has none."""
    location: _Formula = 0.0
    """Such as a mean load."""
    cycles_per_hour: _Formula = "3600/tz"
    """If the law is that of the largest response in three hours, `1/3`."""
    name: Name = "response"
    """What to call it."""


class LongTermResponseRequest(DataRequest):
    """From a series of sea states with times."""

    hs: Name
    """The column of significant wave heights, in metres."""
    period: ResponsePeriod
    """The wave period, and its kind."""
    response: Literal["wave_height", "crest"] | ResponseOwnLaw = "wave_height"
    """A single wave's height, its crest above still water, or a law of your own."""
    law: WaveLaw = "forristall"
    """For a height or crest, its distribution within a sea state."""
    crests: Crests = "short"
    """For Forristall's crests, a short-crested (spread) or a long-crested sea."""
    depth_m: float | None = Field(None, ge=0.1, le=2e4)
    """The water depth; by default, deep. Crests are higher in shallower water."""
    level: Name | None = None
    """A column of water levels, on top of which the crest or response then stands."""
    return_periods: list[Annotated[float, Field(ge=1e-3, le=1e9)]] = Field(
        list(DEFAULT_PERIODS), min_length=1, max_length=12
    )
    """In years."""
    prior: PriorInput = "standard"
    """On the shape of the tail of the storms' peak Hs. With `none` there are no predictive
    levels."""
    threshold: PickingLevel | None = None
    """The level at which storms are picked, as for `storm-peaks`; by default, the 0.9 quantile."""
    tail_quantile: float | None = Field(None, ge=0.5, lt=1)
    """The share of all the storms that lie below the tail which is fitted. By default the tail
    holds the top quarter, and at most eight a year or 200."""
    separation_hours: float = Field(24, ge=0, le=8784)
    """Exceedances closer than this are one storm."""
    storm_hours: float | None = Field(None, gt=0, le=1000)
    """Only if each row is already a storm's peak: the time for which that sea is taken to last."""
    confidence: float = Field(0.95, ge=0.5, le=0.999)
    """The level of every interval."""

    @property
    def columns(self) -> list[str]:
        return [name for name in (self.hs, self.period.column, self.level) if name is not None]

    def core_response(self) -> Response:
        own = self.response
        return ResponseLaw(**dict(own)) if isinstance(own, ResponseOwnLaw) else own


class LongTermResponseResult(Result, LongTermResponse):
    """Return levels of a single wave, crest or response, beside the shortcut and a cross-check."""


Job = Finished[LongTermResponseRequest, LongTermResponseResult]
