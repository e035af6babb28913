"""scipy's distributions, frozen or of the newer kind, behind our interface."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .. import _checks as check
from .._checks import FloatArray
from .._numerics import Function
from ._base import Distribution, rounded_level
from ._continuous import Continuous
from ._discrete import Discrete

_LONGEST_TABLE = 2**20
_LONGEST_SUM = 10**8


def is_distribution(loss: Any) -> bool:
    """Whether `loss` is a distribution and not a sample."""
    return callable(getattr(loss, "cdf", None))


def as_distribution(loss: Any) -> Distribution:
    """Give a scipy distribution or a sample the interface of `Distribution`.

    Parameters
    ----------
    loss : distribution or array_like
        A scipy distribution, frozen or of the newer kind; one of ours, which is
        returned as it is; or a sample, which gives its empirical distribution.

    Examples
    --------
    >>> from scipy import stats
    >>> round(as_distribution(stats.expon(scale=10)).stop_loss(10), 6)
    3.678794
    """
    if isinstance(loss, Distribution):
        return loss
    if not is_distribution(loss):
        return Discrete(check.sample(loss, "loss"))
    if isinstance(loss, type):
        raise ValueError(f"{loss.__name__} is a family; call it with its parameters")
    if isinstance(loss, stats.rv_continuous | stats.rv_discrete):
        if loss.numargs:
            raise ValueError(f"{loss.name} is a family; call it with {loss.shapes}")
        loss = loss()
    if not hasattr(loss, "support"):
        raise ValueError(
            f"loss must be a one-dimensional distribution, not {type(loss).__name__}"
        )
    low = loss.support()[0]
    if np.ndim(low):
        raise ValueError("loss must be one distribution, but its parameters are arrays")
    if np.isnan(low):
        raise ValueError(f"{_name(loss)} has invalid parameters")
    family = getattr(loss, "dist", None)
    if family is not None and hasattr(family, "xk"):
        return Discrete(family.xk + (low - family.xk.min()), family.pk)
    ancestors = {kind.__name__ for kind in type(family or loss).__mro__}
    if ancestors & {"rv_discrete", "DiscreteDistribution"}:
        return _Lattice(loss).tabulated()
    return _ScipyContinuous(loss)


def standardised_t(nu: float, mean: float = 0.0, std: float = 1.0) -> Distribution:
    r"""Student's t distribution with a given mean and standard deviation.

    scipy's ``t(nu)`` has variance :math:`\nu/(\nu-2)`, not 1. This one is multiplied
    by :math:`\sqrt{(\nu-2)/\nu}`, so it needs :math:`\nu > 2`.

    Examples
    --------
    >>> round(standardised_t(4).ppf(0.99), 6)
    2.649492
    """
    nu = float(check.greater_than(check.number(nu, "nu"), 2, "nu"))
    scale = check.positive(std, "std") * np.sqrt((nu - 2) / nu)
    return as_distribution(stats.t(nu, loc=check.number(mean, "mean"), scale=scale))


def _name(law: Any) -> str:
    if not hasattr(law, "dist"):
        return str(law)
    named = [f"{key}={value:g}" for key, value in law.kwds.items()]
    return f"{law.dist.name}({', '.join([*(f'{a:g}' for a in law.args), *named])})"


class _Scipy(Distribution):
    def __init__(self, law: Any) -> None:
        self._law = law
        self._frozen = hasattr(law, "ppf")

    def __repr__(self) -> str:
        return _name(self._law)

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


class _ScipyContinuous(_Scipy, Continuous):
    def _logpdf(self, x: FloatArray) -> FloatArray:
        return self._law.logpdf(x)

    def _isf(self, q: FloatArray) -> FloatArray:
        return self._law.isf(q) if self._frozen else self._law.iccdf(q)

    def _quantile(self, level: FloatArray, upper: bool = False) -> FloatArray:
        # These two can have gaps in their support, where scipy's inverse may return
        # any point of the gap.
        if isinstance(
            getattr(self._law, "dist", self._law), stats.rv_histogram | stats.Mixture
        ):
            return Distribution._quantile(self, level, upper)
        return self._ppf(level)


class _Lattice(_Scipy):
    """A scipy distribution on the integers, perhaps shifted."""

    def __init__(self, law: Any) -> None:
        super().__init__(law)
        self._median = float(self._ppf(np.array(0.5)))

    def tabulated(self) -> Distribution:
        """The same law as a `Discrete`, if all its mass fits in a table."""
        reach = 2.0 ** np.arange(int(np.log2(_LONGEST_TABLE)) + 1)
        edge = np.maximum(
            self.pmf(self._median - reach), self.pmf(self._median + reach)
        )
        for steps in reach[edge < 1e-300]:
            values = self._median + np.arange(-steps, steps + 1)
            mass = self.pmf(values)
            if abs(mass.sum() - 1) < 1e-6:
                return Discrete(values, mass / mass.sum())
        return self

    def pmf(self, x: ArrayLike) -> Any:
        return self._law.pmf(x)

    def mean(self) -> float:
        with np.errstate(all="ignore"):  # scipy works out the higher moments too
            return float(self._law.mean())

    def _floor(self, x: FloatArray) -> FloatArray:
        point = self._median + np.floor(x - self._median)
        return point - (point > x)

    def _cdf(self, x: FloatArray) -> FloatArray:
        return super()._cdf(self._floor(x))

    def _sf(self, x: FloatArray) -> FloatArray:
        return super()._sf(self._floor(x))

    def _quantile(self, level: FloatArray, upper: bool = False) -> FloatArray:
        cdf, _ = rounded_level(level, upper)
        x = self._ppf(level)
        return x - (self._cdf(x - 1) >= cdf) + (self._cdf(x) < cdf)

    def _stop_loss(self, threshold: float) -> float:
        shortfall = self._expect(lambda x: threshold - x, -np.inf, threshold)
        return self.mean() - threshold + shortfall

    def _expect(self, h: Function, lower: float, upper: float) -> float:
        low, high = self._support()
        first = max(float(self._floor(np.array(lower))) + 1, low)
        last = min(float(self._floor(np.array(upper))), high)
        if last - first > _LONGEST_SUM:
            raise ValueError(
                f"{self} spreads over more than {_LONGEST_SUM:,} points, too many to "
                "sum over; use a sample from it instead"
            )
        total = 0.0
        for start in np.arange(first, last + 1, _LONGEST_TABLE):
            x = np.arange(start, min(start + _LONGEST_TABLE, last + 1))
            total += h(x) @ self.pmf(x)
        return float(total)
