"""Forecasts of a loss: a model of its mean and volatility, and a law for the rest."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray, Seed
from .._labels import doubt_prices, time_series
from ..distributions import Distribution, as_distribution, standardised_t
from ..extremes import fit_pot, fit_two_tails
from ..timeseries import GARCH, Filtered, ewma, fit_garch
from ..timeseries._fit import checked_orders

# For each method, what filters the losses and what describes the residuals.
_PARTS = {
    "historical": (None, "sample"),
    "evt": (None, "tail"),
    "ewma": ("ewma", "model"),
    "garch-normal": ("normal", "model"),
    "garch-t": ("t", "model"),
    "filtered-historical": ("normal", "sample"),
    "garch-evt": ("normal", "tail"),
}


@dataclass(frozen=True)
class Method:
    r"""One of the built-in ways to forecast a loss, with its settings.

    Each writes the next loss as :math:`\mu_{t+1} + \sigma_{t+1} Z`. Wherever a method
    is asked for, its bare name stands for it with the default settings.

    ======================= ======================== ===============================
    `name`                  Mean and volatility      Distribution of Z
    ======================= ======================== ===============================
    "historical"            Constant                 The sample
    "evt"                   Constant                 The sample, with a GPD tail
    "ewma"                  0, and EWMA              Normal
    "garch-normal"          ARMA–GARCH               Normal
    "garch-t"               ARMA–GARCH               t
    "filtered-historical"   ARMA–GARCH, by quasi-ML  The residuals
    "garch-evt"             ARMA–GARCH, by quasi-ML  The residuals, with a GPD tail
    ======================= ======================== ===============================

    Parameters
    ----------
    name : str
        From the table.
    ar, ma, p, q : int
        The orders of the ARMA–GARCH model.
    decay : float
        The weight that EWMA gives to the last variance.
    n_excesses : int, optional
        The number of values in a GPD tail. By default it is a tenth of them.
    n_paths : int
        The number of paths simulated for a horizon beyond one day. They start from
        today's volatility, and use a GPD at both ends where the table names a tail.
    square_root : bool
        Instead of simulating h days, multiply the one-day loss by :math:`\sqrt h`.

    Examples
    --------
    >>> Method("ewma", decay=0.97).decay
    0.97
    """

    name: str
    _: KW_ONLY
    ar: int = 1
    ma: int = 0
    p: int = 1
    q: int = 1
    decay: float = 0.94
    n_excesses: int | None = None
    n_paths: int = 10_000
    square_root: bool = False

    def __post_init__(self) -> None:
        check.option(self.name, tuple(_PARTS), "method")
        checked_orders(self.ar, self.ma, self.p, self.q)
        check.level(self.decay, "decay")
        check.count(self.n_paths, "n_paths")
        if self.n_excesses is not None:
            check.count(self.n_excesses, "n_excesses", at_least=10)


def as_method(method: Any) -> Method:
    return method if isinstance(method, Method) else Method(method)


def forecast(
    losses: ArrayLike, method: str | Method, *, horizon: int = 1, rng: Seed = None
) -> Distribution:
    """The distribution of the next loss, given all the past ones.

    Parameters
    ----------
    losses : array_like or Series
        With the oldest first. For a holding in one asset, use minus its log returns.
    method : str or Method
        How to forecast.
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
    values = time_series(losses, "losses")
    doubt_prices(values, "losses")
    horizon = check.count(horizon, "horizon")
    return as_distribution(Window(values).forecast(as_method(method), horizon, rng))


class Window:
    """Past losses and the models fitted to them, which several methods can share.

    `earlier` holds the models of an earlier window. They start the search, or stand in
    for it if there is to be no `refit`.
    """

    def __init__(
        self,
        losses: FloatArray,
        earlier: dict[Any, GARCH] | None = None,
        refit: bool = True,
    ) -> None:
        self.losses, self.refit = losses, refit
        self.models = dict(earlier or {})
        self._fitted: dict[Any, tuple[Filtered, list[str]]] = {}

    def forecast(self, method: Method, horizon: int, rng: Any) -> Any:
        """A distribution or a sample."""
        volatility, shape = _PARTS[method.name]
        filtered = self._filtered(method, volatility) if volatility else None
        z = filtered.residuals if filtered else self.losses
        k = method.n_excesses or z.size // 10
        if shape == "tail" and k < 10:
            raise ValueError(f"a GPD tail needs 100 losses, but there are {z.size}")

        if horizon > 1 and not method.square_root:
            law: Any = z if shape == "sample" else None
            if shape == "tail":
                law = fit_two_tails(z, n_excesses=k).model
            if (
                filtered is None
            ):  # unit variance and no memory leave the draws as they are
                filtered = GARCH(1.0).filter(z)
            paths = filtered.simulate(horizon, method.n_paths, innovations=law, rng=rng)
            return paths.sum(axis=0)

        mean, std = filtered._tomorrow() if filtered else (0.0, 1.0)
        mean, std = math.sqrt(horizon) * mean, math.sqrt(horizon) * std
        if filtered and shape == "model":
            return standardised_t(filtered.model.nu, mean, std)
        if shape == "sample":
            return mean + std * z
        return fit_pot(mean + std * z, n_excesses=k).model

    def _filtered(self, method: Method, volatility: str) -> Filtered:
        if volatility == "ewma":
            return ewma(self.losses, method.decay)
        key = method.ar, method.ma, method.p, method.q, volatility
        if key not in self._fitted:
            with check.collected_doubts() as doubts:
                if key in self.models and not self.refit:
                    found = self.models[key].filter(self.losses)
                else:
                    found = fit_garch(
                        self.losses, *key, start=self.models.pop(key, None)
                    )
            self._fitted[key] = found, doubts
        found, doubts = self._fitted[key]
        if not getattr(found, "converged", True):
            raise ValueError(doubts[-1])
        self.models[key] = found.model
        for message in doubts:
            check.doubt(message)
        return found
