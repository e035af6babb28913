"""Right values in units whose squares are not floats."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

import qrmlib as qrm
from qrmlib import copulas, distributions, multivariate

approx = partial(pytest.approx, rel=1e-9, abs=0)
any_unit = pytest.mark.parametrize("unit", [1e-200, 1e200])
NORMAL_ES = stats.norm.pdf(stats.norm.ppf(0.9)) / 0.1


@any_unit
def test_expected_shortfall_of_a_normal_loss(unit):
    book = qrm.portfolio.Portfolio(lambda t, z: z["x"], {"x": 0.0})
    for loss in (
        distributions.standardised_t(np.inf, std=unit),
        multivariate.Normal([0, 0], np.eye(2)).linear([0.6 * unit, 0.8 * unit]),
        qrm.portfolio.variance_covariance(book, [-unit, 0, unit]),
    ):
        assert qrm.expected_shortfall(loss, 0.9) == approx(unit * NORMAL_ES)


@any_unit
def test_standard_error_of_the_bootstrap(unit):
    found = qrm.estimation.bootstrap([-unit, unit], np.mean, 40, rng=1)
    assert found.std_error == approx(unit * np.std(found.replicates / unit, ddof=1))


@any_unit
def test_two_assets_have_one_portfolio_for_a_target(unit):
    found = multivariate.markowitz([unit, 2 * unit], np.eye(2), 1.25 * unit)
    assert found == approx([0.75, 0.25])


def test_a_tiny_probability_is_inverted():
    found = qrm.aggregation.iso_probability(copulas.Independence(), 1e-200, 0.5)
    assert found == approx(2e-200)


def test_a_density_vanishes_far_out():
    model = multivariate.GeneralisedHyperbolic.nig([0, 0], np.eye(2), 1, [1, 2])
    assert model.pdf([1e200, 1e200]) == 0


@pytest.mark.parametrize("zeta", [1e10, 1e30])
def test_a_narrow_gig_is_normal(zeta):
    found = qrm.expected_shortfall(distributions.GIG(-0.5, zeta, zeta), 0.9)
    assert found == approx(1 + NORMAL_ES / np.sqrt(zeta))


def test_stop_loss_of_the_gig():
    expected = stats.geninvgauss(0.7, 2).expect(lambda w: w - 3, lb=3)
    assert distributions.GIG(0.7, 2, 2).stop_loss(3) == approx(expected)


@any_unit
@pytest.mark.parametrize("fit", [qrm.extremes.fit_gev, qrm.extremes.fit_gpd])
def test_a_fit_whose_standard_errors_would_be_lost_is_refused(fit, unit):
    with pytest.raises(ValueError, match="use other units"):
        fit(distributions.GPD(0.2, unit).sample(50, rng=1))
