"""Standard errors of a copula's parameters, from the influence of each row."""

from collections.abc import Callable

import numpy as np
from scipy import special, stats

from .._checks import FloatArray
from .._derivatives import inverse_information
from ._base import Copula, with_column

Build = Callable[[FloatArray], Copula]


def _at_or_above(column: FloatArray, values: FloatArray) -> FloatArray:
    """For each row, the sum of `values` over the rows at or above it, divided by n."""
    order = np.argsort(column)
    totals = np.cumsum(values[order][::-1], axis=0)[::-1]
    return totals[np.searchsorted(column[order], column)] / len(column)


def likelihood_covariance(
    build: Build, theta: FloatArray, steps: FloatArray, u: FloatArray, ranks: bool
) -> FloatArray:
    """The inverse information or, for ranks, Genest, Ghoudi and Rivest's sandwich.

    A row then counts twice: through its own score, and by shifting the others' ranks.
    """
    moves = np.diag(steps)
    pairs = [(build(theta + h), build(theta - h)) for h in moves]

    def scores_at(points: FloatArray) -> FloatArray:
        return np.transpose(
            [up._logpdf(points) - down._logpdf(points) for up, down in pairs]
        ) / (2 * steps)

    scores, few = scores_at(u), theta.size <= 3
    information = (
        scores.T @ scores
    )  # with many parameters, second derivatives cost too much
    if few:

        def total(move: FloatArray) -> float:
            return float(build(theta + 10 * move)._logpdf(u).sum())

        bends = [
            [total(a + b) - total(a - b) - total(b - a) + total(-a - b) for b in moves]
            for a in moves
        ]
        information = -np.array(bends) / (400 * np.outer(steps, steps))
    inverse = inverse_information(information)
    if not ranks or not np.isfinite(inverse).all():
        return inverse
    influence, logpdf = scores.copy(), build(theta)._logpdf
    for j, column in enumerate(u.T):
        up, down = (
            with_column(u, j, special.expit(special.logit(column) + h))
            for h in (1e-3, -1e-3)
        )
        change = (
            scores_at(up) - scores_at(down)
            if few
            else scores * (logpdf(down) - logpdf(up))[:, None]
        )
        influence += _at_or_above(column, change / (up - down)[:, [j]])
    cov = inverse @ np.atleast_2d(np.cov(influence.T)) @ inverse * len(u)
    return cov if np.isfinite(cov).all() else np.diag(np.full(theta.size, np.inf))


def rank_influence(u: FloatArray, measure: str) -> FloatArray:
    """Each row's influence on the tau or the rho of each pair of columns."""
    u = stats.rankdata(u, axis=0) / (len(u) + 1)
    i, j = np.triu_indices(u.shape[1], 1)
    if measure == "rho":
        shifts = np.array([_at_or_above(column, u) for column in u.T])
        return 12 * (u[:, i] * u[:, j] + (shifts[i, :, j] + shifts[j, :, i]).T)
    others, rows = u[:: len(u) // 3000 + 1].T, []
    for block in np.array_split(u, u.size // 400 + 1):
        signs = np.sign(block[:, :, None] - others)
        rows.append((signs @ signs.transpose(0, 2, 1))[:, i, j])
    return 2 * np.concatenate(rows) / others.shape[1]
