"""A model that has been run through a series, and so can look ahead from its end."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .. import _checks as check
from .._checks import FloatArray, Seed
from .._labels import like
from ..distributions._convert import is_distribution, named_distribution
from ._recursions import carried, future_variances, recur

if TYPE_CHECKING:
    from ._model import GARCH


@dataclass(frozen=True)
class History:
    """A series, its errors and their variances, and what is assumed to precede them."""

    values: FloatArray
    errors: FloatArray
    variances: FloatArray
    earlier: FloatArray
    start: float
    labels: pd.Series | None = None

    @classmethod
    def of(cls, x: Any, values: FloatArray, *rest: Any) -> "History":
        """With copies of the caller's values and labels."""
        labels = x.copy() if isinstance(x, pd.Series) else None
        return cls(values.copy(), *rest, labels=labels)  # type: ignore[misc]


@dataclass(frozen=True, repr=False, eq=False)
class Filtered:
    """The mean and volatility that a model gives each day of a series, and beyond.

    `GARCH.filter` and `ewma` return one, and every `GarchFit` is one. Results keep the
    dates of the series.

    Attributes
    ----------
    model : GARCH
        The model.

    Examples
    --------
    >>> from qrmlib.timeseries import GARCH
    >>> today = GARCH(1, 0.5).filter([0.0, 4.0])
    >>> (today.forecast(3)["volatility"] ** 2).round(9).tolist()
    [9.0, 5.5, 3.75]
    """

    model: "GARCH"
    _history: History = field(kw_only=True)

    def __repr__(self) -> str:
        return f"<{self.model} run through {self._history.values.size:,} values>"

    @property
    def conditional_mean(self) -> Any:
        r"""Each day's expected value :math:`\mu_t`, given the days before."""
        return like(self._history.labels, self._history.values - self._history.errors)

    @property
    def volatility(self) -> Any:
        r"""Each day's standard deviation :math:`\sigma_t`, given the days before."""
        return like(self._history.labels, np.sqrt(self._history.variances))

    @property
    def residuals(self) -> Any:
        r"""Standardised residuals :math:`(x_t - \mu_t)/\sigma_t`, which estimate Z."""
        past = self._history
        return like(past.labels, past.errors / np.sqrt(past.variances))

    def forecast(self, horizon: int = 1) -> pd.DataFrame:
        """Forecasts for each of the next `horizon` days.

        Returns
        -------
        DataFrame
            One row for each day ahead. `mean` is that day's expected value, and
            `volatility` the root of its expected variance. `total_mean` and `total_std`
            are the mean and standard deviation of the sum of the days up to it.
        """
        horizon = check.size(horizon, "horizon")
        with np.errstate(over="ignore", invalid="ignore"):
            mean, h = self._means(horizon), self._variances(np.ones(horizon))
            response = np.cumsum(self._responses(np.eye(1, horizon)[0]))
            table = {
                "mean": mean,
                "volatility": np.sqrt(h),
                "total_mean": np.cumsum(mean),
                "total_std": np.sqrt(np.convolve(response**2, h)[:horizon]),
            }
        if not np.isfinite(list(table.values())).all():
            raise ValueError(
                f"the forecasts of {self.model} explode beyond all numbers"
            )
        return pd.DataFrame(table, pd.RangeIndex(1, horizon + 1, name="days ahead"))

    def simulate(
        self,
        horizon: int,
        n_paths: int | None = None,
        *,
        innovations: Any = None,
        rng: Seed = None,
    ) -> FloatArray:
        """Simulate the next `horizon` days.

        Parameters
        ----------
        horizon : int
            The number of days.
        n_paths : int, optional
            The number of independent futures. By default there is one.
        innovations : distribution or array_like, optional
            A distribution for Z in place of the model's, or a sample to draw from, such
            as the `residuals`. It is used as it is, and should have variance 1.
        rng : int or Generator, optional
            The source of randomness.

        Returns
        -------
        ndarray
            One row for each day and, with `n_paths`, one column for each path.
        """
        shape = [check.size(horizon, "horizon")]
        if n_paths is not None:
            shape = list(check.paths(horizon, n_paths))
        if isinstance(innovations, Filtered):
            raise ValueError("innovations is a fit; pass its .residuals")
        law = self.model.innovations if innovations is None else innovations
        if is_distribution(law):
            law = named_distribution(law, "innovations")
            z = law.sample(int(np.prod(shape)), rng).reshape(shape)
        else:
            z = check.generator(rng).choice(check.sample(law, "innovations"), shape)
        return self._paths(z)

    def _paths(self, z: FloatArray) -> FloatArray:
        with np.errstate(over="ignore", invalid="ignore"):
            errors = np.sqrt(self._variances(z * z)) * z
            paths = (self._responses(errors.T) + self._means(len(z))).T
        if not np.isfinite(paths).all():
            raise ValueError(f"the paths of {self.model} explode beyond all numbers")
        return paths

    def _tomorrow(self) -> tuple[float, float]:
        """The next day's mean and volatility."""
        return float(self._means(1)[0]), float(np.sqrt(self._known_variances(1)[0]))

    def _means(self, horizon: int) -> FloatArray:
        model, past = self.model, self._history
        values = _last(past.values, model.ar.size, past.earlier) - model.mu
        known = carried(model.ar, values, horizon)
        known += carried(model.ma, _last(past.errors, model.ma.size, 0.0), horizon)
        return model.mu + (recur(model.ar, known) if horizon > 1 else known)

    def _known_variances(self, horizon: int) -> FloatArray:
        model, past = self.model, self._history
        squares = _last(past.errors, model.alpha.size, past.start**0.5) ** 2
        variances = _last(past.variances, model.beta.size, past.start)
        known = carried(model.alpha, squares, horizon)
        return model.omega + known + carried(model.beta, variances, horizon)

    def _variances(self, squares: FloatArray) -> FloatArray:
        """The coming variances, given the coming squared innovations."""
        alpha, beta = self.model.alpha, self.model.beta
        factors = np.zeros((max(alpha.size, beta.size, 1), *squares.shape))
        factors[: alpha.size] = np.multiply.outer(alpha, squares)
        factors.T[..., : beta.size] += beta
        return future_variances(self._known_variances(len(squares)), factors)

    def _responses(self, errors: FloatArray) -> FloatArray:
        """What the coming errors, along the last axis, add to the coming values."""
        inputs = errors.copy()
        for j, weight in enumerate(self.model.ma, start=1):
            inputs[..., j:] += weight * errors[..., :-j]
        return recur(self.model.ar, inputs)


def _last(values: FloatArray, count: int, before: float | FloatArray) -> FloatArray:
    """The last few values, with what preceded them if there are too few."""
    if values.size >= count:
        return values[values.size - count :]
    return np.concatenate([np.broadcast_to(before, count), values])[values.size :]
