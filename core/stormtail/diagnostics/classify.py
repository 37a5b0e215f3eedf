"""The verdict alone, for analyses that need to know which class of model suits their data."""

from collections.abc import Sequence
from dataclasses import dataclass

from stormtail.base.cache import Cache
from stormtail.base.parts import SERIAL, Parts
from stormtail.base.sample import Data, as_sample
from stormtail.diagnostics.batches import inflation_in_parts
from stormtail.diagnostics.depths import depth_table
from stormtail.diagnostics.pairs import Pairs, choose_pairs, pair_up
from stormtail.diagnostics.verdict import DependenceClass, Verdict, judge
from stormtail.numerics.serial import serial_dependence


@dataclass(frozen=True, slots=True)
class PairVerdict:
    """The verdict for two columns."""

    x: str
    """The first column."""
    y: str
    """The second column."""
    verdict: Verdict
    """The verdict."""


def classify_pairs(
    data: Data, *, pairs: Pairs | None = None, cache: Cache | None = None, parts: Parts = SERIAL
) -> tuple[PairVerdict, ...]:
    """The verdict that `diagnose` gives each pair, without its estimates, intervals and bands.

    A pair that cannot be judged is inconclusive, with a reason. No seed is needed: the references
    have their own.

    >>> import numpy as np
    >>> z = np.random.default_rng(1).normal(size=(2, 900))
    >>> classify_pairs({"a": z[0], "b": z[0] + z[1]})[0].verdict.class_
    'asymptotic_independence'
    """
    sample = as_sample(data)
    pairing = pair_up(sample, choose_pairs(sample.names, pairs))
    table, block = depth_table(pairing.values), serial_dependence(pairing.values).block
    inflation = inflation_in_parts(table, pairing.pairs, block, parts.stage(0, 0.1))
    judgement = judge(
        table,
        pairing.pairs,
        inflation=inflation,
        bands=None,
        cache=cache,
        parts=parts.stage(0.1, 1),
    )
    return tuple(
        PairVerdict(sample.names[x], sample.names[y], verdict)
        for (x, y), verdict in zip(pairing.columns, judgement.verdicts, strict=True)
    )


def prevailing_class(verdicts: Sequence[Verdict]) -> DependenceClass:
    """The class of more than half the pairs, if there is one. Pairs' odds are never multiplied."""
    classes = [verdict.class_ for verdict in verdicts]
    return next((c for c in set(classes) if 2 * classes.count(c) > len(classes)), "inconclusive")
