"""Everything that is asked of a structure in a fitted climate, whatever model made that."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.parts import SERIAL, Parts
from stormtail.base.results import Caution, Estimate
from stormtail.design.failure import solving
from stormtail.design.failure.importance import importance
from stormtail.design.failure.lifetime import Life, Lives, lines_of, rise_scores
from stormtail.design.failure.methods import limit_for
from stormtail.design.failure.results import FailureMode, InYear, StructureFindings
from stormtail.design.failure.solving import Search, SolveFor
from stormtail.design.failure.trials import Inputs, Trials, pilot_trials
from stormtail.design.loads.definitions import out_of_range
from stormtail.design.loads.regions import Region
from stormtail.design.loads.structure import Structure, Values, points_of
from stormtail.design.weighted import Climate
from stormtail.numerics.fitted import Answers, Fitted, propagate

# The rarities at which each draw's load is kept, to find the limit that meets a target.
_RARITIES = np.arange(0, 44, 0.125)
_PILOT_ROUNDS = 3
_LIMITS_LEANED_TO = 3


@dataclass(frozen=True, eq=False)
class Demands:
    """`limits` are on the load of `Structure.held`, its own first; `target` is per event.

    `rate` is the events a year, or NaN.
    """

    limits: Floats
    rate: float
    target: float | None = None
    solve_for: SolveFor | None = None
    life: Life | None = None
    confidence: float = 0.95


@dataclass(frozen=True, eq=False)
class Assessment:
    """`probabilities` has a row a limit: the mean and its interval, per event.

    `region` holds the inputs at their likeliest values in a failure.
    """

    probabilities: Floats
    median: float
    target_limit: Estimate
    failed: int
    region: Region
    findings: StructureFindings
    warnings: tuple[Caution, ...]


def assess(
    fitted: Fitted[Climate],
    names: Sequence[str],
    structure: Structure,
    demands: Demands,
    *,
    observed_loads: Floats | None = None,
    widening: Fitted[Climate] | None = None,
    batch: int = 64,
    parts: Parts = SERIAL,
) -> Assessment:
    """`names` are the climate's variables. `observed_loads` tell where to look for a limit.

    Every interval also holds that which the draws of `widening` give.
    """
    rows, confidence = [names.index(name) for name in structure.columns], demands.confidence
    pilot, asked = _planned(pilot_trials(fitted, rows, structure), rows, demands)
    answers = propagate(fitted, asked, batch=batch, parts=parts.stage(0, 0.8 if widening else 1))
    if widening and len(answers.draws):
        others = propagate(widening, asked, batch=batch, parts=parts.stage(0.8, 1))
        answers = answers.widened_by(others)
    found = asked.split(answers)
    chances = _or_its_point(found["limits"][0].own())
    chance, warnings = float(chances.mean()), [*structure.warnings]

    def among_failures(part: str) -> list[float]:
        return [float(x) / max(chance, 1e-300) for x in _or_its_point(found[part]).mean()]

    likeliest = {
        name: float(each.at(np.array([score]))[0])
        for (name, each), score in zip(
            structure.inputs.items(), among_failures("scores"), strict=True
        )
    }
    region = structure.held(likeliest).balanced_on(pilot.sea[:, pilot.storm_weights > 1e-7])
    both = zip(among_failures("scores"), among_failures("squares"), strict=True)
    moments = dict(zip(structure.inputs, both, strict=True))
    rises = zip(structure.columns, _or_its_point(found["rises"].own()).draws.T, strict=True)
    drawn = {f"rise of {name}": scores for name, scores in rises if scores.any()}
    findings = StructureFindings(
        importance=importance(chances.draws, chances.weights, moments, drawn, pilot, region),
        inputs_at_failure=likeliest if chance else {},
    )
    if structure.has_modes:
        table = found["modes"].table(confidence, mean=True)
        each_mode = zip(structure.modes, table, among_failures("modes"), strict=True)
        modes = {
            name: FailureMode(_estimate(row), _estimate(demands.rate * row), min(share, 1.0))
            for name, row, share in each_mode
        }
        findings = replace(findings, modes=modes)
    if demands.solve_for and asked.search:
        solved, curve, doubts = solving.solutions(
            asked.search, found["constant"], demands.solve_for, demands.rate, confidence
        )
        findings = replace(findings, solved=solved, against_constant=curve)
        warnings += doubts
    if demands.life:
        findings = _with_life(findings, demands.life, found["years"], found["life"][0], demands)
        warnings += demands.life.warnings
    limit = Estimate(math.nan)
    if demands.target is not None:
        limit = _target_limit(found["curve"], demands.target, observed_loads, confidence)
    return Assessment(
        found["limits"].table(confidence, mean=True),
        float(found["limits"][:1].quantiles(0.5)[0, 0]),
        limit,
        int(np.count_nonzero(~found["limits"].succeeded)),
        region,
        findings,
        (*warnings, *_about_formulas(pilot, findings, limit.value)),
    )


@dataclass(frozen=True, eq=False)
class _Asked:
    """The question put to each draw. `rows` are the structure's columns among the climate's."""

    structure: Structure
    rows: list[int]
    demands: Demands
    inputs: Inputs
    search: Search | None
    lives: Lives | None

    @cached_property
    def sizes(self) -> dict[str, int]:
        structure = self.structure
        return {
            "limits": len(self.demands.limits),
            "modes": len(structure.modes),
            "scores": len(structure.inputs),
            "squares": len(structure.inputs),
            "rises": len(self.rows),
            "curve": len(_RARITIES) if self.demands.target is not None else 0,
            "constant": len(self.search.nodes) if self.search else 0,
            "years": len(self.lives.shares) if self.lives else 0,
            "life": int(self.lives is not None),
        }

    def split(self, answers: Answers) -> dict[str, Answers]:
        ends = np.cumsum(list(self.sizes.values())).tolist()
        each = zip(self.sizes.items(), ends, strict=True)
        return {part: answers[end - size : end] for (part, size), end in each}

    def __call__(self, climate: Climate, is_point: bool, seed: np.random.SeedSequence) -> Floats:
        # The draws take the inputs' runs in turn, and so between them use each equally often.
        structure, number = self.structure, seed.spawn_key[-1]
        trials = Trials(structure, climate.values[self.rows], climate.storms.weights, self.inputs)
        trials = trials.meeting(self.inputs, number)
        weights, loads = trials.weights, np.array(list(structure.loads(trials.values())))
        fails = loads > np.array([[mode.limit] for mode in structure.modes.values()])
        masses, scores = weights * fails.any(axis=0), trials.inputs.scores
        margins = [climate.margins[row] for row in self.rows]
        found = {"modes": fails @ weights, "rises": rise_scores(margins)}
        if structure.has_modes:
            found["limits"] = masses.sum(keepdims=True)
        else:
            found["limits"] = (loads[0] > self.demands.limits[:, None]) @ weights
        if structure.inputs:
            found["scores"], found["squares"] = scores @ masses, scores**2 @ masses
        if self.demands.target is not None:
            found["curve"] = _loads_at(_RARITIES, loads[0], weights)
        if self.search:
            found["constant"] = self.search.probabilities(trials)
        if self.lives:
            years, found["years"] = [trials], found["limits"][:1]
            if len(self.lives.shares) > 1:
                lines = lines_of(margins, len(self.lives.shares))[..., None]
                years = [replace(trials, sea=a + b * trials.sea) for a, b in lines]
                found["years"] = np.array([structure.fails(y.values()) @ weights for y in years])
            found["life"] = np.array([self.lives.probability(years, found["years"], number)])
        return np.concatenate([found[part] for part, size in self.sizes.items() if size])


def _loads_at(rarities: Floats, loads: Floats, weights: Floats) -> Floats:
    descending = np.argsort(-loads)
    passed = np.cumsum(weights[descending]) - weights[descending] / 2
    return np.asarray(np.interp(-rarities, np.log(passed + 1e-300), loads[descending]))


def _planned(pilot: Trials, rows: list[int], demands: Demands) -> tuple[Trials, _Asked]:
    """By the cross-entropy method: each round leans the inputs towards the last one's failures."""
    structure, wanted = pilot.structure, demands.solve_for
    targets = np.array(wanted.per_year if wanted else []) / demands.rate
    inputs, own = pilot.inputs, list[Floats]()
    search = solving.first_search(pilot, wanted, demands.rate) if wanted else None
    for _ in range(_PILOT_ROUNDS if structure.inputs else 0):
        values, weights = pilot.values(), pilot.weights
        loads = list(structure.loads(values))
        modes = zip(loads, structure.modes.values(), strict=True)
        events = [each > mode.limit for each, mode in modes]
        own = [pilot.centre(weights * event) for event in events if event.any()]
        limits = np.sort(demands.limits[1:])[::-1]
        limits = limits[:: -(-len(limits) // _LIMITS_LEANED_TO) or 1]
        if demands.target is not None:
            limits = np.append(limits, _loads_at(-np.log([demands.target]), loads[0], weights))
        events = [loads[0] > limit for limit in limits]
        if search:
            search = search.refined(pilot, targets)
            met = search.meeting(search.probabilities(pilot), targets)
            events += [structure.fails(values, value) for value in met[np.isfinite(met)]]
        others = [pilot.centre(weights * event) for event in events if event.any()]
        inputs = Inputs.leaning(structure.inputs, [*own, *others])
        pilot = pilot.meeting(inputs)
    lives = Lives.planned(demands.life, demands.rate, pilot, own) if demands.life else None
    return pilot, _Asked(structure, rows, demands, inputs, search, lives)


def _or_its_point(answers: Answers) -> Answers:
    if len(answers.draws):
        return answers
    return replace(answers, draws=answers.point[None], weights=np.ones(1))


def _estimate(row: Floats) -> Estimate:
    return Estimate(*row.tolist())


def _with_life(
    findings: StructureFindings, life: Life, years: Answers, chances: Answers, demands: Demands
) -> StructureFindings:
    per_year = demands.rate * years.table(demands.confidence, mean=True)
    # No life is riskier than if its failures came independently; sampling noise might make it so.
    most = abs(math.expm1(-life.length * float(np.dot(life.shares, per_year[:, 0]))))
    value, lower, upper = np.minimum(chances.table(demands.confidence, mean=True), 1).tolist()
    value = min(value, most)
    return replace(
        findings,
        lifetime_probability=Estimate(value, min(lower, value), upper),
        through_life=tuple(map(InYear, life.years, map(_estimate, per_year))),
    )


def _target_limit(
    curves: Answers, target: float, observed: Floats | None, confidence: float
) -> Estimate:
    mean_curve = _MeanCurve(_or_its_point(curves))
    each = np.array([np.interp(-math.log(target), _RARITIES, c) for c in mean_curve.curves.draws])
    value = math.inf if observed is None else limit_for(mean_curve, target, observed, 8)
    # An overtopping discharge may be next to 0 in every storm seen, which then give no scale.
    if math.isinf(value) and np.median(each) < 1e100:
        span = np.array([mean_curve.curves.draws[:, 0].min(), np.median(each)])
        value = limit_for(mean_curve, target, span, 12)
    own = replace(mean_curve.curves, point=np.array([value]), draws=each[:, None])
    return _estimate(own.table(confidence)[0])


@dataclass(frozen=True, eq=False)
class _MeanCurve:
    curves: Answers

    def __call__(self, limits: Floats) -> Floats:
        loads, rows = self.curves.draws, np.arange(len(self.curves.draws))
        found = []
        for limit in limits:
            passed = np.count_nonzero(loads <= limit, axis=1)
            cell = np.clip(passed - 1, 0, len(_RARITIES) - 2)
            low, high = loads[rows, cell], loads[rows, cell + 1]
            share = np.clip((limit - low) / np.maximum(high - low, 1e-150), 0, 1)
            survivals = np.exp(-_RARITIES[cell] - share * _RARITIES[1]) * (passed < len(_RARITIES))
            found.append(np.average(survivals, weights=self.curves.weights))
        return np.array(found)


def _about_formulas(
    pilot: Trials, findings: StructureFindings, target_limit: float
) -> Iterator[Caution]:
    """For the structure as stated, and for the first solution at which there is more to say."""
    structure, undefined = pilot.structure, 0.0
    cases: dict[str, tuple[float | None, float]] = {"": (None, math.nan)}
    for each in findings.solved:
        cases[f" at {structure.constant} = {each.constant.value:.4g}"] = (
            each.constant.value,
            math.nan,
        )
    if math.isfinite(target_limit):
        cases[" at the limit that meets the target"] = None, target_limit
    doubts: list[Caution] = []
    for case, (constant, limit) in cases.items():
        if constant is not None and math.isinf(constant):
            continue
        modes, values = structure.with_constant(pilot.values(), constant)
        share, found = _at_the_limit(modes, values, pilot.weights, limit, case)
        undefined, doubts = max(undefined, share), [*found, *doubts]
    yield from doubts[:1]
    if undefined > 0.01 and (structure.inputs or findings.solved):
        yield Caution(
            "load_undefined",
            f"In {undefined:.0%} of the failures the load is undefined, which is counted as "
            "failure. Guard its roots, logarithms and powers, or bound an input with `low` and "
            "`high`.",
        )


def _at_the_limit(
    modes: Mapping[str, Region], values: Values, weights: Floats, limit: float, case: str
) -> tuple[float, list[Caution]]:
    """The share of failures with no load, and warnings on the formulas of the modes that matter.

    A formula need not hold in storms far past the limit, so only the nearer half are looked at.
    """
    loads = [mode.function(points_of(mode, values)) for mode in modes.values()]
    limits = [mode.limit if math.isnan(limit) else limit for mode in modes.values()]
    total = weights @ np.any([~(a <= b) for a, b in zip(loads, limits, strict=True)], axis=0)
    doubts: list[Caution] = []
    for mode, own, bound in zip(modes.values(), loads, limits, strict=True):
        if (masses := weights * (own > bound)).sum() > total / 100:
            failing = masses > 0
            middle = np.quantile(own[failing], 0.5, weights=masses[failing], method="inverted_cdf")
            near = masses * (own <= middle)
            doubts += out_of_range(mode.trees, values, near, f"the narrow failures{case}")
    return float(weights @ np.isnan(loads).any(axis=0) / max(total, 1e-300)), doubts
