"""The copulas of normal mean–variance mixtures, which can be skewed."""

import math
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from scipy import interpolate, special

from .. import _checks as check
from .._checks import FloatArray
from ..distributions import Discrete
from ..multivariate import GeneralisedHyperbolic, NormalMixture
from . import _unit
from ._base import Copula, TailDependence
from ._elliptical import StudentT
from ._family import Family


class _Margin:
    """Splines between a variable and its probability, on scales that are smooth."""

    def __init__(self, law: Any) -> None:
        self.law, y = law, np.sinh(np.linspace(-4.6, 4.6, 369))
        lower, upper = (
            law._log_tail(side * law._width * np.sinh(y), side) for side in (-1, 1)
        )
        odds = np.arcsinh(lower - upper)
        kept = np.abs(odds) < 7.5
        kept[kept] = np.r_[True, np.diff(np.maximum.accumulate(odds[kept])) > 0]
        self._range, self._odds_range = y[kept][[0, -1]], odds[kept][[0, -1]]
        self._forth = interpolate.make_interp_spline(y[kept], odds[kept], 5)
        self._back = interpolate.make_interp_spline(odds[kept], y[kept], 5)

    def cdf(self, x: FloatArray) -> FloatArray:
        y = np.arcsinh((x - self.law._centre) / (self.law._scale * self.law._width))
        return special.expit(np.sinh(self._forth(y.clip(*self._range))))

    def ppf(self, u: FloatArray) -> FloatArray:
        y = self._back(np.arcsinh(special.logit(u)).clip(*self._odds_range))
        return self.law._centre + self.law._scale * self.law._width * np.sinh(y)


class Implicit(Copula):
    """The copula of a `NormalMixture`, such as a generalised hyperbolic distribution.

    Its margins are interpolated, to about six digits. Samples and the density work in
    any dimension, and the rest in two.

    Parameters
    ----------
    model : NormalMixture
        From `qrmlib.multivariate`.

    Examples
    --------
    >>> model = GeneralisedHyperbolic.nig([0, 0], [[1, 0.5], [0.5, 1]], zeta=1)
    >>> round(Implicit(model).blomqvist_beta(), 5)
    0.33333
    """

    has_density = True

    def __init__(self, model: NormalMixture) -> None:
        if not isinstance(model, NormalMixture) or model.dim < 2:
            raise ValueError(
                "model must be a NormalMixture of two or more variables; for a normal "
                "or a t, use the Gaussian or StudentT copula"
            )
        self._model, self.dim, self.labels = model, model.dim, model.labels

    def __repr__(self) -> str:
        return f"Implicit({self._model})"

    @cached_property
    def _margins(self) -> list[_Margin]:
        with np.errstate(all="ignore"):
            return [_Margin(self._model.linear(unit)) for unit in np.eye(self.dim)]

    def _quantiles(self, u: FloatArray) -> FloatArray:
        return np.array(
            [margin.ppf(v) for margin, v in zip(self._margins, u.T, strict=True)]
        )

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        x = np.asarray(self._model.sample(n, rng)).T
        return np.transpose(
            [margin.cdf(v) for margin, v in zip(self._margins, x, strict=True)]
        )

    def _logpdf(self, u: FloatArray) -> FloatArray:
        x = self._quantiles(u)
        own = sum(
            margin.law._logpdf(v) for margin, v in zip(self._margins, x, strict=True)
        )
        return self._model.logpdf(x.T) - own

    def _given_mixing(self, u: FloatArray) -> tuple[FloatArray, float, Any]:
        """Standardised quantiles, the correlation, and their normal scores given W."""
        model = self._pair._model  # type: ignore[attr-defined]
        scale = np.sqrt(np.diag(model._sigma))
        y, skew = (self._quantiles(u).T - model._mu) / scale, model._gamma / scale

        def scores(w: FloatArray, rows: slice) -> list[FloatArray]:
            return [(y[rows, j, None] - skew[j] * w) / np.sqrt(w) for j in (0, 1)]

        return y, model._sigma[0, 1] / scale.prod(), scores

    def _cdf(self, u: FloatArray) -> FloatArray:
        y, rho, scores = self._given_mixing(u)
        peaks = self._margins[0].law._peaks(np.abs(y).max(axis=1))
        return np.exp(
            self._model._average(
                lambda w, rows: np.log(_normal_cdf(rho, *scores(w, rows))), peaks
            )
        )

    def _conditional(self, u: FloatArray, of: int) -> FloatArray:
        y, rho, scores = self._given_mixing(u)

        def density(w: FloatArray, rows: slice) -> FloatArray:
            return -(scores(w, rows)[1 - of] ** 2 + np.log(2 * np.pi * w)) / 2

        def part(w: FloatArray, rows: slice) -> FloatArray:
            z = scores(w, rows)
            below = special.log_ndtr((z[of] - rho * z[1 - of]) / math.sqrt(1 - rho**2))
            return density(w, rows) + below

        law = self._margins[1 - of].law
        whole = law._standard_logpdf(y[:, [1 - of]])
        return np.exp(self._model._average(part, law._peaks(y[:, 1 - of])) - whole)

    def _mixing_rule(self, size: int) -> tuple[FloatArray, FloatArray]:
        law = self._model._average.law
        if isinstance(law, Discrete):
            return law.values, law.probabilities
        levels, weights = _unit.rule(size)
        return law.ppf(levels[2:-2]).clip(1e-100), weights[2:-2] / weights[2:-2].sum()

    @cached_property
    def _nodes(self) -> tuple[FloatArray, FloatArray]:
        # The mixture itself is far cheaper here than the conditional quantiles.
        model, (w, shares) = self._model, self._mixing_rule(21)
        z, weights = special.roots_hermitenorm(12)
        normal = model._root @ np.array(np.meshgrid(z, z)).reshape(2, -1)
        x = np.multiply.outer(normal, np.sqrt(w)) + np.outer(model._gamma, w)[:, None]
        u = [
            m.cdf(v.ravel() + mu)
            for m, v, mu in zip(self._margins, x, model._mu, strict=True)
        ]
        weights = np.outer(np.outer(weights, weights), shares).ravel() / (2 * np.pi)
        return np.transpose(u)[weights > 1e-9], weights[weights > 1e-9]

    def _above(
        self, w: FloatArray, first: FloatArray, second: FloatArray, shared: Any
    ) -> FloatArray:
        """Given each draw's W, the chance that a pair is above two other values."""
        model = self._pair._model  # type: ignore[attr-defined]
        scale = np.sqrt(np.diag(model._sigma))
        (a, b), rho = model._gamma / scale, model._sigma[0, 1] / scale.prod()
        one, two = np.sqrt(w + first), np.sqrt(w + second)
        return _normal_cdf(
            rho * shared / (one * two), a * (w - first) / one, b * (w - second) / two
        )

    def kendall_tau(self) -> float:
        """By numerical integration over the mixing variables of two draws."""
        w, weights = self._mixing_rule(201)
        chances = self._above(w[:, None], w, w, w[:, None] + w)
        return float(4 * weights @ chances @ weights - 1)

    def spearman_rho(self) -> float:
        """By numerical integration over the mixing variables of three draws."""
        w, weights = self._mixing_rule(71)
        chances = [weights @ self._above(v, w[:, None], w, v) @ weights for v in w]
        return float(12 * weights @ chances - 3)


def _normal_cdf(rho: Any, x: FloatArray, y: FloatArray) -> FloatArray:
    """Of a standard normal pair, by Owen's T function."""
    x, y, root = (
        np.where(x == 0, 1e-300, x),
        np.where(y == 0, 1e-300, y),
        np.sqrt(1 - rho**2),
    )
    total = (special.ndtr(x) + special.ndtr(y) - ((x > 0) != (y > 0))) / 2
    total -= special.owens_t(x, (y / x - rho) / root) + special.owens_t(
        y, (x / y - rho) / root
    )
    return total.clip(0, np.minimum(special.ndtr(x), special.ndtr(y)))


class SkewedT(Family, Implicit):
    """The `Implicit` copula of a bivariate skewed t distribution.

    Each trial value in a fit needs new margins, so a fit takes many seconds.

    Parameters
    ----------
    rho : float
        The correlation of its normal part.
    nu : float
        Degrees of freedom.
    gamma : float
        The skewness of both variables. A negative one strengthens the lower tail.

    Examples
    --------
    >>> skewed = SkewedT(0.5, nu=6, gamma=-0.5)
    >>> skewed.cdf([0.01, 0.01]) > 2 * skewed.sf([0.99, 0.99])
    True
    """

    _RANGES: ClassVar = {
        "rho": (-0.9999, 0.9999),
        "nu": (0.5, math.inf),
        "gamma": (-math.inf, math.inf),
    }
    _SEARCH: ClassVar = {"rho": (-0.99, 0.99), "nu": (2.0, 200.0), "gamma": (-3.0, 3.0)}
    rho: float
    nu: float
    gamma: float

    def __init__(self, rho: float, nu: float, gamma: float) -> None:
        self._set(rho=rho, nu=nu, gamma=gamma)
        check.moderate(self.gamma, "gamma")
        self._model = GeneralisedHyperbolic.skewed_t(
            [0, 0], [[1, rho], [rho, 1]], nu, gamma
        )

    def tail_dependence(self) -> TailDependence:
        """1 in the tail that gamma points to, where W alone drives both; else 0.

        These limits are approached very slowly. With no skewness, they are the t's.
        """
        if self.gamma == 0:
            return StudentT(self.rho, self.nu).tail_dependence()
        return TailDependence(float(self.gamma < 0), float(self.gamma > 0))

    @cached_property
    def _margins(self) -> list[_Margin]:
        with np.errstate(all="ignore"):
            return [_Margin(self._model.linear([1, 0]))] * 2
