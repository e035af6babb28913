"""Fitting constant and dynamic correlations."""

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, optimize

from .. import _checks as check
from .. import _derivatives
from .._checks import FloatArray
from .._derivatives import inverse_information
from ._dcc import CCC, DCC, quasi_correlations
from ._dynamic import DynamicFit
from ._joint import JointLikelihood, recursion_gradients
from ._matrices import correlation_of, labelled, named
from ._stacks import garch_states, log_likelihood, products, start_variances, whiten
from ._stages import FirstStage, best_nu, first_stage

_LEAST_A, _LEAST_GAP = 1e-6, 1e-5


def fit_dcc(x: ArrayLike, ar: int = 0, innovations: str = "normal") -> DynamicFit:
    """Fit a `DCC` model in two stages.

    The first fits GARCH(1, 1) to each column. The second sets the target to the
    correlation of their residuals, and maximises the likelihood over a, b and nu.

    Parameters
    ----------
    x : array_like or DataFrame
        Returns or losses in columns, with the oldest row first.
    ar : {0, 1}
        Whether the mean is a VAR(1), which is fitted beforehand by least squares.
    innovations : {"normal", "t"}
        Used in both stages.

    Returns
    -------
    DynamicFit
        With the parameters ``mu[i]``, ``phi[i,j]``, ``omega[i]``, ``alpha[i]``,
        ``beta[i]``, ``rho[i,j]``, `a`, `b` and `nu`. The standard errors of the second
        stage take the first as known. For normal innovations they are sandwich errors.

    Examples
    --------
    >>> x = DCC([0.05, 0.1], 0.1, 0.85, corr=0.5, a=0.05, b=0.9).simulate(20_000, rng=1)
    >>> fit_dcc(x).params[["a", "b"]].round(2).tolist()
    [0.05, 0.9]
    """
    second = _SecondStage(first_stage(x, ar, innovations))

    def coefficients(u: FloatArray) -> tuple[float, float]:
        return math.exp(u[0]), (1 - math.exp(u[0])) * (1 - math.exp(u[1]))

    def cost(u: FloatArray) -> float:
        return -second.profile(*coefficients(u))[0]

    grid = np.log(
        [(0.003, 0.006), (0.01, 0.02), (0.03, 0.01), (0.04, 0.07), (0.05, 0.5)]
    )
    start = min(grid, key=cost)
    simplex = start + np.array([[0, 0], [-0.5, 0], [0, -0.5]])
    search = optimize.minimize(
        cost,
        start,
        method="Nelder-Mead",
        bounds=[(math.log(_LEAST_A), math.log(0.9)), (math.log(_LEAST_GAP), 0)],
        options={"initial_simplex": simplex, "xatol": 2e-3, "fatol": 1e-4},
    )
    a, b = coefficients(search.x)
    if -search.fun < second.profile(0, 0)[0] + 1e-3:
        a = b = 0.0
        check.doubt("a is 0: the correlations show no movement, so try fit_ccc")
    elif a + b > 1 - 2 * _LEAST_GAP:
        check.doubt(
            "a + b is at its bound of 1, so the correlations drift without reverting"
        )
    return second.result(DCC, search.success, a=a, b=b)


def fit_ccc(
    x: ArrayLike, ar: int = 0, innovations: str = "normal", *, method: str = "two-stage"
) -> DynamicFit:
    """Fit a `CCC` model.

    Parameters
    ----------
    x, ar, innovations
        As for `fit_dcc`.
    method : {"two-stage", "joint"}
        The two stages of `fit_dcc`; or, from there, maximum likelihood over all the
        parameters at once. That is slower, and its standard errors are the classical
        ones, which need the innovations to have the assumed distribution.

    Returns
    -------
    DynamicFit
        With the parameters of `fit_dcc`, less a and b.

    Examples
    --------
    >>> x = CCC([0.05, 0.1], 0.1, 0.85, corr=0.5).simulate(5000, rng=1)
    >>> round(float(fit_ccc(x, method="joint").params["rho[0,1]"]), 1)
    0.5
    """
    check.option(method, ("two-stage", "joint"), "method")
    second = _SecondStage(first_stage(x, ar, innovations))
    if method == "two-stage":
        return second.result(CCC, True)
    first = second.first
    scale = first.data.std(axis=0)
    margins = first.each("omega") / scale**2, first.each("alpha1"), first.each("beta1")
    # A square root that starts at 0 would stay there.
    start = np.sqrt(np.maximum(np.concatenate(margins), 1e-4))
    root = np.linalg.cholesky(second.target)
    below = (root / np.diag(root)[:, None])[np.tril_indices(scale.size, -1)]
    return _JointCCC(first).fit(
        np.r_[start, below], second.profile(0, 0)[1], "Joint CCC"
    )


def _params(model: DCC) -> dict[str, float]:
    params = named("omega", model._omega, model._names)
    params |= named("alpha", model._alpha, model._names)
    params |= named("beta", model._beta, model._names)
    return params | named("rho", model._corr, model._names, offset=1)


class _SecondStage:
    def __init__(self, first: FirstStage) -> None:
        self.first = first
        self.y = np.transpose([fit.residuals for fit in first.margins]).copy()
        self.target = correlation_of(self.y.T @ self.y)
        self._news = products(self.y)

    def distances(self, a: float, b: float) -> tuple[FloatArray, FloatArray]:
        """Each day's squared distance and log determinant under its correlations."""
        q = quasi_correlations(self._news, self.target, a, b)[:-1]
        diagonal = np.einsum("tii->ti", q)
        z, log_dets = whiten(q, self.y * np.sqrt(diagonal))
        return (z * z).sum(axis=1), log_dets - np.log(diagonal).sum(axis=1)

    def profile(self, a: float, b: float) -> tuple[float, float]:
        """The log-likelihood at the best nu, and that nu."""
        (distances, log_dets), d = self.distances(a, b), self.y.shape[1]
        nu = best_nu(distances, d) if self.first.student else math.inf
        return float(log_likelihood(distances, log_dets, d, nu).sum()), nu

    def result(self, kind: Any, converged: bool, **dynamics: float) -> DynamicFit:
        first, (a, b) = self.first, dynamics.values() or (0.0, 0.0)
        omega = labelled(first.each("omega"), first.labels)
        margins = omega, first.each("alpha1"), first.each("beta1")
        nu = self.profile(a, b)[1]
        model = kind(
            *margins, self.target, **dynamics, mu=first.mu, phi=first.phi, nu=nu
        )
        if first.doubts:
            more = f" ({len(first.doubts) - 1} more columns have doubts)"
            check.doubt(first.doubts[0] + more * (len(first.doubts) > 1))
        converged = bool(converged) and all(fit.converged for fit in first.margins)
        covariance = partial(self.covariance, model, bool(dynamics))
        return first.result(
            model, _params(model) | dynamics, converged, kind.__name__, covariance
        )

    def covariance(self, model: DCC, dynamic: bool) -> FloatArray:
        y, (i, j) = (
            self.y / np.sqrt((self.y**2).mean(axis=0)),
            np.triu_indices(model.dim, 1),
        )
        pulls = (
            y[:, i] * y[:, j] - self.target[i, j] * (y[:, i] ** 2 + y[:, j] ** 2) / 2
        )
        # Each surprise is echoed by the correlations of the following days.
        pulls *= (1 - model.b) / (1 - model.a - model.b) / len(y)
        theta = np.array([model.a, model.b, model.nu])
        reported = np.array([dynamic, dynamic, self.first.student])
        gap = 1 - model.a - model.b
        room = np.array([min(model.a, gap), min(model.b, gap), model.nu - 2])
        free = reported & (room > 2 * _LEAST_GAP)

        def daily(values: FloatArray) -> FloatArray:
            a, b, nu = np.where(free, np.eye(3)[:, free] @ values, theta)
            return log_likelihood(*self.distances(a, b), model.dim, nu)

        cov = np.diag(np.full(3, np.inf))
        if free.any():
            centre, steps = theta[free], 0.02 * room[free]
            curvature = _derivatives.hessian(
                lambda rows: np.array([daily(r).sum() for r in rows]), centre, steps
            )
            part = inverse_information(-curvature)
            if not self.first.student and np.isfinite(part).all():
                scores = np.array(
                    [daily(centre + h) - daily(centre - h) for h in np.diag(steps)]
                )
                scores /= 2 * steps[:, None]
                part = part @ scores @ scores.T @ part
            cov[np.ix_(free, free)] = part
        return linalg.block_diag(
            self.first.covariance(), pulls.T @ pulls, cov[np.ix_(reported, reported)]
        )


class _JointCCC(JointLikelihood):
    """The roots of omega, alpha and beta, and a triangular root of the correlations."""

    def __init__(self, first: FirstStage) -> None:
        super().__init__(first)
        self._start = start_variances(self.centred)

    def _parts(self, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        root = np.eye(self.dim)
        root[np.tril_indices(self.dim, -1)] = u[3 * self.dim :]
        return u[: 3 * self.dim].reshape(3, -1), root

    def covariances(self, u: FloatArray, errors: FloatArray) -> tuple[FloatArray, Any]:
        (roots, root), start = self._parts(u), self._start
        omega, alpha, beta = roots**2
        h = garch_states(omega + 1e-12, alpha, beta, errors**2, start)[:-1]
        scales, square = products(np.sqrt(h)), root @ root.T
        corr = correlation_of(square)

        def gradients(by_cov: FloatArray) -> tuple[FloatArray, FloatArray]:
            by_corr = by_cov * scales
            by_h = (by_corr * corr).sum(axis=2) / h
            by_margins, by_squares = recursion_gradients(
                by_h, alpha, beta, errors**2, h, start
            )
            by_corr = by_corr.sum(axis=0)
            by_square = by_corr - np.diag((by_corr * corr).sum(axis=1))
            by_root = 2 * by_square / np.sqrt(np.outer(*[np.diag(square)] * 2)) @ root
            below = by_root[np.tril_indices(self.dim, -1)]
            return np.r_[
                (2 * roots * by_margins).ravel(), below
            ], 2 * errors * by_squares

        return corr * scales, gradients

    def model(self, u: FloatArray, **mean: Any) -> tuple[CCC, dict[str, float]]:
        roots, root = self._parts(u)
        omega = labelled((roots[0] ** 2 + 1e-12) * self.scale**2, self.first.labels)
        model = CCC(
            omega, roots[1] ** 2, roots[2] ** 2, correlation_of(root @ root.T), **mean
        )
        return model, _params(model)
