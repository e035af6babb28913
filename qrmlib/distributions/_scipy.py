"""scipy's distributions, frozen or of the newer kind, behind our interface."""

from typing import Any

import numpy as np
from scipy import stats

from .._checks import FloatArray
from .._numerics import Function, integrate_tail
from ._base import Distribution
from ._continuous import Continuous


def describe(law: Any) -> str:
    if not hasattr(law, "dist"):
        return str(law)
    named = [f"{key}={value:g}" for key, value in law.kwds.items()]
    return f"{law.dist.name}({', '.join([*(f'{a:g}' for a in law.args), *named])})"


class ScipyLaw(Distribution):
    def __init__(self, law: Any) -> None:
        self._law = self._given = law
        self._frozen = hasattr(law, "ppf")

    def __repr__(self) -> str:
        return describe(self._given)

    def _cdf(self, x: FloatArray) -> FloatArray:
        return self._law.cdf(x)

    def _sf(self, x: FloatArray) -> FloatArray:
        return self._law.sf(x) if self._frozen else self._law.ccdf(x)

    def _ppf(self, u: FloatArray) -> FloatArray:
        return self._law.ppf(u) if self._frozen else self._law.icdf(u)

    def _support(self) -> tuple[float, float]:
        low, high = self._law.support()
        return float(low), float(high)

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        if self._frozen:
            return np.asarray(self._law.rvs(size=n, random_state=rng), dtype=float)
        return np.asarray(self._law.sample(n, rng=rng), dtype=float)


class ScipyContinuous(ScipyLaw, Continuous):
    def _logpdf(self, x: FloatArray) -> FloatArray:
        return self._law.logpdf(x)

    def _isf(self, q: FloatArray) -> FloatArray:
        return self._law.isf(q) if self._frozen else self._law.iccdf(q)

    def _quantile(self, level: FloatArray, upper: bool = False) -> FloatArray:
        # Where the support has a gap, scipy's inverse may return any point of it.
        x = np.array(self._ppf(level))
        low, high = self._support()
        beside = x + np.multiply.outer([-1e-9, 1e-9], np.abs(x))
        gap = (self._logpdf(beside) == -np.inf) & (beside > low) & (beside < high)
        if (again := gap.any(axis=0) | ~np.isfinite(x)).any():
            x[again] = Distribution._quantile(self, level[again], upper)
        return x


class WithoutDensity(ScipyContinuous):
    """A user's family that defines only its cdf.

    scipy's stand-in for the density is rounding noise in the tail.
    """

    def _stop_loss(self, threshold: float) -> float:
        step = float(np.diff(self._ppf(np.array([0.25, 0.75])))[0])
        endless = self._support()[1] == np.inf
        return integrate_tail(
            self._sf, lambda _, s: s, threshold, step, endless=endless
        )

    def _expect(self, h: Function, lower: float, upper: float) -> float:
        if np.isinf(np.clip([lower, upper], *self._support())).any():
            raise ValueError("this needs the distribution's density: define _pdf too")
        return super()._expect(h, lower, upper)


def has_density(law: Any) -> bool:
    family = type(getattr(law, "dist", None))
    return getattr(family, "_pdf", None) is not stats.rv_continuous._pdf
