"""The tables and the method of storm peaks."""

from collections.abc import Iterator

import numpy as np

from stormtail_service.analyses import literature
from stormtail_service.analyses.contract import Method, Sheet
from stormtail_service.analyses.storm_peaks.request import Job

_LARGEST_LISTED = 10


def tables(job: Job) -> Iterator[Sheet]:
    names, peaks = job.arrays["names"].tolist(), job.arrays["peaks"]
    references = [names.index(name) for name in job.result.thresholds]
    shown = list(dict.fromkeys([*references, *range(len(names))]))[:6]

    def rows(storms: list[int], columns: list[int]) -> Iterator[list[object]]:
        events = job.result.events
        times = np.datetime_as_string([events.start, events.peak_time], "s", "UTC")
        for i in storms:
            yield [*times[:, i], events.duration_hours[i], events.cut_short[i], *peaks[i, columns]]

    header = ["start", "peak_time", "duration_hours", "cut_short"]
    largest = np.argsort(-peaks[:, references[0]], kind="stable")[:_LARGEST_LISTED].tolist()
    yield Sheet(
        "largest_storms",
        "The largest storms",
        [*header, *(names[j] for j in shown)],
        lambda: rows(largest, shown),
    )
    yield Sheet(
        "storms",
        "Every storm",
        [*header, *names],
        lambda: rows(list(range(len(peaks))), list(range(len(names)))),
        in_report=False,
    )


def method(job: Job) -> Method:
    return Method(
        [
            "A storm is a run of times at which a reference column is above its picking level. "
            f"Exceedances closer than {job.request.separation_hours:g} hours are one storm; a "
            "longer gap in the data ends a storm and is not observed time. A quantile level "
            "weights each row by the time it stands for.",
            "A column keeps its own maximum in the storm, unless it is associated, when it is read "
            "at the reference's peak. A direction is read when its own column's value is. The "
            "extremal index is the intervals estimator.",
            job.result.rate_assumption,
        ],
        [
            literature.KERESZTURI,
            literature.SHOOTER,
        ],
    )
