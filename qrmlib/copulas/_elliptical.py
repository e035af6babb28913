"""The Gaussian and t copulas."""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special, stats

from .. import _checks as check
from .._checks import FloatArray
from .._labels import like
from ..multivariate._base import labels_of
from ..multivariate._matrices import correlation_matrix, correlation_of
from . import _t, _unit
from ._base import Copula, TailDependence


class EllipticalCopula(Copula):
    has_density = True
    nu: float = math.inf

    def __init__(self, corr: ArrayLike, dim: int | None = None) -> None:
        self.labels = labels_of(corr)
        dim = None if dim is None else check.dimension(dim)
        if np.ndim(corr) == 0:
            self.dim, rho = dim or 2, check.number(corr, "corr")
            if abs(rho) >= 1:
                hint = "; use Comonotone or Countermonotone" * (abs(rho) == 1)
                raise ValueError(
                    f"corr must be strictly between -1 and 1, not {rho:g}{hint}"
                )
        else:
            self.dim = check.count(dim or len(corr), "the size of corr", at_least=2)  # type: ignore[arg-type]
        self._corr, self._root = correlation_matrix(corr, self.dim, "corr", self.labels)

    def __repr__(self) -> str:
        parts = [
            f"corr={self._corr[0, 1]:.4g}"
            if self.dim == 2
            else f"{self.dim} by {self.dim}"
        ]
        parts += [f"nu={self.nu:.4g}"] * isinstance(self, StudentT)
        return f"{type(self).__name__}({', '.join(parts)})"

    @property
    def corr(self) -> Any:
        """The correlation matrix."""
        return self._matrix(self._corr)

    def kendall_tau(self) -> Any:
        r""":math:`(2/\pi) \arcsin\rho`."""
        return self._pairwise(lambda rho: 2 / np.pi * np.arcsin(rho))

    def blomqvist_beta(self) -> Any:
        """The same as Kendall's tau."""
        return self.kendall_tau()

    def spearman_rho(self) -> Any:
        r""":math:`(6/\pi) \arcsin(\rho/2)` for the Gaussian; an integral for the t."""
        if self.nu == math.inf:
            return self._pairwise(lambda rho: 6 / np.pi * np.arcsin(rho / 2))

        def integral(rho: float) -> float:
            return Copula.spearman_rho(StudentT(rho, self.nu))

        return self._pairwise(np.vectorize(integral))

    def tail_dependence(self) -> TailDependence:
        r""":math:`2 t_{\nu+1}(-\sqrt{(\nu+1)(1-\rho)/(1+\rho)})`; Gaussian: 0."""
        nu = self.nu + 1
        both = self._pairwise(
            lambda rho: 2 * _t.cdf(nu, -np.sqrt(nu * (1 - rho) / (1 + rho)))
        )
        return TailDependence(both, both)

    @property
    def _pair(self) -> Copula:
        if np.ptp(self._corr[np.triu_indices(self.dim, 1)]):
            raise ValueError(
                f"the pairs of {self} differ, so this needs two dimensions"
            )
        return self if self.dim == 2 else self._with(self._corr[0, 1])

    def _with(self, corr: Any) -> "EllipticalCopula":
        return StudentT(corr, self.nu) if isinstance(self, StudentT) else Gaussian(corr)

    def _reflected(self, flips: tuple[bool, ...]) -> Copula:
        signs = np.where(flips, -1, 1)
        return self._with(self.corr * np.outer(signs, signs))

    def _pairwise(self, of: Any) -> Any:
        upper, table = np.triu_indices(self.dim, 1), np.eye(self.dim)
        table[upper] = table.T[upper] = of(self._corr[upper])
        return float(table[0, 1]) if self.dim == 2 else self._matrix(table)

    def _scores(self, u: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The quantiles over exp(m), with m for each row, and their own logarithms."""
        logs = _t.log_size(self.nu, u)
        m = np.maximum(logs.max(axis=1), 0)
        return np.sign(u - 0.5) * np.exp(logs - m[:, None]), m, logs

    def _log_kernel(self, log_square: FloatArray, dim: int) -> FloatArray:
        if self.nu == math.inf:
            return -np.exp(log_square) / 2
        return -(self.nu + dim) / 2 * np.logaddexp(0, log_square - math.log(self.nu))

    def _logpdf(self, u: FloatArray) -> FloatArray:
        x, m, logs = self._scores(u)
        z = linalg.solve_triangular(self._root, x.T, lower=True)
        joint = self._log_kernel(np.log((z * z).sum(axis=0)) + 2 * m, self.dim)
        constant = log_constant(self.nu, self.dim) - np.log(np.diag(self._root)).sum()
        return constant + joint - self._log_kernel(2 * logs, 1).sum(axis=1)

    def _regression(self, u: FloatArray, of: int) -> tuple[FloatArray, ...]:
        """In units of exp(m): the score of one variable, its centre and its scale."""
        x, m, _ = self._scores(u)
        order = np.r_[np.delete(np.arange(self.dim), of), of]
        root = np.linalg.cholesky(self._corr[np.ix_(order, order)])
        z = linalg.solve_triangular(root[:-1, :-1], x[:, order[:-1]].T, lower=True)
        square = np.exp(-2 * m)
        if self.nu < math.inf:
            square = (self.nu * square + (z * z).sum(axis=0)) / (self.nu + self.dim - 1)
        return x[:, of], root[-1, :-1] @ z, root[-1, -1] * np.sqrt(square), m

    def _conditional(self, u: FloatArray, of: int) -> FloatArray:
        x, centre, scale, _ = self._regression(u, of)
        return _t.cdf(self.nu + self.dim - 1, (x - centre) / scale)

    def _inverse(self, u: FloatArray, of: int) -> FloatArray:
        _, centre, scale, m = self._regression(
            np.where(np.arange(self.dim) == of, 0.5, u), of
        )
        x = centre + scale * _t.ppf(self.nu + self.dim - 1, u[:, of])
        if self.nu == math.inf:
            return _unit.inside(special.ndtr(x * np.exp(m)))
        return _unit.inside(_t.cdf_of_log(self.nu, x, np.log(np.abs(x)) + m))

    def _cdf(self, u: FloatArray) -> FloatArray:
        if self.dim > 2:
            return np.array([self._orthant(point) for point in u])
        return np.concatenate(
            [self._pair_cdf(u[i : i + 500]) for i in range(0, len(u), 500)]
        )

    def _pair_cdf(self, u: FloatArray) -> FloatArray:
        """The derivative by the correlation has a formula. Integrate it from -1."""
        (x, m, _), (shares, weights) = self._scores(u), _unit.rule(201)
        end = math.acos(-self._corr[0, 1])
        sine, cosine = np.sin(end * shares / 2), np.cos(end * shares / 2)
        squares = (x.sum(axis=1)[:, None] / sine) ** 2 + (np.diff(x) / cosine) ** 2
        heights = np.exp(self._log_kernel(np.log(squares / 4) + 2 * m[:, None], 0))
        return np.maximum(u.sum(axis=1) - 1, 0) + end / (2 * np.pi) * heights @ weights

    def _orthant(self, u: FloatArray) -> float:
        """Genz's method: draw each variable below its limit, given those before it."""
        order = np.argsort(u)[: max(2, np.count_nonzero(u < _unit.MOST))]
        if 2 < order.size <= 10 and (1 - u).sum() < 0.3:
            # Near 1 it is the small remainder that needs digits. Split it by which
            # variable is the first above its limit.
            pair, others = u.copy(), order[2:]
            pair[others] = 1.0
            total = self._orthant(pair)
            for j in others:
                sign, pair[j] = np.where(np.arange(self.dim) == j, -1, 1), 1 - u[j]
                total -= self._with(self._corr * np.outer(sign, sign))._orthant(pair)
                pair[j] = u[j]
            return total
        corr = self._corr[np.ix_(order, order)]
        if order.size == 2:
            return float(self._with(corr)._cdf(u[None, order])[0])
        root, limits = np.linalg.cholesky(corr), _t.ppf(self.nu, u[order])
        z = _points(order.size - 1).copy()
        chance, scale = np.ones(z.shape[1]), np.ones(z.shape[1])
        for i, limit in enumerate(limits):
            if self.nu < math.inf:
                scale = np.sqrt((self.nu + (z[:i] ** 2).sum(axis=0)) / (self.nu + i))
            below = _t.cdf(
                self.nu + i, (limit - root[i, :i] @ z[:i]) / (root[i, i] * scale)
            )
            chance *= below
            if i < len(z):
                z[i] = scale * _t.ppf(self.nu + i, _unit.inside(z[i] * below))
        return float(chance.mean())

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        x, nu = self._root @ rng.standard_normal((self.dim, n)), self.nu
        if nu == math.inf:
            return special.ndtr(x).T
        if nu < 0.5:
            log_mixing = math.log(nu / 2) - _unit.log_gamma(nu / 2, n, rng)
            return _t.cdf_of_log(nu, x, np.log(np.abs(x)) + log_mixing / 2).T
        x *= np.sqrt(nu / rng.chisquare(nu, n))
        return (_t.interpolated_cdf if x.size > 5000 else _t.cdf)(nu, x).T


@cache
def _points(dim: int) -> FloatArray:
    """Always the same ones, so that a cdf is a function of its argument alone."""
    return stats.qmc.Sobol(dim, rng=0).random_base2(14).T


def log_constant(nu: float, dim: int) -> float:
    """Of the joint density over those of the margins, for the identity matrix."""
    if nu == math.inf:
        return 0.0
    joint = special.gammaln(dim / 2) - special.betaln(nu / 2, dim / 2)
    return joint - dim * (special.gammaln(0.5) - special.betaln(nu / 2, 0.5))


class Gaussian(EllipticalCopula):
    """The copula of a multivariate normal distribution. It has no tail dependence.

    Its cdf is deterministic. It is accurate to 1e-8 in two dimensions, and to about
    three significant digits in more.

    Parameters
    ----------
    corr : float, array_like or DataFrame
        A positive definite correlation matrix, or the correlation of every pair.
    dim : int, optional
        With a number for `corr`, the number of variables; by default 2.

    Examples
    --------
    >>> round(Gaussian(0.5).cdf([0.5, 0.5]), 9)
    0.333333333
    """

    @classmethod
    def from_tau(cls, tau: ArrayLike, dim: int | None = None) -> "Gaussian":
        """With this Kendall's tau, or matrix of them, after `repair_correlation`."""
        with check.renamed(corr="the correlation from tau"):
            return cls(from_ranks(tau, "tau"), dim)

    @classmethod
    def from_rho(cls, rho: ArrayLike, dim: int | None = None) -> "Gaussian":
        """With this Spearman's rho, or matrix of them, after `repair_correlation`."""
        with check.renamed(corr="the correlation from rho"):
            return cls(from_ranks(rho, "rho"), dim)


class StudentT(EllipticalCopula):
    """The copula of a multivariate t distribution, with dependence in both tails.

    Parameters
    ----------
    corr, dim
        As for `Gaussian`, whose accuracy it shares.
    nu : float
        Degrees of freedom, any positive number.

    Examples
    --------
    >>> round(StudentT(0.5, nu=4).tail_dependence().upper, 4)
    0.2532
    """

    def __init__(self, corr: ArrayLike, nu: float, dim: int | None = None) -> None:
        super().__init__(corr, dim)
        self.nu = check.positive(nu, "nu")

    @classmethod
    def from_tau(cls, tau: ArrayLike, nu: float, dim: int | None = None) -> "StudentT":
        """With this Kendall's tau, or matrix of them, after `repair_correlation`."""
        with check.renamed(corr="the correlation from tau"):
            return cls(from_ranks(tau, "tau"), nu, dim)


def from_ranks(values: Any, measure: str) -> Any:
    if not (ranks := check.finite(values, measure)).size:
        raise ValueError(f"{measure} is empty")
    if np.abs(ranks).max() > 1 + 1e-12:
        raise ValueError(f"{measure} must be between -1 and 1")
    corr = (
        np.sin(np.pi * ranks / 2) if measure == "tau" else 2 * np.sin(np.pi * ranks / 6)
    )
    return repair_correlation(like(values, corr)) if corr.ndim else float(corr)


def repair_correlation(corr: ArrayLike, *, least: float = 1e-3) -> Any:
    """Make pairwise correlations into a positive definite matrix, and warn if need be.

    If an eigenvalue is not positive, those below `least` are raised to it, and the
    result is scaled to a unit diagonal. A valid matrix comes back as it is.

    Examples
    --------
    >>> repair_correlation([[1, 0.5], [0.5, 1]])
    array([[1. , 0.5],
           [0.5, 1. ]])
    """
    matrix, least = check.finite(corr, "corr"), check.level(least, "least")
    square = matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1] > 0
    if not (
        square and np.allclose(matrix, matrix.T) and np.allclose(np.diag(matrix), 1)
    ):
        raise ValueError("corr must be symmetric, with ones on its diagonal")
    values, vectors = np.linalg.eigh(matrix)
    if values[0] > 1e-10:
        return like(corr, matrix.copy())
    repaired = correlation_of((vectors * np.maximum(values, least)) @ vectors.T)
    check.doubt(
        "the correlations are not positive definite, with the eigenvalue "
        f"{values[0]:.3g}; "
        f"they were repaired, and moved by up to {np.abs(repaired - matrix).max():.2g}"
    )
    return like(corr, (repaired + repaired.T) / 2)
