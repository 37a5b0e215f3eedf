"""The request for a failure probability."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stormtail.base.wording import series_of
from stormtail.design.failure.record import LONGEST_LIFE, MOST_VARIABLES
from stormtail.design.failure.results import Method
from stormtail.design.failure.solving import MOST_TARGETS, SolveFor
from stormtail.design.loads.definitions import MOST_DEFINITIONS
from stormtail.design.loads.expression import LONGEST_EXPRESSION
from stormtail.design.loads.grid import MOST_AXES
from stormtail.design.loads.inputs import Distribution, Fragility, Per
from stormtail.design.loads.regions import Boundary, LoadTable
from stormtail.design.loads.structure import MOST_INPUTS, MOST_MODES, Mode
from stormtail.design.spatial.losses import Measure
from stormtail.margins.family import TailModel
from stormtail_service.analyses.contract import Intervals, Request
from stormtail_service.analyses.data import Data, Names
from stormtail_service.analyses.priors import Climate, HistoricalPeriod, PriorInput, TrendTerms
from stormtail_service.shapes import Id, Input, Name

_Value = Annotated[float, Field(gt=-1e100, lt=1e100)]
_Text = Annotated[str, Field(min_length=1, max_length=LONGEST_EXPRESSION, pattern=r"^[^\x00]*$")]
_Axis = Annotated[list[_Value], Field(min_length=2, max_length=1000)]
_Row = Annotated[list[_Value], Field(max_length=1_000_000)]
_Matrix = Annotated[list[_Axis], Field(max_length=1000)]
_BySite = _Value | Annotated[dict[Name, _Value], Field(min_length=1, max_length=10_000)]
_Cube = Annotated[list[_Matrix], Field(max_length=1000)]


class FailureBoundary(Input):
    """A curve in the plane of two columns. Its end segments are continued in a straight line."""

    x: Name
    """The column along the curve."""
    y: Name
    """The column that is compared with the curve. Its height over the curve is the load."""
    points: list[tuple[_Value, _Value]] = Field(min_length=2, max_length=10_000)
    """The curve's corners as [x, y], in order of x, with no x repeated."""
    fails: Literal["above", "below"] = "above"
    """The side of the curve on which the structure fails."""


class FailureTable(Input):
    """Loads on a grid, as a wave-transformation or structural model gives them.

    The load is multilinear within the grid, and continued from its edge cells beyond it.
    """

    columns: list[Name] = Field(min_length=1, max_length=MOST_AXES)
    """The column of each axis."""
    axes: list[_Axis] = Field(min_length=1, max_length=MOST_AXES)
    """For each column, its values on the grid: rising or falling, and not necessarily even."""
    loads: _Row | _Matrix | _Cube
    """`loads[i][j]` is the load at `axes[0][i]`, `axes[1][j]`. For any number of columns it may be
    one flat list in which the last column varies fastest; for more than three it must be."""
    limit: _Value
    """Failure is a load above this."""


class FailureFragility(Input):
    """The probability of failure given a load: a lognormal, or a table."""

    load: _Text
    """An expression, such as `0.3*wave + surge`."""
    median: Annotated[float, Field(gt=0, lt=1e100)] | _Text | None = None
    """The load at which half fail: a number, or an expression, such as a constant to solve for."""
    log_sd: float | None = Field(None, ge=0, le=10)
    """The standard deviation of the natural logarithm of the load that causes failure."""
    loads: _Axis | None = None
    """Instead of those two, rising loads."""
    probabilities: (
        Annotated[list[Annotated[float, Field(ge=0, le=1)]], Field(max_length=1000)] | None
    ) = None
    """The probability of failure at each. It is linear between them, 0 below and 1 above."""
    per: Per = "storm"
    """`structure` if the scatter is that of one strength, which holds for life. It bears only on
    `lifetime_probability`, which is higher with `storm`."""


class FailureCondition(Input):
    """One way of failing. Give one of the forms."""

    expression: str | None = Field(None, min_length=1, max_length=LONGEST_EXPRESSION)
    """Such as `0.3*wave + surge > 4.2`, or `wave > 12 and surge > 0.9`. It may use + - * / ^, and,
    or, not, pi, abs, sqrt, exp, log, log10, pow, hypot, min, max, sum, count(condition, …),
    where(condition, a, b), sin, cos, tan, atan, sinh, cosh, tanh and radians; and wavelength,
    steepness, wave_period, depth_limited, breaker_parameter, overtopping_slope, overtopping_wall
    and runup. Put an awkward column name in backticks or quotes."""
    boundary: FailureBoundary | None = None
    """A boundary curve."""
    table: FailureTable | None = None
    """A table of loads."""
    fragility: FailureFragility | None = None
    """A fragility curve. Its `median` is the limit that `hazard_limits` and a target vary."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if sum(form is not None for _, form in self) != 1:
            forms = series_of([f"`{name}`" for name in type(self).model_fields])
            raise ValueError(f"give exactly one of {forms}")
        if "\0" in (self.expression or ""):
            raise ValueError("text may not hold a NUL character")
        return self

    def mode(self) -> Mode:
        if self.fragility:
            return Fragility(**dict(self.fragility))
        if curve := self.boundary:
            return Boundary(curve.x, curve.y, curve.points, curve.fails)
        if table := self.table:
            return LoadTable(table.columns, table.axes, table.loads, table.limit)
        return self.expression or ""


class FailureOverSites(Input):
    """A total over many sites. Where a field is by site, one number stands for every site."""

    measure: Measure
    """`sum` or `max` of the sites; the `count` of those above their levels; or the `loss`, which
    adds the `values` of those that are damaged."""
    limit: _Value
    """Failure is a total above this; for at least m sites, give m − 1."""
    columns: Names | None = None
    """By default those that a map names, or else all the fit's."""
    levels: _BySite | None = None
    """For a count, each site's level. For a loss, the median of its fragility."""
    return_period: float | None = Field(None, gt=0)
    """In place of `levels`: each site's own predictive level of so many years."""
    values: _BySite | None = None
    """For a loss, what is lost at each site; for a sum, its weight. By default 1."""
    log_sd: _BySite | None = None
    """For a loss, the spread of each lognormal fragility. By default 0: damage is certain above
    the level."""


class FailureRegion(FailureCondition):
    """The storms in which the structure fails. Give one of the forms."""

    modes: dict[Name, FailureCondition] | None = Field(None, min_length=1, max_length=MOST_MODES)
    """Several ways of failing, by name. The answer is for their union, and for each."""
    over_sites: FailureOverSites | None = None
    """With `fit`, a sum, maximum, count or loss over its sites."""

    def for_core(self) -> Mode | dict[str, Mode]:
        return (
            {name: each.mode() for name, each in self.modes.items()} if self.modes else self.mode()
        )


class FailureInput(Input):
    """A random quantity, independent of the sea and of the other inputs."""

    distribution: Distribution
    """`empirical` takes each value of `column`, or of `values`, equally often."""
    mean: _Value | None = None
    """Of the quantity itself, also for a lognormal."""
    sd: float | None = Field(None, ge=0, lt=1e100)
    """Its standard deviation."""
    per: Per = "storm"
    """`storm` for what is drawn anew in each, such as the tide or a formula's scatter; `structure`
    for what holds for life, such as a strength."""
    low: _Value | None = None
    """Cuts the distribution off below. A uniform may be given by `low` and `high` alone."""
    high: _Value | None = None
    """Cuts it off above."""
    column: Name | None = None
    """For `empirical`, a column such as the tide."""
    data: Data | None = None
    """Where that column is, if not in the request's `data`."""
    values: Annotated[list[_Value], Field(min_length=1, max_length=100_000)] | None = None
    """For `empirical`, the values themselves."""

    @model_validator(mode="after")
    def _data_has_a_column(self) -> Self:
        if self.data is not None and self.column is None:
            raise ValueError("an input's `data` needs its `column`")
        return self


class FailureSolveFor(Input):
    """A constant whose value is wanted, such as the crest level."""

    constant: Name
    """One of `constants`. The search starts from its value there."""
    per_year: list[Annotated[float, Field(gt=0)]] = Field(min_length=1, max_length=MOST_TARGETS)
    """The acceptable numbers of failures a year, such as [1e-3, 1e-4]."""
    between: tuple[_Value, _Value] | None = None
    """The least and greatest values to try."""

    def for_core(self) -> SolveFor:
        return SolveFor(self.constant, self.per_year, self.between)


class FailureColumnMargin(Input):
    """One column's tail. Whatever is left out is estimated from the data."""

    model: TailModel | None = None
    """By default, the `model` of all the margins."""
    threshold: _Value | None = None
    """By default, the (k + 1)-th largest value."""
    scale: float | None = Field(None, gt=1e-100, lt=1e100)
    """Fixes the scale: σ, the moment estimator's a, or the Weibull's s. Needs `threshold` and
    `shape`."""
    shape: float | None = None
    """Fixes the shape: ξ or γ, above −1 and at most 2, or the Weibull's c. It may stand alone."""
    exceedance_fraction: float | None = Field(None, ge=1e-9, le=1)
    """For a tail from another record, the share of storms that pass its threshold. By default, the
    share in these data."""
    exceedances_per_year: float | None = Field(None, ge=1e-6, le=1e9)
    """The same as a yearly rate, which holds however each record picks its storms."""
    exceedances: int | None = Field(None, ge=10, le=10**9)
    """How many exceedances that tail was fitted to. With it the intervals carry the tail's
    uncertainty; without it they take the tail as exact."""
    quantile: float | None = Field(None, ge=0.5, lt=1)
    """The threshold as a sample quantile; by default, the `quantile` of all the margins."""
    prior: PriorInput | None = None
    """By default, the `prior` of all the margins."""
    historical: HistoricalPeriod | None = None
    """What is known of the years before the record."""
    trend: TrendTerms | None = None
    """By default, the `trend` of all the margins."""
    at: Climate | None = None
    """This column's climate, if the request has no `at`."""
    events_per_year: float | None = Field(None, gt=0, le=1e9)
    """Storms a year while this column was observed; by default, what the data's times tell."""

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        if self.exceedance_fraction and self.exceedances_per_year:
            raise ValueError("give `exceedance_fraction` or `exceedances_per_year`, not both")
        return self


class FailureMargins(Input):
    """How the columns' tails are modelled."""

    model: TailModel | None = None
    """`moment`, `gpd` (by likelihood) or `weibull`, for every method. By default `shift`,
    `ledford_tawn` and `structure_variable` use `moment`, and the other two `gpd`."""
    quantile: float | None = Field(None, ge=0.5, lt=1)
    """Each column's threshold, as its sample quantile; by default, its (k + 1)-th largest value, or
    with a prior, the threshold that `margins` takes."""
    prior: PriorInput | None = None
    """By default `predictive` takes the `standard` prior, and the other methods none. One that is
    given here holds for every method."""
    fit: Id | None = None
    """A successful `margins` job, perhaps on a longer record. Each of the region's columns that it
    holds takes its tail from there, with its uncertainty."""
    columns: dict[Name, FailureColumnMargin] = Field({}, max_length=MOST_VARIABLES)
    """Choices for single columns, which override `model` and `fit`."""
    trend: TrendTerms | None = None
    """What every column's location and log scale are linear in. The dependence is that of what the
    trend leaves."""

    @property
    def trends(self) -> list[TrendTerms]:
        return list(filter(None, [self.trend, *(each.trend for each in self.columns.values())]))


class FailureRequest(Request, Intervals):
    """The data have a row a storm. Only the columns that the region names are used.

    `bootstrap` is for the cross-checks: `predictive` always takes the same number of draws.
    """

    data: Data | None = None
    """A stored dataset or inline series. With `fit` it may be left out, and is only checked against
    the fit's sites and units."""
    fit: Id | None = None
    """A successful `sce`, `conditional-extremes` or `max-stable` job, which then supplies the
    storms and the margins, for up to 150 sites. The result gains `spatial`."""
    events_per_year: float | None = Field(None, gt=0, le=1e9)
    """With `fit`, the events a year among its rows; by default, the rate of its data."""
    region: FailureRegion
    """Where the structure fails."""
    define: dict[Name, _Text] = Field({}, max_length=MOST_DEFINITIONS)
    """Intermediate quantities, in any order, such as `{"freeboard": "crest - level"}`."""
    constants: dict[Name, _Value] = Field({}, max_length=MOST_DEFINITIONS)
    """Named numbers, such as `{"crest": 7.5}`."""
    inputs: dict[Name, FailureInput] = Field({}, max_length=MOST_INPUTS)
    """What is uncertain besides the sea, by name. Only `predictive` allows for it."""
    solve_for: FailureSolveFor | None = None
    """Finds the value of a constant that meets yearly targets."""
    lifetime_years: float | None = Field(None, gt=0, le=LONGEST_LIFE)
    """A design life, for a `lifetime_probability`. If the climate changes, it ends in `at.year`,
    unless it would then begin within the record."""
    lifetime_from: float | None = Field(None, gt=0, lt=10_000)
    """The first year of that life, if it is to be another."""
    at: Climate | None = None
    """The climate to answer for, with `rise` as a map by column."""
    methods: list[Method] | None = Field(None, min_length=1, max_length=6)
    """By default, all that apply."""
    k: int | None = Field(None, ge=10, le=200_000)
    """How many of each column's largest values its tail is fitted to; under half the storms. By
    default 2√n for n complete storms, and at most n/4 and 1,000; but `predictive` then takes the
    threshold that `margins` does."""
    margins: FailureMargins = FailureMargins()
    """The tails: their model, and any parameters known from a longer record."""
    dependence: float | None = Field(None, ge=0.01, le=1)
    """Fixes the dependence parameter of `logistic`; 1 is independence."""
    hazard_limits: list[_Value] = Field([], max_length=100)
    """Other values of the region's limit, for a `hazard_curve`. Where the region compares two
    quantities, or is a boundary curve, the limit is on their difference."""
    target_per_year: float | None = Field(None, gt=0)
    """An acceptable number of failures a year, such as 1e-4, for a `target_limit`."""
    verdict: bool = True
    """Whether to judge the class of dependence. Without that, `predictive` gives the classes even
    odds."""

    @model_validator(mode="after")
    def _a_source(self) -> Self:
        if self.fit is None and self.data is None:
            raise ValueError("give `data`, or a `fit`")
        if self.fit is None and (self.region.over_sites or self.events_per_year):
            raise ValueError("`region.over_sites` and `events_per_year` need a `fit`")
        return self

    @property
    def storms(self) -> Data:
        """The data of a request that has no `fit`."""
        assert self.data is not None
        return self.data
