"""The dependence verdict.

Fresh synthetic pairs with Spearman ρ uniform between 0.2 and 0.9. A verdict leans right when the
true class has probability above ½, and decides when the odds pass 19. "Misfit" is the share flagged
as unlike every reference. "η rule" is how often "dependent if η's interval holds 1" is right, with
the gpd and the hill model, on 300 of the short pairs or 30 of the long. Rounded data have Weibull
margins with a mean of 2.7 m. A share p of m pairs has a standard error of √(p(1 − p)/m).
"""

import numpy as np

from benchmarks import copulas
from benchmarks.harness import Measured
from stormtail.diagnostics.diagnose import diagnose
from stormtail.diagnostics.families import DRAWN_ONLY, SCORED
from stormtail.diagnostics.verdict import classify_pairs

REFERENCES = [family.name for family in SCORED]
SERIAL_REFERENCES = [name for name in REFERENCES if name != "student_t"]
SMALL, LARGE = 916, 58_585
CACHE = {}


def in_one_request(samples):
    series = {str(j): row for j, row in enumerate(np.concatenate(samples))}
    return series, [(str(j), str(j + 1)) for j in range(0, len(series), 2)]


def judged_together(samples):
    series, pairs = in_one_request(samples)
    return [pair.verdict for pair in classify_pairs(series, pairs=pairs, cache=CACHE)]


def judged_alone(samples):
    return [classify_pairs(sample.T, cache=CACHE)[0].verdict for sample in samples]


def eta_rule(name, samples):
    series, pairs = in_one_request(samples)
    scores = []
    for model in ("gpd", "hill"):
        found = diagnose(series, pairs=pairs, eta_model=model, verdict=False, bootstrap=40)
        right = [(pair.eta.upper >= 1) == copulas.is_dependent(name) for pair in found.pairs]
        scores.append(f"{np.mean(right):.0%}")
    return ", ".join(scores)


def shares(verdicts, dependent):
    chance = np.array([verdict.probability_dependence for verdict in verdicts])
    chance = np.where(dependent, chance, 1 - chance)
    misfit = [v.best_reference is not None and not v.fits_reference for v in verdicts]
    wrong = np.mean(chance < 0.05)
    return np.mean(chance > 0.5), np.mean(chance > 0.95) + wrong, wrong, np.mean(misfit)


def row(what, verdicts, dependent, target=None, rule=None):
    leans, decides, wrong, misfit = shares(verdicts, dependent)
    figure = f"leans right {leans:.1%}, decides {decides:.1%}, wrongly {wrong:.1%}; "
    figure += f"misfit {misfit:.1%}" + ("" if rule is None else f"; η rule {rule}")
    text, met = {
        None: ("", None),
        "small": ("decides ≥ 60%, wrongly ≤ 2%", decides >= 0.6 and wrong <= 0.02),
        "student": ("decides ≥ 60%, wrongly ≤ 3%", decides >= 0.6 and wrong <= 0.03),
        "large": ("decides rightly ≥ 99%", decides - wrong >= 0.99),
        "serial": ("wrongly < 5%", wrong < 0.05),
    }[target]
    return Measured(f"{what} ({len(verdicts):,})", figure, text, met)


def draw(name, count, n, rng, sampler=copulas.uniform_pair):
    return [sampler(name, value, n, rng) for value in copulas.parameters(name, count, rng)]


def independent_rows(n, count, for_rule, target, rng):
    for name in REFERENCES:
        samples = draw(name, count, n, rng)
        what, dependent = f"n = {n:,}, {copulas.TITLES[name]}", copulas.is_dependent(name)
        rule = eta_rule(name, samples[:for_rule])
        aim = "student" if (name, target) == ("student_t", "small") else target
        yield row(what, judged_together(samples), dependent, aim, rule)
        rounded = [copulas.wave_heights(sample, 0.1) for sample in draw(name, count, n, rng)]
        yield row(f"{what}, rounded to 0.1 m", judged_together(rounded), dependent, aim)
    for name in [*(family.name for family in DRAWN_ONLY), *copulas.OUTSIDERS]:
        verdicts = judged_together(draw(name, count // 2, n, rng))
        yield row(f"n = {n:,}, {copulas.TITLES[name]}", verdicts, copulas.is_dependent(name))


def all_references(count, n, rng, sampler=copulas.uniform_pair):
    samples = [sample for name in REFERENCES for sample in draw(name, count, n, rng, sampler)]
    return samples, np.repeat([copulas.is_dependent(name) for name in REFERENCES], count)


def run():
    rng = np.random.default_rng(2016)
    yield from independent_rows(SMALL, 3000, 300, "small", rng)
    samples, dependent = all_references(250, SMALL, rng)
    coarse = [copulas.wave_heights(sample, 1.0) for sample in samples]
    yield row("n = 916, all five, rounded to 1 m", judged_together(coarse), dependent)
    alone = judged_alone([copulas.wave_heights(sample, 0.1) for sample in samples[::20]])
    yield row("n = 916, all five, rounded to 0.1 m, a request a pair", alone, dependent[::20])
    yield from independent_rows(LARGE, 50, 30, "large", rng)
    for years, count in ((1, 300), (5, 200), (20, 50)):
        for name in SERIAL_REFERENCES:
            samples = draw(name, count, 2922 * years, rng, copulas.serial_pair)
            what = f"three-hourly, lag-one 0.95, {years} yr, {copulas.TITLES[name]}"
            yield row(what, judged_alone(samples), copulas.is_dependent(name), "serial")
