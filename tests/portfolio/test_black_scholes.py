import mpmath
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import qrmlib as qrm
from qrmlib.portfolio import black_scholes


def discounted_payoff(sign, s, k, tau, r, sigma):
    """The risk-neutral expectation, integrated and not solved."""
    drift, spread = (r - sigma**2 / 2) * tau, sigma * mpmath.sqrt(tau)
    kink = (mpmath.log(k / s) - drift) / spread
    area = mpmath.quad(
        lambda z: (s * mpmath.exp(drift + spread * z) - k) * mpmath.npdf(z),
        [kink, kink + 3 * sign, kink + 15 * sign],
    )
    return mpmath.exp(-r * tau) * area


@pytest.mark.parametrize(("kind", "sign"), [("call", 1), ("put", -1)])
def test_price_and_greeks_against_quadrature(kind, sign):
    point = (95.0, 100.0, 0.75, 0.03, 0.25)
    option = black_scholes(kind, *point)

    def derivative(*orders):
        return float(mpmath.diff(lambda *p: discounted_payoff(sign, *p), point, orders))

    assert option.price == pytest.approx(derivative(0, 0, 0, 0, 0))
    assert option.delta == pytest.approx(derivative(1, 0, 0, 0, 0))
    assert option.gamma == pytest.approx(derivative(2, 0, 0, 0, 0))
    assert option.theta == pytest.approx(-derivative(0, 0, 1, 0, 0))
    assert option.rho == pytest.approx(derivative(0, 0, 0, 1, 0))
    assert option.vega == pytest.approx(derivative(0, 0, 0, 0, 1))


def test_at_expiry_the_price_is_the_payoff():
    put = black_scholes("put", [80, 100, 120], 100, 0, 0.03, 0.2)
    assert_array_equal(put.price, [20, 0, 0])
    assert_array_equal(put.gamma, [0, np.inf, 0])


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="'call' or 'put'"):
        black_scholes("Call", 100, 100, 1, 0.03, 0.2)
    with pytest.raises(ValueError, match="volatility must be greater than 0"):
        black_scholes("call", 100, 100, 1, 0.03, -0.2)
    with pytest.warns(qrm.DoubtfulResultWarning, match="volatility is 2000%"):
        black_scholes("call", 100, 100, 1, 0.03, 20)


def test_series_are_matched_by_label():
    spot, strike = pd.Series({"a": 120, "b": 50}), pd.Series({"b": 40, "a": 100})
    call = black_scholes("call", spot, strike, 0, 0.03, 0.2)
    assert call.price.to_dict() == {"a": 20, "b": 10}
