"""From a portfolio and a view of its risk factors to a loss distribution."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .. import _checks as check
from .._checks import FloatArray, Seed
from ..distributions import Distribution, as_distribution
from ..distributions._scipy import is_distribution
from ._portfolio import ONE_DAY, Portfolio, years
from ._scenarios import PRICES_HINT, scenarios

_NUMBERS_AT_ONCE = 2**21


def variance_covariance(
    portfolio: Portfolio, changes: Any, horizon: float = ONE_DAY
) -> Distribution:
    r"""Distribution of the linearised loss under normal or t risk-factor changes.

    For changes with mean :math:`\mu` and covariance :math:`\Sigma`,

    .. math::

        L^\Delta \sim N(-\theta \Delta t - \delta^\top \mu, \;
        \delta^\top \Sigma \delta).

    Parameters
    ----------
    portfolio : Portfolio
    changes : DataFrame, array_like or model
        Past changes, taken as normal with their sample mean and covariance (divisor
        n - 1); or a model from `qrmlib.multivariate`, such as a `StudentT`.
    horizon : float
        Years over which the changes take place.

    Examples
    --------
    >>> from qrmlib.multivariate import Normal
    >>> from qrmlib.portfolio import stocks
    >>> returns = Normal([0, 0], [[0.03**2, 0], [0, 0.04**2]])
    >>> loss = variance_covariance(stocks({"a": 100, "b": 100}), returns)
    >>> round(loss.ppf(0.99), 2)
    11.63
    """
    if hasattr(changes, "params"):
        raise ValueError("changes is a Fit; pass its .model")
    if hasattr(changes, "linear"):
        weights = -portfolio.gradient
        if changes.labels is not None:
            if missing := weights.index.difference(changes.labels).tolist():
                raise ValueError(f"the model lacks the risk factors {missing}")
            weights = weights.reindex(changes.labels, fill_value=0.0)
        return changes.linear(weights.to_numpy(), -portfolio.theta * years(horizon))
    _check_history(portfolio, changes)
    # The mean and variance of these losses are the two expressions above, and this
    # way a singular covariance matrix does no harm.
    losses = check.sample(
        np.atleast_1d(portfolio.linear_loss(changes, horizon)), "changes", at_least=2
    )
    if np.ptp(losses) == 0:
        return as_distribution(losses)
    return as_distribution(stats.norm(loc=losses.mean(), scale=losses.std(ddof=1)))


def historical_simulation(
    portfolio: Portfolio, changes: Any, horizon: float = ONE_DAY
) -> Any:
    """What today's portfolio would lose if each past change happened again.

    This is `Portfolio.loss`, after a check that `changes` are not prices or percent.

    Parameters
    ----------
    portfolio : Portfolio
    changes : DataFrame, Series or array_like
        Past changes in the risk factors, one period a row.
    horizon : float
        The length of a period in years.

    Returns
    -------
    Series or ndarray
        One loss for each row, with its date.

    Examples
    --------
    >>> from qrmlib.portfolio import stocks
    >>> historical_simulation(stocks({"a": 100}), np.log([1.1, 0.8, 0.95])).round(6)
    array([-10.,  20.,   5.])
    """
    _check_history(portfolio, changes)
    return portfolio.loss(changes, horizon)


def monte_carlo(
    portfolio: Portfolio,
    model: Any,
    n: int,
    horizon: float = ONE_DAY,
    *,
    rng: Seed = None,
) -> FloatArray:
    """Losses of the fully revalued portfolio under simulated risk-factor changes.

    Parameters
    ----------
    portfolio : Portfolio
    model : object
        Anything whose ``sample(n, rng=)`` draws changes, such as a model from
        `qrmlib.multivariate`; for one risk factor, also a scipy distribution.
    n : int
        How many losses to simulate. The scenarios are drawn in batches and not kept.
    horizon : float
        Years over which the changes take place.
    rng : int or Generator, optional
        Seed or source of randomness.

    Examples
    --------
    >>> from scipy import stats
    >>> from qrmlib.portfolio import stocks
    >>> losses = monte_carlo(stocks({"a": 100}), stats.norm(0, 0.02), 10_000, rng=1)
    >>> round(float(losses.std()), 1)
    2.0
    """
    if is_distribution(model) and hasattr(model, "support"):
        model = as_distribution(model)
    if isinstance(model, pd.Series | pd.DataFrame) or not hasattr(model, "sample"):
        raise ValueError(
            f"model must be a distribution to draw from, not a {type(model).__name__}; "
            "for data use the .model of a fit, such as fit_student_t(changes).model"
        )
    losses = np.empty(check.count(n, "n"))
    generator = np.random.default_rng(rng)
    batch = max(_NUMBERS_AT_ONCE // len(portfolio.factors), 1)
    for start in range(0, losses.size, batch):
        part = losses[start : start + batch]
        part[:] = portfolio.loss(model.sample(part.size, rng=generator), horizon)
    return losses


def _check_history(portfolio: Portfolio, changes: Any) -> None:
    names, log_prices = portfolio.factors.index, portfolio._log_prices
    x, _ = scenarios(changes, names, log_prices)
    for name, column in zip(names, x.T, strict=True):
        if check.look_like_prices(column):
            raise ValueError(
                f"the changes in {name!r} look like prices or levels; {PRICES_HINT}"
            )
        if name in log_prices and (typical := np.median(np.abs(column))) > 0.25:
            check.doubt(
                f"a typical log return of {name!r} is {typical:.2g}; if the returns "
                "are "
                "in percent, divide them by 100"
            )
