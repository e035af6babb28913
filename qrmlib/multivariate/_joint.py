"""Maximum likelihood over all the parameters of a multivariate GARCH model at once.

The gradient is found backwards. The likelihood's derivative by each day's covariance is
run through the recursion in reverse, which costs one filter for all the parameters.
"""

import math
from abc import ABC, abstractmethod
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize, special

from .. import _checks as check
from .._checks import FloatArray
from .._derivatives import inverse_information
from ..timeseries._search import NU_RANGE
from ._dynamic import DynamicFit
from ._stacks import accumulate, log_likelihood, products
from ._stages import FirstStage


def recursion_gradients(
    by_state: FloatArray,
    alpha: FloatArray,
    beta: FloatArray,
    news: FloatArray,
    states: FloatArray,
    start: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """Derivatives through `garch_states`: by omega, alpha and beta; and by news."""
    total = accumulate(by_state[::-1], beta)[::-1]
    by_alpha, by_beta = (
        total[0] * start + (total[1:] * v[:-1]).sum(axis=0) for v in (news, states)
    )
    by_news = np.concatenate([alpha * total[1:], 0 * total[:1]])
    return np.array([total.sum(axis=0), by_alpha, by_beta]), by_news


class JointLikelihood(ABC):
    """In standardised columns. theta is mu, phi, a subclass's u, and nu's logit."""

    def __init__(self, first: FirstStage) -> None:
        self.first, self.dim = first, first.mu.size
        self.centre, self.scale = first.data.mean(axis=0), first.data.std(axis=0)
        self.x = (first.data - self.centre) / self.scale
        self._n_mean = self.dim * (1 + self.dim * first.ar)
        phi = first.phi * self.scale / self.scale[:, None]
        self._mean = np.r_[(first.mu - self.centre) / self.scale, phi.ravel()][
            : self._n_mean
        ]
        # The guess at the first covariance is not moved by the search.
        self.centred = self._errors(*self._split(np.r_[self._mean, 0, 0])[:2])

    @abstractmethod
    def covariances(self, u: FloatArray, errors: FloatArray) -> tuple[FloatArray, Any]:
        """Each day's, and a map from a gradient by them to those by u and errors."""

    @abstractmethod
    def model(self, u: FloatArray, **mean: Any) -> tuple[Any, dict[str, float]]:
        """The model in the caller's units, and its parameters by name."""

    def _split(
        self, theta: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray, float]:
        d, student = self.dim, self.first.student
        phi = (
            theta[d : self._n_mean].reshape(d, d) if self.first.ar else np.zeros((d, d))
        )
        nu = (
            NU_RANGE[0] + np.ptp(NU_RANGE) * special.expit(theta[-1])
            if student
            else math.inf
        )
        return theta[:d], phi, theta[self._n_mean : theta.size - student], float(nu)

    def _errors(self, mu: FloatArray, phi: FloatArray) -> FloatArray:
        errors = self.x - mu
        errors[1:] -= errors[:-1] @ phi.T
        return errors

    def cost(self, theta: FloatArray) -> tuple[float, FloatArray]:
        """Minus the mean log-likelihood, and its gradient."""
        (mu, phi, u, nu), d, n = self._split(theta), self.dim, len(self.x)
        errors = self._errors(mu, phi)
        with np.errstate(all="ignore"):
            cov, gradients = self.covariances(u, errors)
            signs, log_dets = np.linalg.slogdet(cov)
            if not (signs.min() > 0 and np.abs(cov).max() < 1e12):
                return 1e6, np.zeros(theta.size)
        precision = np.linalg.inv(cov)
        pulled = (precision @ errors[..., None])[..., 0]
        distances = np.maximum((pulled * errors).sum(axis=1), 0)
        weights = (nu + d) / (nu - 2 + distances) if nu < math.inf else np.ones(n)
        by_u, by_errors = gradients(
            (weights[:, None, None] * products(pulled) - precision) / 2
        )
        by_errors -= weights[:, None] * pulled
        gradient = [by_errors[1:].sum(axis=0) @ phi - by_errors.sum(axis=0)]
        gradient += [
            -(by_errors[1:].T @ (self.x[:-1] - mu)).ravel()
        ] * self.first.ar + [by_u]
        if nu < math.inf:
            by_nu = special.digamma((nu + d) / 2) - special.digamma(nu / 2)
            by_nu += np.mean(
                (weights * distances - d) / (nu - 2) - np.log1p(distances / (nu - 2))
            )
            gradient.append(
                [n * by_nu / 2 * (nu - NU_RANGE[0]) * special.expit(-theta[-1])]
            )
        return -log_likelihood(distances, log_dets, d, nu).mean(), -np.concatenate(
            gradient
        ) / n

    def fit(self, u: FloatArray, nu: float, title: str) -> DynamicFit:
        share = (np.clip(nu, 2.5, 100) - NU_RANGE[0]) / np.ptp(NU_RANGE)
        theta = np.r_[self._mean, u, [special.logit(share)] * self.first.student]
        for _ in range(3):  # a line search can fail on a poor guess at the curvature
            options = {"hess_inv0": 0.01 * np.eye(theta.size), "gtol": 1e-6}
            search = optimize.minimize(
                self.cost, theta, jac=True, method="BFGS", options=options
            )
            theta = search.x
            if converged := bool(np.abs(search.jac).max() < 1e-4 and search.fun < 1e6):
                break
        model, params = self._model_at(theta)
        if (persistence := np.max(model._alpha + model._beta)) >= 1:
            check.doubt(
                f"an alpha and its beta add up to {persistence:.4f}, so the model has "
                "no "
                "finite long-run variance; trust only short forecasts"
            )
        return self.first.result(
            model, params, converged, title, partial(self._covariance, theta)
        )

    def _model_at(self, theta: FloatArray) -> tuple[Any, dict[str, float]]:
        mu, phi, u, nu = self._split(theta)
        phi = phi * self.scale[:, None] / self.scale
        return self.model(u, mu=self.centre + self.scale * mu, phi=phi, nu=nu)

    def _covariance(self, theta: FloatArray) -> FloatArray:
        def reported(theta: FloatArray) -> FloatArray:
            model, params = self._model_at(theta)
            mean = np.r_[model._mu, model._phi.ravel()][: self._n_mean]
            return np.r_[mean, list(params.values()), [model.nu] * self.first.student]

        steps = 1e-6 * np.eye(theta.size)
        hessian = np.array(
            [self.cost(theta + h)[1] - self.cost(theta - h)[1] for h in steps]
        )
        cov = inverse_information(len(self.x) * (hessian + hessian.T) / 4e-6)
        if not np.isfinite(cov).all():
            return cov
        slopes = (
            np.array([reported(theta + h) - reported(theta - h) for h in steps]) / 2e-6
        )
        return slopes.T @ cov @ slopes
