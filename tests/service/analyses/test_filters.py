from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError

from stormtail.base.errors import InputError
from stormtail.events.covariates import month_of
from stormtail.events.exposure import exposure
from stormtail_service.analyses.filters import Filters, apply_filters, faults_cleared
from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.ingest.reading import Fault
from stormtail_service.store.describe import with_rate
from stormtail_service.table import Column, Table
from tests.every_kind import example_request
from tests.manuals import ROOT


def series(start, stop, hours=6):
    return np.arange(start, stop, np.timedelta64(hours, "h"), dtype="datetime64[ms]")


def table(time, **known):
    directions = np.arange(len(time)) * 10.0 % 360
    return with_rate(Table((Column("direction", directions),), time, **known))


def some(time, count):
    return np.sort(np.random.default_rng(0).choice(time, count, replace=False))


def filtered(data, **filters):
    return apply_filters(data, Filters(**filters))


def sector(from_deg, to_deg):
    return {"column": "direction", "from_deg": from_deg, "to_deg": to_deg}


def test_a_period_removes_years_and_follows_a_change_of_step():
    data = table(np.concatenate([series("2000", "2004"), series("2004", "2008", 1)]))
    for period, rate in ({"end": "2004-01-01"}, 1461), ({"start": "2004"}, 8766):
        kept = filtered(data, period=period)
        assert (kept.observed_years, kept.events_per_year) == pytest.approx((4, rate))


def test_a_stormy_period_has_a_higher_rate():
    calm, stormy = some(series("1960", "1980"), 400), some(series("1980", "2000"), 800)
    kept = filtered(table(np.concatenate([calm, stormy])), period={"start": "1980", "end": "2050"})
    assert (kept.observed_years, kept.events_per_year) == pytest.approx((20, 40), rel=0.005)


def test_storm_peaks_remember_their_parents_outages():
    parent = np.concatenate([series("2000", "2004"), series("2004-07", "2008-07")])
    found = exposure(parent)
    peaks = table(some(parent, 80), observed_years=found.years, observed_spans=found.spans)
    kept = filtered(peaks, period={"start": "2004", "end": "2005"})
    assert kept.observed_years == pytest.approx(184 / 365.25)
    assert kept.events_per_year == pytest.approx(kept.rows / kept.observed_years)
    assert [warning.code for warning in kept.warnings] == ["short_record"]


def test_a_winter_of_a_winter_record_is_a_year():
    time = series("1990-10", "2000-04")
    winters = time[np.isin(month_of(time), [10, 11, 12, 1, 2, 3])]
    for rows in winters, some(winters, 1000):
        kept = filtered(table(rows), period={"start": "1994-10-01", "end": "1995-04-01"})
        assert kept.observed_years == pytest.approx(1, abs=0.01)


def test_months_and_sectors_remove_events_and_not_years():
    data = table(series("2000", "2004"))
    kept = filtered(data, months=[12, 1, 2])
    assert (kept.observed_years, kept.events_per_year) == pytest.approx((4, 361))
    kept = filtered(data, sector=sector(340, 20))
    assert set(kept.columns[0].values) == {340, 350, 0, 10}
    assert kept.events_per_year == pytest.approx(kept.rows / 4)
    assert filtered(data, sector=sector(0, 360)).rows == data.rows


def test_rows_with_no_direction_still_count_in_the_rates():
    data = table(series("2000", "2004"))
    directions = np.where(np.arange(data.rows) % 7 < 2, np.nan, data.columns[0].values)
    data = replace(data, columns=(Column("direction", directions),))
    halves = [filtered(data, months=[1], sector=sector(*ends)) for ends in ((0, 100), (100, 0))]
    assert sum(half.events_per_year for half in halves) == pytest.approx(124)
    assert [warning.code for warning in halves[0].warnings] == ["missing_direction"]


def test_a_masked_period_takes_its_years_with_it():
    calm, stormy = some(series("1960", "1980"), 400), some(series("1980", "2000"), 800)
    masks = [{"start": "1980", "end": "1990"}, {"start": "1985"}]
    kept = filtered(table(np.concatenate([calm, stormy])), mask=masks)
    assert (kept.observed_years, kept.events_per_year) == pytest.approx((20, 20), rel=0.01)
    kept = filtered(
        table(series("2000", "2004")),
        mask=[{"start": "2001", "end": "2002"}],
        period={"end": "2003"},
    )
    assert (kept.observed_years, kept.events_per_year) == pytest.approx((2, 1461), rel=0.002)


def test_masked_rows_and_columns_leave_the_rate():
    data = with_rate(
        Table((Column("a", np.arange(8.0)), Column("b", np.arange(8.0))), events_per_year=2)
    )
    kept = filtered(
        data, mask=[{"first_row": 2, "last_row": 3}, {"first_row": 8, "columns": ["b"]}]
    )
    assert (kept.observed_years, kept.events_per_year) == (3, 2)
    np.testing.assert_array_equal(kept.columns[1].values, [0, 3, 4, 5, 6, np.nan])
    assert kept.columns[0].values[-1] == 7


def test_a_step_is_cleared_by_keeping_either_side():
    data = table(series("2000", "2004"))
    step = Fault(code="step_change", column="direction", first_row=2925, last_row=data.rows)
    for filters in {"period": {"end": "2002-01-05"}}, {"mask": [{"end": "2002"}]}:
        assert faults_cleared(data, Filters(**filters), [step]) == {("step_change", "direction")}
    assert not faults_cleared(data, Filters(period={"start": "2001"}), [step])


def test_bad_masks():
    idle = filtered(table(series("2000", "2001")), mask=[{"end": "1999"}])
    assert [warning.code for warning in idle.warnings] == ["mask_unused"]
    for mask in (
        {},
        {"last_row": 3},
        {"first_row": 3, "last_row": 2},
        {"first_row": 1, "end": "2001"},
    ):
        with pytest.raises(ValidationError):
            Filters(mask=[mask])


def test_bad_filters():
    with pytest.raises(InputError, match="No row passes"):
        filtered(table(series("2000", "2001")), period={"start": "2001"})
    with pytest.raises(InputError, match="not a direction"):
        filtered(Table((Column("direction", np.array([10.0, 999.0])),)), sector=sector(0, 90))
    for period in {"start": 1990}, {"start": "19900101"}, {"start": "2001", "end": "2000"}:
        with pytest.raises(ValidationError):
            Filters(period=period)


@pytest.fixture(scope="module")
def storms(api):
    return api.upload(ROOT / "examples/storms.csv", ROOT / "examples/storms.sites.csv")


@pytest.mark.parametrize("kind", [kind for kind, one in ANALYSES.items() if "data" in one.example])
def test_every_analysis_filters_its_data(api, storms, kind):
    request = example_request(api, kind, storms["id"])
    request["data"]["period"] = {"end": "1900"}
    assert api.refused(kind, **request)["code"] == "no_rows"


@pytest.mark.parametrize("kind", ["margins", "contours", "failure-probability"])
def test_every_analysis_with_a_rate_takes_the_filtered_one(api, storms, kind):
    request = example_request(api, kind, storms["id"]) | {"bootstrap": 0}
    request["data"]["months"] = [10, 11, 12, 1]
    time = api.get(f"/v1/datasets/{storms['id']}/data", params={"format": "json"}).json()["time"]
    kept = sum(int(moment[5:7]) in (10, 11, 12, 1) for moment in time)
    rate = api.run(kind, **request)["result"]["events_per_year"]
    assert rate == pytest.approx(kept / storms["observed_years"])


def test_a_time_with_no_zone_is_echoed_as_utc(api):
    job = api.run("derived-series", data=api.example() | {"period": {"end": "2000"}})
    assert job["request"]["data"]["period"]["end"] == "2000-01-01T00:00:00Z"
    job = api.run(
        "derived-series", data={"series": {"a": [1, 2]}, "time": ["2000-01-01", "2000-01-02"]}
    )
    assert job["request"]["data"]["time"][0] == "2000-01-01T00:00:00Z"
