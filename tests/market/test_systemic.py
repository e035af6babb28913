"""CoVaR by its three routes, and copula–GARCH."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import stats

import qrmlib as qrm
from qrmlib import copulas, market, multivariate

SIGMA = [[4, 1.2], [1.2, 1]]


@pytest.fixture(scope="module")
def losses():
    return -100 * qrm.datasets.bmw_siemens().tail(1500)


def test_the_routes_agree_on_a_normal_pair():
    model, exact = multivariate.Normal([1, 2], SIGMA), 0.6 * 1.644854
    meta = copulas.Meta(copulas.Gaussian(0.6), [stats.norm(1, 2), stats.norm(2, 1)])
    for source, slack in (model, 1e-6), (meta, 1e-6), (model.sample(8000, rng=1), 0.08):
        found = market.covar(source, 0.95)
        assert found.delta == approx(exact, abs=slack)
        assert found.median == approx(2 + 0.8 * 1.644854, abs=slack)
        other = market.covar(source, 0.95, firm=1, system=0)
        assert other.delta == approx(2 * exact, abs=2 * slack)


@pytest.mark.parametrize(
    "model",
    [
        multivariate.StudentT([0, 0], SIGMA, 4),
        copulas.Meta(copulas.Gumbel(2).rotated(90), [stats.expon(), stats.norm()]),
    ],
    ids=["t", "rotated Gumbel"],
)
def test_against_a_thin_slice_of_a_sample(model):
    x = model.sample(1_000_000, rng=1)
    for firm in 0, 1:
        low, high = np.quantile(x[:, firm], [0.89, 0.91])
        inside = x[(low < x[:, firm]) & (x[:, firm] < high), 1 - firm]
        found = market.covar(model, 0.9, firm=firm, system=1 - firm).distress
        assert np.mean(inside <= found) == approx(0.9, abs=0.006)


def test_quantile_regression_against_statsmodels(losses):
    peer = sm.QuantReg(losses["siemens"], sm.add_constant(losses["bmw"])).fit(0.95)
    at = np.quantile(losses["bmw"], 0.95, method="inverted_cdf")
    found = market.covar(losses, 0.95, firm="bmw", system="siemens")
    assert found.distress == approx(peer.params @ [1, at], abs=1e-4)
    assert market.covar(1e-6 * losses, 0.95).delta == approx(1e-6 * found.delta)


@pytest.mark.parametrize("route", ["dcc", "copula"])
def test_a_days_covar_is_that_of_the_evening_before(losses, route):
    fit = (
        multivariate.fit_dcc(losses, innovations="t")
        if route == "dcc"
        else market.fit_copula_garch(losses)
    )
    evening = market.covar(fit.model.filter(losses[:-1]).tomorrow(), 0.99)
    daily = market.covar(fit, 0.99)
    assert daily.delta.index.equals(losses.index)
    assert daily.distress.iloc[-1] == approx(evening.distress)
    assert daily.median.iloc[-1] == approx(evening.median)


def test_bad_sources(losses):
    with pytest.raises(ValueError, match="needs margins"):
        market.covar(copulas.Gumbel(2), 0.99)
    with pytest.raises(ValueError, match="vw"):
        market.covar(losses, 0.99, firm="vw")
    with pytest.raises(ValueError, match="bmw"):
        market.covar(losses, 0.99, firm="bmw", system="bmw")


def test_copula_garch_recovers_a_model_simulated_by_hand():
    z = stats.t.ppf(copulas.Gumbel(2).sample(4000, rng=1), 6) / np.sqrt(1.5)
    variance, rows = np.ones(2), []
    for innovation in z:
        rows.append(np.sqrt(variance) * innovation)
        variance = 0.05 + 0.1 * rows[-1] ** 2 + 0.85 * variance
    fit = market.fit_copula_garch(pd.DataFrame(rows), copulas.Gumbel)
    assert fit.copula.params["theta"] == approx(2, abs=0.08)
    fresh = stats.t.ppf(copulas.Gumbel(2).sample(200_000, rng=2), 6) / np.sqrt(1.5)
    truth = np.quantile(fresh @ np.sqrt(variance), 0.99)
    for draws in fit.tomorrow().sample(200_000, 3), fit.simulate(1, 200_000, rng=4)[0]:
        assert np.quantile(np.sum(draws, axis=1), 0.99) == approx(truth, rel=0.1)


def test_rolling_copula_garch_does_not_see_its_day(losses):
    def run(x):
        options = {"weights": [1, 1], "window": 1495, "refit_every": 5, "rng": 1}
        return market.rolling_forecasts(x, ["copula-garch"], 0.99, **options).var[0.99]

    shocked = losses.copy()
    shocked.iloc[-2] = 10.0
    before, after = run(losses).to_numpy(), run(shocked).to_numpy()
    assert (before[:-1] == after[:-1]).all()
    assert after[-1] > 2 * before[-1]
