"""The covariates of a gamma-GPD fit, a pair of angles for each value."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats, Times
from stormtail.base.errors import InputError
from stormtail.base.sample import Sample
from stormtail.events.covariates import as_directions, season_angle


@dataclass(frozen=True)
class Covariates:
    """`direction` names one direction column for all columns, or maps each to its own."""

    direction: str | Mapping[str, str] | None = None
    season: bool = False

    def __post_init__(self) -> None:
        if not self.names:
            raise InputError(
                "no_covariates", "`covariates` needs a `direction` column, `season`, or both."
            )

    @property
    def names(self) -> tuple[str, ...]:
        return ("direction",) * bool(self.direction) + ("season",) * self.season

    @property
    def direction_columns(self) -> tuple[str, ...]:
        if isinstance(self.direction, Mapping):
            return tuple(dict.fromkeys(self.direction.values()))
        return (self.direction,) if self.direction else ()

    def direction_of(self, name: str) -> str | None:
        if not isinstance(self.direction, Mapping):
            return self.direction or None
        if name not in self.direction:
            raise InputError(
                "no_direction",
                f"`covariates.direction` has no direction column for '{name}'. Add one, or leave "
                "the column out.",
            )
        return self.direction[name]

    def angles(self, name: str, sample: Sample, time: Times | None) -> Floats:
        """Degrees, a row a covariate; NaN where the direction is missing."""
        rows = []
        if source := self.direction_of(name):
            rows.append(as_directions(source, sample.column(source)))
        if self.season:
            if time is None:
                raise InputError(
                    "no_time", "A season covariate needs times, and these data have none."
                )
            rows.append(season_angle(time))
        return np.array(rows)
