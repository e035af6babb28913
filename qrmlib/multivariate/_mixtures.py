"""Normal vectors with a random variance, and perhaps a mean that moves with it."""

import copy
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._checks import FloatArray
from ..distributions import Distribution
from ..distributions._averages import Averager
from ..distributions._convert import named_distribution
from ._base import Joint
from ._projection import MixtureProjection, moment


def positive_law(law: Any, name: str) -> Distribution:
    law = named_distribution([law] if np.isscalar(law) else law, name)
    if law._support()[0] < 0 or law.cdf(0) > 0:
        raise ValueError(f"{name} must be positive, but {law} can be 0 or less")
    return law


class NormalMixture(Joint):
    r"""A normal variance mixture or, with `gamma`, a mean–variance mixture.

    .. math:: X = \mu + W\gamma + \sqrt{W} \, Y, \qquad Y \sim N_d(0, \Sigma)

    Densities and risk measures are averaged over W: exactly if it is discrete, and to
    about eight digits if its density is smooth within its support.

    Parameters
    ----------
    mu : array_like or Series
        Centre.
    sigma : array_like or DataFrame
        Dispersion matrix, which must be positive definite.
    mixing : distribution
        That of W, ours or scipy's. It must be positive.
    gamma : float, array_like or Series
        Skewness.

    Examples
    --------
    One day in ten has nine times the usual variance:

    >>> from qrmlib.distributions import Discrete
    >>> NormalMixture([0, 0], np.eye(2), Discrete([1, 9], [0.9, 0.1])).cov().round(9)
    array([[1.8, 0. ],
           [0. , 1.8]])
    """

    def __init__(
        self, mu: ArrayLike, sigma: ArrayLike, mixing: Any, gamma: ArrayLike = 0.0
    ) -> None:
        super().__init__(mu, sigma)
        self.mixing = positive_law(mixing, "mixing")
        self._gamma = self._as_vector(gamma, "gamma", broadcast=True)

    @property
    def gamma(self) -> Any:
        """The skewness vector."""
        return self._vector(self._gamma)

    def mean(self) -> Any:
        r"""Mean vector, :math:`\mu + E[W]\gamma`."""
        shift = self._moment(1 if self._gamma.any() else 0.5, "mean")
        return self._vector(self._mu + shift * self._gamma)

    def cov(self) -> Any:
        r"""Covariance, :math:`E[W]\Sigma + \operatorname{var}(W)\gamma\gamma^\top`."""
        mean = self._moment(1, "covariance")
        spread = self._moment(2, "covariance") - mean**2 if self._gamma.any() else 0
        return self._matrix(
            mean * self._sigma + spread * np.outer(self._gamma, self._gamma)
        )

    def marginal(self, names: Any) -> Self:
        """The distribution of some of the variables, given by label or position."""
        rows, part = self._positions(names, "names"), copy.copy(self)
        mu = self._part(rows, self._mu[rows])
        Joint.__init__(part, mu, self._sigma[np.ix_(rows, rows)])
        part._gamma = self._gamma[rows]
        return part

    def _moment(self, power: float, what: str) -> float:
        if (value := moment(self.mixing, power)) == np.inf:
            raise ValueError(
                f"the {what} does not exist, since E[W^{power:g}] is infinite"
            )
        return value

    @cached_property
    def _average(self) -> Averager:
        return Averager(self.mixing)

    def _deviations(self, normal: FloatArray, rng: np.random.Generator) -> FloatArray:
        w = self.mixing._sample(len(normal), rng)[:, None]
        return w * self._gamma + np.sqrt(w) * (normal @ self._root.T)

    def _log_density(self, y: FloatArray) -> FloatArray:
        skew, d = self._whiten(self._gamma), self.dim
        distance, along, length = (y * y).sum(axis=1), y @ skew, skew @ skew

        def kernel(w: FloatArray, rows: slice) -> FloatArray:
            exponent = distance[rows, None] / w - 2 * along[rows, None] + length * w
            return -(exponent + d * np.log(2 * np.pi * w)) / 2

        peaks = 2 * distance / (d + np.sqrt(d * d + 4 * length * distance))
        return self._average(kernel, peaks)

    def _margin(self, centre: float, scale: float, weights: FloatArray) -> Any:
        skew = float(weights @ self._gamma) / scale
        return MixtureProjection(self._average, centre, scale, skew)
