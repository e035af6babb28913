import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import qrmlib as qrm
from qrmlib.multivariate import Normal, StudentT, fit_normal
from qrmlib.portfolio import (
    _methods,
    historical_simulation,
    monte_carlo,
    stocks,
    variance_covariance,
    zero_coupon_bonds,
)

BOOK = stocks({"SMI": 300, "DAX": 100})
PRICES = qrm.datasets.european_indices()
RETURNS = np.log(PRICES).diff().dropna()


def test_variance_covariance_from_data_and_from_a_model():
    w = pd.Series({"DAX": 100, "SMI": 300, "CAC": 0, "FTSE": 0})
    centre, spread = -w @ RETURNS.mean(), np.sqrt(w @ RETURNS.cov() @ w)
    for source, z in [
        (RETURNS, 2.326347874),
        (Normal(RETURNS.mean(), RETURNS.cov()), 2.326347874),
        (StudentT(RETURNS.mean(), RETURNS.cov(), 4), 3.746947388),
    ]:
        var = qrm.value_at_risk(variance_covariance(BOOK, source), 0.99)
        assert var == pytest.approx(centre + z * spread)


def test_variance_covariance_counts_the_passing_of_time():
    bond = zero_coupon_bonds({"y": 0.05}, 2, 100)
    carry = -0.05 * 100 * np.exp(-0.1) / 2
    assert variance_covariance(
        bond, Normal(0, 1e-4), horizon=0.5
    ).mean() == pytest.approx(carry)
    assert variance_covariance(bond, [0, 0], horizon=0.5).mean() == pytest.approx(carry)


def test_historical_simulation_replays_each_day():
    day = PRICES.iloc[35] / PRICES.iloc[34] - 1
    expected = -300 * day["SMI"] - 100 * day["DAX"]
    assert historical_simulation(BOOK, RETURNS)[35] == pytest.approx(expected)


def test_monte_carlo_in_batches_has_the_lognormal_law(monkeypatch):
    monkeypatch.setattr(_methods, "_NUMBERS_AT_ONCE", 999)
    losses = monte_carlo(stocks({"a": 50}), Normal(0.1, 0.09), 5000, rng=0)
    assert np.unique(losses).size == 5000
    assert (
        stats.kstest(1 - losses / 50, stats.lognorm(0.3, scale=np.exp(0.1)).cdf).pvalue
        > 0.01
    )
    assert_array_equal(
        losses, monte_carlo(stocks({"a": 50}), Normal(0.1, 0.09), 5e3, rng=0)
    )


@pytest.mark.parametrize("method", [historical_simulation, variance_covariance])
def test_prices_levels_and_percent_are_recognised(method):
    with pytest.raises(ValueError, match="look like prices"):
        method(BOOK, PRICES)
    with pytest.raises(ValueError, match="look like prices or levels"):
        method(
            zero_coupon_bonds({"10year": 0.02}, 10),
            qrm.datasets.treasury_curves()["10year"].dropna(),
        )
    with pytest.warns(qrm.DoubtfulResultWarning, match="divide them by 100"):
        method(BOOK, 100 * RETURNS)


def test_the_wrong_kind_of_model_is_named():
    with pytest.raises(ValueError, match="not a DataFrame"):
        monte_carlo(BOOK, RETURNS, 10)
    with pytest.raises(ValueError, match="is a Fit"):
        variance_covariance(BOOK, fit_normal(RETURNS))
    with pytest.raises(ValueError, match=r"lacks the risk factors \['SMI'\]"):
        variance_covariance(BOOK, fit_normal(RETURNS[["DAX", "CAC"]]).model)


def test_percent_is_recognised_in_models_and_in_yields():
    model = fit_normal(100 * RETURNS).model
    changes = qrm.datasets.treasury_curves()["10year"].dropna().diff().dropna()
    for call in [
        lambda: variance_covariance(BOOK, model),
        lambda: monte_carlo(BOOK, model, 500, rng=0),
        lambda: historical_simulation(
            zero_coupon_bonds({"y": 0.02}, 10), 100 * changes
        ),
    ]:
        with pytest.warns(qrm.DoubtfulResultWarning, match="divide them by 100"):
            call()


def test_one_dimensional_draws_are_not_read_as_one_scenario():
    with pytest.raises(ValueError, match="one column for each"):
        monte_carlo(BOOK, stats.norm(0, 0.01), 2, rng=0)
