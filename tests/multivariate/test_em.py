"""The EM fits: recovery, true maxima, and a likelihood that never falls."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

import qrmlib as qrm
from qrmlib import DoubtfulResultWarning
from qrmlib.multivariate import GeneralisedHyperbolic as GH
from qrmlib.multivariate import _em, fit_generalised_hyperbolic, fit_student_t

MU, SIGMA, GAMMA = [0.1, -0.2], [[2, 0.6], [0.6, 1]], [0.4, -0.2]
COMMON = [*MU, 2, 0.6, 1, *GAMMA]
CASES = {
    "nig": (GH.nig, 0.8),
    "hyperbolic": (GH.hyperbolic, 1.2),
    "variance-gamma": (GH.variance_gamma, 2.5),
    "skewed-t": (GH.skewed_t, 6),
}
STOCKS = 100 * qrm.timeseries.returns(qrm.datasets.us_stocks())["2015":"2019"]
PAIR = STOCKS[["JPM", "XOM"]]


@pytest.mark.parametrize("family", CASES)
def test_recovery_at_a_true_maximum(family):
    make, shape = CASES[family]
    x = make(MU, SIGMA, shape, GAMMA).sample(4000, rng=1)
    fit = fit_generalised_hyperbolic(x, family)
    assert ((fit.params - [*COMMON, shape]) / fit.std_errors).abs().max() < 3

    def loglik(p):
        return make(p[:2], [p[2:4], p[3:5]], p[7], p[5:7]).logpdf(x).sum()

    assert fit.loglik == approx(loglik(fit.params.to_numpy()), abs=1e-7)
    slopes = optimize.approx_fprime(fit.params.to_numpy(), loglik, 1e-7)
    assert slopes @ fit.cov @ slopes < 1e-5


def test_the_general_family_is_recovered():
    mean = stats.geninvgauss(-1.5, 1).mean()
    x = GH(MU, SIGMA, -1.5, 1 / mean, mean, GAMMA).sample(10_000, rng=2)
    fit = fit_generalised_hyperbolic(x)
    assert ((fit.params - [*COMMON, -1.5, 1]) / fit.std_errors).abs().max() < 3


def test_standard_errors_match_the_spread_of_the_estimates():
    truth = GH.nig(MU, SIGMA, 0.8, GAMMA)
    fits = [
        fit_generalised_hyperbolic(truth.sample(500, rng=i), "nig") for i in range(60)
    ]
    scores = np.array([(f.params - [*COMMON, 0.8]) / f.std_errors for f in fits])
    assert scores.std(axis=0) == approx(1, abs=0.28)


@pytest.mark.parametrize("family", [*CASES, "general"])
def test_every_plain_em_step_climbs(family):
    steps = _em._Steps(PAIR.to_numpy(), _em.FAMILIES[family], symmetric=False)
    state = steps.start()
    for _ in range(12):
        before, state = state.loglik, steps.advance(state)
        assert state.loglik > before


def test_the_families_are_nested():
    x = STOCKS[["JPM", "XOM", "KO", "MSFT"]]
    general = fit_generalised_hyperbolic(x)
    assert (np.diff(general.history) >= 0).all()
    assert general.model.labels.equals(x.columns)
    for family in ("nig", "hyperbolic", "skewed-t"):
        skewed, plain = (
            fit_generalised_hyperbolic(x, family, symmetric=s) for s in (False, True)
        )
        assert plain.loglik < skewed.loglik < general.loglik + 1e-4
    t = fit_student_t(x)
    assert plain.params.tolist() == approx(t.params.tolist(), rel=1e-3)
    assert plain.loglik == approx(t.loglik, abs=1e-5)


def test_one_column_against_scipy():
    x = PAIR["JPM"]
    best = -stats.norminvgauss.nnlf(stats.norminvgauss.fit(x), x)
    assert fit_generalised_hyperbolic(x, "nig").loglik == approx(best, abs=1e-4)


def test_units_do_not_matter():
    base, scaled = (
        fit_generalised_hyperbolic(PAIR * k, "nig") for k in (1, [1e-8, 1e6])
    )
    units = np.array([1e-8, 1e6, 1e-16, 1e-2, 1e12, 1e-8, 1e6, 1])
    assert (scaled.params / units).tolist() == approx(base.params.tolist(), rel=1e-4)
    assert (scaled.std_errors / units).tolist() == approx(
        base.std_errors.tolist(), rel=1e-4
    )


def test_a_spike_is_not_a_fit():
    with pytest.warns(DoubtfulResultWarning, match="spike"):
        fit = fit_generalised_hyperbolic(
            qrm.datasets.bmw_siemens()[:1000], "variance-gamma"
        )
    assert not fit.converged


@pytest.mark.parametrize("family", ["nig", "skewed-t"])
def test_light_tails(family):
    x = np.random.default_rng(0).random((300, 2))
    with pytest.warns(DoubtfulResultWarning, match="normal"):
        fit_generalised_hyperbolic(x, family, symmetric=True)


@pytest.mark.parametrize(
    ("x", "message"),
    [
        (PAIR.assign(both=PAIR.sum(axis=1)), "collinear"),
        (STOCKS[:15], "more rows than columns"),
        (PAIR[:8], "at least 12 rows"),
        (pd.concat([PAIR, PAIR[:1] * np.nan]), "missing"),
    ],
)
def test_bad_input(x, message):
    with pytest.raises(ValueError, match=message):
        fit_generalised_hyperbolic(x)
