import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import qrmlib as qrm
from qrmlib.distributions import GPD, Mixture, Transformed
from qrmlib.extremes import Spliced, Tail, fit_pot
from qrmlib.measures import distortion_measure, one_sided_moment, upper_quantile

BODY = [-1, 0, 0, 0.5, 1.5]
LEVELS = np.r_[1e-6, np.arange(1, 20) / 20, 0.9999]


@pytest.mark.parametrize("two", [False, True])
@pytest.mark.parametrize("xi", [-0.4, 0, 0.3])
def test_it_is_the_mixture_of_its_parts(two, xi):
    ours = Spliced(
        BODY, Tail(2, 0.25, GPD(xi, 3)), Tail(-2, 0.25, GPD(0.2, 1)) if two else None
    )
    left = Transformed(stats.genpareto(0.2), lambda y: -2 - y)
    parts = [left, BODY, stats.genpareto(xi, 2, 3)]
    mixture = Mixture(parts, [0.25, 0.5, 0.25] if two else [0, 0.75, 0.25])
    x = np.linspace(-6, 12, 37)
    assert_allclose(ours.cdf(x), mixture.cdf(x))
    assert_allclose(ours.sf(x), mixture.sf(x))
    assert_allclose(ours.ppf([0, 1]), mixture.ppf([0, 1]))
    assert ours.mean() == pytest.approx(mixture.mean())
    for measure in (qrm.value_at_risk, upper_quantile, qrm.expected_shortfall):
        assert_allclose(measure(ours, LEVELS), measure(mixture, LEVELS), atol=1e-12)
    assert one_sided_moment(ours) == pytest.approx(one_sided_moment(mixture))
    assert distortion_measure(ours, lambda s: s) == pytest.approx(mixture.mean())
    draws = ours.sample(20_000, rng=0)
    assert_allclose((draws[:, None] <= x).mean(axis=0), mixture.cdf(x), atol=0.015)


def test_below_the_threshold_it_is_the_sample():
    fires = qrm.datasets.danish_fire()["total"].to_numpy()[:2000]
    levels = np.arange(1, 95) / 100
    assert_allclose(
        qrm.value_at_risk(fit_pot(fires, 10).model, levels),
        np.sort(fires)[20 * np.arange(1, 95) - 1],
    )


def test_a_threshold_below_every_loss_leaves_only_the_tail():
    fit = fit_pot(1 + GPD(0.2, 1).sample(100, rng=0), threshold=1)
    assert_allclose(
        fit.model.ppf([0.01, 0.9]),
        1
        + stats.genpareto.ppf([0.01, 0.9], fit.params["xi"], scale=fit.params["beta"]),
    )


@pytest.mark.parametrize(
    ("body", "chance", "message"),
    [
        ([3], 0.1, "between the thresholds"),
        ([], 0.1, "is empty"),
        ([1], 2, "at most 1"),
    ],
)
def test_bad_input_is_named(body, chance, message):
    with pytest.raises(ValueError, match=message):
        Spliced(body, Tail(2, chance, GPD(0, 1)))
