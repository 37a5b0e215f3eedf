"""The tables and the method of a tidal analysis."""

from collections.abc import Iterator
from dataclasses import astuple

import numpy as np

from stormtail.events.tides.analysis import COLUMNS
from stormtail_service.analyses import literature
from stormtail_service.analyses.contract import Method, Sheet
from stormtail_service.analyses.tides.request import Job

_LARGEST_LISTED = 10


def tables(job: Job) -> Iterator[Sheet]:
    yield Sheet(
        "constituents",
        "The constituents, with Greenwich phase lags for UTC",
        ["name", "amplitude", "phase_deg", "cycles_per_hour"],
        lambda: map(astuple, job.result.constituents),
    )
    peaks = job.arrays["peaks"]

    def largest(column: int) -> Iterator[list[object]]:
        for row in np.argsort(-peaks[:, column], kind="stable")[:_LARGEST_LISTED]:
            yield [np.datetime_as_string(job.arrays["peak_time"][row], "s", "UTC"), *peaks[row]]

    header = ["time", *COLUMNS]
    yield Sheet("highest_waters", "The highest waters", header, lambda: largest(2))
    yield Sheet("largest_surges", "The largest skew surges", header, lambda: largest(1))


def method(job: Job) -> Method:
    return Method(
        [
            "The tide is a sum of constituents, a mean and, for two years or more, a linear trend, "
            "fitted by ordinary least squares to the values present. The constituents are those "
            "that pass Rayleigh's criterion for the record's span and that its gaps and time step "
            "leave separable. Their arguments and nodal corrections are UTide's, for latitude "
            f"{job.result.latitude:g}°.",
            "High waters are the peaks of the prediction, taken every six minutes; of two within "
            "eight hours, the higher counts. A skew surge is the highest level between the low "
            "waters on either side, less the predicted peak. A cycle is left out if a quarter of "
            "it, or the time of its peak, was not observed.",
        ],
        [literature.CODIGA, literature.BATSTONE],
    )
