"""Merton's model, in which a firm defaults if its assets end below its debt."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special, stats

from .. import _checks as check
from .._checks import FloatArray
from .._derivatives import curvature, inverse_information
from .._labels import time_series
from ..distributions import Distribution, Transformed
from ..estimation import Fit


@dataclass(frozen=True)
class Merton:
    r"""A firm with lognormal assets, and one debt that is due at `maturity`.

    Its equity is a call on the assets, and its distance to default is

    .. math:: \frac{\log(V/K) + (\mu - \sigma^2/2) T}{\sigma \sqrt T}.

    Parameters
    ----------
    assets, volatility : float
        Today's value :math:`V` of the assets, and their yearly volatility.
    debt, maturity : float
        The amount :math:`K` that is due, and the years :math:`T` until then.
    rate : float
        The safe rate, continuously compounded.
    drift : float, optional
        The assets' expected growth :math:`\mu`. By default it is the `rate`, which
        gives risk-neutral probabilities. Prices do not depend on it.

    Examples
    --------
    >>> firm = Merton(100, 0.25, debt=70, maturity=1, rate=0.03)
    >>> round(firm.default_prob, 4), round(firm.equity, 2)
    (0.0776, 32.61)
    """

    assets: float
    volatility: float
    debt: float
    maturity: float = 1.0
    rate: float = 0.0
    drift: float | None = None

    def __post_init__(self) -> None:
        for name in "assets", "volatility", "debt", "maturity":
            object.__setattr__(self, name, check.positive(getattr(self, name), name))
        object.__setattr__(self, "rate", check.number(self.rate, "rate"))
        if self.drift is not None:
            object.__setattr__(self, "drift", check.number(self.drift, "drift"))
        _refuse_percent(self.volatility, "volatility", 5)
        _refuse_percent(self.rate, "rate", 1)
        _refuse_percent(self.drift or 0, "drift", 5)
        if self.maturity > 100:
            raise ValueError(f"maturity must be in years, but is {self.maturity:g}")

    @classmethod
    def from_equity(
        cls,
        equity: float,
        equity_volatility: float,
        debt: float,
        maturity: float = 1.0,
        rate: float = 0.0,
        drift: float | None = None,
    ) -> "Merton":
        """The firm whose shares have this total value and this volatility.

        Examples
        --------
        >>> firm = Merton.from_equity(3, 0.8, debt=10, rate=0.05)
        >>> round(firm.assets, 2), round(firm.volatility, 4)
        (12.4, 0.2123)
        """
        value = np.array(check.positive(equity, "equity"))
        target = check.positive(equity_volatility, "equity_volatility")
        _refuse_percent(target, "equity_volatility", 5)
        owed = cls(1, 1, debt, maturity, rate)._owed

        def firm(volatility: float) -> "Merton":
            assets = _assets(value, owed, volatility * math.sqrt(maturity))
            return cls(float(assets), volatility, debt, maturity, rate, drift)

        # Leverage can only magnify the volatility, and at most by assets over equity.
        least = target * value / (value + owed)
        if value < 1e-12 * owed:
            raise ValueError(
                "equity is lost in the rounding of the debt; give both in one unit"
            )
        share = optimize.brentq(
            lambda y: firm(math.exp(y)).equity_volatility - target,
            math.log(least) - 1e-6,
            math.log(target) + 1e-12,
            xtol=1e-14,
        )
        return firm(math.exp(share))

    @property
    def distance_to_default(self) -> float:
        """How many standard deviations the log assets may end below their mean."""
        return self._distance(self.rate if self.drift is None else self.drift)

    @property
    def default_prob(self) -> float:
        """The chance that the assets end below the debt."""
        return float(special.ndtr(-self.distance_to_default))

    @property
    def equity(self) -> float:
        """Today's value of the shares."""
        return float(_call(self.assets, self._owed, self._spread)[0])

    @property
    def equity_volatility(self) -> float:
        """The assets' volatility, magnified by leverage."""
        d = self._distance(self.rate)
        logs = special.log_ndtr([d, d + self._spread])
        lost = math.log(self._owed / self.assets) + logs[0] - logs[1]
        return self.volatility / -math.expm1(min(lost, -1e-300))

    @property
    def debt_value(self) -> float:
        """Today's value of the debt."""
        return self._owed * math.exp(-self.credit_spread * self.maturity)

    @property
    def credit_spread(self) -> float:
        """The yield of the debt less the safe rate, as a yearly fraction."""
        d = self._distance(self.rate)
        paid = special.log_ndtr([d, -d - self._spread])
        paid[1] += math.log(self.assets / self._owed)
        return max(-float(np.logaddexp(*paid)), 0.0) / self.maturity

    def loss(self) -> Distribution:
        """What the lenders are short at maturity, as a distribution."""
        scores = partial(_shortfall, self.debt, self._spread, self.distance_to_default)
        return Transformed(stats.norm(), scores)

    @property
    def _owed(self) -> float:
        return self.debt * math.exp(-self.rate * self.maturity)

    @property
    def _spread(self) -> float:
        return self.volatility * math.sqrt(self.maturity)

    def _distance(self, growth: float) -> float:
        log_cover = math.log(self.assets / self.debt) + growth * self.maturity
        return log_cover / self._spread - self._spread / 2


def _refuse_percent(value: float, name: str, most: float) -> None:
    if abs(value) > most:
        raise ValueError(
            f"{name} is {value:g}, but must be a fraction: for {value:g}% write "
            f"{value / 100:g}"
        )


def _shortfall(
    debt: float, spread: float, distance: float, z: FloatArray
) -> FloatArray:
    return -debt * np.expm1(spread * np.minimum(distance - z, 0)) + 0.0


def _call(assets: Any, owed: Any, spread: float) -> tuple[Any, Any]:
    """The value of the equity, and its slope by the assets."""
    d = np.log(assets / owed) / spread + spread / 2
    delta = special.ndtr(d)
    return assets * delta - owed * special.ndtr(d - spread), delta


def _assets(equity: FloatArray, owed: Any, spread: float) -> FloatArray:
    """A call is convex, so Newton's method falls steadily from the highest value."""
    assets = equity + owed
    for _ in range(200):
        value, delta = _call(assets, owed, spread)
        step = (value - equity) / delta
        assets = assets - step
        if (np.abs(step) <= 1e-14 * assets).all():
            break
    return assets


def fit_merton(
    equity: ArrayLike,
    debt: float,
    maturity: float = 1.0,
    rate: float = 0.0,
    *,
    periods_per_year: float = 250,
) -> Fit[Merton]:
    """Estimate the assets' `drift` and `volatility` from a history of equity values.

    For each trial volatility the call formula turns equity into assets. Their
    likelihood, with the Jacobian of that change, is maximised. The debt and the time
    to its maturity are taken to be the same on every day.

    Parameters
    ----------
    equity : array_like or Series
        The total value of the shares, oldest first, in the units of `debt`.
    debt, maturity, rate
        As for `Merton`.
    periods_per_year : float
        How many values there are in a year.

    Returns
    -------
    Fit
        The model is the firm on the last day. Its drift is the estimated one, whose
        standard error is about the volatility over the root of the years observed.

    Examples
    --------
    >>> assets = 100 * np.exp(np.random.default_rng(1).normal(0, 0.01, 1000).cumsum())
    >>> equity = [Merton(value, 0.158, debt=50).equity for value in assets]
    >>> round(fit_merton(equity, debt=50).model.volatility, 2)
    0.16
    """
    values = check.greater_than(time_series(equity, "equity", at_least=10), 0, "equity")
    owed = Merton(1, 1, debt, maturity, rate)._owed
    dt = 1 / check.positive(periods_per_year, "periods_per_year")

    def at(volatility: float, drift: float | None = None) -> tuple[float, float, float]:
        spread = volatility * math.sqrt(maturity)
        assets = _assets(values, owed, spread)
        changes = np.diff(np.log(assets))
        mu = changes.mean() / dt + volatility**2 / 2 if drift is None else drift
        density = stats.norm.logpdf(
            changes, (mu - volatility**2 / 2) * dt, volatility * math.sqrt(dt)
        )
        slopes = assets * _call(assets, owed, spread)[1]
        return float(density.sum() - np.log(slopes[1:]).sum()), mu, assets[-1]

    # The assets move less than the equity, and more than equity plus a safe debt.
    least, most = (
        np.diff(np.log(v)).std() / math.sqrt(dt) for v in (values + owed, values)
    )
    if least < 1e-9:
        raise ValueError(
            "equity hardly varies; give its total value, in the units of debt"
        )
    found = optimize.minimize_scalar(
        lambda y: -at(math.exp(y))[0],
        bounds=np.log([least / 3, 3 * max(least, most)]),
        options={"xatol": 1e-9},
    )
    loglik, drift, assets = at(volatility := math.exp(found.x))
    theta, steps = np.array([drift, volatility]), np.full(2, volatility / 200)
    return Fit(
        Merton(assets, volatility, debt, maturity, rate, drift),
        pd.Series(theta, ["drift", "volatility"]),
        loglik,
        values.size - 1,
        bool(found.success),
        _covariance=lambda: inverse_information(
            curvature(lambda x: at(x[1], x[0])[0], theta, steps)
        ),
    )
