"""Elliptical distributions: a random radius in a uniformly random direction."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .. import _checks as check
from .._checks import FloatArray
from ..distributions import Mixture, Transformed
from ..distributions._averages import Averager
from ._base import Joint
from ._mixtures import positive_law
from ._projection import SphereProjection, moment


class Elliptical(Joint):
    r"""An elliptical distribution with any radial law.

    .. math:: X = \mu + R \, A S, \qquad A A^\top = \Sigma,

    where S is uniform on the unit sphere and independent of R. The radius is the
    Mahalanobis distance of X from its centre. X has a density only if R has one.

    Parameters
    ----------
    mu : array_like or Series
        Centre.
    sigma : array_like or DataFrame
        Dispersion matrix, which must be positive definite.
    radial : distribution or float
        That of R, ours or scipy's. It must be positive.

    Examples
    --------
    The radius of a normal vector has a chi distribution:

    >>> from scipy import stats
    >>> normal = Elliptical([0, 0], np.eye(2), stats.chi(2))
    >>> round(normal.linear([3, 4]).ppf(0.99), 4)
    11.6317
    """

    def __init__(self, mu: ArrayLike, sigma: ArrayLike, radial: Any) -> None:
        super().__init__(mu, sigma)
        self.radial = positive_law(radial, "radial")

    def mean(self) -> Any:
        """Mean vector, which exists if the radius has a mean."""
        if moment(self.radial, 1) == np.inf:
            raise ValueError("the mean does not exist, since E[R] is infinite")
        return self.mu

    def cov(self) -> Any:
        r"""Covariance matrix, :math:`E[R^2] \, \Sigma / d`."""
        if (square := moment(self.radial, 2)) == np.inf:
            raise ValueError("the covariance does not exist, since E[R^2] is infinite")
        return self.sigma * square / self.dim

    def _deviations(self, normal: FloatArray, rng: np.random.Generator) -> FloatArray:
        stretch = self.radial._sample(len(normal), rng) / np.linalg.norm(normal, axis=1)
        return stretch[:, None] * (normal @ self._root.T)

    def _log_density(self, y: FloatArray) -> FloatArray:
        if not hasattr(self.radial, "logpdf"):
            raise ValueError(f"the radius {self.radial} has no density, so nor has X")
        # The radius' density is spread over a sphere, whose area grows like r^(d - 1).
        r, d = np.maximum(np.linalg.norm(y, axis=1), 1e-100), self.dim
        area = np.log(2) + d / 2 * np.log(np.pi) - special.gammaln(d / 2)
        return self.radial.logpdf(r) - area - (d - 1) * np.log(r)

    def _margin(self, centre: float, scale: float, weights: FloatArray) -> Any:
        if self.dim > 1:
            return SphereProjection(Averager(self.radial), centre, scale, self.dim)
        up = Transformed(self.radial, lambda r: centre + scale * r)
        down = Transformed(self.radial, lambda r: centre - scale * r)
        return Mixture([up, down], [0.5, 0.5])


def spherical(radial: Any, dim: int) -> Elliptical:
    """The `Elliptical` distribution with centre 0 and the identity as its dispersion.

    Examples
    --------
    On the unit sphere in three dimensions, each coordinate is uniform:

    >>> round(spherical(1.0, 3).linear([1, 0, 0]).cdf(0.5), 9)
    0.75
    """
    dim = check.dimension(dim, at_least=1)
    return Elliptical(np.zeros(dim), np.eye(dim), radial)
