import numpy as np
import pytest
from scipy import integrate, optimize, stats

from stormtail.diagnostics.eta import GPD, HILL, PRIOR_RATE, TWO_TERM, fit_eta, log_prior, model_chi

U, ROWS = 4.0, 3000


def excesses(eta, seed, count=300):
    return U * np.random.default_rng(seed).random(count) ** -eta - U


def printed_prior(eta, rate=PRIOR_RATE):
    distance = np.sqrt(-2 * np.log(eta) + 2 * (eta - 1))
    return rate * (1 - eta) * np.exp(-rate * distance) / (eta * distance)


def best_of(cost, starts):
    options = {"xatol": 1e-9, "fatol": 1e-11, "maxiter": 4000}
    fits = [optimize.minimize(cost, s, method="Nelder-Mead", options=options) for s in starts]
    return min(fits, key=lambda fit: fit.fun)


def test_the_prior_is_the_papers():
    assert log_prior(0.7, PRIOR_RATE) == pytest.approx(np.log(printed_prior(0.7)))
    assert log_prior(1.0, PRIOR_RATE) == pytest.approx(np.log(PRIOR_RATE))
    mass = integrate.quad(lambda eta: np.exp(log_prior(eta, PRIOR_RATE)), 0.5, 1)[0]
    assert mass == pytest.approx(0.99, abs=1e-5)


@pytest.mark.parametrize("rate", [0.0, PRIOR_RATE])
@pytest.mark.parametrize(("eta", "seed"), [(0.7, 0), (0.8, 3), (0.62, 4)])
def test_two_term_maximises_the_censored_likelihood_in_c_and_d(eta, seed, rate):
    t = U + excesses(eta, seed)

    def cost(point):
        c, d, eta = point
        density = c / eta * t ** (-1 / eta - 1) + 2 * d * t**-3
        above = c * U ** (-1 / eta) + d / U**2
        if not (0.5 < eta < 1 and c > max(0, -2 * eta * d * U ** (1 / eta - 2)) and above < 1 / U):
            return 1e12
        prior = np.log(printed_prior(eta)) if rate else 0
        return -np.log(density).sum() - (ROWS - len(t)) * np.log1p(-above) - prior

    c, d, expected = best_of(cost, [(0.1 * U ** (1 / e), 0.01, e) for e in (0.6, 0.75, 0.9)]).x
    found, weight, _ = fit_eta(t - U, U, TWO_TERM, rate)
    assert found == pytest.approx(expected, abs=2e-4)
    chi = model_chi(50.0, U, len(t) / ROWS, TWO_TERM, found, weight)
    assert chi == pytest.approx(50 * (c * 50 ** (-1 / expected) + d / 50**2), rel=1e-3)


def test_posterior_modes_of_hill_and_gpd():
    y = excesses(0.6, 1, 200)

    def hill(eta):
        return -stats.pareto.logpdf(1 + y / U, 1 / eta[0]).sum() - np.log(printed_prior(eta[0]))

    def gpd(p):
        return -stats.genpareto.logpdf(y, p[0], scale=p[1]).sum() - np.log(printed_prior(p[0]))

    assert fit_eta(y, U, HILL, PRIOR_RATE)[0] == pytest.approx(best_of(hill, [0.6]).x[0], abs=1e-5)
    expected = best_of(gpd, [(0.6, 2.4)]).x
    assert fit_eta(y, U, GPD, PRIOR_RATE)[:2] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("model", [HILL, TWO_TERM, GPD])
@pytest.mark.parametrize("rate", [0.0, PRIOR_RATE])
def test_eta_keeps_to_its_bounds(model, rate):
    assert fit_eta(excesses(1.6, 0), U, model, rate)[0] == 1
    light = fit_eta(np.linspace(0.01, 1, 300), U, model, rate)[0]
    assert (0.5 if model == TWO_TERM else 0) < light < 0.51
    assert np.isnan(fit_eta(excesses(0.7, 0, 9), U, model, rate)[0])


def test_model_chi_starts_at_the_threshold():
    assert np.isnan(model_chi(3.9, U, 0.1, HILL, 0.8, 0.0))
    assert model_chi(U, U, 0.1, GPD, 0.8, 3.0) == pytest.approx(0.4)
    assert model_chi(1e12, U, 0.1, HILL, 1.0, 0.0) == pytest.approx(0.4)
