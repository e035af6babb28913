"""Factor models, principal components and tests of normality."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import linalg, stats
from statsmodels.multivariate.factor import Factor

import qrmlib as qrm
from qrmlib import multivariate as mv

X = 100 * qrm.timeseries.returns(qrm.datasets.dow_jones()).iloc[-600:, :10]
F = 100 * qrm.timeseries.returns(qrm.datasets.dow_jones()).iloc[-600:, -2:]


def test_observed_factors_against_statsmodels():
    fit, n = mv.fit_observed_factors(X, F), len(X)
    separate = {name: sm.OLS(X[name], sm.add_constant(F)).fit() for name in X}
    assert fit.loglik == approx(sum(ols.llf for ols in separate.values()))
    for name, ols in separate.items():
        keys = [f"intercept[{name}]", *(f"loading[{name},{f}]" for f in F)]
        assert fit.params[keys].tolist() == approx(ols.params.tolist())
        assert fit.std_errors[keys].tolist() == approx(
            (ols.bse * np.sqrt(1 - 3 / n)).tolist()
        )
        assert fit.model.explained[name] == approx(ols.rsquared)
    assert np.diag(fit.model.cov()) == approx(X.var(ddof=0).to_numpy())
    assert fit.model.factor_cov.columns.equals(F.columns)
    assert np.linalg.eigvalsh(mv.fit_observed_factors(X[:8], F[:8]).model.cov())[0] > 0


def test_factor_analysis_against_statsmodels():
    fit = mv.fit_factor_analysis(X, 2)
    theirs = Factor(X, 2, method="ml").fit(maxiter=500)
    assert (1 - fit.model.explained).tolist() == approx(theirs.uniqueness, abs=1e-3)
    assert fit.aic == approx(2 * (10 + 19 + 10) - 2 * fit.loglik)
    scaled = mv.fit_factor_analysis(X * np.logspace(-6, 6, 10), 2)
    assert scaled.model.explained.tolist() == approx(fit.model.explained.tolist(), 1e-5)


def test_hidden_factors_are_recovered_within_their_errors():
    b = np.array([[2, 1], [2, -1], [2, 1], [2, -1], [1, 0.5], [1, -0.3], [1, -0.2]])
    truth = mv.FactorModel(np.arange(7), b, 1.0)
    fits = [mv.fit_factor_analysis(truth.sample(1500, rng=i), 2) for i in range(150)]
    true, errors = np.r_[np.arange(7), b.ravel(), np.ones(7)], []
    for fit in fits:
        params = fit.params.to_numpy().copy()
        params[8:21:2] *= np.sign(params[8])  # the second factor's sign is arbitrary
        errors.append((params - true) / fit.std_errors)
    assert np.mean(errors, axis=0) == approx(0, abs=0.3)
    assert np.std(errors, axis=0) == approx(1, abs=0.2)


def test_scores_are_the_conditional_mean_of_the_factors():
    b, omega = np.array([[1, 0], [0.5, 1], [2, -1]]), np.array([[2, 0.5], [0.5, 1]])
    model = mv.FactorModel([1, 2, 3], b, [1, 2, 3], omega)
    stack = np.r_[b, np.eye(2)]
    joint = mv.Normal(
        [1, 2, 3, 0, 0], stack @ omega @ stack.T + np.diag([1, 2, 3, 0, 0])
    )
    expected = joint.conditional({0: 4, 1: 0, 2: 5}).mu
    assert model.scores([4, 0, 5]).iloc[0].tolist() == approx(expected)


@pytest.mark.parametrize("standardise", [False, True])
def test_principal_components(standardise):
    found = mv.principal_components(X, standardise=standardise)
    values, vectors = linalg.eigh(X.corr() if standardise else X.cov())
    assert found.variances.tolist() == approx(values[::-1])
    assert found.loadings.abs().to_numpy() == approx(np.abs(vectors[:, ::-1]))
    assert found.scores.cov().to_numpy() == approx(np.diag(values[::-1]), abs=1e-10)
    pd.testing.assert_frame_equal(found.approximation(10), X, check_names=False)
    missed = ((X - found.approximation(3)) / found.scale).var().sum()
    assert missed == approx(values[:7].sum())


def test_mardia_from_the_definition():
    x = X.iloc[:80, :3]
    centred = (x - x.mean()).to_numpy()
    d = centred @ np.linalg.inv(x.cov(ddof=0)) @ centred.T
    assert mv.mahalanobis(x).tolist() == approx(np.diag(d))
    assert mv.mardia_skewness(x).pvalue == approx(stats.chi2(10).sf((d**3).sum() / 480))
    z = (np.mean(np.diag(d) ** 2) - 15 * 79 / 81) / np.sqrt(120 / 80)
    assert mv.mardia_kurtosis(x).statistic == approx(z)


@pytest.mark.parametrize(
    ("test", "least"),
    [
        (mv.mardia_skewness, 0.025),
        (mv.mardia_kurtosis, 0.025),
        (mv.mahalanobis_test, 0),
    ],
)
def test_size_and_power(test, least):
    samples = np.random.default_rng(0).standard_normal((400, 500, 3))
    assert least <= np.mean([test(x).pvalue < 0.05 for x in samples]) < 0.075
    assert test(X).pvalue < 1e-6


def test_a_factor_that_is_one_of_the_columns():
    rng = np.random.default_rng(0)
    x = mv.Normal(np.zeros(3), [[1, 0.8, 0.8], [0.8, 1, 0.5], [0.8, 0.5, 1]]).sample(
        500, rng
    )
    with pytest.warns(qrm.DoubtfulResultWarning, match=r"all the variance of \[0\]"):
        mv.fit_factor_analysis(x, 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mv.fit_factor_analysis(X, 7), "at most 6 factors"),
        (lambda: mv.fit_factor_analysis(X[:9], 1), "more rows than columns"),
        (lambda: mv.fit_observed_factors(X, F[1:]), "not aligned"),
        (
            lambda: mv.fit_observed_factors(X, X.iloc[:, 0]),
            "collinear with the factors",
        ),
        (lambda: mv.fit_observed_factors(X, F.assign(c=F.sum(axis=1))), "collinear"),
        (lambda: mv.mardia_kurtosis(X.assign(c=X.sum(axis=1))), "collinear"),
        (lambda: mv.principal_components(X.assign(c=1)), "'c' of x is constant"),
        (lambda: mv.FactorModel([0, 0], [[1], [1]], 0), "specific must be greater"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
