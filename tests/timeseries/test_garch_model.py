"""The model's recursions and long-run properties, against loops and closed forms."""

import mpmath
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, special, stats
from statsmodels.tsa.arima_process import arma_acovf

from qrmlib.distributions import Discrete
from qrmlib.timeseries import GARCH, ewma

FULL = GARCH(
    0.2, [0.1, 0.05], [0.4, 0.2, 0.1], mu=1, ar=[0.5, -0.2], ma=[0.3, 0.1, 0.2]
)
X = FULL.simulate(300, rng=0)


def carry_on(filtered, x, innovations):
    """The definition, one day at a time."""
    model, x = filtered.model, list(x)
    e, h = list(x - filtered.conditional_mean[: len(x)]), list(filtered.volatility**2)
    h = h[: len(x)]
    for z in innovations:
        variance = model.omega + sum(
            a * e[-i] ** 2 for i, a in enumerate(model.alpha, 1)
        )
        h.append(variance + sum(b * h[-j] for j, b in enumerate(model.beta, 1)))
        mean = model.mu + sum(a * (x[-i] - model.mu) for i, a in enumerate(model.ar, 1))
        mean += sum(b * e[-j] for j, b in enumerate(model.ma, 1))
        e.append(np.sqrt(h[-1]) * z)
        x.append(mean + e[-1])
    return np.array(x[-len(innovations) :])


def test_filter_and_simulation_follow_the_definition():
    filtered = FULL.filter(X)
    assert carry_on(filtered, X[:5], filtered.residuals[5:]) == approx(X[5:])
    z = FULL.innovations.sample(24, rng=5)
    assert filtered.simulate(24, rng=5) == approx(carry_on(filtered, X, z))
    paths = filtered.simulate(8, 3, rng=5)
    for path, draws in zip(paths.T, z.reshape(8, 3).T, strict=True):
        assert path == approx(carry_on(filtered, X, draws))


def test_forecasts_are_the_moments_of_the_paths():
    filtered = FULL.filter(X)
    table, paths = filtered.forecast(6), filtered.simulate(6, 400_000, rng=1)
    assert table["mean"].to_numpy() == approx(carry_on(filtered, X, np.zeros(6)))
    totals = paths.cumsum(axis=0)
    assert table["total_mean"].to_numpy() == approx(totals.mean(axis=1), abs=0.04)
    assert table["total_std"].to_numpy() == approx(totals.std(axis=1), rel=0.005)


def test_variance_forecast_decays_geometrically():
    table = GARCH(0.1, 0.1, 0.8).filter(X).forecast(30)
    gap = table["volatility"].to_numpy() ** 2 - 1
    assert gap == approx(gap[0] * 0.9 ** np.arange(30))


def test_own_innovations():
    filtered = GARCH(4).filter(X)
    for coin in (
        [-1, 1],
        Discrete([-1, 1]),
        stats.rv_discrete(values=([-1, 1], [0.5] * 2)),
    ):
        assert set(filtered.simulate(3, 20, innovations=coin, rng=0).flat) == {-2, 2}


def test_ewma_matches_pandas_and_cannot_see_its_own_day():
    x = pd.Series(X, pd.date_range("2020", periods=X.size))
    squares = pd.Series(np.r_[4, X**2]).ewm(alpha=0.03, adjust=False).mean().to_numpy()
    average = ewma(x, 0.97, initial_volatility=2)
    assert average.volatility.index.equals(x.index)
    assert average.volatility.to_numpy() ** 2 == approx(squares[:-1])
    assert average.forecast(5)["volatility"].to_numpy() ** 2 == approx(squares[-1])
    changed = np.where(np.arange(X.size) == 100, 50, X)
    for run in (ewma, FULL.filter):
        assert (
            run(changed).volatility[:101].tolist() == run(X).volatility[:101].tolist()
        )


def test_a_constant_beginning_gives_no_zero_volatility():
    assert ewma(np.r_[np.zeros(100), X]).volatility.min() > 0


@pytest.mark.parametrize(
    ("ar", "ma"), [([], []), ([0.999], []), ([], [0.5, 2]), ([1.2, -0.5], [0.3])]
)
def test_autocovariances_match_statsmodels(ar, ma):
    model = GARCH(0.2, 0.1, 0.8, ar=ar, ma=ma)
    gamma = arma_acovf(np.r_[1, -np.array(ar)], np.r_[1, ma], nobs=7, sigma2=2)
    assert model.variance() == approx(gamma[0])
    assert model.autocorrelation(6).to_numpy() == approx(gamma / gamma[0], abs=1e-12)


@pytest.mark.parametrize("alpha", [0.01, 0.5, 1, 3])
def test_arch_tail_index_and_lyapunov_exponent_in_closed_form(alpha):
    def log_moment(s):
        return s * np.log(2 * alpha) + special.gammaln(s + 0.5) - np.log(np.pi) / 2

    model = GARCH(1, alpha)
    assert model.tail_index() == approx(2 * optimize.brentq(log_moment, 0.01, 500))
    assert model.lyapunov_exponent() == approx(np.log(alpha / 2) - np.euler_gamma)


def test_tail_index_with_t_innovations_against_mpmath():
    kappa, nu = GARCH(1, 0.1, 0.85, nu=6).tail_index(), 6

    def integrand(t):
        density = (
            (1 + t * t / nu) ** (-(nu + 1) / 2) / mpmath.beta(nu / 2, 0.5) / nu**0.5
        )
        return 2 * (0.1 * t * t * (nu - 2) / nu + 0.85) ** (kappa / 2) * density

    assert float(mpmath.quad(integrand, [0, 1, 10, mpmath.inf])) == approx(1, abs=1e-8)
    assert GARCH(1, nu=5).tail_index() == 5
    assert GARCH(1, ar=0.5).tail_index() == np.inf


def test_higher_orders():
    # The fourth moment of ARCH(2) ends where 3 (a^2 (1 + b) + b^2 (1 - b)) = 1 - b.
    b = 0.3
    a = np.sqrt(((1 - b) / 3 - b**2 * (1 - b)) / (1 + b))
    assert GARCH(1, [a, b]).tail_index() == approx(4, rel=0.01)
    # Adding 0.4 times yesterday's recursion to today's changes nothing but the orders.
    single, double = GARCH(1, 0.1, 0.85), GARCH(1, [0.1, 0.04], [0.45, 0.34])
    assert double.tail_index() == approx(single.tail_index())
    assert double.lyapunov_exponent() == approx(single.lyapunov_exponent())


@pytest.mark.parametrize(
    ("model", "weak", "strict"),
    [
        (GARCH(1, 0.1, 0.8), True, True),
        (GARCH(1, 0.1, 0.9), False, True),
        (GARCH(1, 3.5), False, True),
        (GARCH(1, 3.6), False, False),
        (GARCH(0, 0.06, 0.94), False, False),
        (GARCH(1, ar=[0.6, 0.4]), False, False),
        (GARCH(1, ar=[1.2, -0.5]), True, True),
    ],
)
def test_stationarity(model, weak, strict):
    assert (model.is_stationary(), model.is_stationary(strict=True)) == (weak, strict)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: GARCH(1, -0.1), "alpha must be at least 0"),
        (lambda: GARCH(0, 0.1), "omega must be positive"),
        (lambda: GARCH(1, nu=2), "nu must be greater than 2"),
        (lambda: GARCH(1, 4).tail_index(), "no stationary distribution"),
        (lambda: GARCH(1, 50).simulate(1000, rng=0), "explode"),
        (lambda: GARCH(1, [0.6, 0], 0.9).filter(X).forecast(3000), "explode"),
        (lambda: GARCH(0, 0.1, 0.9).simulate(10), "filter"),
        (lambda: GARCH(1, ma=50).filter(X), "overflow"),
        (lambda: ewma(X, 94), "write 0.94"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
