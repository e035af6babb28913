import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import qrmlib as qrm
from qrmlib.multivariate import Normal, StudentT, _fitting, fit_normal, fit_student_t

MU = np.array([1.0, -2.0])
SIGMA = np.array([[4.0, -1.2], [-1.2, 1.0]])


def scipy_t(p):
    return stats.multivariate_t(p[:2], [[p[2], p[3]], [p[3], p[4]]], p[5])


@pytest.fixture(scope="module")
def t_data():
    return stats.multivariate_t(MU, SIGMA, 4).rvs(2000, random_state=0)


def test_densities_are_scipys(t_data):
    assert_allclose(
        Normal(MU, SIGMA).logpdf(t_data),
        stats.multivariate_normal(MU, SIGMA).logpdf(t_data),
    )
    assert_allclose(
        StudentT(MU, SIGMA, 3).pdf(t_data),
        stats.multivariate_t(MU, SIGMA, 3).pdf(t_data),
    )


@pytest.mark.parametrize(
    ("model", "margin"),
    [(Normal(MU, SIGMA), stats.norm), (StudentT(MU, SIGMA, 3), stats.t(3))],
)
def test_linear_combinations(model, margin):
    w = np.array([2.0, 3.0])  # mean -4, and dispersion 16 - 14.4 + 9
    z = (model.sample(20_000, rng=0) @ w + 4) / np.sqrt(10.6)
    assert stats.kstest(z, margin.cdf).pvalue > 0.01
    assert model.linear(w, 1).ppf(0.99) == pytest.approx(
        -3 + np.sqrt(10.6) * margin.ppf(0.99)
    )
    assert model.linear([0, 0], 1).ppf(0.99) == 1


def test_labels_are_matched_by_name():
    sigma = pd.DataFrame([[1, 0], [0, 9]], ["b", "a"], ["b", "a"])
    model = Normal(pd.Series({"a": 5, "b": 0}), sigma)
    assert list(model.sample(3, rng=0)) == ["a", "b"]
    assert model.linear({"b": 0, "a": 1}).cdf(8) == pytest.approx(stats.norm.cdf(1))
    peak = model.pdf(pd.DataFrame({"b": [0], "a": [5]}, index=["day"]))
    assert peak["day"] == pytest.approx(1 / (6 * np.pi))


def test_normal_fit_has_the_textbook_errors(t_data):
    fit, s = fit_normal(t_data), np.cov(t_data.T, ddof=0)
    variances = [
        s[0, 0],
        s[1, 1],
        2 * s[0, 0] ** 2,
        s[0, 0] * s[1, 1] + s[0, 1] ** 2,
        2 * s[1, 1] ** 2,
    ]
    assert_allclose(fit.std_errors**2, np.array(variances) / 2000)
    assert fit.loglik == pytest.approx(
        -1000 * (np.log(np.linalg.det(2 * np.pi * s)) + 2)
    )


def test_t_fit_is_a_maximum_near_the_truth(t_data):
    fit, truth = fit_student_t(t_data), np.array([1, -2, 4, -1.2, 1, 4])
    search = optimize.minimize(
        lambda p: -scipy_t(p).logpdf(t_data).sum(), truth, method="Nelder-Mead"
    )
    assert fit.converged
    assert fit.loglik >= -search.fun - 1e-9
    assert fit.loglik == pytest.approx(
        scipy_t(fit.params.to_numpy()).logpdf(t_data).sum()
    )
    assert (abs(fit.params - truth) < 3 * fit.std_errors).all()


def test_t_information_is_the_covariance_of_the_score(t_data):
    fit = fit_student_t(t_data)
    p = fit.params.to_numpy()
    x = scipy_t(p).rvs(400_000, random_state=1)
    scores = [
        (scipy_t(p + h).logpdf(x) - scipy_t(p - h).logpdf(x)) / 2e-5
        for h in 1e-5 * np.eye(6)
    ]
    expected = np.linalg.inv(np.cov(scores)) / 2000
    scale = np.outer(fit.std_errors, fit.std_errors)
    assert_allclose(fit.cov / scale, expected / scale, atol=0.03)


@pytest.mark.parametrize("unit", [1e-4, 1e6])
def test_t_fit_does_not_depend_on_units(t_data, unit):
    base, scaled = fit_student_t(t_data), fit_student_t(t_data * [unit, 1])
    factors = [unit, 1, unit**2, unit, 1, 1]
    assert_allclose(scaled.params, base.params * factors, rtol=1e-7)
    assert_allclose(scaled.std_errors, base.std_errors * factors, rtol=1e-6)


def test_doubtful_fits_say_why(t_data, monkeypatch):
    with pytest.warns(
        qrm.DoubtfulResultWarning, match="no heavier than normal"
    ) as caught:
        fit_student_t(np.random.default_rng(0).uniform(size=(500, 2)))
    assert caught[0].filename == __file__
    with pytest.warns(qrm.DoubtfulResultWarning, match="looks like prices"):
        fit_normal(qrm.datasets.european_indices())
    monkeypatch.setattr(_fitting, "_MAX_ITERATIONS", 2)
    with pytest.warns(qrm.DoubtfulResultWarning, match="not converged"):
        assert not fit_student_t(t_data).converged


@pytest.mark.parametrize("fit", [fit_normal, fit_student_t])
@pytest.mark.parametrize(
    ("x", "message"),
    [
        (np.eye(3), "more rows than columns"),
        (pd.DataFrame({"a": [1, 2, 4], "b": 7}), "column 'b' of x is constant"),
        (
            [[1, 5, 2], [2, 1, 4], [4, 2, 8], [0, 0, 0]],
            r"columns \[0, 2\] of x are coll",
        ),
        ([[1, np.nan]] * 3, "3 missing"),
        ([], "table of observations"),
    ],
)
def test_unusable_data_is_named(fit, x, message):
    with pytest.raises(ValueError, match=message):
        fit(x)


def test_mostly_equal_rows_have_no_t_fit(t_data):
    with pytest.raises(ValueError, match="unbounded"):
        fit_student_t(np.r_[t_data[:100], np.zeros((400, 2))])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Normal([0, 0], [[1, 2], [2, 1]]), "smallest eigenvalue is -1"),
        (lambda: Normal([0, 0], [[1, 0.5], [0, 1]]), "not symmetric"),
        (lambda: Normal([0, 0], 1), "must be 2 by 2"),
        (lambda: StudentT(0, 1, 2).cov(), "needs nu > 2"),
        (lambda: Normal(MU, SIGMA).linear([1]), "must have 2 entries"),
    ],
)
def test_bad_parameters_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_one_wild_row_does_not_move_the_centre(t_data):
    fit = fit_student_t(np.r_[t_data, [[1e12, 0]]])
    assert_allclose(fit.model.mu, MU, atol=0.15)
