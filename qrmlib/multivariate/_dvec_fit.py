"""Fitting the DVEC model."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from ._dvec import DVEC
from ._dynamic import DynamicFit
from ._joint import JointLikelihood, recursion_gradients
from ._matrices import labelled, named
from ._stacks import garch_states, products, start_covariance
from ._stages import FirstStage, first_stage


def fit_dvec(
    x: ArrayLike, ar: int = 0, innovations: str = "normal", *, form: str = "vector"
) -> DynamicFit:
    r"""Fit a `DVEC` model by maximum likelihood.

    The search is over triangular roots of the three matrices, so every covariance
    matrix is positive definite. It is meant for up to about ten columns.

    Parameters
    ----------
    x, ar, innovations
        As for `fit_dcc`, except that the mean is fitted with the rest.
    form : {"vector", "full", "scalar"}
        Whether A and B are :math:`aa^\top` and :math:`bb^\top`, any positive
        semidefinite matrices, or one number each.

    Returns
    -------
    DynamicFit
        With the parameters ``mu[i]``, ``phi[i,j]``, ``omega[i,j]`` and `nu`; and
        ``a[i]`` and ``b[i]``, or ``alpha[i,j]`` and ``beta[i,j]``, or `alpha` and
        `beta`. The standard errors are the classical ones, from the Hessian.

    Examples
    --------
    >>> x = DVEC(0.05 * np.eye(2), 0.1, 0.8).simulate(10_000, rng=1)
    >>> fit_dvec(x, form="scalar").params[["alpha", "beta"]].round(1).tolist()
    [0.1, 0.8]
    """
    check.option(form, ("vector", "full", "scalar"), "form")
    likelihood = _JointDVEC(first_stage(x, ar, innovations), form)
    return likelihood.fit(likelihood.start(), 8.0, f"{form.capitalize()} DVEC")


class _JointDVEC(JointLikelihood):
    """Each matrix is R R', and u holds the entries of the three R that are free."""

    def __init__(self, first: FirstStage, form: str) -> None:
        super().__init__(first)
        self.form, self._start = form, start_covariance(self.centred)
        triangle = np.tri(self.dim, dtype=bool)
        free = triangle if form == "full" else triangle & (np.arange(self.dim) == 0)
        # For each entry of the roots, its place in u counted from 1, or 0 if it is 0.
        masks = np.array([triangle, free, free])
        self._places = masks * np.cumsum(masks).reshape(masks.shape)
        if form == "scalar":
            self._places[1:] = free * (triangle.sum() + np.array([1, 2]))[:, None, None]

    def start(self) -> FloatArray:
        roots = np.zeros((3, self.dim, self.dim))
        roots[0] = np.linalg.cholesky(0.03 * np.cov(self.centred.T))
        roots[1:] = 0.02 * np.eye(self.dim)
        roots[1, :, 0], roots[2, :, 0] = np.sqrt([0.04, 0.93])
        u = np.zeros(self._places.max() + 1)
        u[self._places] = roots
        return u[1:]

    def _matrices(self, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        roots: FloatArray = np.append(0.0, u)[self._places]
        matrices = roots @ roots.transpose(0, 2, 1)
        matrices[0] += 1e-10 * np.eye(self.dim)
        return roots, (matrices + matrices.transpose(0, 2, 1)) / 2

    def covariances(self, u: FloatArray, errors: FloatArray) -> tuple[FloatArray, Any]:
        (roots, (omega, alpha, beta)), news = self._matrices(u), products(errors)
        cov = garch_states(omega, alpha, beta, news, self._start)[:-1]

        def gradients(by_cov: FloatArray) -> tuple[FloatArray, FloatArray]:
            by_matrices, by_news = recursion_gradients(
                by_cov, alpha, beta, news, cov, self._start
            )
            by_u = np.bincount(self._places.ravel(), (2 * by_matrices @ roots).ravel())
            return by_u[1:].astype(float), 2 * (by_news @ errors[..., None])[..., 0]

        return cov, gradients

    def model(self, u: FloatArray, **mean: Any) -> tuple[DVEC, dict[str, float]]:
        roots, (omega, alpha, beta) = self._matrices(u)
        mean["mu"], names = labelled(mean["mu"], self.first.labels), self.first.names
        model = DVEC(omega * np.outer(self.scale, self.scale), alpha, beta, **mean)
        params = named("omega", model._omega, names)
        if self.form == "scalar":
            return model, params | {"alpha": alpha[0, 0], "beta": beta[0, 0]}
        if self.form == "full":
            return model, params | named("alpha", alpha, names) | named(
                "beta", beta, names
            )
        a, b = (v * np.copysign(1, v.sum()) for v in roots[1:, :, 0])
        return model, params | named("a", a, names) | named("b", b, names)
