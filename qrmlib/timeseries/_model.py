"""The ARMA–GARCH model, and the exponentially weighted average as a special case."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg, signal

from .. import _checks as check
from .._checks import FloatArray, Seed
from .._labels import doubt_prices, time_series
from ..distributions import Distribution, standardised_t
from ..distributions._student import degrees_of_freedom
from . import _tail
from ._filtered import Filtered, History
from ._recursions import is_stable, lagged, presample, recur, variances


@dataclass(frozen=True, repr=False, eq=False)
class GARCH:
    r"""An ARMA model for the mean of a series, with a GARCH model for its variance.

    .. math::

        X_t &= \mu_t + \varepsilon_t, \qquad \varepsilon_t = \sigma_t Z_t, \\
        \mu_t &= \mu + \sum_i \phi_i (X_{t-i} - \mu)
                     + \sum_j \theta_j \varepsilon_{t-j}, \\
        \sigma_t^2 &= \omega + \sum_i \alpha_i \varepsilon_{t-i}^2
                             + \sum_j \beta_j \sigma_{t-j}^2,

    where the innovations :math:`Z_t` are independent, with mean 0 and variance 1.
    Without `alpha` and `beta` it is an ARMA model whose errors have variance `omega`.

    Parameters
    ----------
    omega : float
        Not negative, and in squared units of the series.
    alpha, beta : float or sequence of float
        Not negative. They are kept as arrays, as are `ar` and `ma`.
    mu : float
        The mean of the series, and not the intercept of the recursion.
    ar, ma : float or sequence of float
        The coefficients :math:`\phi_i` and :math:`\theta_j`.
    nu : float
        Degrees of freedom of t innovations, above 2. Infinite for normal ones.

    Examples
    --------
    >>> model = GARCH(omega=0.02, alpha=0.08, beta=0.9)
    >>> round(model.variance(), 6), round(model.tail_index(), 2)
    (1.0, 7.27)
    """

    omega: float
    alpha: Any = ()
    beta: Any = ()
    _: KW_ONLY
    mu: float = 0.0
    ar: Any = ()
    ma: Any = ()
    nu: float = math.inf

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {
            "omega": check.number(self.omega, "omega"),
            "mu": check.number(self.mu, "mu"),
            "nu": degrees_of_freedom(self.nu),
        }
        for name in "alpha", "beta", "ar", "ma":
            checked[name] = np.array(check.finite(getattr(self, name), name), ndmin=1)
            checked[name].flags.writeable = False
            if checked[name].ndim > 1:
                raise ValueError(f"{name} must be a number or a list of numbers")
        vars(self).update(checked)
        if min(self.omega, 0, *self.alpha, *self.beta) < 0:
            for name in "omega", "alpha", "beta":
                check.greater_than(checked[name], 0, name, or_equal=True)
        if self.omega == 0 and not self.beta.any():
            raise ValueError("omega must be positive, unless a beta is")

    def __repr__(self) -> str:
        parts = []
        for name, value in vars(self).items():
            text = ", ".join(f"{v:.4g}" for v in np.ravel(value))
            if text and f"{name}={text}" not in ("mu=0", "nu=inf"):
                parts.append(f"{name}={text if np.size(value) == 1 else f'[{text}]'}")
        return f"GARCH({', '.join(parts)})"

    @property
    def innovations(self) -> Distribution:
        """The distribution of Z."""
        return standardised_t(self.nu)

    @property
    def persistence(self) -> float:
        """The sum of all the alphas and betas."""
        return math.fsum([*self.alpha, *self.beta])

    def is_stationary(self, *, strict: bool = False) -> bool:
        """Whether the model is stationary with a finite variance, or else `strict`-ly.

        Both need a positive `omega` and a stable AR part. The first needs a persistence
        below 1, and the second only a negative `lyapunov_exponent`.
        """
        if self.omega == 0 or not is_stable(self.ar):
            return False
        return self.persistence < 1 - 1e-14 or (strict and self.lyapunov_exponent() < 0)

    def variance(self) -> float:
        r"""Variance of the series in the long run, or `inf` if it grows without limit.

        That of its errors is :math:`\omega / (1 - \sum\alpha_i - \sum\beta_j)`.
        """
        if self.omega == 0:
            raise ValueError("with omega = 0 there is no long-run variance")
        if not self.is_stationary():
            return math.inf
        return float(self.omega / (1 - self.persistence) * self._autocovariances(0)[0])

    def autocorrelation(self, lags: int = 20) -> pd.Series:
        """Autocorrelations of the series at the lags 0 to `lags`."""
        if not self.is_stationary():
            raise ValueError(f"{self} is not stationary with a finite variance")
        gamma = self._autocovariances(check.size(lags, "lags"))
        return pd.Series(gamma / gamma[0]).rename_axis("lag")

    def lyapunov_exponent(self) -> float:
        r"""The rate at which a change in the variance grows along a typical path.

        For GARCH(1, 1) it is :math:`E[\log(\alpha Z^2 + \beta)]`. For higher orders it
        is approximated, and may be off by a few thousandths.
        """
        if self.persistence == 0:
            return -math.inf
        return _tail.growth(*self._trimmed(), self.nu, 0)

    def tail_index(self) -> float:
        r"""The :math:`\kappa` with :math:`P(|X| > x) \sim c x^{-\kappa}`.

        For GARCH(1, 1) it solves :math:`E[(\alpha Z^2 + \beta)^{\kappa/2}] = 1`. For
        higher orders it is approximated in a few seconds, to about 1% (5% if the first
        lag has no weight). Without an alpha it is `nu`.
        """
        if not self.is_stationary(strict=True):
            raise ValueError(f"{self} has no stationary distribution, and so no tail")
        return (
            _tail.tail_index(*self._trimmed(), self.nu) if self.alpha.any() else self.nu
        )

    def filter(
        self, x: ArrayLike, *, initial_volatility: float | None = None
    ) -> Filtered:
        """Run the recursions through a series, with these parameters.

        Unless it is given, the volatility before the first day is guessed from the
        first 75 values, as are the earlier values that an AR part needs. After that, a
        day's mean and volatility depend only on the days before it.
        """
        values = time_series(x, "x", squared=True)
        if self.alpha.size:
            doubt_prices(values, "x")
        earlier, start = presample(values, self.ar.size)
        if initial_volatility is not None:
            given = check.positive(initial_volatility, "initial_volatility")
            start = check.moderate(given, "initial_volatility") ** 2
        lags = lagged(values, self.ar.size, earlier) - self.mu
        with np.errstate(over="ignore", invalid="ignore"):
            e = recur(-self.ma, values - self.mu - self.ar @ lags)
            squares = lagged(e * e, self.alpha.size, start)
            h = variances(self.omega, self.alpha, self.beta, squares, start)
        if not (np.isfinite(e).all() and 0 < h.min() <= h.max() < np.inf):
            raise ValueError(f"the recursions of {self} overflow or die out on x")
        return Filtered(self, _history=History.of(x, values, e, h, earlier, start))

    def simulate(
        self,
        n: int,
        n_paths: int | None = None,
        *,
        innovations: Any = None,
        burn_in: int = 1000,
        rng: Seed = None,
    ) -> FloatArray:
        """Simulate `n` days, after `burn_in` more that let the start be forgotten.

        The other arguments and the result are those of `Filtered.simulate`.
        """
        n, skipped = check.size(n, "n"), check.size(burn_in, "burn_in", at_least=0)
        if self.omega == 0:
            raise ValueError("with omega = 0, simulate onwards from model.filter(x)")
        start = self.omega / (1 - self.persistence if self.persistence < 1 else 1)
        none, earlier = np.empty(0), np.full(self.ar.size, self.mu)
        blank = Filtered(self, _history=History(none, none, none, earlier, start))
        paths = blank.simulate(skipped + n, n_paths, innovations=innovations, rng=rng)
        return paths[skipped:]

    def _trimmed(self) -> tuple[FloatArray, FloatArray]:
        return np.trim_zeros(self.alpha, "b"), np.trim_zeros(self.beta, "b")

    def _autocovariances(self, lags: int) -> FloatArray:
        """For errors of variance 1, from the model as a vector autoregression."""
        transition, first, _, _ = signal.tf2ss([1], np.r_[1, -self.ar, 0 * self.ma, 0])
        weights = np.r_[1, self.ma, 0 * self.ar]
        column = linalg.solve_discrete_lyapunov(transition, first @ first.T) @ weights
        gamma = []
        for _ in range(lags + 1):
            gamma.append(weights @ column)
            column = transition @ column
        return np.array(gamma)


def ewma(
    x: ArrayLike, decay: float = 0.94, *, initial_volatility: float | None = None
) -> Filtered:
    r"""Volatility as an exponentially weighted moving average of squares.

    .. math:: \sigma_{t+1}^2 = \lambda \sigma_t^2 + (1 - \lambda) x_t^2

    This is `GARCH.filter` with :math:`\omega = 0`, :math:`\alpha = 1 - \lambda` and
    :math:`\beta = \lambda`, where :math:`\lambda` is the `decay`.

    Examples
    --------
    >>> average = ewma([3.0, -1.0], decay=0.875, initial_volatility=1)
    >>> (average.volatility**2).round(9)
    array([1., 2.])
    """
    decay = check.level(decay, "decay")
    return GARCH(0.0, 1 - decay, decay).filter(x, initial_volatility=initial_volatility)
