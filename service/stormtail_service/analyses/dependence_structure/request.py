"""The request for the dependence structure, and its result as served."""

from typing import Annotated

from pydantic import Field

from stormtail.diagnostics.structure.dependence_structure import GREATEST_K, LEAST_K
from stormtail.diagnostics.structure.results import DependenceStructure
from stormtail_service.analyses.contract import DataRequest, Finished, Intervals, Result

Point = Annotated[list[Annotated[float, Field(ge=0, le=1)]], Field(min_length=2, max_length=3)]


class DependenceStructureRequest(DataRequest, Intervals):
    """The shape of the joint tail of two or three columns, from the rows where all are present."""

    k: list[Annotated[int, Field(ge=LEAST_K, le=GREATEST_K)]] | None = Field(
        None, min_length=1, max_length=6
    )
    """How many of each column's largest values to use, up to half the complete rows. By default
    the square root of their number, with half and twice that."""
    at: list[Point] | None = Field(None, min_length=1, max_length=200)
    """The points at which to give l, with a coordinate from 0 to 1 for each column; by default a
    grid."""


class DependenceStructureResult(
    Result, DependenceStructure, names={"MomentTail": "StandardisingTail"}
):
    """Each list runs over k on the rank basis, then on the moment basis."""


Job = Finished[DependenceStructureRequest, DependenceStructureResult]
