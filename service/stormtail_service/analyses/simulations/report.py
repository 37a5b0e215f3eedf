"""The tables and method text of a simulation."""

from collections.abc import Iterator
from dataclasses import astuple, fields

from stormtail.dependence.processes.results import SimulatedPair
from stormtail_service.analyses import literature
from stormtail_service.analyses.contract import Method, Sheet
from stormtail_service.analyses.simulations.request import Job, SimulatedColumn


def tables(job: Job) -> Iterator[Sheet]:
    result = job.result
    if result.pairs:
        yield Sheet(
            "pairs",
            "The true dependence of pairs of columns, and the sample's χ at the 0.9 quantile.",
            [field.name for field in fields(SimulatedPair)],
            lambda: map(astuple, result.pairs),
        )
    yield Sheet(
        "columns",
        "The columns of the synthetic dataset.",
        list(SimulatedColumn.model_fields),
        lambda: (list(vars(column).values()) for column in result.columns),
        in_report=len(result.columns) <= 30,
    )


def method(job: Job) -> Method:
    if job.request.on_stated_scale:
        text = (
            "The events are synthetic, independent and exact. Spatial max-stable processes are "
            "drawn by their extremal functions, with no truncation; the logistic as a mixture of "
            "independent variables; the Gaussian from a root of its correlation matrix. An "
            "inverted process turns each uniform score U into 1 − U. Sites given by latitude and "
            "longitude are placed on an azimuthal equidistant plane."
        )
        return Method([text], [literature.DOMBRY, literature.KERESZTURI])
    text = (
        "The storms are synthetic, drawn from the stored fit at its estimated parameters and put "
        "into the data's units through its margins; they do not carry the fit's uncertainty. From "
        "a conditional model, a storm is drawn given that one column is extreme, and kept if that "
        "column is the largest on the Laplace scale. From a max-stable model, whole events are "
        "drawn exactly and those that meet the condition are kept."
    )
    return Method([text], [literature.HEFFERNAN_TAWN, literature.DOMBRY])
