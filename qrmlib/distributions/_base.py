"""What every loss distribution offers."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray, Seed
from .._numerics import EPS, Function, first_float


def rounded_level(level: FloatArray, upper: bool) -> tuple[FloatArray, FloatArray]:
    """The cdf and the tail probability that count as reaching `level`.

    In floating point 0.85 + 0.10 falls short of 0.95, yet it must count as reaching
    it; for the upper quantile it must not count as passing it.
    """
    slack = EPS * level / 2 + 32 * EPS * np.minimum(level, 1 - level)
    slack = slack if upper else -slack
    return level + slack, (1 - level) - slack


def plain(values: FloatArray) -> Any:
    """A Python float in place of an array without dimensions."""
    return float(values) if np.ndim(values) == 0 else values


class Distribution(ABC):
    """The interface of every loss distribution in the library.

    Methods that take numbers also take arrays. To define a distribution of your own,
    subclass ``scipy.stats.rv_continuous``: every risk measure accepts it.

    Examples
    --------
    >>> from qrmlib.distributions import GPD
    >>> loss = GPD(xi=0.5, beta=1.0)
    >>> loss.cdf(2.0), loss.mean(), loss.stop_loss(2.0)
    (0.75, 2.0, 1.0)
    """

    def cdf(self, x: ArrayLike) -> Any:
        r"""Distribution function, :math:`P(L \le x)`."""
        with np.errstate(all="ignore"):
            return plain(self._cdf(check.not_missing(x, "x")))

    def sf(self, x: ArrayLike) -> Any:
        """Tail probability :math:`P(L > x)`, accurate also where it is tiny."""
        with np.errstate(all="ignore"):
            return plain(self._sf(check.not_missing(x, "x")))

    def ppf(self, level: ArrayLike) -> Any:
        r"""Lower quantile, :math:`\inf\{x : F(x) \ge \alpha\}`.

        Levels 0 and 1 give the ends of the support.
        """
        u = check.levels(level, closed=True)
        inside = (u > 0) & (u < 1)
        x = np.empty(u.shape)
        with np.errstate(all="ignore"):
            x[inside] = self._quantile(u[inside])
            if not inside.all():
                x[u == 0], x[u == 1] = self._support()
        return plain(x)

    def mean(self) -> float:
        """Expected loss, which may be infinite."""
        median = self.ppf(0.5)
        below = self._expect(lambda x: median - x, -np.inf, median)
        above = self._stop_loss(median)
        if np.isinf(below) and np.isinf(above):
            raise ValueError("the mean does not exist: both tails are too heavy")
        return median + above - below

    def stop_loss(self, threshold: ArrayLike) -> Any:
        r"""Expected loss beyond a threshold :math:`t`, :math:`E[\max(L - t, 0)]`."""
        t = check.finite(threshold, "threshold")
        return plain(np.reshape([self._stop_loss(x) for x in t.flat], t.shape))

    def sample(self, n: int, rng: Seed = None) -> FloatArray:
        """Draw `n` independent losses."""
        return self._sample(check.size(n, "n"), check.generator(rng))

    @abstractmethod
    def _cdf(self, x: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _sf(self, x: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _support(self) -> tuple[float, float]: ...

    @abstractmethod
    def _expect(self, h: Function, lower: float, upper: float) -> float:
        """E[h(L); lower < L <= upper]."""

    def _quantile(self, level: FloatArray, upper: bool = False) -> FloatArray:
        """Lower or upper quantile, straight from its definition."""
        cdf, sf = rounded_level(level, upper)
        high = level > 0.5
        x = np.empty(level.shape)
        if high.any():
            x[high] = first_float(lambda x: self._sf(x) <= sf[high], sf[high].shape)
        if not high.all():
            x[~high] = first_float(
                lambda x: self._cdf(x) >= cdf[~high], cdf[~high].shape
            )
        return x

    def _stop_loss(self, threshold: float) -> float:
        return self._expect(lambda x: x - threshold, threshold, np.inf)

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        return self.ppf(rng.uniform(np.finfo(float).tiny, 1.0, n))
