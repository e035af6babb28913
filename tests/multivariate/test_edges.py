"""Singular matrices, awkward mixing laws and collapsing fits."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import qrmlib as qrm
from qrmlib import multivariate as mv

UNIT = np.eye(2)


def test_rounding_does_not_let_a_singular_matrix_through():
    for seed in range(50):
        a = np.random.default_rng(seed).standard_normal((100, 2))
        with pytest.raises(ValueError, match="cov is not positive definite"):
            mv.markowitz([1, 2, 3.5], np.cov(np.c_[a, a.sum(axis=1)].T), 2)


@pytest.mark.parametrize(
    "model",
    [
        mv.NormalMixture([0, 0], UNIT, stats.beta(0.1, 0.1, 1, 5)),
        mv.NormalMixture([0, 0], UNIT, stats.gamma(0.2, loc=1)),
        mv.NormalMixture([0, 0], UNIT, stats.lognorm(1e-5)),
        mv.GeneralisedHyperbolic.variance_gamma([0, 0], UNIT, 0.02),
        mv.GeneralisedHyperbolic.variance_gamma([0, 0], UNIT, 0.005),
        mv.GeneralisedHyperbolic.nig([0, 0], UNIT, 1e9),
    ],
    ids=["beta", "shifted gamma", "narrow", "wide", "wider", "nearly normal"],
)
def test_no_probability_is_lost(model):
    assert model.linear([1, 0]).cdf([0, 1e4]) == approx([0.5, 1], abs=1e-6)


def test_a_density_with_two_poles_against_quadrature_over_quantiles():
    mixing = stats.beta(0.1, 0.1, 1, 5)
    w = mixing.ppf((np.arange(20_000) + 0.5) / 20_000)
    loss = mv.NormalMixture([0, 0], UNIT, mixing).linear([1, 0])
    assert loss.sf(5) == approx(stats.norm.sf(5 / np.sqrt(w)).mean(), rel=1e-5)


def test_a_labelled_phi_is_matched_by_name():
    phi = pd.DataFrame([[0, 0.5], [0, 0]], list("ab"), list("ab"))
    x = pd.DataFrame({"b": [2.0, 0, 1], "a": [0.0, 1, 3]})
    for model in (
        mv.DCC(0.05, 0.1, 0.85, 0.5, 0.03, 0.9, phi=phi),
        mv.DVEC(UNIT, 0.1, 0.8, phi=phi),
    ):
        assert model.filter(x).conditional_mean.iloc[1].to_dict() == {"a": 1, "b": 0}


def test_a_collapsing_dispersion_warns():
    x = np.random.default_rng(0).standard_normal((60, 30))
    with pytest.warns(qrm.DoubtfulResultWarning, match="collapsing"):
        mv.fit_generalised_hyperbolic(x, "nig")
