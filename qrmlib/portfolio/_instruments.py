"""Ready-made portfolios."""

from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from ._black_scholes import black_scholes
from ._portfolio import Factors, Portfolio


def stocks(prices: Mapping[Any, float] | pd.Series, shares: Any = 1.0) -> Portfolio:
    r"""Shares in several stocks, :math:`f(t, z) = \sum_i n_i e^{z_i}`.

    The risk factors are the log prices, so their changes are log returns.

    Parameters
    ----------
    prices : dict or Series
        Today's price of each stock, by name.
    shares : float, array_like, dict or Series
        How many of each are held; negative for a short position.

    Examples
    --------
    >>> book = stocks({"bmw": 844, "siemens": 76.9}, shares=[1, 10])
    >>> round(book.value), round(book.loss({"bmw": -0.05, "siemens": -0.02}), 2)
    (1613, 56.39)
    """
    today = _by_name(prices, "prices")
    check.greater_than(today, 0, "prices")
    held = dict(zip(today.index, _one_each(shares, today.index, "shares"), strict=True))
    portfolio = Portfolio(partial(_stock_value, held), today.map(np.log))
    portfolio._kinds = dict.fromkeys(today.index, "log price")
    return portfolio


def zero_coupon_bonds(
    yields: Mapping[Any, float] | pd.Series, maturities: Any, face: Any = 1.0
) -> Portfolio:
    r"""Sure future payments, :math:`f(t, y) = \sum_i c_i e^{-(T_i - t) y_i}`.

    The risk factors are the yields. A coupon bond is a list of such payments. One that
    falls due within the horizon is held as cash.

    Parameters
    ----------
    yields : dict or Series
        Today's continuously compounded yield for each payment, as a fraction, by name.
    maturities : float, array_like, dict or Series
        Years :math:`T_i` until each payment.
    face : float, array_like, dict or Series
        The amounts :math:`c_i`; negative for a liability.

    Examples
    --------
    >>> bond = zero_coupon_bonds({"10y": 0.02}, maturities=10, face=100)
    >>> round(bond.value, 2), round(bond.loss({"10y": 0.01}, horizon=0), 2)
    (81.87, 7.79)
    """
    today = _by_name(yields, "yields")
    if today.max() >= 1:
        check.doubt(f"a yield is {100 * today.max():g}% a year; is it in percent?")
    due = check.greater_than(
        _one_each(maturities, today.index, "maturities"), 0, "maturities"
    )
    payments = list(
        zip(today.index, due, _one_each(face, today.index, "face"), strict=True)
    )
    portfolio = Portfolio(partial(_bond_value, payments), today)
    portfolio._kinds = dict.fromkeys(today.index, "yield")
    return portfolio


def european_option(
    kind: str,
    spot: float,
    strike: float,
    maturity: float,
    rate: float,
    volatility: float,
    *,
    spot_factor: Hashable = "stock",
    rate_factor: Hashable | None = None,
    volatility_factor: Hashable | None = None,
) -> Portfolio:
    """One European option, valued by `black_scholes`.

    Parameters
    ----------
    kind, spot, strike, maturity, rate, volatility
        As for `black_scholes`. A horizon may reach the maturity but not pass it.
    spot_factor : str
        Name of the risk factor that is the logarithm of the spot price.
    rate_factor, volatility_factor : str, optional
        A name makes the rate, or the volatility, a risk factor. Without one it stays
        at today's level.

    Examples
    --------
    Ten written puts, which lose when the stock falls and volatility rises:

    >>> put = european_option("put", 100, 100, 1, 0.05, 0.2, volatility_factor="vol")
    >>> round((-10 * put).loss({"stock": -0.05, "vol": 0.03}), 2)
    31.28
    """
    check.label(spot_factor, "spot_factor")
    check.label(rate_factor, "rate_factor")
    check.label(volatility_factor, "volatility_factor")
    if spot_factor is None and rate_factor is None and volatility_factor is None:
        raise ValueError("the option has no risk factor; give spot_factor a name")
    given = [
        (spot_factor, float(np.log(check.positive(spot, "spot")))),
        (rate_factor, check.number(rate, "rate")),
        (volatility_factor, check.positive(volatility, "volatility")),
    ]
    contract = (
        kind,
        check.positive(strike, "strike"),
        check.positive(maturity, "maturity"),
    )
    names, levels = zip(*(pair for pair in given if pair[0] is not None), strict=True)
    portfolio = Portfolio(
        partial(_option_value, contract, given), pd.Series(levels, list(names))
    )
    portfolio._kinds = {spot_factor: "log price"}
    return portfolio


def _stock_value(shares: dict[Hashable, float], t: float, z: Factors) -> ArrayLike:
    return sum(n * np.exp(z[name]) for name, n in shares.items())


def _bond_value(
    payments: list[tuple[Hashable, float, float]], t: float, z: Factors
) -> ArrayLike:
    return sum(
        face * np.exp(-max(due - t, 0) * z[name]) for name, due, face in payments
    )


def _option_value(
    contract: tuple[str, float, float],
    given: list[tuple[Any, float]],
    t: float,
    z: Factors,
) -> ArrayLike:
    kind, strike, maturity = contract
    if t > maturity * (1 + 1e-12):
        raise ValueError(
            f"the horizon of {t:g} years is past the option's maturity of "
            f"{maturity:g}; "
            "a horizon of d trading days is d / 250"
        )
    log_spot, rate, volatility = (
        level if name is None else z[name] for name, level in given
    )
    return black_scholes(
        kind, np.exp(log_spot), strike, max(maturity - t, 0), rate, volatility
    ).price


def _by_name(values: Any, name: str) -> pd.Series:
    if not isinstance(values, Mapping | pd.Series):
        raise ValueError(f"{name} must be a dict or a Series, so that each has a name")
    series = pd.Series(values)
    return pd.Series(check.sample(series, name), series.index)


def _one_each(values: Any, names: pd.Index, name: str) -> FloatArray:
    array = check.finite(check.aligned(values, names, name), name)
    if array.shape not in ((), (len(names),)):
        raise ValueError(
            f"{name} must be one number or {len(names)}, not shape {array.shape}"
        )
    return np.broadcast_to(array, len(names))
