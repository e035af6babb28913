"""The portfolio of least variance."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from ._normal import Normal


def markowitz(mean: ArrayLike, cov: ArrayLike, target: float | None = None) -> Any:
    r"""Weights that add up to 1 and minimise the variance, with short sales allowed.

    Under an elliptical model they also minimise VaR and ES among the portfolios with
    the same expected return.

    Parameters
    ----------
    mean : array_like or Series
        The expected returns.
    cov : array_like or DataFrame
        Their covariance matrix, or any multiple of it.
    target : float, optional
        The expected return that the portfolio must have. Without one, the weights are
        proportional to :math:`\Sigma^{-1} 1`.

    Examples
    --------
    >>> markowitz([0.05, 0.10], [[1, 0], [0, 4]]).round(9)
    array([0.8, 0.2])
    """
    with check.renamed(mu="mean", sigma="cov"):
        model = Normal(mean, cov)
    ones, mu = model._whiten(np.ones(model.dim)), model._whiten(model._mu)
    unit = np.abs(mu).max() or 1.0  # the means' squares may be out of range
    mu = mu / unit
    # In whitened coordinates the variance is a squared length, so we project.
    shortest = ones / (ones @ ones)
    if target is not None:
        goal = check.number(target, "target") / float(unit)
        gap, tilt = goal - shortest @ mu, mu - (shortest @ mu) * ones
        if tilt @ tilt > 1e-20 * (mu @ mu):
            shortest += gap * tilt / (tilt @ tilt)
        elif abs(gap) > 1e-9 * abs(goal):
            raise ValueError(
                f"every asset has the mean {model._mu[0]:g}, so no portfolio has "
                f"{target:g}"
            )
    return model._vector(np.linalg.solve(model._root.T, shortest).astype(float))
