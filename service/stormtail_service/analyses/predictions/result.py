"""The result of a predictions job."""

from stormtail.design.predictions.results import Prediction
from stormtail_service.analyses.contract import Result


class PredictionsResult(
    Result,
    Prediction,
    names={
        "Level": "PredictionLevel",
        "ConditionLevel": "PredictionConditionLevel",
        "Quantile": "PredictionQuantile",
        "Response": "PredictionResponse",
        "SiteQuantile": "PredictionSiteQuantile",
        "Frequency": "PredictionFrequency",
        "JointExceedance": "PredictionJointExceedance",
        "SiteResponse": "PredictionSite",
    },
):
    """Design values, each beside perfect dependence and independence."""
