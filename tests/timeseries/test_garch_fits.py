"""Fits against arch, statsmodels, plain loops and known parameters."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from statsmodels.tsa.arima.model import ARIMA

import qrmlib as qrm
from qrmlib import DoubtfulResultWarning
from qrmlib.timeseries import GARCH, fit_arma, fit_garch, returns
from qrmlib.timeseries._likelihood import Likelihood, Problem
from tests.peers import arch_fit

SP = 100 * returns(qrm.datasets.sp500_1990_2022()["close"])
OLD_SP = 100 * returns(qrm.datasets.sp500_1960_1993()["close"])
doubts_allowed = pytest.mark.filterwarnings("ignore::qrmlib.DoubtfulResultWarning")


def windows():
    stocks = 100 * returns(qrm.datasets.us_stocks()[["JPM", "KO", "MSFT", "XOM"]])
    others = [*(s for _, s in stocks.items()), 100 * qrm.datasets.bmw_siemens()["bmw"]]
    for series, gap in [(OLD_SP, 150), (SP, 150), *((s, 500) for s in others)]:
        for first in range(0, len(series) - 1001, gap):
            yield series.to_numpy()[first : first + 1001]


@doubts_allowed
@pytest.mark.parametrize("innovations", ["normal", "t"])
def test_real_windows_reach_the_likelihood_of_arch(innovations):
    gains = []
    for x in windows():
        yesterday = fit_garch(x[:-1], ar=1, innovations=innovations)
        fits = [
            fit_garch(x[1:], ar=1, innovations=innovations, start=start)
            for start in (None, yesterday)
        ]
        assert all(fit.converged for fit in fits)
        theirs = arch_fit(x[1:], 1, innovations=innovations).loglikelihood
        gains.append([fit.loglik - theirs for fit in fits])
        if gains[-1][1] < -1e-5:  # of two maxima, a warm start stays with the nearer
            start = yesterday.params.to_numpy()
            warm = arch_fit(x[1:], 1, innovations=innovations, starting_values=start)
            gains[-1][1] = fits[1].loglik - warm.loglikelihood
    assert len(gains) > 150
    assert np.min(gains) > -1e-5
    assert np.median(np.abs(gains)) < 1e-4  # so it is the same likelihood


@pytest.mark.parametrize("innovations", ["normal", "t"])
@pytest.mark.parametrize(("ar", "p", "q"), [(0, 1, 1), (2, 2, 1), (0, 3, 0), (1, 0, 0)])
def test_estimates_and_both_kinds_of_error_match_arch(ar, p, q, innovations):
    x = SP["2010":"2019"].to_numpy()
    fit = fit_garch(x, ar=ar, p=p, q=q, innovations=innovations)
    for ours, kind in [(fit, "classic"), (fit.sandwich, "robust")]:
        theirs = arch_fit(x, ar, p, q, innovations, cov_type=kind)
        errors = theirs.std_err.to_numpy()
        assert ours.loglik == approx(theirs.loglikelihood, abs=1e-4)
        # arch reports the intercept where we report the mean.
        intercept = ours.params["mu"] * (1 - ours.model.ar.sum())
        gaps = np.r_[intercept, ours.params.iloc[1:]] - theirs.params.to_numpy()
        assert np.abs(gaps / errors).max() < 0.02
        kept = slice(min(ar, 1), None)
        assert ours.std_errors.to_numpy()[kept] == approx(errors[kept], rel=0.01)
    assert fit.volatility == approx(theirs.conditional_volatility[ar:], rel=2e-3)


@pytest.mark.parametrize(("ar", "ma"), [([0.9], []), ([], [0.5, -0.3]), ([0.6], [0.4])])
def test_arma_matches_the_exact_likelihood_of_statsmodels(ar, ma):
    x = GARCH(4, mu=10, ar=ar, ma=ma).simulate(3000, rng=1)
    ours = fit_arma(x, len(ar), len(ma))
    theirs = ARIMA(x, order=(len(ar), 0, len(ma))).fit(cov_type="approx")
    assert np.abs((ours.params.to_numpy() - theirs.params) / theirs.bse).max() < 0.2
    assert ours.std_errors.to_numpy() == approx(theirs.bse, rel=0.03)


def test_a_very_persistent_series_is_not_spoiled_by_its_first_value():
    noise = np.random.default_rng(0).standard_normal(1000)
    x = np.empty(1000)
    x[0] = 60
    for t in range(1, 1000):
        x[t] = 0.99 * x[t - 1] + noise[t]
    assert fit_arma(x).params["omega"] == approx(noise.var(), rel=0.03)


@pytest.mark.parametrize("student", [False, True])
def test_derivatives_match_finite_differences(student):
    problem = Problem(SP.to_numpy()[:400], (2, 2, 2, 2), student)
    theta = [0.01, 0.2, -0.1, 0.3, 0.1, 0.05, 0.05, 0.04, 0.5, 0.3] + [0.15] * student
    point = Likelihood(problem, np.array(theta))
    scores, hessian = point.derivatives()
    for i, step in enumerate(1e-6 * np.eye(len(theta))):
        up, down = point.moved_to(theta + step), point.moved_to(theta - step)
        assert scores[i].sum() == approx((up.loglik - down.loglik) / 2e-6, rel=1e-5)
        change = (up.derivatives()[0] - down.derivatives()[0]).sum(axis=1)
        assert hessian[i] == approx(change / 2e-6, rel=1e-5, abs=1e-4)


def test_the_full_model_is_recovered():
    truth = GARCH(0.1, [0.05, 0.1], [0.3, 0.45], mu=0.5, ar=0.5, ma=[0.3, -0.2], nu=6)
    x = truth.simulate(30_000, rng=2)
    fit = fit_garch(x, 1, 2, 2, 2, "t")
    assert fit.params.index.tolist() == [
        *["mu", "ar1", "ma1", "ma2", "omega"],
        *["alpha1", "alpha2", "beta1", "beta2", "nu"],
    ]
    true = [0.5, 0.5, 0.3, -0.2, 0.1, 0.05, 0.1, 0.3, 0.45, 6]
    assert ((fit.params - true) / fit.std_errors).abs().max() < 3
    nu = fit.params["nu"]
    law = stats.t(nu, fit.conditional_mean, fit.volatility * np.sqrt(1 - 2 / nu))
    assert fit.loglik == approx(law.logpdf(x).sum(), rel=1e-12)


@doubts_allowed
def test_only_sandwich_intervals_hold_under_the_wrong_innovations():
    paths = GARCH(0.1, 0.15, 0.75, nu=6).simulate(3000, 200, rng=3)
    fits = [fit_garch(x) for x in paths.T]

    def coverage(fits):
        return np.mean(
            [a < 0.15 < b for a, b in (f.conf_int().loc["alpha1"] for f in fits)]
        )

    assert coverage(fits) < 0.87
    assert coverage([fit.sandwich for fit in fits]) > 0.91


@pytest.mark.parametrize("unit", [1e-30, 1e-4, 0.01, 1e6])
def test_units_do_not_matter(unit):
    x = SP["2000":"2005"]
    base, scaled = (fit_garch(k * x, ar=1, ma=1, innovations="t") for k in (1, unit))
    factors = np.array([unit, 1, 1, unit**2, 1, 1, 1])
    assert (scaled.params / factors).tolist() == approx(base.params.tolist(), rel=1e-6)
    assert (scaled.std_errors / factors).tolist() == approx(
        base.std_errors.tolist(), rel=1e-5
    )
    assert scaled.loglik + x.size * np.log(unit) == approx(base.loglik)


@pytest.mark.parametrize("start", [GARCH(1, 0, 0), GARCH(1e-9, 0, 1), GARCH(50, 9, 3)])
def test_a_bad_start_does_not_end_on_a_false_boundary(start):
    x = SP["2004":"2007"].to_numpy()
    assert fit_garch(x, start=start).loglik == approx(
        arch_fit(x).loglikelihood, abs=1e-4
    )


@pytest.mark.parametrize("tick", [1e4, 2e4])
def test_one_bad_tick_does_not_end_the_search(tick):
    x = np.insert(GARCH(0.05, 0.1, 0.85).simulate(1000, rng=1), 500, tick)
    best = -stats.t.nnlf(stats.t.fit(x, 4, loc=0, scale=1), x)
    assert fit_arma(x, 0, 0, "t").loglik == approx(best, abs=1e-4)


def test_results_keep_their_dates_and_their_own_data():
    x = SP["2010":"2014"].copy()
    fit = fit_garch(x, ar=2)
    again = fit.model.filter(x)
    x.iloc[:] = 0
    for name in ("volatility", "residuals", "conditional_mean"):
        assert getattr(fit, name).index.equals(x.index)
        pd.testing.assert_series_equal(getattr(fit, name), getattr(again, name))
    copy = pickle.loads(pickle.dumps(fit))
    pd.testing.assert_frame_equal(copy.forecast(3), again.forecast(3))
    assert copy.sandwich.cov.equals(fit.sandwich.sandwich.cov)
    assert "sandwich" in repr(fit.sandwich) and "sandwich" not in repr(fit)


NOISE = np.random.default_rng(0).standard_normal(600)
DAYS = pd.date_range("2020", periods=600)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (
            np.tile([3.0, 0.3, -3, -0.3], 150) + NOISE / 9,
            {},
            "no volatility clustering",
        ),
        (GARCH(1, 1.5).simulate(2000, rng=1), {"q": 0}, "no finite long-run variance"),
        (stats.norm.cdf(NOISE) - 0.5, {"p": 0, "q": 0, "innovations": "t"}, "normal"),
        (np.r_[NOISE, np.zeros(300)], {}, "run of equal values"),
        (np.diff(NOISE[:80]), {"ma": 1, "p": 0, "q": 0}, "MA part is on its bound"),
        (1.01 ** np.arange(600) + NOISE, {"ar": 1, "p": 0, "q": 0}, "not stationary"),
        (returns(qrm.datasets.euro_rates()["USD"])[3500:4000], {}, "omega is 0"),
        (100 + NOISE.cumsum(), {}, "looks like prices"),
    ],
)
def test_doubtful_fits_say_why(x, options, message):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = fit_garch(x, **options)
        assert not fit.std_errors.isna().any()
    assert {w.category for w in caught} == {DoubtfulResultWarning}
    assert message in str(caught[0].message)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (np.full(600, 0.1), {}, "constant"),
        (NOISE[:39], {}, "at least 40 values, not 39"),
        (np.r_[NOISE, np.nan], {}, "1 missing"),
        (pd.Series(NOISE, DAYS[::-1]), {}, "not in order"),
        (pd.Series(NOISE, DAYS[::-1].strftime("%Y-%m-%d")), {}, "not in order"),
        (pd.Series(NOISE, DAYS[::-1].date), {}, "not in order"),
        (pd.Series(NOISE, DAYS.to_period("M")), {}, "repeats the date 2020-01-01"),
        (pd.Series(NOISE, DAYS.insert(5, pd.NaT)[:-1]), {}, "missing date, in row 5"),
        (NOISE.reshape(-1, 2), {}, "one-dimensional"),
        (NOISE, {"p": 0}, "q must be 0"),
        (NOISE, {"ar": -1}, "ar must be at least 0"),
        (NOISE, {"innovations": "student"}, "'normal' or 't'"),
        (NOISE, {"start": GARCH(1, 0.1)}, r"start is ARCH\(1\), not GARCH\(1,1\)"),
        (NOISE * 1e200, {}, "other units"),
    ],
)
def test_bad_input(x, options, message):
    with pytest.raises(ValueError, match=message):
        fit_garch(x, **options)
