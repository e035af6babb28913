"""New copulas from old ones."""

import itertools
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from .._numerics import Function, log_sum
from . import _unit
from ._archimedean import Archimedean
from ._base import Copula, TailDependence, checked
from ._own import GRID, from_generator, on_arrays, require_convex


class Reflected(Copula):
    """The copula of U with some of its variables replaced by 1 - U."""

    def __init__(self, copula: Copula, flips: tuple[bool, ...]) -> None:
        self._base, self._flips = copula, np.array(flips)
        self.dim, self.labels = copula.dim, copula.labels

    def __repr__(self) -> str:
        if self._flips.all():
            return f"{self._base}.survival()"
        return f"{self._base}.rotated({90 if self._flips[0] else 270})"

    @cached_property
    def has_density(self) -> bool:
        return self._base.has_density

    def kendall_tau(self) -> Any:
        return self._base.kendall_tau() * (1 if self._flips.all() else -1)

    def spearman_rho(self) -> Any:
        return self._base.spearman_rho() * (1 if self._flips.all() else -1)

    def tail_dependence(self) -> TailDependence:
        if not self._flips.all():
            return super().tail_dependence()
        base = self._base.tail_dependence()
        return TailDependence(base.upper, base.lower)

    @property
    def _pair(self) -> Copula:
        return self if self.dim == 2 else self._base._pair.survival()

    def _flipped(self, u: FloatArray) -> FloatArray:
        return _unit.inside(np.where(self._flips, 1 - u, u))

    def _cdf(self, u: FloatArray) -> FloatArray:
        """By inclusion and exclusion, so exact only to about 2^d rounding errors."""
        if self.dim > 16:
            raise ValueError(
                "in over 16 dimensions, estimate this from a sample instead"
            )
        total, corner = np.zeros(len(u)), np.where(self._flips, 1 - u, u)
        for free in itertools.product(
            *[(False, True)[: 1 + flip] for flip in self._flips.tolist()]
        ):
            sign = (-1) ** (self._flips.sum() - sum(free))
            total += sign * self._base._bounded_cdf(np.where(free, 1.0, corner))
        return total

    def _logpdf(self, u: FloatArray) -> FloatArray:
        return self._base._logpdf(self._flipped(u))

    def _conditional(self, u: FloatArray, of: int) -> FloatArray:
        chance = self._base._conditional(self._flipped(u), of)
        return 1 - chance if self._flips[of] else chance

    def _inverse(self, u: FloatArray, of: int) -> FloatArray:
        v = self._base._inverse(self._flipped(u), of)
        return _unit.inside(1 - v) if self._flips[of] else v

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        return self._flipped(self._base._sample(n, rng))

    def _reflected(self, flips: tuple[bool, ...]) -> Copula:
        both = self._flips ^ flips
        return self._base._reflected(tuple(both.tolist())) if both.any() else self._base


class _Combination(Copula):
    """Each draw comes from one of several copulas."""

    def __init__(self, copulas: Sequence[Copula], weights: ArrayLike) -> None:
        check.collection(copulas, "copulas")
        parts = [checked(copula, "each of copulas") for copula in copulas]
        if len({part.dim for part in parts}) != 1:
            raise ValueError(
                "the copulas must be one or more, all of the same dimension"
            )
        named = [part.labels for part in parts if part.labels is not None]
        if any(not labels.equals(named[0]) for labels in named):
            raise ValueError("the copulas must have the same labels, in the same order")
        self.labels = named[0] if named else None
        shares = check.probabilities(weights, len(parts), "weights")
        self.copulas = tuple(
            part for part, share in zip(parts, shares, strict=True) if share
        )
        self.weights, self.dim = shares[shares > 0], parts[0].dim

    def __repr__(self) -> str:
        shares = ", ".join(f"{w:.4g}" for w in self.weights)
        return f"{type(self).__name__}({list(self.copulas)}, [{shares}])"

    @cached_property
    def has_density(self) -> bool:
        """Whether every part has a density."""
        return all(part.has_density for part in self.copulas)

    @property
    def _pair(self) -> Copula:
        return (
            self
            if self.dim == 2
            else type(self)([c._pair for c in self.copulas], self.weights)
        )

    def _placed(self, k: int, u: FloatArray) -> FloatArray:
        return u

    def _measure(self, values: Any) -> Any:
        """Mend the diagonal, to which a part with equal pairs added its number."""
        if np.ndim(values) == 0:
            return values
        return self._matrix(np.where(np.eye(self.dim), 1.0, values))

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        counts = rng.multinomial(n, self.weights)
        draws = [
            self._placed(k, self.copulas[k]._sample(m, rng))
            for k, m in enumerate(counts)
            if m
        ]
        return rng.permutation(np.concatenate(draws))

    def _bivariate(self) -> None:
        if self.dim > 2:
            raise ValueError(f"for {self}, this is available in two dimensions only")


class Mixture(_Combination):
    """A weighted mean of copulas: each draw comes from one of them, chosen at random.

    Parameters
    ----------
    copulas : sequence of Copula
        All of one dimension.
    weights : array_like
        They must add up to 1.

    Examples
    --------
    >>> from qrmlib.copulas import Comonotone, Independence
    >>> Mixture([Comonotone(), Independence()], [0.25, 0.75]).spearman_rho()
    0.25
    """

    def _mean(self, values: Any) -> Any:
        return sum(w * v for w, v in zip(self.weights.tolist(), values, strict=True))

    def kendall_tau(self) -> float:
        """A weighted mean over the pairs of parts, and so not linear in the weights."""
        parts = [part._pair for part in self.copulas]
        return self._mean(
            self._mean(a.kendall_tau() if a is b else a._concordance(b) for b in parts)
            for a in parts
        )

    def spearman_rho(self) -> Any:
        """The weighted mean of those of the parts."""
        return self._measure(self._mean(part.spearman_rho() for part in self.copulas))

    def tail_dependence(self) -> TailDependence:
        """The weighted means of those of the parts."""
        tails = [part.tail_dependence() for part in self.copulas]
        return TailDependence(
            self._measure(self._mean(t.lower for t in tails)),
            self._measure(self._mean(t.upper for t in tails)),
        )

    def _cdf(self, u: FloatArray) -> FloatArray:
        return self._mean(part._cdf(u) for part in self.copulas)

    def _logpdf(self, u: FloatArray) -> FloatArray:
        logs = np.array([part._logpdf(u) for part in self.copulas])
        return log_sum(logs + np.log(self.weights)[:, None])

    def _conditional(self, u: FloatArray, of: int) -> FloatArray:
        self._bivariate()
        return self._mean(part._conditional(u, of) for part in self.copulas)

    def _reflected(self, flips: tuple[bool, ...]) -> Copula:
        return Mixture([part._reflected(flips) for part in self.copulas], self.weights)


class OrdinalSum(_Combination):
    """Copulas shrunk into squares that follow each other along the diagonal.

    Parameters
    ----------
    copulas : sequence of Copula
        From the lowest square to the highest, all of one dimension.
    weights : array_like
        The side of each square, which is also its probability. They must add up to 1.

    Examples
    --------
    >>> from qrmlib.copulas import Independence
    >>> OrdinalSum([Independence()] * 2, [0.5, 0.5]).kendall_tau()
    0.5
    """

    def _short_of_one(self, measure: str, power: int) -> Any:
        pairs = zip(self.weights.tolist(), self.copulas, strict=True)
        gaps = (w**power * (1 - getattr(part, measure)()) for w, part in pairs)
        return self._measure(1 - sum(gaps))

    def kendall_tau(self) -> Any:
        """1 less the sum of each part's distance from 1, times its weight squared."""
        return self._short_of_one("kendall_tau", 2)

    def spearman_rho(self) -> Any:
        """1 less the sum of each part's distance from 1, times its weight cubed."""
        return self._short_of_one("spearman_rho", 3)

    def tail_dependence(self) -> TailDependence:
        """Those of the lowest and of the highest square."""
        first, last = self.copulas[0], self.copulas[-1]
        return TailDependence(
            first.tail_dependence().lower, last.tail_dependence().upper
        )

    def _placed(self, k: int, u: FloatArray) -> FloatArray:
        return self.weights[:k].sum() + self.weights[k] * u

    def _squares(self, u: FloatArray) -> Any:
        for k, (width, part) in enumerate(zip(self.weights, self.copulas, strict=True)):
            yield width, part, (u - self.weights[:k].sum()) / width

    def _owner(self, u: FloatArray) -> Any:
        return np.searchsorted(np.cumsum(self.weights)[:-1], u)

    def _cdf(self, u: FloatArray) -> FloatArray:
        parts = [w * part._bounded_cdf(v.clip(0, 1)) for w, part, v in self._squares(u)]
        return np.sum(parts, axis=0)

    def _logpdf(self, u: FloatArray) -> FloatArray:
        logs, owner = np.full(len(u), -np.inf), self._owner(u)
        for k, (width, part, v) in enumerate(self._squares(u)):
            if (rows := (owner == k).all(axis=1)).any():
                logs[rows] = part._logpdf(_unit.inside(v[rows])) - (
                    self.dim - 1
                ) * np.log(width)
        return logs

    def _conditional(self, u: FloatArray, of: int) -> FloatArray:
        self._bivariate()
        chance, owner = np.empty(len(u)), self._owner(u[:, 1 - of])
        for k, (_, part, v) in enumerate(self._squares(u)):
            chance[owner == k] = Copula.conditional_cdf(
                part, v[owner == k].clip(0, 1), of
            )
        return chance


class Transformed(Copula):
    r"""The bivariate copula :math:`\gamma^{-1}\big(C(\gamma(u), \gamma(v))\big)`.

    Parameters
    ----------
    copula : Copula
        Any bivariate copula C.
    function : callable
        :math:`\gamma`, which takes an array. It must be concave, and rise strictly from
        0 to 1.
    inverse : callable, optional
        Its inverse, which is otherwise found numerically and far more slowly.

    Examples
    --------
    >>> from qrmlib.copulas import Clayton
    >>> round(Transformed(Clayton(4), np.sqrt, np.square).kendall_tau(), 4)
    0.5
    """

    def __init__(
        self, copula: Copula, function: Function, inverse: Function | None = None
    ) -> None:
        if checked(copula).dim > 2:
            raise ValueError("a transform needs a copula of two variables")
        self._base, self._gamma = copula, on_arrays(function, "function")
        self.labels = copula.labels
        self._undo = self._solve if inverse is None else on_arrays(inverse, "inverse")
        heights = self._gamma(np.r_[0, GRID, 1])
        if not (
            np.allclose(heights[[0, -1]], [0, 1], rtol=0, atol=1e-9)
            and (np.diff(heights) >= 0).all()
        ):
            raise ValueError("function must rise from 0 to 1")
        require_convex(GRID, -heights[1:-1], "function must be concave")
        if np.abs(self._undo(self._gamma(GRID[50:-50])) - GRID[50:-50]).max() > 1e-6:
            raise ValueError("function must rise strictly, and inverse must undo it")

    def __repr__(self) -> str:
        return f"<transform of {self._base}>"

    @cached_property
    def has_density(self) -> bool:
        """Whether the copula has one, and the transform has added no singular part."""
        return self._base.has_density and super().has_density

    def _solve(self, y: FloatArray) -> FloatArray:
        return _unit.first_true(lambda u: self._gamma(u) >= y, y.size)

    def _cdf(self, u: FloatArray) -> FloatArray:
        return self._undo(self._base._bounded_cdf(self._gamma(u)))

    def _conditional(self, u: FloatArray, of: int) -> FloatArray:
        inner = self._base._conditional(_unit.inside(self._gamma(u)), of)
        slopes = [
            _unit.slope(self._gamma, _unit.inside(x))
            for x in (u[:, 1 - of], self._cdf(u))
        ]
        return inner * np.fmin(slopes[0] / slopes[1], 1)


def interior_power(copula: Copula, alpha: float) -> Copula:
    r"""The bivariate copula :math:`C(u^\alpha, v^\alpha)^{1/\alpha}`.

    For :math:`\alpha = 1/n` it is the copula of the maxima of n independent pairs. Any
    copula allows :math:`\alpha \le 1`. An Archimedean one gets the generator
    :math:`\varphi(u^\alpha)`, and allows any alpha for which that is convex.

    Examples
    --------
    >>> from qrmlib.copulas import Clayton
    >>> round(interior_power(Clayton(1), 2).kendall_tau(), 6)
    0.5
    """
    alpha = check.positive(alpha, "alpha")
    if checked(copula).dim > 2:
        raise ValueError("an interior power needs a copula of two variables")
    if isinstance(copula, Archimedean):
        return from_generator(
            lambda u: copula.generator(u**alpha),
            lambda s: np.exp(copula._log_psi(np.log(s), 0) / alpha),
        )
    if alpha > 1:
        raise ValueError(f"alpha must be at most 1, since {copula} is not Archimedean")
    return Transformed(copula, lambda u: u**alpha, lambda y: y ** (1 / alpha))
