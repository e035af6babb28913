"""The generalised hyperbolic family."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from ..distributions import GIG
from ..distributions._gig import log_normaliser
from ._mixtures import NormalMixture
from ._projection import MixtureProjection


class GeneralisedHyperbolic(NormalMixture):
    r"""The `NormalMixture` whose mixing law is `GIG(lam, chi, psi)`.

    Write :math:`N(\lambda, \chi, \psi)` for the integral that normalises the GIG's
    density, and Q for the squared Mahalanobis distance. The density is

    .. math::

        \frac{N(\lambda - d/2, \; \chi + Q, \; \psi + \gamma^\top\Sigma^{-1}\gamma)}
             {N(\lambda, \chi, \psi)} \,
        \frac{e^{(x - \mu)^\top \Sigma^{-1}\gamma}}{(2\pi)^{d/2} |\Sigma|^{1/2}} .

    Multiplying W by a constant, and dividing `sigma` and `gamma` by it, changes
    nothing. The named cases settle this by making E[W] = 1, except for the skewed t.

    Parameters
    ----------
    mu, sigma, gamma
        As for `NormalMixture`.
    lam, chi, psi : float
        As for :class:`~qrmlib.distributions.GIG`. They are kept in `mixing`.

    Examples
    --------
    >>> model = GeneralisedHyperbolic.nig([0, 0], np.eye(2), zeta=2, gamma=[1, 0])
    >>> model.cov().round(9)
    array([[1.5, 0. ],
           [0. , 1. ]])
    """

    mixing: GIG

    def __init__(
        self,
        mu: ArrayLike,
        sigma: ArrayLike,
        lam: float,
        chi: float,
        psi: float,
        gamma: ArrayLike = 0.0,
    ) -> None:
        super().__init__(mu, sigma, GIG(lam, chi, psi), gamma)

    @classmethod
    def nig(cls, mu: Any, sigma: Any, zeta: float, gamma: ArrayLike = 0.0) -> Self:
        r"""Normal inverse Gaussian: :math:`\lambda = -1/2`, and var(W) = 1 / `zeta`."""
        return cls(mu, sigma, *with_mean_one(-0.5, check.positive(zeta, "zeta")), gamma)

    @classmethod
    def hyperbolic(
        cls, mu: Any, sigma: Any, zeta: float, gamma: ArrayLike = 0.0
    ) -> Self:
        r"""Hyperbolic margins: :math:`\lambda = 1`, :math:`\sqrt{\chi\psi} = \zeta`."""
        return cls(mu, sigma, *with_mean_one(1.0, check.positive(zeta, "zeta")), gamma)

    @classmethod
    def variance_gamma(
        cls, mu: Any, sigma: Any, lam: float, gamma: ArrayLike = 0.0
    ) -> Self:
        """Variance-gamma: W has a gamma distribution, with the variance 1 / `lam`."""
        return cls(mu, sigma, lam, 0.0, 2 * check.positive(lam, "lam"), gamma)

    @classmethod
    def skewed_t(cls, mu: Any, sigma: Any, nu: float, gamma: ArrayLike = 0.0) -> Self:
        r"""Skewed t: :math:`\nu/W` is chi-squared. With no `gamma` it is the t."""
        return cls(mu, sigma, -check.positive(nu, "nu") / 2, nu, 0.0, gamma)

    def _log_density(self, y: FloatArray) -> FloatArray:
        return log_density(y, self._whiten(self._gamma), self.mixing)

    def _margin(self, centre: float, scale: float, weights: FloatArray) -> Any:
        return _Margin(
            self._average, centre, scale, float(weights @ self._gamma) / scale
        )


class _Margin(MixtureProjection):
    def _standard_logpdf(self, y: FloatArray) -> FloatArray:
        law: Any = self._average.law
        return log_density(y, np.array([self._skew]), law)


def with_mean_one(lam: float, zeta: float) -> tuple[float, float, float]:
    """lam, chi and psi of the GIG with the mean 1 and with chi psi = zeta^2."""
    mean = GIG(lam, check.moderate(zeta, "zeta"), zeta).mean()
    return lam, zeta / mean, zeta * mean


def log_density(y: FloatArray, skew: FloatArray, law: GIG) -> FloatArray:
    """At rows that have been centred and whitened, as has the skewness."""
    d = y.shape[1]
    distance, along, length = (y * y).sum(axis=1), y @ skew, float(skew @ skew)
    chi, psi = law.chi + distance, law.psi + length
    # The exponent is along + sqrt(law.chi law.psi) - sqrt(chi psi). Its terms are huge
    # far out and near the normal limit, so take the difference of their squares.
    near = along + np.sqrt(law.chi * law.psi)
    across = y - np.outer(along / (length or 1), skew)
    squares = ((np.sqrt(law.psi) * y - np.sqrt(law.chi) * skew) ** 2).sum(axis=1)
    squares += length * (across * across).sum(axis=1) * (d > 1)
    far = np.sqrt(chi) * np.sqrt(psi)
    exponent = np.where(
        near > 0, -squares / np.where(near > 0, near + far, 1), near - far
    )
    constant = law._log_constant + d / 2 * np.log(2 * np.pi)
    logs = log_normaliser(law.lam - d / 2, chi, psi, scaled=True) + exponent - constant
    return np.where(distance < 1e300, logs, -np.inf)
