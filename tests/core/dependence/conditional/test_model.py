import numpy as np
import pytest
from scipy import stats

from stormtail.dependence.conditional.keef import keef_ceiling
from stormtail.dependence.conditional.model import fill_gaps, fit_given, fit_pair, fit_responses
from tests.data import reference, shared_frame


def draw(seed, n, alpha=0.6, beta=0.3, mu=0.1, sigma=0.8):
    rng = np.random.default_rng(seed)
    x = 1.6 + rng.exponential(size=n)
    return x, alpha * x + x**beta * rng.normal(mu, sigma, n)


def naive_log_likelihood(x, y, alpha, beta):
    z = (y - alpha[..., None] * x) / x**beta
    return (
        -len(x) * (np.log(z.std(axis=-1)) + 0.5 * np.log(2 * np.pi) + 0.5) - beta * np.log(x).sum()
    )


def naive_allowed(x, y, alpha, beta, slack=1e-7):
    far = max(10, x.max()) * np.geomspace(1, 1e9, 120)
    z = (y - alpha[..., None] * x) / x**beta
    allowed = np.ones(alpha.shape, bool)
    for end in (np.min, np.max):
        carried = alpha[..., None] * far + far**beta * end(z, axis=-1)[..., None]
        allowed &= (carried <= far + end(y - x) + slack).all(axis=-1)
        allowed &= (carried >= -far + end(y + x) - slack).all(axis=-1)
    return allowed


@pytest.mark.parametrize("name", ["wavesurge_laplace.csv", "winter_laplace.csv"])
def test_matches_the_optimum_of_texmex(name):
    frame = shared_frame(name)
    for case, responses in reference("conditional_extremes")[name].items():
        given, kind = case.removeprefix("given ").split(", ")
        column = frame.columns.get_loc
        fit = fit_given(frame.to_numpy(), column(given), 0.7, constrain=kind == "constrained")
        for response, expected in responses.items():
            found = {key: getattr(fit, key)[column(response)] for key in expected}
            assert found == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("constrain", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_no_allowed_point_of_a_grid_beats_the_fit(seed, constrain):
    alpha, beta = [(0.95, 0.5), (-0.9, 0.4), (1.0, -0.5), (0.1, 0.8)][seed % 4]
    x, y = draw(seed, 40, alpha, beta)
    y[[0, 17, -1]] = np.nan
    fit = fit_pair(x, y, constrain=constrain)
    x, y = x[~np.isnan(y)], y[~np.isnan(y)]
    own = np.array([fit.alpha])
    assert fit.points == 37
    assert fit.log_likelihood == pytest.approx(naive_log_likelihood(x, y, own, fit.beta)[0])
    assert fit.sigma == pytest.approx(((y - fit.alpha * x) / x**fit.beta).std(ddof=1))
    assert not constrain or naive_allowed(x, y, own, fit.beta)[0]
    grid = np.linspace(-0.995, 0.995, 100)
    for trial in np.linspace(-2, 0.98, 75):
        allowed = naive_allowed(x, y, grid, trial, 0) | (not constrain)
        best = naive_log_likelihood(x, y, grid, trial)[allowed].max(initial=-np.inf)
        assert best <= fit.log_likelihood + 1e-6


def test_the_cost_is_what_the_constraints_take_from_the_likelihood():
    x, y = draw(0, 500, 0.95, 0.5)
    free, held = fit_pair(x, y, constrain=False), fit_pair(x, y)
    assert free.constraint_cost == 0
    assert held.constraint_cost == pytest.approx(free.log_likelihood - held.log_likelihood)
    assert held.constraint_cost > 1


def test_the_check_agrees_with_a_dense_grid():
    rng = np.random.default_rng(0)
    far = 10 * np.geomspace(1, 1e40, 20_000)
    cases = rng.uniform([0, -1, -3, -6], [1, 0.9, 4, 4], (300, 4))
    expected = [bool((a * far + far**b * z <= far + plus).all()) for a, b, z, plus in cases]
    assert [z <= keef_ceiling(a, b, plus, 10.0)[0] for a, b, z, plus in cases] == expected
    assert 50 < sum(expected) < 250


def test_recovers_known_parameters():
    fit = fit_pair(*draw(1, 200_000, -0.4, 0.3, 0.5, 0.7), constrain=False)
    assert fit[:4] == pytest.approx((-0.4, 0.3, 0.5, 0.7), abs=0.03)


@pytest.mark.parametrize("slope", [1.0, -1.0, 0.0])
def test_an_exact_line_has_no_spread(slope):
    x = draw(0, 50)[0]
    assert fit_pair(x, slope * x)[:4] == pytest.approx((slope, 0, 0, 0), abs=1e-12)


def test_too_few_or_tied_points_give_no_fit():
    x, y = draw(0, 30)
    assert np.isnan(fit_pair(x[:9], y[:9]).alpha)
    assert np.isnan(fit_pair(np.full(30, 2.0), y).alpha)
    assert np.isnan(fit_pair(x[:0], y[:0]).alpha)


def test_gaps_are_filled_with_the_columns_values_and_dependence():
    rng = np.random.default_rng(0)
    whole = np.exp(rng.multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], 4000))
    gappy = np.column_stack([whole, np.zeros(4000), np.full(4000, np.nan)])
    gappy[::2, 1] = gappy[0, 0] = gappy[-1, 2] = np.nan
    filled = fill_gaps(gappy, rng)
    assert np.array_equal(filled[1::2, :2], whole[1::2])
    assert np.isin(filled[::2, 1], whole[1::2, 1]).all()
    rho = stats.spearmanr(filled[::2, :2]).statistic
    assert rho == pytest.approx(stats.spearmanr(whole).statistic, abs=0.03)
    assert not filled[:, 2].any()
    assert np.isnan(filled[:, 3]).all()


@pytest.mark.parametrize("n", [40, 400, 4000])
def test_a_resample_is_fitted_to_a_small_share_of_its_standard_error(n):
    for seed in range(10):
        x, y = draw(seed, n, 0.9, 0.5)
        exact, quick = (fit_responses(x, y[None], True, resample=r)[0] for r in (False, True))
        assert quick[:2] == pytest.approx(exact[:2], abs=0.2 / np.sqrt(n))
