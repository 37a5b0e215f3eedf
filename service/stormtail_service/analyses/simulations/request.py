"""The request for a simulation, and what the service adds to its result."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from stormtail.dependence.processes.closed_forms import ProcessName
from stormtail.dependence.processes.marginal import ScaleName
from stormtail.dependence.processes.results import Simulation
from stormtail_service.analyses.contract import Finished, Request, Result
from stormtail_service.analyses.data import Names
from stormtail_service.analyses.max_stable.request import ProcessParameters
from stormtail_service.shapes import Id, Input, Name, Output, Probability, Site

PARAMETERS = (*ProcessParameters.model_fields, "dependence", "correlation")
_CONDITIONS = ("given", "quantile", "return_period")


class GevScale(Input):
    """A generalised extreme value distribution for every column."""

    location: float = Field(ge=-1e12, le=1e12)
    """Its location."""
    scale: float = Field(gt=0, le=1e12)
    """Its scale."""
    shape: float = Field(ge=-5, le=5)
    """Its shape; positive is a heavy tail."""


class SimulationsRequest(Request, ProcessParameters):
    """Give a `process` with its parameters, or a `fit`."""

    n: int = Field(ge=1, le=1_000_000_000)
    """The number of events."""
    process: ProcessName | None = None
    """`smith` takes Σ (cov11 alone if isotropic). `schlather`, `brown_resnick`, `extremal_t` and
    `gaussian` take `range` or Σ, and `smooth` (default 1); `extremal_t` takes `dof` too.
    `logistic` takes `dependence`, and `gaussian` may take one `correlation` instead."""
    inverted: bool = False
    """Turn U into 1 − U, which makes a max-stable process asymptotically independent."""
    dependence: float | None = Field(None, ge=0.001, le=1)
    """The logistic's γ: 1 is independence, and 0 would be perfect dependence."""
    correlation: float | None = Field(None, ge=-1, le=1)
    """The Gaussian's correlation between every two columns."""
    sites: Annotated[dict[Name, Site], Field(min_length=1, max_length=20_000)] | None = None
    """A column for each. With a max-stable `fit`, sites to use in place of its own."""
    columns: Annotated[int, Field(ge=1, le=20_000)] | Names | None = None
    """The number or names of the columns, for a process with no sites; two by default."""
    scale: ScaleName | GevScale | None = None
    """The margins: by default `frechet` for a process, and the data's own units for a fit. A
    max-stable fit may take one too, and takes `frechet` by default at other `sites`."""
    events_per_year: float | None = Field(None, gt=0, le=1e9)
    """The rate of all events, for the new dataset; by default that of the fit's data."""
    fit: Id | None = None
    """A successful `max-stable`, `conditional-extremes` or `sce` job to draw from."""
    given: Names | None = None
    """With a fit: draw storms in which one of these columns is extreme; by default, any."""
    quantile: Probability | None = None
    """With a fit: extreme means above this quantile. By default it is the fit's threshold, and a
    max-stable fit gives events with no condition."""
    return_period: float | None = Field(None, gt=0, le=1e9)
    """With a fit: extreme means above the level of this many years."""

    @property
    def on_stated_scale(self) -> bool:
        return self.fit is None or self.scale is not None or self.sites is not None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.process is None) == (self.fit is None):
            raise ValueError("give either a `process` with its parameters, or a `fit`")
        if self.fit is not None:
            self._refuse(
                (*PARAMETERS, "inverted", "columns"), "belongs to a `process`, not a `fit`"
            )
        if self.on_stated_scale:
            self._refuse(_CONDITIONS, "belongs to a `fit` with no `scale` or `sites`")
        if self.sites is not None:
            self._refuse(("columns",), "is not needed, since `sites` names the columns")
        if self.quantile is not None:
            self._refuse(("return_period",), "cannot go with `quantile`; give one")
        return self

    def _refuse(self, names: tuple[str, ...], reason: str) -> None:
        for name in names:
            if getattr(self, name) is not None and getattr(self, name) is not False:
                raise ValueError(f"`{name}` {reason}")


class SimulatedColumn(Output):
    """One column of the new dataset."""

    name: str
    """Its name."""
    min: float | None
    """Its least value."""
    median: float | None
    """Its median."""
    max: float | None
    """Its greatest value."""


class SimulationsResult(Result, Simulation):
    """A new dataset, marked synthetic."""

    dataset: str
    """Its id."""
    n: int
    """Its rows."""
    events_per_year: float | None
    """How many such rows a year brings, if known."""
    probability: float
    """The share of all events that are like these; below 1 for extreme storms."""
    columns: list[SimulatedColumn]
    """A summary of each column."""


Job = Finished[SimulationsRequest, SimulationsResult]
