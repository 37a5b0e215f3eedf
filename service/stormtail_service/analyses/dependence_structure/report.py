"""The tables and the method of the dependence structure."""

from collections.abc import Iterator

from stormtail_service.analyses import literature
from stormtail_service.analyses.contract import Method, Sheet
from stormtail_service.analyses.dependence_structure.request import (
    Job,
)
from stormtail_service.analyses.drawing import cells, headings


def tables(job: Job) -> Iterator[Sheet]:
    result = job.result
    axes = ["x", "y", "z"][: len(result.columns)]
    named = ", ".join(f"{axis} is {name}" for axis, name in zip(axes, result.columns, strict=True))
    yield Sheet(
        "extremal_coefficient",
        f"l at (1, …, 1): 1 for full dependence, {len(axes)} for asymptotic independence.",
        ["k", "basis", *headings("extremal_coefficient")],
        lambda: ([f.k, f.basis, *cells(f.extremal_coefficient)] for f in result.l_function),
    )
    yield Sheet(
        "tails",
        "The moment estimates that standardise each column.",
        ["k", "column", "threshold", "scale", "shape"],
        lambda: ([t.k, t.column, t.threshold, t.scale, t.shape] for t in result.tails),
    )
    yield Sheet(
        "l_function",
        f"The l function; {named}.",
        ["k", "basis", *axes, *headings("l")],
        lambda: (
            [function.k, function.basis, *point, *cells(value)]
            for function in result.l_function
            for point, value in zip(result.at, function.values, strict=True)
        ),
        in_report=False,
    )
    yield Sheet(
        "q_curves",
        f"The points where l = 1; {named}.",
        ["k", "basis", *axes, *headings("radius")],
        lambda: (
            [curve.k, curve.basis, *point, *cells(radius)]
            for curve in result.q_curves
            for point, radius in zip(curve.points, curve.radii, strict=True)
        ),
        in_report=False,
    )
    yield Sheet(
        "spectral_measure",
        f"The directions of the largest events; {named}.",
        ["k", "basis", *axes, *["angle_deg"] * (len(axes) == 2), "distribution"],
        lambda: (
            [measure.k, measure.basis, *point, *measure.angles_deg[i : i + 1], share]
            for measure in result.spectral_measure
            for i, (point, share) in enumerate(
                zip(measure.points, measure.distribution, strict=True)
            )
        ),
        in_report=False,
    )


def method(job: Job) -> Method:
    request, result = job.request, job.result
    paragraphs = [
        f"On the {result.n:,} complete rows, l(x, y) is the number of events among the kx largest "
        "of the first column or the ky largest of the second, over k, and likewise for three "
        "columns. It is estimated from ranks, and again from values standardised by the moment "
        "estimator of each column's k largest.",
        "The Q-curve is the set where l = 1. Under an extreme-value model it is concave and has "
        "one shape for every k; it is flat under asymptotic independence. The spectral measure is "
        "the distribution of the directions of the events that are among the k largest in some "
        "column; asymptotic independence puts them all near the axes.",
    ]
    if request.bootstrap:
        drawn = f"blocks of {result.block} rows" if result.block > 1 else "whole rows"
        paragraphs.append(
            f"Intervals are pointwise {100 * request.confidence:g}% percentile intervals from "
            f"{request.bootstrap} resamples of {drawn}. They are for l at level k/n, not its limit."
        )
    return Method(paragraphs, [literature.DE_HAAN])
