import numpy as np
import pytest
from pyproj import Geod

from stormtail.base.errors import InputError
from stormtail.base.sites import Sites
from stormtail.dependence.sce.layout import as_transect, is_transect, spans_plane
from tests.core.dependence.sce.naive import line


def test_sites_are_ordered_and_an_absent_one_makes_two_steps():
    transect = as_transect(line([3.05, 0, 5, 0.95, 4]))
    assert transect.steps.tolist() == [3, 0, 5, 1, 4]
    assert transect.step_km == pytest.approx(50)


def test_great_circles_and_rhumb_lines_pass():
    lon, lat = np.array(Geod(ellps="WGS84").npts(160, 50, -130, 55, 12)).T
    assert as_transect(Sites.from_lat_lon(lat, lon)).steps.tolist() == list(range(12))
    parallel = Sites.from_lat_lon(np.full(10, 62.0), np.linspace(-50, 10, 10))
    assert as_transect(parallel).steps.tolist() == list(range(10))
    assert not spans_plane(parallel)


@pytest.mark.parametrize(
    ("sites", "cause"),
    [
        (line([0, 1, 2, 3.5, 4.5]), "whole number"),
        (Sites.from_xy([0, 1, 2, 2, 2], [0, 0, 0, 1, 2]), "not on a line"),
        (Sites.from_xy(np.cos(np.arange(12) / 4), np.sin(np.arange(12) / 4)), "not on a line"),
        (Sites.from_xy([0, 1, 0, 1], [0, 0, 1, 1]), "not on a line"),
    ],
)
def test_other_layouts_are_refused_with_the_cause(sites, cause):
    assert not is_transect(sites)
    with pytest.raises(InputError, match=cause):
        as_transect(sites)
