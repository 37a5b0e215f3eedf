import numpy as np
import pytest

from stormtail.base.sites import Sites


def test_a_degree_of_longitude_on_the_equator_across_the_date_line():
    sites = Sites.from_lat_lon([0, 0], [179.5, -179.5])
    assert sites.distances()[0, 1] == pytest.approx(111.3195, abs=1e-3)
    assert sites.bearings()[[0, 1], [1, 0]] == pytest.approx([90, 270])
    np.testing.assert_allclose(sites.plane(), [[-55.66, 0], [55.66, 0]], atol=1e-2)


def test_plane_bearings_run_clockwise_from_north():
    sites = Sites.from_xy([0, 3], [0, -3])
    assert (sites.distances()[0, 1], sites.bearings()[0, 1]) == pytest.approx((18**0.5, 135))
