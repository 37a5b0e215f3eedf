"""The request of `margins`."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from stormtail.events.covariates import Sector
from stormtail.events.threshold import Threshold
from stormtail.margins.climate import At, Trend
from stormtail.margins.comparison import MOST_ALTERNATIVES, Alternative
from stormtail.margins.maxima.record import MOST_R
from stormtail.margins.posterior import Historical
from stormtail.margins.results import Estimator, Model
from stormtail.margins.spline.covariates import Covariates
from stormtail_service.analyses.contract import DataRequest, Intervals
from stormtail_service.analyses.priors import (
    Climate,
    HistoricalPeriod,
    Level,
    PriorInput,
    TrendTerms,
    core_prior,
)
from stormtail_service.shapes import Input, Name


class TailThreshold(Input):
    """Where the tail begins: exactly one of these."""

    value: Level | dict[Name, Level] | None = None
    """One threshold for every column, or a threshold for each by name."""
    quantile: float | None = Field(None, ge=0, lt=1)
    """Each column's sample quantile; for `gamma_gpd`, the gamma law's quantile τ."""
    k: int | None = Field(None, ge=10, le=10**9)
    """The (k+1)-th largest value of each column."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(given is not None for given in (self.value, self.quantile, self.k)) != 1:
            raise ValueError("give exactly one of `value`, `quantile` and `k`")
        return self

    def for_core(self) -> Threshold:
        return Threshold(self.value, self.quantile, self.k)


class MarginCovariates(Input):
    """What the parameters of `gamma_gpd` vary with: direction, season or both."""

    direction: Name | Annotated[dict[Name, Name], Field(min_length=1)] | None = None
    """The column of directions in degrees from north, or each column's own by name."""
    season: bool = False
    """Whether they vary with the time of year."""


class MarginSector(Input):
    """Directions clockwise from `from_deg` up to `to_deg`; it may cross north."""

    from_deg: float = Field(ge=0, le=360)
    """The first direction in the sector."""
    to_deg: float = Field(ge=0, le=360)
    """The first direction past it. Equal limits are the whole circle."""
    name: Name | None = None
    """Its name in results; by default, its limits."""


def _named_covariates(given: object) -> object:
    if not isinstance(given, list):
        return given
    directions = [name for name in given if name != "season"]
    if len(directions) > 1:
        raise ValueError('a list holds one direction column, "season", or both')
    return {"direction": next(iter(directions), None), "season": "season" in given}


class MarginAlternative(Input):
    """Another way to fit the same data, in the same climate."""

    name: Name | None = None
    """Its name in the comparison."""
    model: Model = "gpd"
    """Any but `gamma_gpd`."""
    threshold: TailThreshold | Literal["auto"] | None = None
    """By default, the model's own."""
    r: int | None = Field(None, ge=1, le=MOST_R)
    """For `r_largest`."""
    estimator: Estimator = "likelihood"
    """For `gev` and `gumbel`."""
    prior: PriorInput | None = None
    """By default the request's, if the estimator takes one."""
    trend: TrendTerms | None = None
    """By default the request's; `{}` for none."""

    def for_core(self) -> Alternative:
        prior, trend = core_prior(self.prior) if self.prior else None, self.trend
        return Alternative(
            self.model,
            core_threshold(self.threshold),
            self.r,
            self.estimator,
            prior,
            trend.for_core() if trend else None,
            self.name,
        )


def core_threshold(
    given: TailThreshold | Literal["auto"] | None,
) -> Threshold | Literal["auto"] | None:
    return given.for_core() if isinstance(given, TailThreshold) else given


def _named_models(given: object) -> object:
    if not isinstance(given, list):
        return given
    return [{"model": each} if isinstance(each, str) else each for each in given]


class MarginsRequest(DataRequest, Intervals):
    """`bootstrap` sets the simulations behind each p-value, and the resamples of `moment`."""

    model: Model = "gpd"
    """`gpd`: maximum likelihood. `moment`: the moment estimator. `weibull`: a conditional Weibull
    tail. `gamma_gpd`: the Bayesian spline model, which needs `covariates`. `gev`, `gumbel` and
    `r_largest`: annual maxima, from a row a year or picked from a series."""
    threshold: TailThreshold | Literal["auto"] | None = None
    """`auto` takes the candidate with the least expected quantile discrepancy. By default, the 0.9
    quantile; for `gamma_gpd`, 0.7; and with a `prior`, about the top quarter of true storms."""
    prior: PriorInput = "none"
    """`standard` (shape ~ Normal(0, 0.15)) or your own gives each level its posterior interval and
    its `predictive` level, the one to design to."""
    historical: HistoricalPeriod | dict[Name, HistoricalPeriod] | None = None
    """What is known of the years before the record: for the one column, or for each by name."""
    pool_shape: bool = False
    """For `gpd` at neighbouring sites: the columns lend each other their tail shape, as far as
    they agree, without counting as independent records. Levels are then as with a `prior`."""
    trend: TrendTerms | None = None
    """What the location and the log scale are linear in, as in `{"location": ["time"]}`. The
    threshold moves with them; its `value`, and any history, are for the record's last year."""
    at: Climate | None = None
    """The climate that the levels are for: a year, and a rise that may be uncertain."""
    estimator: Estimator = "likelihood"
    """For `gev` and `gumbel`, `l_moments` may take the likelihood's place."""
    r: int | None = Field(None, ge=1, le=MOST_R)
    """For `r_largest`, the values a year. By default 3 from a series; with a row a year, every
    column, from the largest down."""
    start_month: int | None = Field(None, ge=1, le=12)
    """For maxima from a series, the month in which a year starts; by default, January."""
    separation_hours: float | None = Field(None, ge=0, le=2000)
    """For `r_largest` from a series, how far apart two values must be; by default, 48."""
    compare: Annotated[
        list[MarginAlternative],
        BeforeValidator(_named_models, json_schema_input_type=list[MarginAlternative | Model]),
    ] = Field([], max_length=MOST_ALTERNATIVES)
    """Other fits to set beside this one, on one basis. A model's name is the short form."""
    return_periods: list[Annotated[float, Field(ge=1e-6, le=1e9)]] | None = Field(
        None, max_length=50
    )
    """In years. By default 10 and 100, if the event rate is known."""
    scans: bool = True
    """Whether to scan other thresholds and k; not for `gamma_gpd`."""
    covariates: Annotated[
        MarginCovariates | None,
        BeforeValidator(
            _named_covariates, json_schema_input_type=MarginCovariates | list[Name] | None
        ),
    ] = None
    """For `gamma_gpd`. A list such as `["wave_direction", "season"]` is the short form."""
    sectors: (
        Annotated[int, Field(ge=1, le=72)]
        | Annotated[list[MarginSector], Field(max_length=72)]
        | None
    ) = None
    """For `gamma_gpd` with a direction: a number of equal sectors, the first centred on north, or
    a list. By default, 8."""
    knots: dict[Literal["direction", "season"], Annotated[int, Field(ge=4, le=72)]] | None = None
    """For `gamma_gpd`, the splines a covariate: by default 12, or with both, 8 and 6."""
    location: Level | None = None
    """For `gamma_gpd`, where the gamma law starts. By default, just below values that are cut off
    at a picking level, and otherwise 0."""
    iterations: int | None = Field(None, ge=100)
    """For `gamma_gpd`, the most sweeps of each of four chains, which stop once they converge. By
    default, 30,000."""

    def core_threshold(self) -> Threshold | Literal["auto"] | None:
        return core_threshold(self.threshold)

    def core_compare(self) -> list[Alternative]:
        return [each.for_core() for each in self.compare]

    @property
    def has_prior(self) -> bool:
        return self.prior != "none" or self.historical is not None or self.pool_shape

    def core_historical(self) -> Historical | dict[str, Historical] | None:
        if isinstance(self.historical, dict):
            return {name: past.for_core() for name, past in self.historical.items()}
        return self.historical.for_core() if self.historical else None

    def core_trend(self) -> Trend | None:
        return self.trend.for_core() if self.trend else None

    def core_at(self) -> At | None:
        return self.at.for_core() if self.at else None

    def core_covariates(self) -> Covariates | None:
        given = self.covariates
        return None if given is None else Covariates(given.direction, given.season)

    def core_sectors(self) -> int | list[Sector]:
        if isinstance(self.sectors, int):
            return self.sectors
        return [
            Sector(sector.from_deg, sector.to_deg, sector.name) for sector in self.sectors or ()
        ]
