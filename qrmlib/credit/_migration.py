"""Ratings that move from year to year as a Markov chain."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .. import _checks as check
from .._checks import Seed

_MOST_YEARS = 10_000


def transition_matrix(counts: Any, years: int = 1) -> pd.DataFrame:
    """The chance of each rating after some years, given the rating today.

    Parameters
    ----------
    counts : DataFrame or array_like
        Moves seen in one year, from the rating of the row to that of the column, or
        their probabilities. Ratings run from the best to default, which comes last and
        is never left; its row may be zero or absent.
    years : int
        The one-year matrix is raised to this power.

    Examples
    --------
    >>> transition_matrix([[90, 10], [0, 0]], years=2).round(2).to_numpy().tolist()
    [[0.81, 0.19], [0.0, 1.0]]
    """
    table = check.greater_than(counts, 0, "counts", or_equal=True)
    if table.ndim != 2 or table.shape[1] - len(table) not in (0, 1) or table.size < 2:
        raise ValueError(
            f"counts must have a row and a column for each rating, not {table.shape}"
        )
    size, ratings = table.shape[1], pd.DataFrame(counts).columns
    if isinstance(counts, pd.DataFrame) and list(counts.index) != list(
        ratings[: len(table)]
    ):
        raise ValueError("the rows and columns of counts must be in the same order")
    if table[size - 1 :, :-1].any():
        raise ValueError(
            f"the last state of counts must be default, but {ratings[-1]!r} is left"
        )
    totals = table[: size - 1].sum(axis=1, keepdims=True)
    if not totals.all():
        raise ValueError(
            f"counts has no firm that starts at {ratings[totals.argmin()]!r}"
        )
    one_year = np.r_[table[: size - 1] / totals, np.eye(size)[-1:]]
    return pd.DataFrame(
        np.linalg.matrix_power(one_year, check.count(years, "years", at_least=0)),
        ratings.rename("from"),
        ratings.rename("to"),
    )


def simulate_migration(
    counts: Any,
    holdings: Any,
    years: int,
    asset_corr: float,
    n: int,
    *,
    rng: Seed = None,
) -> pd.DataFrame:
    """Simulate how many loans have each rating after some years.

    Each year has a new Gaussian factor, shared by all. A firm's new rating is the band
    into which its asset return falls.

    Parameters
    ----------
    counts
        As for `transition_matrix`.
    holdings : dict or Series
        The number of loans with each rating today.
    years : int
    asset_corr : float
        From 0 to below 1.
    n : int
        The number of scenarios.
    rng : int or Generator, optional

    Returns
    -------
    DataFrame
        A row for each scenario. Its product with the loss on a loan of each rating is a
        sample of the portfolio's loss.

    Examples
    --------
    >>> counts = pd.DataFrame([[90, 10]], ["good"], ["good", "D"])
    >>> ends = simulate_migration(counts, {"good": 100}, 2, 0.2, 10_000, rng=1)
    >>> ends.mean().round().to_dict()
    {'good': 81.0, 'D': 19.0}
    """
    matrix = transition_matrix(counts)
    if not isinstance(holdings, dict | pd.Series):
        raise ValueError("holdings must be a dict or Series of numbers by rating")
    held = pd.Series(holdings)
    check.counts(held, "holdings")
    if len(unknown := held.index.difference(matrix.columns)):
        raise ValueError(
            f"holdings has {unknown[0]!r}, which is not a rating in counts"
        )
    if (rho := check.fraction(asset_corr, "asset_corr")) == 1:
        raise ValueError("asset_corr must be below 1")
    start = held.groupby(level=0).sum().reindex(matrix.columns, fill_value=0)
    now = np.tile(
        start.to_numpy(dtype=np.int64), (check.size(n, "n", 4 * start.size), 1)
    )
    worse = np.cumsum(matrix.to_numpy()[:, ::-1], axis=1)[:, ::-1]  # this or below
    worse[np.cumsum(matrix.to_numpy(), axis=1) == matrix.to_numpy()] = 1
    cuts, generator = special.ndtri(worse.clip(max=1)), check.generator(rng)
    if check.count(years, "years") > _MOST_YEARS:
        raise ValueError(f"years must be at most {_MOST_YEARS:,}, not {years:g}")
    for _ in range(int(years)):
        z, new = generator.standard_normal((len(now), 1)), np.zeros_like(now)
        for rating in np.flatnonzero(now.any(axis=0)):
            below = special.ndtr(
                (cuts[rating] - math.sqrt(rho) * z) / math.sqrt(1 - rho)
            )
            new += generator.multinomial(
                now[:, rating], -np.diff(below, append=0) + 0.0
            )
        now = new
    return pd.DataFrame(now, columns=matrix.columns.rename(None))
