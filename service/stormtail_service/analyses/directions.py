"""The `covariates` of a dependence analysis."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.wording import listed
from stormtail.events.covariates import as_directions
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.data import Data
from stormtail_service.analyses.views import Loaded
from stormtail_service.shapes import Input, Name


class DependenceCovariates(Input):
    """What the dependence may vary with."""

    direction: Name | Annotated[dict[Name, Name], Field(min_length=1)]
    """The column of the directions from which storms come, in degrees from north; or each column's
    own by name. Such columns are not themselves analysed."""

    def sources(self, names: Sequence[str]) -> list[str]:
        """The column of directions for each of those."""
        if isinstance(self.direction, str):
            return [self.direction] * len(names)
        if lacking := [name for name in names if name not in self.direction]:
            raise InputError(
                "covariates_missing",
                f"`covariates.direction` has no column for {listed(lacking)}. Add it, or choose "
                "other `data.columns`.",
            )
        return [self.direction[name] for name in names]


def name_columns(data: Data, covariates: DependenceCovariates | None, context: Context) -> None:
    """Fill in `data.columns`, so that no direction is taken for a size, here or by a later job."""
    if covariates is None:
        return
    outline, given = context.outline(data), covariates.direction
    directions = [given] if isinstance(given, str) else list(given.values())
    outline.require_available(*directions, *([] if isinstance(given, str) else given))
    if not (names := [name for name in outline.names if name not in directions]):
        raise InputError("no_data", "There is no column to fit besides the covariates.")
    covariates.sources(names)
    # In place, since the context knows inline data by their identity.
    data.columns = names


def load_with_directions(
    data: Data, covariates: DependenceCovariates | None, context: Context
) -> tuple[Loaded, Floats | None]:
    if covariates is None:
        return context.load(data), None
    sources = covariates.sources(context.outline(data).names)
    loaded = context.load(data, extra=sources)
    return loaded, np.array([as_directions(name, loaded.column(name)) for name in sources]).T


def direction_method(quantity: str) -> str:
    return (
        "For the fit by direction, each column's normal scores lose a mean and a spread that vary "
        f"smoothly with direction, and the model is fitted again. Then {quantity} gains two "
        "harmonics of the direction at the given site, penalised towards 0. The p-value comes from "
        "changing the signs of whole storms' scores at random."
    )
