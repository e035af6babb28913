"""The multivariate normal and t distributions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg, special, stats

from .. import _checks as check
from .._checks import FloatArray
from ._base import Joint


class Normal(Joint):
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

    def marginal(self, names: Any) -> "Normal":
        """The distribution of some of the variables, given by label or position."""
        rows = self._positions(names, "names")
        return Normal(self._part(rows, self._mu[rows]), self._sigma[np.ix_(rows, rows)])

    def conditional(self, given: Mapping[Any, float] | pd.Series) -> "Normal":
        r"""The distribution of the other variables, when these have the given values.

        .. math::

            N\big(\mu_2 + \Sigma_{21}\Sigma_{11}^{-1}(x_1 - \mu_1), \;
            \Sigma_{22} - \Sigma_{21}\Sigma_{11}^{-1}\Sigma_{12}\big)

        Examples
        --------
        >>> Normal([0, 0], [[1, 0.6], [0.6, 1]]).conditional({0: -5}).linear([1])
        norm(loc=-3, scale=0.8)
        """
        return Normal(*_regression(self, given)[:2])

    def _deviations(self, normal: FloatArray, rng: np.random.Generator) -> FloatArray:
        return normal @ self._root.T

    def _log_density(self, y: FloatArray) -> FloatArray:
        return -((y * y).sum(axis=1) + self.dim * np.log(2 * np.pi)) / 2

    def _margin(self, centre: float, scale: float, weights: FloatArray) -> Any:
        return stats.norm(loc=centre, scale=scale)


def t_log_generator(squared_distance: FloatArray, nu: float, dim: int) -> FloatArray:
    """Log density of the t with identity dispersion, at a squared distance from 0."""
    # The ratio of gamma functions, as a beta function, does not cancel at large nu.
    constant = special.gammaln(dim / 2) - special.betaln(nu / 2, dim / 2)
    constant -= dim / 2 * np.log(nu * np.pi)
    return constant - (nu + dim) / 2 * np.log1p(squared_distance / nu)


class StudentT(Joint):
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

    def marginal(self, names: Any) -> "StudentT":
        """The distribution of some of the variables, given by label or position."""
        normal = Normal(self.mu, self._sigma).marginal(names)
        return StudentT(normal.mu, normal.sigma, self.nu)

    def conditional(self, given: Mapping[Any, float] | pd.Series) -> "StudentT":
        r"""The distribution of the other variables, when k have the given values.

        It is a t with :math:`\nu + k` degrees of freedom. Its centre is that of
        `Normal.conditional`, and its dispersion is :math:`(\nu + D^2)/(\nu + k)` times
        as large, where D is the Mahalanobis distance of the given values.
        """
        mu, sigma, distance = _regression(self, given)
        nu = self.nu + len(given)
        return StudentT(mu, sigma * (self.nu + distance) / nu, nu)

    def _deviations(self, normal: FloatArray, rng: np.random.Generator) -> FloatArray:
        mixing = self.nu / rng.chisquare(self.nu, len(normal))
        return np.sqrt(mixing)[:, None] * (normal @ self._root.T)

    def _log_density(self, y: FloatArray) -> FloatArray:
        return t_log_generator((y * y).sum(axis=1), self.nu, self.dim)

    def _margin(self, centre: float, scale: float, weights: FloatArray) -> Any:
        return stats.t(self.nu, loc=centre, scale=scale)


def _regression(model: Joint, given: Any) -> tuple[Any, FloatArray, float]:
    """The centre and dispersion of the rest, and the squared distance of `given`."""
    if not isinstance(given, Mapping | pd.Series):
        raise ValueError(
            "given must be a dict or Series from variables to their values"
        )
    known = model._positions(given.keys(), "given")
    rest = np.setdiff1d(np.arange(model.dim), known)
    if rest.size == 0:
        raise ValueError("given fixes every variable, so none is left")
    gap = (
        check.sample([value for _, value in given.items()], "given") - model._mu[known]
    )
    order, k = np.r_[known, rest], known.size
    root = np.linalg.cholesky(model._sigma[np.ix_(order, order)])
    z = linalg.solve_triangular(root[:k, :k], gap, lower=True)
    mu = model._part(rest, model._mu[rest] + root[k:, :k] @ z)
    return mu, root[k:, k:] @ root[k:, k:].T, float(z @ z)
