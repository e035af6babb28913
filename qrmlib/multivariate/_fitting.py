"""Maximum likelihood for the multivariate normal and t."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg, optimize, special

from .. import _checks as check
from .._checks import FloatArray
from ..estimation import Fit
from ._base import Joint
from ._matrices import changes, labelled, named
from ._normal import Normal, StudentT, t_log_generator

_NU_RANGE = (0.5, 500.0)
_MAX_ITERATIONS = 1000


def fit_normal(x: ArrayLike) -> Fit[Normal]:
    """Fit a multivariate normal distribution by maximum likelihood.

    Parameters
    ----------
    x : array_like or DataFrame
        One row for each observation.

    Returns
    -------
    Fit
        With parameters ``mu[a]`` and ``sigma[a,b]`` for columns a and b. As the
        likelihood demands, the covariance has divisor n, not n - 1.

    Examples
    --------
    >>> fit_normal([[0, 1], [2, 0], [4, 5]]).model.mu
    array([2., 2.])
    """
    data, labels = changes(x)
    model = Normal(labelled(data.mean(axis=0), labels), np.cov(data.T, ddof=0))
    return _fit(model, data, converged=True)


def fit_student_t(x: ArrayLike) -> Fit[StudentT]:
    r"""Fit a multivariate t distribution by maximum likelihood.

    Each round gives row :math:`i` the weight :math:`(\nu + d)/(\nu + D_i^2)`, where
    :math:`D_i` is its Mahalanobis distance, takes the weighted mean and covariance,
    and then maximises the likelihood over :math:`\nu`. No round lowers the likelihood.

    Parameters
    ----------
    x : array_like or DataFrame
        One row for each observation.

    Returns
    -------
    Fit
        With parameters ``mu[a]``, ``sigma[a,b]`` and ``nu``, and standard errors from
        the expected information. `nu` is kept between 0.5 and 500, with a warning if
        it ends on either bound.

    Examples
    --------
    >>> x = StudentT([0, 0], [[1, 0.5], [0.5, 1]], nu=4).sample(20_000, rng=1)
    >>> round(fit_student_t(x).params["nu"])
    4
    """
    data, labels = changes(x)
    dim = data.shape[1]
    # A start that one wild row cannot ruin.
    centre = np.median(data, axis=0)
    spread = np.array([np.median(gap[gap > 0]) for gap in np.abs(data - centre).T])
    z = (data - centre) / spread
    weights, converged = 1 / (4 * dim + (z**2).sum(axis=1)), False
    for _ in range(_MAX_ITERATIONS):
        mu = np.average(z, axis=0, weights=weights)
        # Dividing by the total weight, not by n, has the same fixed point and gets
        # there in far fewer rounds.
        sigma = (weights * (z - mu).T) @ (z - mu) / weights.sum()
        if np.linalg.eigvalsh(sigma)[0] < 1e-20 or np.linalg.cond(sigma) > 1e15:
            raise ValueError(
                "the likelihood of the t is unbounded: too many rows of x are equal, "
                "or equal in one column"
            )
        distance = (np.linalg.solve(sigma, (z - mu).T) * (z - mu).T).sum(axis=0)
        nu = _best_nu(distance, dim)
        previous, weights = weights, (nu + dim) / (nu + distance)
        if converged := bool(np.allclose(weights, previous, rtol=1e-9, atol=0)):
            break
    if not converged:
        check.doubt(f"the fit has not converged after {_MAX_ITERATIONS} rounds")
    elif nu in _NU_RANGE:
        why = "no heavier than normal" if nu > 1 else "heavier than it allows for"
        check.doubt(f"nu stopped at its bound of {nu:g}: the data's tails are {why}")
    model = StudentT(
        labelled(centre + spread * mu, labels), sigma * np.outer(spread, spread), nu
    )
    return _fit(model, data, converged)


def _best_nu(distance: FloatArray, dim: int) -> float:
    def score(nu: float) -> float:
        constant = special.digamma((nu + dim) / 2) - special.digamma(nu / 2)
        terms = (distance - dim) / (nu + distance) - np.log1p(distance / nu)
        return float(constant + terms.mean())

    low, high = _NU_RANGE
    if score(low) > 0 > score(high):
        return float(optimize.brentq(score, low, high, xtol=1e-12))
    return max(_NU_RANGE, key=lambda nu: t_log_generator(distance, nu, dim).sum())


def _fit(model: Any, data: FloatArray, converged: bool) -> Fit:
    params = named("mu", model._mu, model._names)
    params |= named("sigma", model._sigma, model._names)
    if isinstance(model, StudentT):
        params["nu"] = model.nu
    return Fit(
        model,
        pd.Series(params),
        loglik=float(model.logpdf(data).sum()),
        n_obs=len(data),
        converged=converged,
        _covariance=partial(_inverse_information, model, len(data)),
    )


def _inverse_information(model: Joint, n: int) -> FloatArray:
    """Inverse of the expected information of n rows, in the order of `params`."""
    d = model.dim
    nu = model.nu if isinstance(model, StudentT) else np.inf
    shrink = 1 / (nu + d + 2)
    # Working with the correlation matrix keeps the inversion free of the units.
    scale = np.sqrt(np.diag(model._sigma))
    precision = np.linalg.inv(model._sigma / np.outer(scale, scale))
    i, j = np.triu_indices(d)
    entries = np.where(i == j, 1, 2)
    trace = entries * precision[i, j]
    pairs = precision[np.ix_(i, i)] * precision[np.ix_(j, j)]
    pairs += precision[np.ix_(i, j)] * precision[np.ix_(j, i)]
    block = (1 - 2 * shrink) * np.outer(entries, entries) * pairs / 4
    block -= shrink * np.outer(trace, trace) / 2
    units = np.r_[scale, scale[i] * scale[j]]
    if np.isfinite(nu):
        cross = -shrink * trace / (nu + d)
        own = (special.polygamma(1, nu / 2) - special.polygamma(1, (nu + d) / 2)) / 4
        own -= shrink * d * (nu + d + 4) / (2 * nu * (nu + d))
        block = np.block([[block, cross[:, None]], [cross, own]])
        units = np.r_[units, 1]
    information = linalg.block_diag((1 - 2 * shrink) * precision, block)
    return np.linalg.inv(information) * np.outer(units, units) / n
