"""Multivariate GARCH against plain loops, scipy and known parameters."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

import qrmlib as qrm
from qrmlib import DoubtfulResultWarning, market
from qrmlib import multivariate as mv
from qrmlib.multivariate._dcc_fit import _JointCCC
from qrmlib.multivariate._dvec_fit import _JointDVEC
from qrmlib.multivariate._stages import first_stage

CORR = np.array([[1, 0.5, -0.2], [0.5, 1, 0.1], [-0.2, 0.1, 1]])
MARGINS = [0.1, 0.2, 0.05], [0.08, 0.12, 0.05], [0.85, 0.8, 0.9]
PHI = np.array([[0.2, 0.1, 0], [0, -0.1, 0], [0.3, 0, 0]])
MEAN = {"mu": [0.1, 0, -0.2], "phi": PHI, "nu": 7}
DCC = mv.DCC(*MARGINS, CORR, 0.05, 0.9, **MEAN)
DVEC = mv.DVEC(0.1 * CORR, [0.3, 0.25, 0.2], [0.9, 0.93, 0.95], **MEAN)
STOCKS = (
    100
    * qrm.timeseries.returns(qrm.datasets.us_stocks()[["JPM", "XOM", "KO"]])[
        "2012":"2016"
    ]
)
FITS = {
    "dcc": mv.fit_dcc,
    "ccc": mv.fit_ccc,
    "joint": lambda *a, **k: mv.fit_ccc(*a, **k, method="joint"),
    "dvec": mv.fit_dvec,
}


def by_definition(model, x, first):
    """The covariances after the first day's, one day at a time."""
    found, q, last = [first], getattr(model, "corr", None), model.mu
    for row in x:
        e, last = row - model.mu - model.phi @ (last - model.mu), row
        if isinstance(model, mv.DVEC):
            found.append(
                model.omega + model.alpha * np.outer(e, e) + model.beta * found[-1]
            )
            continue
        h = np.diag(found[-1])
        y = e / np.sqrt(h)
        q = (
            (1 - model.a - model.b) * model.corr
            + model.a * np.outer(y, y)
            + model.b * q
        )
        d = np.diag(
            np.sqrt((model.omega + model.alpha * e**2 + model.beta * h) / np.diag(q))
        )
        found.append(d @ q @ d)
    return np.array(found)


@pytest.mark.parametrize("model", [DCC, DVEC])
def test_filter_and_simulation_follow_the_definition(model):
    x = model.simulate(200, rng=1)
    run = model.filter(x)
    expected = by_definition(model, x, run.covariances[0])
    assert run.covariances == approx(expected[:-1])
    assert run.tomorrow().cov() == approx(expected[-1])
    assert run.tomorrow().mean() == approx(model.mu + PHI @ (x[-1] - model.mu))
    # A simulated path, filtered again, gives back the innovations that made it.
    rng = np.random.default_rng(3)
    z = rng.standard_normal((20, 3)) * np.sqrt(5 / rng.chisquare(7, (20, 1)))
    longer = model.filter(np.r_[x, run.simulate(20, rng=3)])
    assert longer.residuals[-20:] == approx(z)
    assert longer.covariances[:201] == approx(expected)


@pytest.mark.parametrize("model", [DCC, DVEC])
def test_forecasts_are_the_moments_of_the_paths(model):
    run = model.filter(model.simulate(200, rng=1))
    paths = run.simulate(5, 150_000, rng=2) - model.mu
    errors = paths[-1] - paths[-2] @ PHI.T
    assert run.forecast(5).loc[5].to_numpy() == approx(
        np.cov(errors.T), rel=0.02, abs=0.015
    )


def test_ewma_matches_pandas():
    run = mv.ewma(STOCKS, 0.9)
    mean = (STOCKS["JPM"] * STOCKS["KO"]).ewm(alpha=0.1).mean().shift(1)
    found = run.correlation("JPM", "KO") * run.volatility["JPM"] * run.volatility["KO"]
    pd.testing.assert_series_equal(found[400:], mean[400:])
    weights = {"KO": 2, "XOM": -1, "JPM": 0.5}
    alone = qrm.timeseries.ewma(STOCKS @ pd.Series(weights), 0.9).volatility
    pd.testing.assert_series_equal(run.portfolio_volatility(weights)[400:], alone[400:])


@pytest.mark.parametrize("form", ["ccc", "vector", "full", "scalar"])
@pytest.mark.parametrize(("ar", "innovations"), [(0, "normal"), (1, "t")])
def test_gradients_match_finite_differences(form, ar, innovations):
    first = first_stage(STOCKS[:300], ar, innovations)
    joint = _JointCCC(first) if form == "ccc" else _JointDVEC(first, form)
    u = np.repeat([0.3, 0.3, 0.9, 0.2], 3) if form == "ccc" else joint.start()
    theta = np.r_[joint._mean, u, [-4.0] * first.student]
    theta += np.random.default_rng(0).normal(0, 0.01, theta.size)
    for step, slope in zip(
        1e-6 * np.eye(theta.size), joint.cost(theta)[1], strict=True
    ):
        change = joint.cost(theta + step)[0] - joint.cost(theta - step)[0]
        assert slope == approx(change / 2e-6, rel=1e-5, abs=1e-8)


UPPER = np.triu_indices(3)
# A covariance must be large for the data to show how it moves.
FULL = 0.07 + 0.02 * np.eye(3), 0.08 + 0.02 * np.eye(3), 0.8 + 0.02 * np.eye(3)
CONSTANT = mv.CCC(*MARGINS, CORR, **MEAN), [*np.ravel(MARGINS), 0.5, -0.2, 0.1]


@pytest.mark.parametrize(
    ("fit", "truth", "values"),
    [
        (mv.fit_dcc, DCC, [*CONSTANT[1], 0.05, 0.9]),
        (mv.fit_ccc, *CONSTANT),
        (FITS["joint"], *CONSTANT),
        (mv.fit_dvec, DVEC, [*DVEC.omega[UPPER], 0.3, 0.25, 0.2, 0.9, 0.93, 0.95]),
        (
            lambda *a: mv.fit_dvec(*a, form="full"),
            mv.DVEC(*FULL, **MEAN),
            np.ravel([matrix[UPPER] for matrix in FULL]),
        ),
        (
            lambda *a: mv.fit_dvec(*a, form="scalar"),
            mv.DVEC(0.1 * CORR, 0.07, 0.88, **MEAN),
            [*0.1 * CORR[UPPER], 0.07, 0.88],
        ),
    ],
)
def test_recovery(fit, truth, values):
    x = truth.simulate(4000, rng=4)
    found = fit(x, 1, "t")
    scores = (found.params - [*MEAN["mu"], *PHI.flat, *values, 7]) / found.std_errors
    assert found.converged and np.isfinite(found.std_errors).all()
    assert scores.abs().max() < 3.5
    assert 0.5 < scores.std() < 1.5


def test_dcc_errors_match_the_spread_of_the_estimates():
    truth = mv.DCC([0.1, 0.2], 0.1, 0.8, 0.5, 0.06, 0.88)
    paths = truth.filter(truth.simulate(100, rng=0)).simulate(2000, 50, rng=1)
    fits = [mv.fit_dcc(x) for x in paths.transpose(1, 0, 2)]
    keys = ["rho[0,1]", "a", "b"]
    spread = np.std([f.params[keys] for f in fits], axis=0)
    assert np.mean([f.std_errors[keys] for f in fits], axis=0) == approx(
        spread, rel=0.3
    )


def test_dcc_is_at_the_top_of_its_likelihood():
    fit = mv.fit_dcc(STOCKS, innovations="t")
    m = fit.model

    def cost(p):
        run = mv.DCC(m.omega, m.alpha, m.beta, m.corr, *p[:2], mu=m.mu, nu=p[2]).filter(
            STOCKS
        )
        log_dets = np.linalg.slogdet(run.covariances)[1].sum()
        law = stats.multivariate_t(shape=np.eye(3) * (1 - 2 / p[2]), df=p[2])
        return log_dets / 2 - law.logpdf(run.residuals).sum()

    start = fit.params[["a", "b", "nu"]].to_numpy()
    assert fit.loglik == approx(-cost(start))
    assert -optimize.minimize(cost, start, method="Nelder-Mead").fun < fit.loglik + 1e-3


@pytest.mark.parametrize("name", FITS)
def test_labels_units_and_positive_definiteness(name):
    base, scaled = (FITS[name](STOCKS * k, ar=1) for k in (1, [1e-4, 1, 1e5]))
    pd.testing.assert_frame_equal(
        scaled.volatility / [1e-4, 1, 1e5], base.volatility, rtol=1e-3
    )
    assert base.residuals.index.equals(STOCKS.index)
    assert base.tomorrow().labels.equals(STOCKS.columns)
    assert np.linalg.eigvalsh(base.covariances).min() > 0
    again = pickle.loads(pickle.dumps(base)).model.filter(STOCKS[["KO", "JPM", "XOM"]])
    pd.testing.assert_frame_equal(again.forecast(2), base.forecast(2))


def test_constant_correlations_are_reported():
    x = mv.CCC([0.1, 0.2], 0.1, 0.8, 0.5).simulate(1500, rng=1)
    with pytest.warns(DoubtfulResultWarning, match="a is 0"):
        fit = mv.fit_dcc(x)
    assert fit.std_errors["a"] == np.inf


def test_portfolio_forecasts_through_the_rolling_engine():
    losses, weights = -STOCKS[:606], pd.Series({"KO": 1, "JPM": 2, "XOM": -1})
    methods = ["multivariate-ewma", "ccc-normal", "dcc-t", "dvec-t", "garch-t"]
    methods += [lambda past: mv.fit_normal(past).model.linear(weights)]
    changed = losses.copy()
    changed.iloc[603] = 5
    run, other = (
        market.rolling_forecasts(x, methods, weights=weights, window=600, refit_every=6)
        for x in (losses, changed)
    )
    assert run.losses.tolist() == approx((losses @ weights)[600:].tolist())
    assert run.var[:4].equals(other.var[:4])
    assert (run.var.iloc[4] != other.var.iloc[4]).all()
    fit = mv.fit_dcc(losses[:600], innovations="t")
    nu, sigma = (
        fit.model.nu,
        fit.model.filter(losses).portfolio_volatility(weights)[600:],
    )
    expected = weights @ fit.model.mu + sigma * stats.t(nu).ppf(0.99) * np.sqrt(
        1 - 2 / nu
    )
    assert run.var[0.99]["dcc-t"].tolist() == approx(expected.tolist(), rel=1e-4)
    ten = market.forecast(losses[:600], "dcc-t", weights=weights, horizon=10, rng=1)
    variance = sum(weights @ fit.forecast(10).loc[h] @ weights for h in range(1, 11))
    assert ten.sample(50_000, rng=1).var() == approx(variance, rel=0.06)


@pytest.mark.parametrize("name", FITS)
@pytest.mark.parametrize(
    ("x", "message"),
    [
        (STOCKS.assign(both=STOCKS.sum(axis=1)), "collinear"),
        (STOCKS[:3], "more rows than columns"),
        (STOCKS[:30], "at least 56 rows"),
        (STOCKS[::-1], "not in order"),
        (STOCKS["KO"], "at least two columns"),
    ],
)
def test_bad_data(name, x, message):
    with pytest.raises(ValueError, match=message):
        FITS[name](x)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mv.CCC(*MARGINS, -0.9), "corr is not positive definite"),
        (lambda: mv.DCC(*MARGINS, CORR, 0.1, 0.9), "sum below 1"),
        (
            lambda: mv.DVEC(np.eye(2), [[0.1, 0.2], [0.2, 0.1]], 0.8),
            "not positive semidefinite",
        ),
        (lambda: mv.DVEC(np.eye(2), 40, 3).simulate(500, rng=0), "explode"),
        (
            lambda: mv.ewma(np.random.default_rng(0).normal(size=(400, 80)), 0.3),
            "singular",
        ),
        (lambda: market.forecast(STOCKS, "dcc-t"), "give the weights"),
        (lambda: market.forecast(STOCKS["KO"], "dcc-t"), "needs a table"),
        (lambda: market.forecast(STOCKS, "ewma", weights=[1, 1]), "a column for each"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
