"""The Black-Scholes formula and its derivatives."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from .. import _checks as check
from ..distributions._base import plain


@dataclass(frozen=True)
class OptionValue:
    """The price of an option and its Greeks, each a number, an array or a Series.

    Attributes
    ----------
    price : float
        In the units of the spot price.
    delta : float
        Derivative by the spot price.
    gamma : float
        Second derivative by the spot price.
    vega : float
        Derivative by the volatility: per unit, not per percentage point.
    rho : float
        Derivative by the interest rate, also per unit.
    theta : float
        Derivative by calendar time, per year.
    """

    price: Any
    delta: Any
    gamma: Any
    vega: Any
    rho: Any
    theta: Any


def black_scholes(
    kind: str,
    spot: ArrayLike,
    strike: ArrayLike,
    maturity: ArrayLike,
    rate: ArrayLike,
    volatility: ArrayLike,
) -> OptionValue:
    r"""Price and Greeks of a European option on a stock that pays no dividend.

    A call is worth :math:`S\,\Phi(d_1) - K e^{-r\tau}\Phi(d_2)`, where

    .. math::

        d_1 = \frac{\log(S/K) + (r + \sigma^2/2)\tau}{\sigma\sqrt{\tau}}, \qquad
        d_2 = d_1 - \sigma\sqrt{\tau}.

    Parameters
    ----------
    kind : {"call", "put"}
    spot, strike : float or array_like
        Today's price :math:`S` of the stock, and the strike :math:`K`.
    maturity : float or array_like
        Years to expiry, :math:`\tau`. At 0 the price is the payoff.
    rate, volatility : float or array_like
        Continuously compounded yearly rate :math:`r`, and yearly volatility
        :math:`\sigma`, as fractions: 0.2 for 20%.

    Examples
    --------
    >>> call = black_scholes("call", 100, 100, maturity=1, rate=0.05, volatility=0.2)
    >>> round(call.price, 4), round(call.delta, 4)
    (10.4506, 0.6368)
    """
    sign = 1 if check.option(kind, ("call", "put"), "kind") == "call" else -1
    given = (spot, strike, maturity, rate, volatility)
    labels = next((x.index for x in given if isinstance(x, pd.Series)), None)
    if labels is not None:
        spot, strike, maturity, rate, volatility = (
            check.aligned(x, labels, "the arguments") for x in given
        )
    s = check.greater_than(spot, 0, "spot")
    k = check.greater_than(strike, 0, "strike")
    tau = check.greater_than(maturity, 0, "maturity", or_equal=True)
    r = check.finite(rate, "rate")
    sigma = check.moderate(
        check.greater_than(volatility, 0, "volatility"), "volatility"
    )
    for name, values, limit in (("rate", r, 1), ("volatility", sigma, 5)):
        if values.size and values.min() >= limit:
            check.doubt(f"{name} is {100 * values.min():g}% a year; is it in percent?")

    spread = sigma * np.sqrt(tau)
    drift = np.log(s / k) + (r + sigma**2 / 2) * tau
    with np.errstate(all="ignore"):  # at expiry d1 is infinite, or 0/0 at the money
        d1 = np.where(drift == 0, 0.0, drift / spread)
        density = np.exp(-(d1**2) / 2) / np.sqrt(2 * np.pi)
        gamma = np.where(density > 0, density / (s * spread), 0.0)
    delta = sign * ndtr(sign * d1)
    borrowed = sign * k * np.exp(-r * tau) * ndtr(sign * (d1 - spread))
    shaped = plain if labels is None else partial(pd.Series, index=labels)
    return OptionValue(
        price=shaped(s * delta - borrowed),
        delta=shaped(delta),
        gamma=shaped(gamma),
        vega=shaped(s * density * np.sqrt(tau)),
        rho=shaped(tau * borrowed),
        theta=shaped(-sigma * s * gamma * sigma * s / 2 - r * borrowed),
    )
