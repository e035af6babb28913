"""Copulas of common factors with any distribution, seen through normal noise."""

import itertools
import math
from collections.abc import Callable
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special, stats

from .. import _checks as check
from .._checks import FloatArray, Seed
from .._numerics import log_sum
from ..distributions._convert import is_distribution, named_distribution
from ..distributions._decay import decay_rate, far_points
from ._base import Copula, TailDependence
from ._latent import BENDS, Sum, driver

if TYPE_CHECKING:
    from ._fit import CopulaFit


@cache
def _cloud(dim: int, power: int) -> FloatArray:
    """Fixed, evenly spread normal points."""
    return special.ndtri(stats.qmc.Sobol(dim, seed=1).random_base2(power).clip(1e-12)).T


class Factor(Copula):
    r"""The copula of :math:`S_j = \sum_k z_{jk} A_k + \psi_j \varepsilon_j`.

    The factors :math:`A_k` and the standard normal :math:`\varepsilon_j` are all
    independent. With one factor, the cdf and the density are found by quadrature to
    about five digits. With several they are averages over 8,192 fixed points: the cdf
    has about three digits, and the density is rough in the tails or with little noise.
    Samples are accurate in both cases.

    Parameters
    ----------
    factor : distribution, or a list of them
    noise : float, array_like or Series
        The :math:`\psi_j`, in the units of the factors. A number serves all variables.
    loadings : array_like or DataFrame, optional
        The :math:`z_{jk}`, with a row for each variable. By default all are 1.
    dim : int, optional
        The number of variables, if nothing else shows it. The default is 2.

    Examples
    --------
    A normal factor gives the Gaussian copula, here with the correlation 1/2:

    >>> round(Factor(stats.norm(), noise=1).cdf([0.5, 0.5]), 5)
    0.33333
    >>> Factor(stats.pareto(3), noise=1).tail_dependence()
    TailDependence(lower=0.0, upper=1.0)
    """

    def __init__(
        self,
        factor: Any,
        noise: ArrayLike,
        loadings: Any = None,
        dim: int | None = None,
    ) -> None:
        listed = factor if isinstance(factor, list | tuple) else [factor]
        if not listed or not all(map(is_distribution, listed)):
            raise ValueError("factor must be a distribution, or a list of them")
        self.factors = tuple(named_distribution(law, "factor") for law in listed)
        noise = pd.Series(noise) if isinstance(noise, dict) else noise
        named = [
            v.index
            for v in (loadings, noise)
            if isinstance(v, pd.Series | pd.DataFrame)
        ]
        self.labels = named[0] if named else None
        z = None if loadings is None else check.finite(loadings, "loadings")
        sizes = [
            len(v)
            for v in (z, check.finite(noise, "noise"))
            if v is not None and v.ndim
        ]
        self.dim = check.dimension(
            next(iter(sizes), 2) if dim is None else dim,
            "the length of loadings or noise" if dim is None else "dim",
        )
        self._noise = self._as_vector(noise, "noise", broadcast=True)
        check.greater_than(self._noise, 0, "noise", or_equal=True)
        check.moderate(self._noise, "noise")
        shape = self.dim, len(listed)
        z = np.ones(shape) if z is None else z[:, None] if z.ndim == 1 else z
        if z.shape != shape:
            raise ValueError(
                f"loadings must have a row for each of {shape[0]} variables and a "
                "column "
                f"for each of {shape[1]} factors, not shape {z.shape}"
            )
        check.moderate(z, "loadings")
        self._loadings, self._drivers = z.copy(), [driver(law) for law in self.factors]
        signal = np.abs(z) @ [factor.scale for factor in self._drivers]
        if not (signal + self._noise).all():
            raise ValueError("each variable needs some noise, or a loading")
        # A trace of noise keeps every distribution function smooth.
        self._blur = np.maximum(self._noise, 1e-7 * signal)
        self.has_density = int(np.count_nonzero(self._noise == 0)) <= (len(listed) == 1)

    def __repr__(self) -> str:
        factors = self.factors[0] if len(self.factors) == 1 else list(self.factors)
        noise = ", ".join(f"{x:.4g}" for x in self._noise[:6]) + ", ..." * (
            self.dim > 6
        )
        plain = (self._loadings == 1).all()
        rest = "" if plain else f", loadings={self._loadings.round(4).tolist()}"
        return f"Factor({factors}, noise=[{noise}]{rest})"

    @property
    def noise(self) -> Any:
        """The standard deviation of each variable's noise."""
        return self._vector(self._noise)

    @property
    def loadings(self) -> Any:
        """A row for each variable, and a column for each factor."""
        z = self._loadings.copy()
        return z if self.labels is None else pd.DataFrame(z, self.labels)

    @classmethod
    def fit(
        cls,
        u: ArrayLike,
        method: str = "ml",
        *,
        factor: Any = "gpd",
        loadings: Any = None,
        cells: Any = 5,
        n_draws: int = 100_000,
        rotation: int = 0,
        margins: str = "auto",
        rng: Seed = 0,
    ) -> "CopulaFit":
        """Fit the noise, and if asked the factor's shape and some loadings.

        Two variables share one `noise`, and more have one each.

        Parameters
        ----------
        u, rotation, margins
            As for `Copula.fit`.
        method : {"ml", "tau", "rho", "cells"}
            Maximum likelihood, for one factor; least squares on the rank correlations
            of all pairs; or the least `cell_chi_squared`, with simulated expected
            counts.
        factor : distribution, list, "gpd" or "t"
            With a name, the shape `xi` of a GPD of scale 1 is estimated too, or the
            `nu` of a t. Rank correlations cannot do that.
        loadings : array_like, optional
            As for `Factor`, with ``None`` for an entry that is to be estimated.
        cells : int or array_like
            As for `cell_chi_squared`.
        n_draws, rng
            The size and the seed of the simulation for "cells". The same random numbers
            serve every trial value.
        """
        from ._factor_fit import fit

        return fit(u, method, factor, loadings, cells, n_draws, rotation, margins, rng)

    def kendall_tau(self) -> Any:
        """Given the factors of two draws, the signs of the changes are independent."""
        w = _cloud(2 * len(self.factors), 15)
        gaps = self._signal(w[::2]) - self._signal(w[1::2])
        signs = special.erf(gaps / (2 * self._blur[:, None]))
        return self._of_pairs(signs @ signs.T / signs.shape[1])

    def spearman_rho(self) -> Any:
        """Given the factors, the variables are independent."""
        if len(self.factors) == 1:
            values, weights = self._drivers[0].rule(np.empty((1, 0)))
            signal, weights = self._loadings @ values, weights[0]
        else:
            signal = self._signal(_cloud(len(self.factors), 12))
            weights = np.full(signal.shape[1], 1 / signal.shape[1])
        e, shares = special.roots_hermitenorm(40)
        means = np.array(
            [
                special.ndtr(total.score(x[:, None] + psi * e)) @ shares / shares.sum()
                - 0.5
                for total, x, psi in zip(self._sums, signal, self._blur, strict=True)
            ]
        )
        return self._of_pairs(12 * (means * weights) @ means.T)

    def tail_dependence(self) -> TailDependence:
        r"""The exact limits, which can be approached very slowly.

        One factor with a tail heavier than exponential gives 1, and with a lighter one
        0. At the rate :math:`r`, unit loadings give
        :math:`2\Phi(-r\sqrt{\psi_1^2 + \psi_2^2}/2)`. Several factors with heavy tails
        give the overlap of the shares that they have in the two variables' extremes.
        """
        sides = []
        for side in -1, 1:
            matrix = np.eye(self.dim)
            for i, j in itertools.combinations(range(self.dim), 2):
                matrix[i, j] = matrix[j, i] = self._limit(
                    side * self._loadings[[i, j]], [i, j]
                )
            sides.append(self._of_pairs(matrix))
        return TailDependence(*sides)

    def _limit(self, z: FloatArray, pair: list[int]) -> float:
        if not (z[0] * z[1] > 0).any():
            return 0.0
        rates = np.array(
            [
                [
                    decay_rate(law, int(np.sign(a))) / abs(a) if a else np.inf
                    for a, law in zip(row, self.factors, strict=True)
                ]
                for row in z
            ]
        )
        if (used := np.flatnonzero(z.any(axis=0))).size == 1:
            gap = math.hypot(*self._noise[pair] / z[:, used[0]])
            rate = rates[0, used[0]] * abs(z[0, used[0]])
            return float(2 * special.ndtr(-rate * gap / 2)) if gap else 1.0
        if np.isinf(rates).all() and self._noise[pair].all():
            return 0.0
        if rates.min(axis=1).any():
            raise ValueError(
                "with several factors, the limit is known only if each variable has a "
                "heavy-tailed one; use tail_dependence(copula, p)"
            )
        shares = np.zeros(z.shape)
        for share, row in zip(shares, z, strict=True):
            terms = [(k, a, self.factors[k]) for k, a in enumerate(row) if a]
            x = max(
                abs(a) * far_points(law, np.array([1e-60]), int(np.sign(a)))[0]
                for _, a, law in terms
            )
            for k, a, law in terms:
                share[k] = law.sf(x / a) if a > 0 else law.cdf(x / a)
        shares /= shares.sum(axis=1, keepdims=True)
        return float(shares.min(axis=0) @ (z[0] * z[1] > 0))

    def _of_pairs(self, matrix: FloatArray) -> Any:
        matrix = np.where(np.eye(self.dim), 1.0, matrix.clip(-1, 1))
        return float(matrix[0, 1]) if self.dim == 2 else self._matrix(matrix)

    @cached_property
    def _sums(self) -> list[Sum]:
        rows = [tuple(row) for row in np.c_[self._blur, self._loadings].tolist()]
        with np.errstate(all="ignore"):
            found = {
                row: Sum(row[0], list(zip(row[1:], self._drivers, strict=True)))
                for row in set(rows)
            }
        return [found[row] for row in rows]

    def _signal(self, w: FloatArray) -> FloatArray:
        return self._loadings @ [d.at(v) for d, v in zip(self._drivers, w, strict=True)]

    def _uniforms(self, w: FloatArray, e: FloatArray) -> FloatArray:
        x = self._signal(w) + self._blur[:, None] * e
        return special.ndtr(
            [total.score(v) for total, v in zip(self._sums, x, strict=True)]
        ).T

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        return self._uniforms(
            rng.standard_normal((len(self.factors), n)),
            rng.standard_normal((self.dim, n)),
        )

    def _given_factors(self, u: FloatArray, f: Callable[..., FloatArray]) -> FloatArray:
        """f of the noises that lead to each point, and of the factors' log weights."""
        one, scores = len(self.factors) == 1, special.ndtri(u).T
        x = np.array(
            [total.value(v) for total, v in zip(self._sums, scores, strict=True)]
        )
        if not one:
            signal = self._signal(_cloud(len(self.factors), 13))[:, None]
            weights = np.array(1 / signal.size * self.dim)
        found, z = [], self._loadings[:, 0]
        nodes = 90 + 54 * self.dim if one else 2**13
        for part in np.array_split(x, min(x.size * nodes // 2**18 + 1, len(u)), axis=1):
            blur = np.maximum(self._blur[:, None], 1e-11 * np.abs(part))[..., None]
            if one:
                bends = (part[..., None] + blur * BENDS)[z != 0] / z[z != 0, None, None]
                values, weights = self._drivers[0].rule(
                    np.hstack([np.empty((part.shape[1], 0)), *bends])
                )
                signal = z[:, None, None] * values
            found.append(f((part[..., None] - signal) / blur, weights))
        return np.concatenate(found)

    def _cdf(self, u: FloatArray) -> FloatArray:
        def chance(e: FloatArray, weights: FloatArray) -> FloatArray:
            return (special.ndtr(e).prod(axis=0) * weights).sum(axis=-1)

        return self._given_factors(u, chance)

    def _logpdf(self, u: FloatArray) -> FloatArray:
        def density(e: FloatArray, weights: FloatArray) -> FloatArray:
            logs, log_weights = -(e**2) / 2, np.log(weights)
            own = log_sum(logs + log_weights, -1).sum(axis=0)
            return log_sum(logs.sum(axis=0) + log_weights, -1) - own

        return self._given_factors(u, density)

    def _conditional(self, u: FloatArray, of: int) -> FloatArray:
        def chance(e: FloatArray, weights: FloatArray) -> FloatArray:
            logs = np.log(weights) - (np.delete(e, of, axis=0) ** 2).sum(axis=0) / 2
            return (special.softmax(logs, axis=-1) * special.ndtr(e[of])).sum(axis=-1)

        return self._given_factors(u, chance)

    def _reflected(self, flips: tuple[bool, ...]) -> "Factor":
        signs = np.where(flips, -1.0, 1.0)[:, None]
        return Factor(self.factors, self.noise, self.loadings * signs)
