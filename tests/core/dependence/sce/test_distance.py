from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from stormtail.base.parts import SERIAL
from stormtail.base.sample import as_sample
from stormtail.base.sites import Sites
from stormtail.dependence.sce import delta_laplace
from stormtail.dependence.sce.chains import normal_covariance, root_of, run_chains
from stormtail.dependence.sce.distance import DistancePosterior, maximise_distance_model
from stormtail.dependence.sce.estimation import _climb_resample
from stormtail.dependence.sce.events import find_events
from stormtail.dependence.sce.fitted import dependence
from stormtail.dependence.sce.forms import DistanceForm
from stormtail.margins.transform import EmpiricalMargins
from stormtail.numerics.newton import maximise
from tests.core.dependence.sce import naive

XY = np.random.default_rng(0).uniform(0, 200, (7, 2))
SITES = Sites.from_xy(*XY.T)
KNOTS = np.array([50.0, 100.0, 170.0])
AT_KNOTS = np.array([[0.4, 0.3, 0.1], [0.2, 0.5, -0.1], [0.7, 1.0, 1.3], [1.1, 2.4, 1.6]])


def example(anisotropic, shaped, xy=XY):
    """A form and a point in it, and the same model written out from its reported parameters."""
    form = DistanceForm(SITES, XY, 40.0, KNOTS, anisotropic, shaped)
    point = np.concatenate(
        [[-0.3, 1.2, 0.6, 1.4], [0.5, -0.7] * anisotropic, *AT_KNOTS[: 3 + shaped]]
    )
    told = form.scalars(point)
    ratio, bearing = told.get("anisotropy_ratio", 1), told.get("anisotropy_bearing_deg", 0)
    model = naive.distance_model(
        naive.stretched(xy, ratio, bearing),
        lambda h: np.exp(-((h / told["kappa1_km"]) ** told["kappa2"])),
        lambda h: np.interp(h, KNOTS, AT_KNOTS[0]),
        lambda h: np.interp(h, [0, *KNOTS], [0, *AT_KNOTS[1]]),
        lambda h: np.interp(h, [0, *KNOTS], [0, *AT_KNOTS[2]]),
        (lambda h: np.interp(h, KNOTS, AT_KNOTS[3])) if shaped else None,
        lambda h: np.exp(-((h / told["range_km"]) ** told["smooth"])),
    )
    return form, point, model


def events_of(values, given=range(7)):
    laplace = EmpiricalMargins().standardise(as_sample(values)).laplace
    return find_events(laplace, np.array(given), 0.9)


@pytest.mark.parametrize("anisotropic", [False, True])
@pytest.mark.parametrize("shaped", [False, True])
def test_likelihood_matches_the_direct_one_with_gaps(anisotropic, shaped):
    form, point, model = example(anisotropic, shaped)
    events = events_of(naive.with_gaps(naive.gaussian_field(SITES, 200)), [0, 2, 3, 6])
    posterior = DistancePosterior.of(form, events)
    groups = naive.group_events(events.laplace, [0, 2, 3, 6], naive.THRESHOLD + 1e-12)
    value, gradient = posterior(point)
    assert value == pytest.approx(
        naive.log_likelihood(groups, model), rel=3e-6 if shaped else 1e-12
    )
    assert posterior(point, slopes=False)[0] == value
    expected = naive.slopes(lambda p: posterior(p)[0], point, 1e-7)
    assert gradient == pytest.approx(expected, rel=1e-4, abs=1e-3)


def test_chunks_of_events_add_up():
    form, point, _ = example(True, False)
    events = events_of(naive.with_gaps(naive.gaussian_field(SITES, 9000)))
    halves = [
        replace(
            events,
            row=events.row[k::2].copy(),
            site=events.site[k::2].copy(),
            x=events.x[k::2].copy(),
        )
        for k in (0, 1)
    ]
    whole, first, second = (DistancePosterior.of(form, e)(point) for e in (events, *halves))
    assert whole[0] == pytest.approx(first[0] + second[0], rel=1e-12)
    assert whole[1] == pytest.approx(first[1] + second[1], rel=1e-8)


@pytest.mark.parametrize("delta", [1.0, 1.37, 2.0, 3.0])
def test_delta_laplace_matches_scipy(delta):
    scores, margin = np.linspace(-4.5, 4.5, 37), naive.delta_laplace(delta)
    z = margin.ppf(stats.norm.cdf(scores))
    assert delta_laplace.from_scores(scores, delta) == pytest.approx(z, abs=1e-4)
    assert delta_laplace.survival(z, np.array(delta)) == pytest.approx(margin.sf(z), rel=1e-9)


def test_simulation_matches_the_model_at_unobserved_sites_too():
    new = np.array([[90.0, 95.0], XY[2] + 5])
    form, point, model = example(True, True, np.vstack([XY, new]))
    expected = naive.draw(model, 9, 2, 40_000)
    others = np.array([0, 1, 3, 4, 5, 6, 7, 8])
    fit = dependence(form, point, 0.9).with_sites(Sites.from_xy(*new.T))
    ours = fit.simulate(2, expected[:, 2], others, np.random.default_rng(1))
    for j, column in enumerate(others):
        assert stats.ks_2samp(ours[:, j], expected[:, column]).statistic < 0.015
    assert np.corrcoef(ours.T) == pytest.approx(np.corrcoef(expected[:, others].T), abs=0.025)


def test_a_new_site_on_the_given_one_takes_its_value():
    form, point, _ = example(False, False)
    fit = dependence(form, point, 0.9).with_sites(Sites.from_xy(*XY[[1, 4]].T))
    x = np.array([2.0, 6.0])
    values = fit.simulate(1, x, np.array([4, 7, 8]), np.random.default_rng(0))
    assert values[:, 1] == pytest.approx(x)
    assert values[:, 2] == pytest.approx(values[:, 0], abs=1e-6)


def test_guided_chains_sample_the_same_posterior():
    events = events_of(naive.gaussian_field(SITES, 1500))
    posterior, top = maximise_distance_model(events, SITES, 2, False, False)
    # A guide that is wrong on purpose: only the acceptance test can put it right.
    guide = replace(top, curvature=0.8 * top.curvature)
    plain, guided = (
        run_chains(replace(posterior, guide=used), top, 1, 800, 0, SERIAL).log_likelihood
        for used in (None, guide)
    )
    assert guided.mean() == pytest.approx(plain.mean(), abs=0.6)
    assert top.value - plain.mean() == pytest.approx(len(top.point) / 2, abs=0.8)


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("shaped", [False, True])
def test_a_storm_drawn_twice_may_be_counted_twice(gaps, shaped):
    form, point, _ = example(True, shaped)
    values = naive.gaussian_field(SITES, 300)
    drawn = np.random.default_rng(0).integers(300, size=300)
    events = events_of((naive.with_gaps(values) if gaps else values)[drawn])
    merged = events.merged(drawn)
    assert len(merged.x) < 0.8 * len(events.x)
    value, gradient = DistancePosterior.of(form, events)(point)
    for rough, error in ((False, 1e-8), (True, 1e-2)):
        found = DistancePosterior.of(form, merged, rough)(point)
        assert found[0] == pytest.approx(value, abs=error)
        assert found[1] == pytest.approx(gradient, abs=error)


@pytest.fixture(scope="module")
def wide():
    sites = Sites.from_xy(*20.0 * np.indices((8, 5)).reshape(2, -1))
    values = naive.gaussian_field(sites, 2500)
    return values, *maximise_distance_model(events_of(values, range(40)), sites, 3, False, False)


def test_chains_on_some_events_see_the_posterior_of_them_all(wide):
    _, posterior, top = wide
    root = root_of(normal_covariance(posterior.form, top))
    thinned = posterior.for_chains(top, root, SERIAL)
    assert len(thinned.events.x) < len(posterior.events.x) / 2
    noise = np.random.default_rng(1).standard_normal((10, len(root)))
    for point in np.clip(top.point + noise @ root.T, *posterior.form.bounds):
        assert thinned(point)[0] == pytest.approx(posterior(point)[0], abs=0.1)


def test_the_quick_search_keeps_the_spread_of_the_resamples(wide):
    values, posterior, top = wide
    form, quick, exact = posterior.form, [], []
    for drawn in np.random.default_rng(0).integers(len(values), size=(12, len(values))):
        events = events_of(values[drawn], range(40))
        quick.append(_climb_resample(top, form, events.merged(drawn)).point)
        whole = DistancePosterior.of(form, events)
        exact.append(maximise(whole, quick[-1], *form.bounds, curvature=top.curvature).point)
    assert np.std(quick, axis=0) == pytest.approx(np.std(exact, axis=0), rel=0.03)
