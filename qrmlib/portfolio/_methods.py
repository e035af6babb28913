"""From a portfolio and a view of its risk factors to a loss distribution."""

from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .. import _checks as check
from .. import _chunks
from .._checks import FloatArray, Seed
from .._numerics import standard_deviation
from ..distributions import Distribution, as_distribution
from ..distributions._convert import is_distribution, named_distribution
from ._portfolio import ONE_DAY, Portfolio, years
from ._scenarios import PRICES_HINT, scenarios

_NUMBERS_AT_ONCE = 2**21
# Above a year's usual move as a fraction, and below a day's in percent.
_LARGEST_TYPICAL_CHANGE = {"log price": 0.35, "yield": 0.02}


def variance_covariance(
    portfolio: Portfolio, changes: Any, *, horizon: float = ONE_DAY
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
        Years over which the changes take place. It does not scale them.

    Examples
    --------
    >>> from qrmlib.multivariate import Normal
    >>> from qrmlib.portfolio import stocks
    >>> returns = Normal([0, 0], [[0.03**2, 0], [0, 0.04**2]])
    >>> loss = variance_covariance(stocks({"a": 100, "b": 100}), returns)
    >>> round(loss.ppf(0.99), 2)
    11.63
    """
    check.instance(portfolio, Portfolio, "portfolio", "a Portfolio")
    if hasattr(changes, "params"):
        raise ValueError("changes is a Fit; pass its .model")
    if hasattr(changes, "linear"):
        weights = -portfolio.gradient
        if changes.labels is not None:
            if missing := weights.index.difference(changes.labels).tolist():
                raise ValueError(f"the model lacks the risk factors {missing}")
            weights = weights.reindex(changes.labels, fill_value=0.0)
        _check_units(portfolio, changes.sample(200, rng=0))
        return changes.linear(weights.to_numpy(), -portfolio.theta * years(horizon))
    if is_distribution(changes):
        raise ValueError("changes must be data or a model from qrmlib.multivariate")
    _check_history(portfolio, changes)
    # The mean and variance of these losses are the two expressions above, and this
    # way a singular covariance matrix does no harm.
    losses = check.sample(
        np.atleast_1d(portfolio.linear_loss(changes, horizon=horizon)),
        "changes",
        at_least=2,
    )
    if np.ptp(losses) == 0:
        return as_distribution(losses)
    return as_distribution(
        stats.norm(loc=losses.mean(), scale=standard_deviation(losses))
    )


def historical_simulation(
    portfolio: Portfolio, changes: Any, *, horizon: float = ONE_DAY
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
    check.instance(portfolio, Portfolio, "portfolio", "a Portfolio")
    _check_history(portfolio, changes)
    return portfolio.loss(changes, horizon=horizon)


def monte_carlo(
    portfolio: Portfolio,
    model: Any,
    n: int,
    *,
    horizon: float = ONE_DAY,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool = False,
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
        Years over which the changes take place. It does not scale them.
    rng, executor, progress
        See "Larger jobs" in the library reference.

    Examples
    --------
    >>> from scipy import stats
    >>> from qrmlib.portfolio import stocks
    >>> losses = monte_carlo(stocks({"a": 100}), stats.norm(0, 0.02), 10_000, rng=1)
    >>> round(float(losses.std()), 1)
    2.0
    """
    check.instance(portfolio, Portfolio, "portfolio", "a Portfolio")
    if is_distribution(model) and hasattr(model, "support"):
        model = named_distribution(model, "model")
    if isinstance(model, pd.Series | pd.DataFrame) or not hasattr(model, "sample"):
        raise ValueError(
            f"model must be one of ours, not a {type(model).__name__}; "
            "for data use the .model of a fit, such as fit_student_t(changes).model"
        )
    sizes = _chunks.pieces(
        check.size(n, "n"), _NUMBERS_AT_ONCE // len(portfolio.factors)
    )
    generator = check.generator(rng)
    # The first batch is drawn here, so that a warning about units reaches the caller.
    first = _changes(model, sizes[0], generator)
    _check_units(portfolio, first[:200])
    losses = [np.asarray(portfolio.loss(first, horizon=horizon))]
    job, rest = partial(_losses, portfolio, model, horizon), sizes[1:]
    losses += _chunks.run(
        job, _chunks.seeded(rest, generator), rest, executor, progress
    )
    return np.concatenate(losses)


def _changes(model: Any, n: int, rng: np.random.Generator) -> Any:
    changes = model.sample(n, rng=rng)
    return np.reshape(changes, (-1, 1)) if np.ndim(changes) == 1 else changes


def _losses(
    portfolio: Portfolio, model: Any, horizon: float, n: int, rng: np.random.Generator
) -> FloatArray:
    return np.asarray(portfolio.loss(_changes(model, n, rng), horizon=horizon))


def _check_history(portfolio: Portfolio, changes: Any) -> None:
    x, _ = scenarios(changes, portfolio._names, portfolio._kinds)
    for name, column in zip(portfolio._names, x.T, strict=True):
        if check.look_like_prices(column):
            raise ValueError(
                f"the changes in {name!r} look like prices or levels; {PRICES_HINT}"
            )
    _check_units(portfolio, x)


def _check_units(portfolio: Portfolio, changes: Any) -> None:
    x, _ = scenarios(changes, portfolio._names, portfolio._kinds)
    for name, typical in zip(
        portfolio._names, np.median(np.abs(x), axis=0), strict=True
    ):
        kind = portfolio._kinds.get(name, "")
        if typical > _LARGEST_TYPICAL_CHANGE.get(kind, np.inf):
            check.doubt(
                f"a typical change in the {kind} {name!r} is {typical:.2g}; if the "
                "changes are in percent, divide them by 100"
            )
