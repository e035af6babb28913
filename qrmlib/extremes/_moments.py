"""Probability-weighted moments, b_r = E[X F(X)^r], and the fits that match them."""

from typing import Any

import numpy as np
from scipy import special

from .._checks import FloatArray
from .._numerics import first_float
from ..distributions import GPD


def estimate(family: Any, x: FloatArray) -> Any:
    ordered, ranks = np.sort(x), np.arange(x.size)
    b = [
        np.mean(ordered * special.comb(ranks, r)) / special.comb(x.size - 1, r)
        for r in range(3)
    ]
    params = _solve(family, np.array(b))
    if not np.isfinite(params).all() or params[-1] <= 0 or abs(params[0]) > 50:
        raise ValueError("no distribution has these moments: too many values are equal")
    return family(*params)


def jackknife(family: Any, x: FloatArray) -> FloatArray:
    """Covariance of the estimates, from leaving out each value in turn."""
    ordered, ranks, n = np.sort(x), np.arange(x.size), x.size
    b = []
    for r in range(3):
        # The values below the one left out keep their ranks; those above drop by one.
        kept = np.cumsum(ordered * special.comb(ranks, r))
        dropped = np.cumsum(ordered * special.comb(ranks - 1, r))
        total = np.r_[0, kept[:-1]] + dropped[-1] - dropped
        b.append(total / ((n - 1) * special.comb(n - 2, r)))
    estimates = _solve(family, np.array(b))
    if not np.isfinite(estimates).all():
        return np.diag(np.full(len(estimates), np.inf))
    return (n - 1) * np.cov(estimates, ddof=0)


def _solve(family: Any, b: FloatArray) -> FloatArray:
    mean, spread = b[0], 2 * b[1] - b[0]
    with np.errstate(all="ignore"):
        if family is GPD:
            xi = 2 - mean / spread
            return np.array([xi, mean * (1 - xi)])

        def growth(base: float, xi: FloatArray) -> FloatArray:
            """(base^xi - 1) / xi."""
            return np.log(base) * special.exprel(np.log(base) * xi)

        ratio = (3 * b[2] - mean) / spread
        xi = first_float(
            lambda xi: (
                (xi >= 1) | (growth(3, xi) >= ratio * growth(2, xi)) & (xi > -99)
            ),
            np.shape(ratio),
        )
        gamma = special.gamma(1 - xi)
        sigma = spread / (gamma * growth(2, xi))
        offset = np.where(abs(xi) < 1e-8, np.euler_gamma, (gamma - 1) / xi)
        return np.array([xi, mean - sigma * offset, sigma])
