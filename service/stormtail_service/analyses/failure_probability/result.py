"""The result of a failure-probability job."""

from stormtail.design.failure.results import FailureProbability
from stormtail_service.analyses.contract import Result


class FailureResult(
    Result,
    FailureProbability,
    names={
        "Tail": "FailureTail",
        "HazardPoint": "FailureHazard",
        "AtK": "FailureAtK",
        "AtC": "FailureAtC",
        "MethodEstimate": "FailureEstimate",
        "Solved": "FailureSolved",
        "AtConstant": "FailureAtConstant",
        "InYear": "FailureInYear",
        "Plane": "FailurePlane",
    },
):
    """Every method's estimate, and which to use."""
