"""The result of `margins`."""

from stormtail.margins.fit import MarginsFit
from stormtail_service.analyses.contract import Result


class MarginsResult(
    Result,
    MarginsFit,
    names={
        "ReturnLevel": "MarginReturnLevel",
        "Quantiles": "MarginQuantile",
        "GoodnessOfFit": "MarginGoodnessOfFit",
        "StandardErrors": "MarginStandardErrors",
        "ThresholdScan": "MarginScanRow",
        "MomentScan": "MarginMomentRow",
        "ThresholdChoice": "MarginCandidate",
        "SectorLevel": "MarginSubsetLevel",
        "Subset": "MarginSubset",
        "ParameterCurves": "MarginCurvePoint",
        "ChainCheck": "MarginConvergence",
        "CovariateFit": "MarginCovariateFit",
        "Compared": "MarginCompared",
        "ColumnFit": "MarginColumn",
    },
):
    """Each column's tail and return levels."""
