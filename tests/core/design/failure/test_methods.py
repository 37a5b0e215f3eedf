"""Each method's estimate against an outside value or a known truth."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks import petten
from stormtail.dependence.conditional.model import fit_pair
from stormtail.design.failure.probability import failure_probability
from stormtail.margins.gpd import fit_gpd_scale, gpd_excess, gpd_survival
from stormtail.margins.scales import laplace_from_survival, survival_from_laplace
from stormtail.margins.tail import TailChoice
from tests.data import newlyn

NEWLYN = "0.3*wave + surge > 4.2"
PETTEN = "0.3*wave + level > 7.6"


def estimate(data, region, method, **options):
    found = failure_probability(
        data, region, methods=[method], **{"verdict": False, "bootstrap": 0, **options}
    )
    return found.estimates[method]


@pytest.fixture(scope="module")
def storms():
    return petten.Climate().storms(np.random.default_rng(1))


@pytest.mark.parametrize(
    ("k", "probability", "c", "points"),
    [
        (27, 1.2892718347718907e-4, 53.60273798098582, 20),
        (100, 4.289459333246553e-5, 410.8365698101935, 51),
        (200, 3.878743979073046e-5, 1380.8358596690664, 155),
    ],
)
def test_shift_against_a_separate_implementation(k, probability, c, points):
    found = estimate(newlyn(), NEWLYN, "shift", k=k)
    assert (found.per_event.value, found.c, found.points) == pytest.approx(
        (probability, c, points), rel=1e-8
    )


@pytest.mark.parametrize("unit", [1, 1e5, 1e-5])
def test_logistic_against_evd_in_any_units(unit):
    found = estimate(newlyn() * unit, f"0.3*wave + surge > {4.2 * unit}", "logistic", k=144)
    wave, surge = found.margins.values()
    ours = [wave.scale / unit, wave.shape, surge.scale / unit, surge.shape, found.dependence.value]
    assert ours == pytest.approx([1.2613124, -0.1346475, 0.0918615, 0.0090115, 0.7593564], 1e-4)
    assert found.deviance - 2 * 288 * np.log(unit) == pytest.approx(2036.076444, abs=1e-5)


def test_table_3_of_de_haan_and_de_ronde():
    storms = petten.Climate().storms(np.random.default_rng(petten.SEED_OF_26))
    found = estimate(
        storms,
        PETTEN,
        "shift",
        k=27,
        margins=petten.known(petten.TABLE_3),
        events_per_year=1090 / 13,
    )
    assert found.c == pytest.approx(2.9772e6, rel=1e-3)
    assert found.points == 26
    assert found.per_event.value == pytest.approx(1.0547e-8, rel=1e-3)
    assert found.per_year.value == pytest.approx(0.88e-6, abs=0.005e-6)


def test_table_2_of_de_haan_and_de_ronde(storms):
    options = {
        "margins": petten.known(petten.TABLE_2),
        "dependence": 0.56,
        "events_per_year": 1090 / 13,
    }
    assert estimate(storms, PETTEN, "logistic", **options).per_year.value == pytest.approx(
        1.24e-3, rel=0.01
    )


@pytest.mark.parametrize("dependence", [0.05, 0.56, 0.95, 1])
@pytest.mark.parametrize("word", ["and", "or"])
def test_the_logistic_integral_against_its_closed_form(storms, dependence, word):
    p = np.array([1e-4, 3e-4])
    corner = [
        threshold + gpd_excess(survival / petten.FRACTION, scale, shape)
        for survival, (threshold, scale, shape) in zip(p, petten.TABLE_2.values(), strict=True)
    ]
    either = -np.expm1(-(((-np.log1p(-p)) ** (1 / dependence)).sum() ** dependence))
    region = f"wave > {corner[0]} {word} 100*level > {100 * corner[1]}"
    found = estimate(
        storms, region, "logistic", margins=petten.known(petten.TABLE_2), dependence=dependence
    )
    assert found.per_event.value == pytest.approx(
        either if word == "or" else p.sum() - either, 3e-3
    )


def test_structure_variable_is_the_loads_own_tail():
    found = estimate(newlyn(), "wave + 0*surge > 12", "structure_variable", k=100)
    expected = 100 / 2894 * gpd_survival(12 - 6.61, 1.0134480700193211, -0.10201614569262829)
    assert found.per_event.value == pytest.approx(expected, rel=1e-9)


def test_ledford_tawn_scales_the_shift_by_hills_eta():
    scores = 1 / (1 - stats.rankdata(newlyn(), axis=0) / 2895)
    least = np.sort(scores.min(axis=1))[-101:]
    eta = np.log(least[1:] / least[0]).mean()
    found = estimate(newlyn(), NEWLYN, "ledford_tawn", k=100)
    assert found.eta.value == pytest.approx(eta)
    assert found.per_event.value == pytest.approx(51 / (2894 * 410.8365698 ** (1 / eta)))


def test_conditional_extremes_against_plain_simulation(storms):
    margins = petten.known(petten.TABLE_2)
    found = estimate(
        storms, "0.3*wave + level > 4.6", "conditional_extremes", k=58, margins=margins
    )
    rng = np.random.default_rng(0)
    values = np.array(list(storms.values()))
    laplace = laplace_from_survival(1 - stats.rankdata(values, axis=1) / 829)
    fraction, draws, parts = 58.25 / 829, 300_000, []
    for given in (0, 1):
        x, y = laplace[[given, 1 - given]][:, np.argsort(laplace[given])[-58:]]
        fit = fit_pair(x, y, constrain=False)
        drawn = laplace_from_survival(fraction * (np.arange(draws) + 0.5) / draws)
        residuals = rng.choice((y - fit.alpha * x) / x**fit.beta, draws)
        other = fit.alpha * drawn + drawn**fit.beta * residuals
        parts.append(np.array([other, drawn] if given else [drawn, other])[:, drawn > other])
    survivals = survival_from_laplace(np.hstack(parts))
    ranked = stats.rankdata(survivals, axis=1) * fraction / draws
    survivals = np.where(survivals < fraction, ranked, survivals)
    wave, level = (
        np.where(
            s < petten.FRACTION,
            u + gpd_excess(s / petten.FRACTION, scale, shape),
            np.minimum(np.quantile(column, 1 - s), u),
        )
        for s, column, (u, scale, shape) in zip(
            survivals, values, petten.TABLE_2.values(), strict=True
        )
    )
    total = np.sum(0.3 * wave + level > 4.6) * fraction / draws
    assert found.per_event.value == pytest.approx(total, rel=0.03)


@pytest.mark.parametrize("copula", ["logistic", "Gaussian"])
@pytest.mark.parametrize("probability", [1e-3, 1e-5, 1e-8])
def test_conditional_extremes_keeps_each_variables_own_probability(copula, probability):
    storms = petten.Climate(copula).storms(np.random.default_rng(3))
    margins = petten.known(petten.TABLE_2)
    for name, other in ("wave", "level"), ("level", "wave"):
        threshold, scale, shape = petten.TABLE_2[name]
        limit = threshold + gpd_excess(probability / petten.FRACTION, scale, shape)
        region = f"{name} + 0*{other} > {limit}"
        found = estimate(storms, region, "conditional_extremes", margins=margins)
        assert found.per_event.value == pytest.approx(probability, rel=0.02)


@pytest.mark.parametrize(
    ("region", "lesser"),
    [
        ("wave > 9.7 and level > 3.2", None),
        ("wave > 9.7 and level > 2.1", "'level'"),
        ("wave > 6 and level > 3.2", "'wave'"),
        ("wave > 7 and level > 4.2", "'wave'"),  # past the level's end point
    ],
)
def test_ledford_tawn_does_not_suit_levels_of_unequal_rarity(storms, region, lesser):
    margins = petten.known(petten.TABLE_3)
    reason = estimate(storms, region, "ledford_tawn", margins=margins).unsuitable_reason
    assert reason is None if lesser is None else f"{lesser} may be over ten times" in reason


def test_identical_variables_count_once(storms):
    twins = {"a": storms["wave"], "b": storms["wave"]}
    found = failure_probability(twins, "a + b > 14", margins="gpd", verdict=False, bootstrap=0)
    assert list(found.not_applicable) == ["logistic"]
    alone = found.estimates["structure_variable"].per_event.value
    assert found.estimates["shift"].per_event.value == pytest.approx(alone, rel=1e-6)
    assert found.estimates["conditional_extremes"].per_event.value == pytest.approx(alone, 2e-3)


def test_the_suitable_methods_find_the_truth_in_a_long_record():
    climate = petten.Climate()
    storms = climate.storms(np.random.default_rng(2), 100_000)
    region = climate.region("sum", 1e-4, 100_000)
    found = failure_probability(storms, region, verdict=False, bootstrap=0)
    for method in ("shift", "logistic", "structure_variable", "conditional_extremes"):
        assert found.estimates[method].per_event.value == pytest.approx(1e-4, rel=0.35)


@pytest.mark.parametrize("method", ["shift", "logistic", "conditional_extremes"])
def test_a_fixed_shape_is_kept(storms, method):
    found = estimate(storms, PETTEN, method, k=50, margins={"level": TailChoice(shape=-0.067)})
    tail = found.margins["level"]
    assert tail.shape == -0.067
    if method != "logistic":
        excesses = np.sort(storms["level"])[-50:] - tail.threshold
        assert tail.scale == pytest.approx(fit_gpd_scale(excesses, -0.067)[0])


def test_the_mixed_model_recovers_a_weibull_margin():
    storms = petten.Climate(margins="Weibull").storms(np.random.default_rng(3), 20_000)
    margins = {"wave": TailChoice("weibull")}
    found = estimate(storms, "0.3*wave + level > 6", "logistic", k=3000, margins=margins)
    wave, level = found.margins.values()
    assert (wave.model, level.model) == ("weibull", "gpd")
    assert (wave.scale, wave.shape, found.dependence.value) == pytest.approx((2.5, 1.5, 0.56), 0.1)


@pytest.mark.parametrize("method", ["shift", "logistic", "conditional_extremes"])
def test_a_record_with_twice_the_exceedances_doubles_the_probability(storms, method):
    once = petten.known(petten.TABLE_2)
    twice = {n: replace(c, exceedance_fraction=2 * petten.FRACTION) for n, c in once.items()}
    region = "wave > 9 or level > 3.2"
    first, second = (estimate(storms, region, method, margins=m).per_event for m in (once, twice))
    assert second.value / first.value == pytest.approx(2, rel=0.03)


def test_the_likeliest_failure_of_a_symmetric_model_is_on_the_diagonal(storms):
    margins = dict.fromkeys(storms, TailChoice("gpd", 10, 1, -0.1, 0.05))
    point = estimate(storms, "wave + level > 30", "logistic", margins=margins).failure_point
    assert list(point.values.values()) == pytest.approx([15, 15], abs=0.02)
    assert point.exceedance_probability["wave"] == pytest.approx(0.05 * 0.5**10, rel=0.05)
