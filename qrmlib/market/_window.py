"""Forecasts of a loss: a model of its mean and volatility, and a law for the rest."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from .. import _checks as check
from .. import multivariate
from .._checks import FloatArray, Seed
from .._labels import check_dates, doubt_prices, time_series
from ..distributions import Distribution, as_distribution, standardised_t
from ..extremes import fit_pot, fit_two_tails
from ..timeseries import GARCH, ewma, fit_garch
from ._copula_garch import fit_copula_garch
from ._methods import JOINT, PARTS, Method, as_method

# The losses of each asset, and the units held.
Table: TypeAlias = tuple[FloatArray, FloatArray] | None


def forecast(
    losses: ArrayLike,
    method: str | Method,
    *,
    weights: ArrayLike | None = None,
    horizon: int = 1,
    rng: Seed = None,
) -> Distribution:
    """The distribution of the next loss, given all the past ones.

    Parameters
    ----------
    losses : array_like, Series or DataFrame
        With the oldest first. For a holding in one asset, use minus its log returns.
    method : str or Method
        How to forecast.
    weights : array_like, dict or Series, optional
        For a table of losses on one unit of each asset, the units held. A method for
        one series is then applied to the portfolio's past losses.
    horizon : int
        The number of days whose losses are added up.
    rng : int or Generator, optional
        For the simulation of a horizon beyond one day.

    Examples
    --------
    >>> import qrmlib as qrm
    >>> tomorrow = forecast([2, -2] * 50, "ewma")
    >>> tomorrow, round(qrm.value_at_risk(tomorrow, 0.99), 2)
    (norm(loc=0, scale=2), 4.65)
    """
    values, table = holding(losses, weights)
    method, horizon = as_method(method), check.size(horizon, "horizon")
    method._check_table(table is not None)
    check.generator(rng)  # also for a method that draws nothing
    return as_distribution(Window(values, table).forecast(method, horizon, rng))


def holding(losses: Any, weights: Any) -> tuple[FloatArray, Table]:
    """A copy of the portfolio's losses, and their parts if it has any."""
    data, table = check.finite(losses, "losses").copy(), None
    check_dates(losses, "losses")
    if weights is None and data.ndim == 2:
        raise ValueError("losses is a table, so give the weights of its columns")
    if weights is not None:
        if hasattr(losses, "columns"):
            weights = check.aligned(weights, losses.columns, "weights")
        table = data, check.sample(weights, "weights").copy()
        if data.shape[1:] != table[1].shape:
            raise ValueError(
                f"losses must have a column for each of the {table[1].size} weights, "
                f"not shape {data.shape}"
            )
        data = data @ table[1]
    doubt_prices(time_series(data, "losses", squared=True), "losses")
    return data, table


class Window:
    """Past losses and the models fitted to them, which several methods can share.

    The models of an `earlier` window start the search, or stand in for it if there is
    to be no `refit`.
    """

    def __init__(
        self,
        losses: FloatArray,
        table: Table,
        earlier: "Window | None" = None,
        refit: bool = True,
    ) -> None:
        self.losses, self.table, self.refit = losses, table, refit
        self.models: dict[Any, Any] = {}
        self._earlier = earlier.models if earlier else {}
        self._fitted: dict[Any, tuple[Any, list[str]]] = {}

    def forecast(self, method: Method, horizon: int, rng: Any) -> Any:
        """A distribution or a sample."""
        days = 1 if method.square_root else horizon
        stretch = math.sqrt(horizon / days)
        if self.table and method.name in JOINT:
            joint, weights = self._joint(method, self.table[0]), self.table[1]
            if days > 1 or method.name == "copula-garch":
                return (
                    stretch
                    * joint.simulate(days, method.n_paths, rng=rng).sum(0)
                    @ weights
                )
            mean, cov = joint._tomorrow()
            mean, std = weights @ mean, math.sqrt(weights @ cov @ weights)
            return standardised_t(joint.model.nu, stretch * mean, stretch * std)

        volatility, shape = PARTS[method.name]
        filtered = self._single(method, volatility) if volatility else None
        z = filtered.residuals if filtered else self.losses
        k = method.n_excesses or z.size // 10
        if shape == "tail" and k < 10:
            raise ValueError(f"a GPD tail needs 100 losses, but there are {z.size}")
        if days > 1:
            law: Any = z if shape == "sample" else None
            if shape == "tail":
                law = fit_two_tails(z, n_excesses=k).model
            # A constant variance of 1 leaves the draws as they are.
            source = filtered or GARCH(1.0).filter(z)
            return source.simulate(days, method.n_paths, innovations=law, rng=rng).sum(
                0
            )

        mean, std = filtered._tomorrow() if filtered else (0.0, 1.0)
        if filtered and shape == "model":
            return standardised_t(filtered.model.nu, stretch * mean, stretch * std)
        sample = stretch * (mean + std * z)
        return sample if shape == "sample" else fit_pot(sample, n_excesses=k).model

    def _single(self, method: Method, volatility: str) -> Any:
        if volatility == "ewma":
            return ewma(self.losses, method.decay)
        key = *method._orders, volatility
        start = self._earlier.get(key)
        return self._shared(key, self.losses, lambda x: fit_garch(x, *key, start=start))

    def _joint(self, method: Method, table: FloatArray) -> Any:
        if method.name == "multivariate-ewma":
            return multivariate.ewma(table, method.decay)
        family, innovations = method.name.split("-")
        ar = method._orders[0]
        if family == "copula":
            joined = partial(fit_copula_garch, copula=method.copula, ar=ar)
            return self._shared((method.copula, ar), table, joined)
        fit = partial(
            getattr(multivariate, f"fit_{family}"), ar=ar, innovations=innovations
        )
        return self._shared((method.name, ar), table, fit)

    def _shared(self, key: Any, data: FloatArray, fit: Callable[[Any], Any]) -> Any:
        if key not in self._fitted:
            kept = key in self._earlier and not self.refit
            with check.collected_doubts() as doubts:
                found = self._earlier[key].filter(data) if kept else fit(data)
            self._fitted[key] = found, doubts
        found, doubts = self._fitted[key]
        if not getattr(found, "converged", True):
            raise ValueError("; ".join(doubts))
        self.models[key] = found.model
        for message in doubts:
            check.doubt(message)
        return found
