import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import qrmlib as qrm
from qrmlib.distributions import GPD, Mixture
from qrmlib.measures import (
    distortion_measure,
    one_sided_moment,
    scenario_measure,
    spectral_measure,
)

VIEWS = np.random.default_rng(0).dirichlet(np.ones(30), 5)
COHERENT = {
    "shortfall": lambda x: qrm.expected_shortfall(x, 0.85),
    "distortion": lambda x: distortion_measure(x, np.sqrt),
    "spectral": lambda x: spectral_measure(x, lambda u: 3 * u**2),
    "moment": lambda x: one_sided_moment(x, order=3, loading=0.8),
    "scenario": lambda x: scenario_measure(x, VIEWS),
}


@pytest.mark.parametrize("rho", COHERENT.values(), ids=COHERENT)
@pytest.mark.parametrize("seed", range(10))
def test_the_four_axioms(rho, seed):
    x, y = np.random.default_rng(seed).standard_t(2, (2, 30)).round()
    assert rho(x + 7) == pytest.approx(rho(x) + 7)
    assert rho(1e80 * x) == pytest.approx(1e80 * rho(x))
    assert rho(x + y) <= rho(x) + rho(y) + 1e-12
    assert rho(x) <= rho(np.maximum(x, y)) + 1e-12


def test_shortfall_is_the_value_of_its_dual_programme():
    x = np.random.default_rng(1).normal(size=37).round(1)
    dual = optimize.linprog(-x, A_eq=[np.ones(37)], b_eq=[1], bounds=(0, 1 / 37 / 0.1))
    assert qrm.expected_shortfall(x, 0.9) == pytest.approx(-dual.fun)


@pytest.mark.parametrize(
    ("law", "g", "expected"),
    [
        (stats.norm(-3, 2), lambda s: special.ndtr(special.ndtri(s) + 1.5), 0.0),
        (stats.norm(0, 1e-9), lambda s: np.minimum(s / 0.01, 1), 2.665214220e-9),
        (stats.norm(), lambda s: s > 0.01, 2.326347874),
        (stats.uniform(), np.sqrt, 2 / 3),
        (GPD(0.49, 1), np.sqrt, 100),
        (GPD(0.5, 1), np.sqrt, np.inf),
        (Mixture([0, stats.expon()], [0.99, 0.01]), np.sqrt, 0.2),
        (stats.geom(0.75), np.sqrt, 2),
        ([0, 0, 0, 10], np.sqrt, 5),
        ([4], np.sqrt, 4),
    ],
)
def test_distortions(law, g, expected):
    margin = 1e-11 if expected == 0 else 0
    assert distortion_measure(law, g) == pytest.approx(expected, rel=1e-9, abs=margin)


@pytest.mark.parametrize(
    ("law", "w", "expected"),
    [
        (stats.norm(), lambda u: 2 * u, 1 / np.sqrt(np.pi)),
        (stats.expon(), lambda u: (u > 0.987) / 0.013, 1 - np.log(0.013)),
        (stats.pareto(1.5), lambda u: 1.0, 3),
        ([0, 1], lambda u: 3 * u**2, 7 / 8),
    ],
)
def test_spectra(law, w, expected):
    assert spectral_measure(law, w) == pytest.approx(expected, rel=1e-9)


def test_one_sided_moments():
    assert one_sided_moment(stats.norm(5, 2)) == pytest.approx(5 + np.sqrt(2))
    assert one_sided_moment(stats.expon(), 3, 0.5) == pytest.approx(
        1 + 0.5 * (6 / np.e) ** (1 / 3)
    )
    assert one_sided_moment(stats.t(4.01), 2) == pytest.approx(np.sqrt(4.01 / 2.01 / 2))
    assert one_sided_moment(stats.t(2), 2) == np.inf
    assert one_sided_moment([0, 8], weights=[3, 1]) == 5


def test_scenarios_are_matched_to_states_by_name():
    losses = pd.DataFrame({"long": [-1, 3], "short": [1, -3]}, index=["up", "down"])
    views = pd.DataFrame({"down": [0.5, 0.0], "up": [0.5, 1.0]})
    assert scenario_measure(losses, views).to_dict() == {"long": 1, "short": 1}
    assert scenario_measure(losses["long"], views.iloc[1]) == -1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: distortion_measure([1, 2], lambda s: 1 - s), "0 at 0 and 1 at 1"),
        (
            lambda: distortion_measure([1, 2], lambda s: 4 * s - 3 * s**2),
            "not decrease",
        ),
        (lambda: spectral_measure([1, 2], lambda u: u), "integrate to 1"),
        (lambda: spectral_measure([1, 2], lambda u: 4 * u - 1), "not be negative"),
        (lambda: spectral_measure([1, 2], lambda u: 0.5 / np.sqrt(1 - u)), "not at 1"),
        (lambda: one_sided_moment([1, 2], order=0.5), "order must be at least 1"),
        (lambda: one_sided_moment(stats.cauchy()), "mean does not exist"),
        (lambda: scenario_measure([1, 2], [[0.5, 0.4]]), "row 0 of scenarios must add"),
        (lambda: scenario_measure(stats.norm(), [[1]]), "loss in each state"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
