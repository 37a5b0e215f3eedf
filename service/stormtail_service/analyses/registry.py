"""Every kind of job."""

from typing import Any

from stormtail_service.analyses.conditional_extremes import analysis as conditional_extremes
from stormtail_service.analyses.contours import analysis as contours
from stormtail_service.analyses.contract import Analysis, Finished
from stormtail_service.analyses.criteria import analysis as criteria
from stormtail_service.analyses.dependence_structure import analysis as dependence_structure
from stormtail_service.analyses.derived_series import analysis as derived_series
from stormtail_service.analyses.diagnostics import analysis as diagnostics
from stormtail_service.analyses.failure_probability import analysis as failure_probability
from stormtail_service.analyses.long_term_response import analysis as long_term_response
from stormtail_service.analyses.margins import analysis as margins
from stormtail_service.analyses.max_stable import analysis as max_stable
from stormtail_service.analyses.predictions import analysis as predictions
from stormtail_service.analyses.sce import analysis as sce
from stormtail_service.analyses.simulations import analysis as simulations
from stormtail_service.analyses.still_water_levels import analysis as still_water_levels
from stormtail_service.analyses.storm_peaks import analysis as storm_peaks
from stormtail_service.analyses.studies import analysis as studies
from stormtail_service.analyses.tides import analysis as tides
from stormtail_service.store.documents import STUDIES
from stormtail_service.store.jobs import StoredJob

ANALYSES: dict[str, Analysis[Any, Any]] = {
    analysis.kind: analysis
    for analysis in (
        storm_peaks.ANALYSIS,
        derived_series.ANALYSIS,
        tides.ANALYSIS,
        margins.ANALYSIS,
        still_water_levels.ANALYSIS,
        diagnostics.ANALYSIS,
        dependence_structure.ANALYSIS,
        conditional_extremes.ANALYSIS,
        sce.ANALYSIS,
        max_stable.ANALYSIS,
        failure_probability.ANALYSIS,
        predictions.ANALYSIS,
        contours.ANALYSIS,
        long_term_response.ANALYSIS,
        criteria.ANALYSIS,
        simulations.ANALYSIS,
    )
}
ANALYSES[STUDIES] = studies.over(ANALYSES)


def finished(job: StoredJob) -> Finished[Any, Any]:
    """A successful job, as its figures, tables and method text take it."""
    analysis = ANALYSES[job.kind]
    return Finished(job.request_as(analysis.request), job.result_as(analysis.result), job.arrays)
