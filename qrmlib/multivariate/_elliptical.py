"""The multivariate normal and t distributions."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg, special, stats

from .. import _checks as check
from .._checks import FloatArray, Seed
from ..distributions import Distribution, as_distribution
from ..distributions._base import plain
from ._matrices import cholesky


class VarianceMixture(ABC):
    """X = mu + sqrt(W) A Z, with A A' = sigma and Z standard normal."""

    def __init__(self, mu: ArrayLike, sigma: ArrayLike) -> None:
        self.labels: pd.Index | None = None
        if isinstance(mu, pd.Series):
            self.labels = mu.index
        if isinstance(sigma, pd.DataFrame):
            self.labels = labels = sigma.columns if self.labels is None else self.labels
            for axis in sigma.axes:
                check.aligned(axis.to_series(), labels, "sigma")
            sigma = sigma.loc[labels, labels]
        self._mu = check.sample(np.atleast_1d(check.finite(mu, "mu")), "mu").copy()
        self._sigma = np.atleast_2d(check.finite(sigma, "sigma")).copy()
        self.dim = self._mu.size
        if self._sigma.shape != (self.dim, self.dim):
            raise ValueError(
                f"sigma must be {self.dim} by {self.dim} to match mu, "
                f"not of shape {self._sigma.shape}"
            )
        self._root = cholesky(self._sigma, "sigma")

    def __repr__(self) -> str:
        names = "" if self.labels is None else f": {', '.join(map(str, self.labels))}"
        return f"<{type(self).__name__} in {self.dim} dimensions{names}>"

    @property
    def mu(self) -> Any:
        """The centre."""
        return self._vector(self._mu)

    @property
    def sigma(self) -> Any:
        """The dispersion matrix."""
        if self.labels is None:
            return self._sigma.copy()
        return pd.DataFrame(self._sigma, self.labels, self.labels, copy=True)

    def sample(self, n: int, rng: Seed = None) -> Any:
        """Draw `n` rows: a DataFrame if the model has labels, else an array."""
        n, generator = check.count(n, "n"), np.random.default_rng(rng)
        normal = generator.standard_normal((n, self.dim)) @ self._root.T
        x = self._mu + np.sqrt(self._mixing(n, generator))[:, None] * normal
        return x if self.labels is None else pd.DataFrame(x, columns=self.labels)

    def logpdf(self, x: ArrayLike) -> Any:
        """Logarithm of the density at one point, or at each row."""
        if isinstance(x, pd.DataFrame) and self.labels is not None:
            check.aligned(x.columns.to_series(), self.labels, "x")
            x = x[self.labels]
        points = np.atleast_1d(check.finite(self._aligned(x, "x"), "x"))
        if points.ndim > 2 or points.shape[-1] != self.dim:
            raise ValueError(
                f"x must have {self.dim} columns, not shape {points.shape}"
            )
        z = linalg.solve_triangular(self._root, (points - self._mu).T, lower=True)
        values = (
            self._log_generator((z**2).sum(axis=0)) - np.log(np.diag(self._root)).sum()
        )
        return (
            pd.Series(values, x.index) if isinstance(x, pd.DataFrame) else plain(values)
        )

    def pdf(self, x: ArrayLike) -> Any:
        """Density at one point, or at each row."""
        return np.exp(self.logpdf(x))

    def linear(self, weights: ArrayLike, constant: float = 0.0) -> Distribution:
        """The one-dimensional distribution of ``constant + weights @ X``."""
        w = check.sample(self._aligned(weights, "weights"), "weights")
        if w.size != self.dim:
            raise ValueError(f"weights must have {self.dim} entries, not {w.size}")
        centre = check.number(constant, "constant") + float(w @ self._mu)
        scale = float(np.linalg.norm(w @ self._root))
        return as_distribution(self._margin(centre, scale) if scale else [centre])

    def _vector(self, values: FloatArray) -> Any:
        return (
            values.copy()
            if self.labels is None
            else pd.Series(values, self.labels, copy=True)
        )

    def _aligned(self, values: Any, name: str) -> Any:
        return (
            values if self.labels is None else check.aligned(values, self.labels, name)
        )

    @abstractmethod
    def _mixing(self, n: int, rng: np.random.Generator) -> FloatArray: ...

    @abstractmethod
    def _log_generator(self, squared_distance: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _margin(self, centre: float, scale: float) -> Any: ...


class Normal(VarianceMixture):
    r"""Multivariate normal distribution, :math:`N_d(\mu, \Sigma)`.

    Parameters
    ----------
    mu : array_like or Series
        Mean vector.
    sigma : array_like or DataFrame
        Covariance matrix, which must be positive definite. In one dimension it is the
        variance, and not the standard deviation.

    Attributes
    ----------
    dim : int
        The number of components.
    labels : Index or None
        Their names, if `mu` or `sigma` had any.

    Examples
    --------
    >>> Normal([0, 0], [[9, 0], [0, 16]]).linear([1, 1], constant=2)
    norm(loc=2, scale=5)
    """

    def mean(self) -> Any:
        """Mean vector."""
        return self.mu

    def cov(self) -> Any:
        """Covariance matrix."""
        return self.sigma

    def _mixing(self, n: int, rng: np.random.Generator) -> FloatArray:
        return np.ones(n)

    def _log_generator(self, squared_distance: FloatArray) -> FloatArray:
        return -(squared_distance + self.dim * np.log(2 * np.pi)) / 2

    def _margin(self, centre: float, scale: float) -> Any:
        return stats.norm(loc=centre, scale=scale)


def t_log_generator(squared_distance: FloatArray, nu: float, dim: int) -> FloatArray:
    """Log density of the t with identity dispersion, at a squared distance from 0."""
    # The ratio of gamma functions, as a beta function, does not cancel at large nu.
    constant = special.gammaln(dim / 2) - special.betaln(nu / 2, dim / 2)
    constant -= dim / 2 * np.log(nu * np.pi)
    return constant - (nu + dim) / 2 * np.log1p(squared_distance / nu)


class StudentT(VarianceMixture):
    r"""Multivariate t distribution: a normal vector with a random common scale.

    .. math:: X = \mu + \sqrt{\nu / \chi^2_\nu} \; Y, \qquad Y \sim N_d(0, \Sigma)

    Parameters
    ----------
    mu : array_like or Series
        Centre.
    sigma : array_like or DataFrame
        Dispersion matrix. The covariance is :math:`\nu/(\nu-2)` times as large.
    nu : float
        Degrees of freedom.

    Attributes
    ----------
    dim : int
        The number of components.
    labels : Index or None
        Their names, if `mu` or `sigma` had any.

    Examples
    --------
    >>> StudentT([0, 0], [[1, 0.5], [0.5, 1]], nu=4).cov()
    array([[2., 1.],
           [1., 2.]])
    """

    def __init__(self, mu: ArrayLike, sigma: ArrayLike, nu: float) -> None:
        super().__init__(mu, sigma)
        self.nu = check.positive(nu, "nu")

    def mean(self) -> Any:
        r"""Mean vector, which exists for :math:`\nu > 1`."""
        if self.nu <= 1:
            raise ValueError(f"the mean needs nu > 1, but nu is {self.nu:g}")
        return self.mu

    def cov(self) -> Any:
        r"""Covariance matrix, which exists for :math:`\nu > 2`."""
        if self.nu <= 2:
            raise ValueError(f"the covariance needs nu > 2, but nu is {self.nu:g}")
        return self.sigma * self.nu / (self.nu - 2)

    def _mixing(self, n: int, rng: np.random.Generator) -> FloatArray:
        return self.nu / rng.chisquare(self.nu, n)

    def _log_generator(self, squared_distance: FloatArray) -> FloatArray:
        return t_log_generator(squared_distance, self.nu, self.dim)

    def _margin(self, centre: float, scale: float) -> Any:
        return stats.t(self.nu, loc=centre, scale=scale)
