from dataclasses import replace

import numpy as np
import pytest

from stormtail.base.errors import InputError
from stormtail.base.parts import Parts
from stormtail.base.sites import Sites
from stormtail.diagnostics.diagnose import diagnose
from stormtail.diagnostics.effort import Effort
from stormtail.diagnostics.groups import corners
from stormtail.diagnostics.measures import Settings
from tests.data import newlyn, shared_frame, shared_sites

QUICK = {"verdict": False, "bootstrap": 0}


def field(rows=600, seed=0):
    """A 4 × 3 grid, 10 km apart, with dependence that reaches further east than north."""
    east, north = (axis.ravel() * 10.0 for axis in np.meshgrid(range(4), range(3)))
    apart = np.hypot((east[:, None] - east) / 80, (north[:, None] - north) / 15)
    values = np.random.default_rng(seed).multivariate_normal(np.zeros(12), np.exp(-apart), rows)
    return {f"s{j}": column for j, column in enumerate(values.T)}, Sites.from_xy(east, north)


def two(rows=600):
    data, _ = field(rows)
    return {"a": data["s0"], "b": data["s1"]}


def codes(found):
    return {warning.code for warning in found.warnings}


@pytest.mark.parametrize(
    ("model", "quantile", "threshold", "eta"),
    [
        ("gpd", 0.9, 4.24054609875565, 0.905862699154882),
        ("hill", 0.9, 4.24054609875565, 0.875216503948522),
        ("gpd", 0.95, 7.82860815539527, 0.742485378533234),
        ("hill", 0.95, 7.82860815539527, 0.888485955857975),
    ],
)
def test_newlyn_matches_r(model, quantile, threshold, eta):
    """R's cor, and evd 2.3-6.1's fpot on the lesser Pareto score."""
    found = diagnose(newlyn(), quantile=quantile, eta_model=model, levels=[10, 20, 100], **QUICK)
    (pair,) = found.pairs
    assert (pair.spearman, pair.kendall) == pytest.approx((0.183977387998982, 0.12276231959438))
    assert (pair.threshold, pair.eta.value) == pytest.approx((threshold, eta), rel=1e-7)
    assert pair.chi_bar.value == pytest.approx(2 * eta - 1)
    assert [chi.empirical.value for chi in pair.chi] == pytest.approx([113 / 289, 49 / 144, 0.25])


def test_row_order_units_and_other_columns_change_no_estimate():
    data = {name: values.round(1) for name, values in two().items()}
    order = np.random.default_rng(1).permutation(600)
    changed = {"a": np.exp(data["a"][order]), "b": 100 * data["b"][order] - 7}
    changed["gappy"] = np.where(np.arange(600) % 3, np.nan, order)
    first, second = (diagnose(each, **QUICK).pairs[0] for each in (data, changed))
    assert repr(replace(first, chi=())) == repr(replace(second, chi=()))
    for one, other in zip(first.chi, second.chi, strict=True):
        assert (one.empirical.value, one.model.value) == (other.empirical.value, other.model.value)
        assert one.conditional.value == pytest.approx(other.conditional.value, abs=1e-4)


def test_a_pair_uses_the_rows_where_both_are_present():
    data = two()
    gappy = {"a": np.r_[np.nan, 99, data["a"], np.nan], "b": np.r_[99, np.nan, data["b"], np.nan]}
    assert repr(diagnose(gappy, **QUICK).pairs) == repr(diagnose(data, **QUICK).pairs)


def test_intervals_hold_their_estimates_and_follow_seed_and_confidence():
    def eta(**options):
        return (
            diagnose(two(), verdict=False, eta_model="hill", bootstrap=80, **options).pairs[0].eta
        )

    wide, narrow = eta(), eta(confidence=0.6)
    assert wide.lower < narrow.lower < wide.value < narrow.upper < wide.upper
    assert eta() == wide != eta(rng=1)


def test_twenty_resamples_give_much_the_same_interval_as_many():
    few, many = (
        diagnose(two(2000), verdict=False, levels=[10, 1e5], bootstrap=count).pairs[0]
        for count in (20, 200)
    )
    one, other = few.chi[0].empirical, many.chi[0].empirical
    assert (one.lower, one.upper) == pytest.approx((other.lower, other.upper), abs=0.025)
    assert 0 < few.eta.lower < few.eta.value <= few.eta.upper <= 1
    assert np.isnan(few.chi[1].empirical.lower)


def test_no_joint_exceedance_is_no_proof_that_chi_is_zero():
    x = np.random.default_rng(0).random(1000)
    chi = diagnose({"a": x, "b": -x}, verdict=False, bootstrap=50).pairs[0].chi[1].empirical
    assert (chi.value, chi.lower) == (0, 0)
    assert chi.upper == pytest.approx(1 - 0.025 ** (1 / 10))


def test_serial_dependence_widens_intervals_unless_overruled():
    repeated = {name: np.repeat(values, 9) for name, values in two(400).items()}
    blocks, rows = (diagnose(repeated, verdict=False, bootstrap=100, block=b) for b in (None, 1))
    wide, narrow = (found.pairs[0].chi[0].empirical for found in (blocks, rows))
    assert (wide.upper - wide.lower) / (narrow.upper - narrow.lower) == pytest.approx(3, rel=0.3)
    assert "serial_dependence" in codes(blocks)
    assert "serial_dependence_ignored" in codes(rows)


def test_levels_out_of_reach_are_missing_and_explained():
    found = diagnose(two(), levels=[2, 1e5], **QUICK)
    low, high = found.pairs[0].chi
    assert np.isnan([low.model.value, low.conditional.value, high.empirical.value]).all()
    assert 0 < high.model.value < low.empirical.value
    assert {"level_beyond_data", "level_below_threshold", "no_conditional_chi"} <= codes(found)


def test_curves_pass_through_the_estimates():
    found = diagnose(two(2000), verdict=False, bootstrap=40)
    pair, curves = found.pairs[0], found.curves[0]
    at_ten = next(point for point in curves.by_level if point.level == 10)
    assert at_ten.chi == pair.chi[0].empirical
    assert at_ten.chi_bar.value == pytest.approx(
        2 * np.log(0.1) / np.log(0.1 * at_ten.chi.value) - 1
    )
    assert next(p.eta for p in curves.by_threshold if p.quantile == 0.9) == pair.eta


def test_summaries_by_distance_orientation_and_strip():
    data, sites = field()
    strips = {"row": ["s3", "s2", "s1", "s0"], "column": ["s0", "s4", "s8"]}
    found = diagnose(data, sites, strips=strips, hull_separations=[1, 3], **QUICK)
    assert len(found.pairs) == sum(group.pairs for group in found.by_distance) == 66
    assert (found.pairs[0].distance_km, found.pairs[0].bearing_deg) == (10, 90)
    nearest = {each.name: each.by_distance[0] for each in found.by_orientation}
    assert nearest["E-W"].spearman.median > nearest["N-S"].spearman.median + 0.2
    row = found.strips[0].by_separation
    assert [(g.separation, g.pairs, g.distance_km.median) for g in row] == [
        (1, 3, 10),
        (2, 2, 20),
        (3, 1, 30),
    ]
    assert [(h.strip, h.separation) for h in found.hulls] == [("row", 1), ("row", 3), ("column", 1)]
    assert max(x for x, _ in found.hulls[1].points) == data["s0"].max()
    assert len(found.curves) == 6


def test_a_transect_is_summarised_step_by_step():
    name = "natl_transect_hs.csv"
    found = diagnose(shared_frame(name), shared_sites(name), **QUICK)
    assert [group.pairs for group in found.by_distance] == list(range(13, 0, -1))


def test_strips_add_their_pairs():
    found = diagnose(field()[0], pairs=[("s5", "s1")], strips={"s": ["s0", "s1", "s5"]}, **QUICK)
    assert [(p.x, p.y) for p in found.pairs] == [("s5", "s1"), ("s0", "s1"), ("s0", "s5")]


def test_hull_corners():
    square = np.array([[0, 0], [2, 0], [1, 1], [2, 2], [np.nan, 9], [0, 2]])
    assert sorted(corners(square).tolist()) == [[0, 0], [0, 2], [2, 0], [2, 2]]
    assert corners(np.array([[1.0, 1], [3, 3], [2, 2]])).tolist() == [[1, 1], [3, 3]]


def test_a_lag_finds_the_delayed_copy_across_a_gap_in_time():
    x = np.random.default_rng(0).random(500)
    data, hours = {"a": x, "b": np.roll(x, 2)}, 3 * np.arange(500)
    assert diagnose(data, lag_rows=2, **QUICK).pairs[0].spearman == pytest.approx(1)
    assert abs(diagnose(data, lag_rows=-2, **QUICK).pairs[0].spearman) < 0.15
    kept = np.r_[0:200, 250:500]
    time = np.datetime64("2000-01-01T00") + hours[kept]
    cut = {name: values[kept] for name, values in data.items()}
    pair = diagnose(cut, lag_hours=6, time=time, **QUICK).pairs[0]
    assert (pair.n, pair.spearman) == (446, pytest.approx(1))
    assert diagnose({"a": x}, lag_rows=1, **QUICK).pairs[0].y == "a"


def test_a_pair_with_little_overlap_does_not_stop_the_rest():
    data = two() | {"c": np.r_[1.0, 2, 3, [np.nan] * 597]}
    found = diagnose(data, verdict=False, bootstrap=40)
    assert [np.isnan(pair.eta.upper) for pair in found.pairs] == [False, True, True]
    assert "pair_not_fitted" in codes(found)
    assert "failed_resamples" not in codes(found)


def test_progress_only_rises():
    heard = []
    diagnose(two(150), bootstrap=60, parts=Parts(progress=heard.append))
    assert np.diff(heard).min() >= -1e-12
    assert len(heard) > 8
    assert heard[-1] > 0.95


def test_default_resamples_fall_with_the_size_of_the_job():
    def effort(rows, columns):
        pairs = columns * (columns - 1) // 2
        return Effort(rows, columns, pairs, False, Settings((0.9,), (10, 100)))

    sizes = [(2894, 2), (1532, 14), (58_585, 150), (58_585, 600)]
    assert [effort(*size).default_bootstrap() for size in sizes] == [500, 200, 20, 0]
    assert not effort(58_585, 150).resamples_conditional(20)


@pytest.mark.parametrize(
    ("data", "options", "code"),
    [
        ({"a": range(200)}, {}, "too_few_columns"),
        ({"a": range(200), "b": [1] * 200}, {}, "constant_series"),
        ({"a": range(50), "b": range(50)}, {}, "too_few_exceedances"),
        ({"a": [1, 2, None, None], "b": [None, None, 1, 2]}, {}, "no_overlap"),
        (two(), {"pairs": [("a", "c")]}, "unknown_column"),
        (two(), {"pairs": [("a", "a")]}, "bad_pair"),
        (two(), {"pairs": ["ab"]}, "bad_pair"),
        (two(), {"strips": {"s": ["a", "a"]}}, "bad_strip"),
        (two(), {"lag_rows": 600}, "bad_lag"),
        (two(), {"lag_hours": 3}, "no_time"),
        (two(), {"quantile": 1}, "bad_option"),
        (two(), {"levels": [0.9]}, "bad_option"),
        (two(), {"eta_model": "moment"}, "bad_option"),
        (two(), {"block": 300}, "bad_option"),
        (two(), {"sites": field()[1]}, "bad_option"),
    ],
)
def test_bad_input(data, options, code):
    with pytest.raises(InputError) as refusal:
        diagnose(data, **options)
    assert refusal.value.code == code


@pytest.mark.parametrize("step", [1e-9, 0.5])
def test_a_hull_has_the_corners_of_all_the_complete_rows(step):
    values = np.rint(np.column_stack(list(two(3000).values())) / step) * step
    values[values[:, 0].argmax(), 1] = np.nan
    (hull,) = diagnose(values, **QUICK).hulls
    assert set(hull.points) == set(map(tuple, corners(values).tolist()))


def test_a_rank_correlation_needs_no_tail():
    found = diagnose(two(30), measures=["kendall"], verdict=False)
    assert found.summary.startswith(f"Kendall's τ is {found.pairs[0].kendall:.2f}.")
    assert (found.warnings, found.bootstrap, found.curves) == ((), 0, ())


@pytest.mark.parametrize("measures", [[], ["rho"]])
def test_unknown_measures_are_refused(measures):
    with pytest.raises(InputError, match="`measures` must be some of spearman, kendall"):
        diagnose(two(), measures=measures)


def test_narrowed_measures_have_enough_resamples_or_none():
    three, settings = frozenset({"spearman", "eta", "chi"}), Settings((0.9,), (10, 100))
    assert Effort(58_585, 80, 3160, False, settings, three).default_bootstrap() == 0
    assert Effort(1680, 12, 66, False, settings, three).default_bootstrap() == 500
