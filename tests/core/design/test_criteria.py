import numpy as np
import pandas as pd
import pytest

from stormtail import Prior, Sector, Threshold, fit_margins, storm_peaks
from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Threads
from stormtail.design.criteria.criteria import design_criteria
from stormtail.design.criteria.tails import neighbours_priors
from stormtail.events.covariates import equal_sectors, month_of
from tests.core.design.seas import PERIOD_SPREAD, Storms, typical_period
from tests.data import shared_path

SECTORS = equal_sectors(8)
WAVES = {"primary": "hs", "direction": "direction", "months": False}


@pytest.fixture(scope="module")
def record():
    return Storms().series(100, np.random.default_rng(0))


@pytest.fixture(scope="module")
def short():
    return Storms().series(15, np.random.default_rng(1))


@pytest.fixture(scope="module")
def found(record):
    return design_criteria(*record, associated=["tp", "wind"], bootstrap=20, **WAVES)


@pytest.fixture(scope="module")
def maxima():
    return Storms().maxima(5000, np.random.default_rng(2))


def codes(found):
    return {warning.code for warning in found.warnings}


@pytest.mark.parametrize("prior", ["standard", "none", Prior(-0.1, 0)])
def test_the_all_round_levels_are_those_of_storm_peaks_and_margins(short, prior):
    data, time = short
    storms = storm_peaks({"hs": data["hs"]}, time)
    fit = fit_margins(
        storms.peaks, prior=prior, events_per_year=storms.events_per_year, bootstrap=0
    )
    ours = design_criteria(*short, prior=prior, return_periods=[10, 100], sectors=4, **WAVES)
    for row, theirs in zip(ours.omni.return_levels, fit.columns["hs"].return_levels, strict=True):
        assert row.level.value == pytest.approx(theirs.level.value, rel=1e-9)
        assert row.predictive == pytest.approx(theirs.predictive, rel=1e-9, nan_ok=True)
        assert prior == "none" or row.level == theirs.level


def test_sector_levels_are_the_true_ones(found, maxima):
    ten_years = np.sort(maxima)[:, -500]
    assert [each.return_levels[1].level.value for each in found.sectors] == pytest.approx(
        ten_years, rel=0.08
    )
    assert codes(found) == set()
    for sector in found.sectors:
        for row, omni in zip(sector.return_levels, found.omni.return_levels, strict=True):
            assert row.level.value <= omni.level.value
            assert row.predictive <= row.norsok <= omni.predictive


def test_each_set_has_the_combined_period_that_it_states(found, maxima):
    rows = [sector.return_levels[0] for sector in found.sectors]
    for stated, field in zip(found.sector_sets, ("predictive", "balanced", "norsok"), strict=False):
        levels = np.array([[getattr(row, field)] for row in rows])
        assert 5000 / (maxima > levels).any(axis=0).sum() == pytest.approx(
            stated.combined_period, rel=0.2
        )
    balanced = [each for each in found.sector_sets if each.name == "balanced"]
    assert [each.combined_period for each in balanced] == pytest.approx([1, 10, 100], rel=0.01)


def test_exceeded_counts_each_storm_once_wherever_it_passes(record, found):
    data, _ = record
    for sector, limits in zip(found.sectors, SECTORS, strict=True):
        row = sector.return_levels[0]
        rows = np.flatnonzero(limits.holds(data["direction"]) & (data["hs"] > row.level.value))
        assert row.exceeded == len(np.unique(rows // 20))


def test_associated_values_are_the_true_ones(found):
    for row in found.omni.return_levels:
        hs, tp, wind = row.level.value, row.associated["tp"], row.associated["wind"]
        band = np.array([0, -1.645, 1.645])
        exact = typical_period(hs) * np.exp(PERIOD_SPREAD * band)
        assert [tp.median.value, tp.p05, tp.p95] == pytest.approx(exact, rel=0.03)
        assert [wind.median.value, wind.p05, wind.p95] == pytest.approx(
            4 + 2 * hs + 1.5 * band, rel=0.08
        )
        assert wind.median.lower < wind.median.value < wind.median.upper


def test_the_rose_and_scatter_tables_are_histograms(record, found):
    data, table = record[0], found.scatter["tp"]
    edges = [float(name.split()[0]) for name in table.classes] + [np.inf]
    counts = np.histogram2d(data["hs"], data["tp"], [table.edges, edges])[0]
    assert table.percent == pytest.approx(100 * counts / counts.sum())
    shares = [100 * sector.holds(data["direction"]).mean() for sector in SECTORS]
    assert found.rose.percent.sum(axis=0) == pytest.approx(shares)


def test_one_sector_or_season_of_everything_is_the_all_round_level(short):
    found = design_criteria(*short, **WAVES | {"sectors": 1, "months": [range(1, 13)]})
    for row, month, omni in zip(
        *(each.return_levels for each in (found.sectors[0], found.months[0], found.omni)),
        strict=True,
    ):
        assert [row.balanced, row.norsok, month.predictive] == pytest.approx([omni.predictive] * 3)


def test_rates_are_per_year_observed_and_empty_groups_are_null(short):
    data, time = short
    half, month = np.arange(len(time)) < len(time) // 2, month_of(time)
    gappy = {
        "hs": np.where((month == 7) | (half & (month == 1)), np.nan, data["hs"]),
        "direction": np.where(half, np.nan, 180 + data["direction"] / 2),
    }
    sectors = [Sector(0, 180, "land"), Sector(180, 360)]
    found = design_criteria(gappy, time, **WAVES | {"sectors": sectors, "months": [1, 3, 7]})
    (land, sea), (january, march, july) = found.sectors, found.months
    assert january.observed_years / march.observed_years == pytest.approx(7 / 15, rel=0.02)
    assert sea.observed_years == pytest.approx(7.5, rel=0.15)
    for empty in land, july:
        assert empty.reason
        assert np.isnan([row.level.value for row in empty.return_levels]).all()
    assert {"empty_sector", "missing_direction"} <= codes(found)


def test_threads_and_a_turn_of_the_compass_change_nothing(short):
    data, time = short
    options = WAVES | {"sectors": 4, "associated": ["tp"], "bootstrap": 10}
    plain = design_criteria(data, time, **options)
    assert repr(design_criteria(data, time, parts=Parts(Threads(2)), **options)) == repr(plain)
    turned = design_criteria(data | {"direction": (data["direction"] + 90) % 360}, time, **options)
    before, after = ([s.return_levels[2].balanced for s in r.sectors] for r in (plain, turned))
    assert np.roll(before, 1) == pytest.approx(after)


def test_neighbours_pull_a_shape_and_know_nothing_without_data():
    places, variances = np.arange(0, 360, 45.0), np.full(8, 0.05**2)
    first = neighbours_priors(Prior(), np.full(8, -0.2), variances, places, 1)[0]
    assert -0.23 < first.mean < -0.12
    assert first.sd < 0.12
    blind = neighbours_priors(Prior(), np.zeros(8), np.full(8, 0.15**2), places, 1)[0]
    assert (blind.mean, blind.sd) == pytest.approx((0, 0.15), abs=1e-3)


@pytest.mark.parametrize("sectors", [8, 12])
def test_the_hindcast_passes_its_levels_as_often_as_due(sectors):
    path = shared_path("data/norwegian_sea_hindcast_1957_2009.csv.gz")
    frame = pd.read_csv(path, usecols=["time", "hs", "wvd"], parse_dates=["time"])
    time = frame.pop("time").to_numpy()
    found = design_criteria(
        frame, time, primary="hs", direction="wvd", sectors=sectors, months=sectors == 8
    )
    for groups in filter(None, (found.sectors, found.months)):
        passed = np.array([[row.exceeded for row in each.return_levels] for each in groups])
        assert passed.mean(axis=0)[:2] == pytest.approx([52.3, 5.23], rel=0.2)
        assert passed[:, 2].max() <= 3
    assert sectors == 8 or found.sectors[4].return_levels[2].level.value > 5.1


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"primary": "other"}, "unknown_column"),
        ({"associated": ["hs"]}, "duplicate_column"),
        ({"direction": None, "associated": ["direction"]}, "bad_direction"),
        ({"direction": None, "primary": "direction"}, "bad_direction"),
        ({"months": [[1, 13]]}, "bad_month"),
        ({"months": [1, 1]}, "bad_month"),
        ({"sectors": 0}, "bad_sector"),
        ({"return_periods": []}, "bad_return_period"),
        ({"threshold": Threshold(value=99)}, "no_storms"),
    ],
)
def test_refusals(short, options, code):
    with pytest.raises(InputError) as refusal:
        design_criteria(*short, **WAVES | options)
    assert refusal.value.code == code
