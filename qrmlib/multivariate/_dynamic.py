"""What the multivariate GARCH models share: the mean, filtering and looking ahead."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray, Seed
from .._labels import check_dates, like
from ..distributions import Distribution, standardised_t
from ..distributions._student import degrees_of_freedom
from ..estimation import Fit
from ._base import Labelled
from ._matrices import changes
from ._normal import Normal, StudentT
from ._stacks import whiten

# The arrays that a model carries from day to day. Their leading axes are days or paths.
State: TypeAlias = tuple[FloatArray, ...]


class Dynamic(Labelled, ABC):
    """X[t] = mu + phi (X[t-1] - mu) + a root of that day's covariance times Z[t]."""

    def _set_mean(self, mu: ArrayLike, phi: ArrayLike | None, nu: float) -> None:
        self._mu = self._as_vector(mu, "mu", broadcast=True)
        none = np.zeros((self.dim, self.dim))
        self._phi = none if phi is None else self._as_matrix(phi, "phi")
        self.nu = degrees_of_freedom(nu)

    @property
    def mu(self) -> Any:
        """The mean of the series."""
        return self._vector(self._mu)

    @property
    def phi(self) -> Any:
        """The VAR(1) matrix. Row i holds what each series adds to the next day's i."""
        return self._matrix(self._phi)

    @property
    def innovations(self) -> Distribution:
        """The distribution of one component of Z, and of any standardised portfolio."""
        return standardised_t(self.nu)

    def filter(self, x: ArrayLike) -> "FilteredCovariance":
        """Run the recursions through a table, with these parameters.

        The covariance before the first day is guessed from the first 75 rows. After
        that, a day's mean and covariance depend only on the days before it.
        """
        values = self._as_rows(self._aligned(x, "x"))
        check_dates(x, "x")
        if len(np.atleast_2d(values)) > 1:
            changes(self._aligned(x, "x"), full_rank=False)
        deviations = np.atleast_2d(values) - self._mu
        errors = deviations.copy()
        errors[1:] -= deviations[:-1] @ self._phi.T
        with np.errstate(all="ignore"):
            states = self._states(errors)
            covariances = self._covariance(states)
        if not np.isfinite(covariances).all():
            raise ValueError("the model's recursions overflow on x")
        frame = self._aligned(x, "x").copy() if isinstance(x, pd.DataFrame) else None
        last = tuple(part[-1].copy() for part in states)
        run = _Run(values.copy(), errors, covariances, last, frame)
        return FilteredCovariance(self, _run=run)

    def simulate(self, n: int, *, burn_in: int = 500, rng: Seed = None) -> Any:
        """Simulate `n` rows, after `burn_in` more that let the start be forgotten."""
        n = check.size(n, "n", self.dim)
        skipped = check.size(burn_in, "burn_in", self.dim, at_least=0)
        x = self._paths(self._resting(), self._mu, skipped + n, 1, rng)[skipped:, 0]
        return x if self.labels is None else pd.DataFrame(x, columns=self.labels)

    def _paths(
        self, state: State, last: FloatArray, days: int, n_paths: int, rng: Seed
    ) -> FloatArray:
        generator = check.generator(rng)
        x = generator.standard_normal((days, n_paths, self.dim))
        if self.nu < math.inf:
            x *= np.sqrt(
                (self.nu - 2) / generator.chisquare(self.nu, (days, n_paths, 1))
            )
        try:
            with np.errstate(over="raise", invalid="raise"):
                for today in x:
                    root = np.linalg.cholesky(self._covariance(state))
                    errors = (root @ today[..., None])[..., 0]
                    today[:] = last = (
                        self._mu + (last - self._mu) @ self._phi.T + errors
                    )
                    state = self._advance(
                        state, errors[:, :, None] * errors[:, None, :]
                    )
        except (FloatingPointError, np.linalg.LinAlgError):
            raise ValueError("the simulated covariances explode or collapse") from None
        return x

    @abstractmethod
    def _states(self, errors: FloatArray) -> State:
        """The state of each day, and of the day after the last."""

    @abstractmethod
    def _advance(self, state: State, products: FloatArray) -> State:
        """The next state, given today's products of errors."""

    @abstractmethod
    def _covariance(self, state: State) -> FloatArray: ...

    @abstractmethod
    def _resting(self) -> State:
        """A state to simulate from."""


@dataclass(frozen=True)
class _Run:
    values: FloatArray
    errors: FloatArray
    covariances: FloatArray  # one more than there are days
    state: State
    frame: pd.DataFrame | None


@dataclass(frozen=True, repr=False, eq=False)
class FilteredCovariance:
    """The mean and covariance that a model gives each day of a table, and beyond.

    A model's `filter` and `ewma` return one, and every `DynamicFit` is one. Results
    keep the dates and the column labels.

    Attributes
    ----------
    model : CCC, DCC or DVEC
        The model.

    Examples
    --------
    >>> from qrmlib.multivariate import CCC
    >>> run = CCC(omega=[1, 4], alpha=0, beta=0, corr=0.5).filter([[1, 2], [0, 1]])
    >>> run.tomorrow().cov()
    array([[1., 1.],
           [1., 4.]])
    """

    model: Any
    _run: _Run = field(kw_only=True)

    def __repr__(self) -> str:
        return f"{repr(self.model)[:-1]}, run through {len(self._run.values):,} rows>"

    @property
    def conditional_mean(self) -> Any:
        """Each day's expected values, given the days before."""
        return like(self._run.frame, self._run.values - self._run.errors)

    @property
    def covariances(self) -> FloatArray:
        """Each day's covariance matrix, given the days before, in one array."""
        return self._run.covariances[:-1].copy()

    @property
    def volatility(self) -> Any:
        """Each day's standard deviations."""
        return like(
            self._run.frame, np.sqrt(np.einsum("tii->ti", self._run.covariances[:-1]))
        )

    @property
    def residuals(self) -> Any:
        """The errors times each day's inverse Cholesky factor. They estimate Z."""
        return like(
            self._run.frame, whiten(self._run.covariances[:-1], self._run.errors)[0]
        )

    def correlation(self, first: Any, second: Any) -> Any:
        """Each day's correlation of two columns, given by label or else by position."""
        i, j = self._columns._positions([first, second], "first and second")
        cov = self._run.covariances[:-1]
        return self._series(
            cov[:, i, j] / np.sqrt(cov[:, i, i]) / np.sqrt(cov[:, j, j])
        )

    def portfolio_volatility(self, weights: ArrayLike) -> Any:
        """Each day's standard deviation of ``weights @ X``."""
        w = self._columns._as_vector(weights, "weights")
        unit = np.abs(w).max() or 1.0  # the weights' squares may be out of range
        w = w / unit
        return self._series(unit * np.sqrt(self._run.covariances[:-1] @ w @ w))

    def tomorrow(self) -> Normal | StudentT:
        """The joint distribution of the next day. Its `linear` gives a portfolio's."""
        (mean, cov), nu = self._tomorrow(), self.model.nu
        mean = self._columns._vector(mean)
        return (
            Normal(mean, cov)
            if nu == math.inf
            else StudentT(mean, cov * (1 - 2 / nu), nu)
        )

    def forecast(self, horizon: int = 1) -> pd.DataFrame:
        """The expected covariance matrix of each of the next days, as ``.loc[day]``.

        Each future product of errors is replaced by its forecast. That is exact for the
        variances, and for all of DVEC. Beyond the first day it is approximate for the
        other covariances of CCC and DCC.
        """
        horizon = check.size(horizon, "horizon", self.model.dim**2)
        state, names, days = self._run.state, self._columns._names, {}
        with np.errstate(all="ignore"):
            for day in range(1, horizon + 1):
                cov = self.model._covariance(state)
                days[day], state = (
                    pd.DataFrame(cov, names, names),
                    self.model._advance(state, cov),
                )
        if not np.isfinite(cov).all():
            raise ValueError("the forecasts explode beyond all numbers")
        return pd.concat(days, names=["days ahead", None])

    def simulate(
        self, horizon: int, n_paths: int | None = None, *, rng: Seed = None
    ) -> FloatArray:
        """Simulate the next days, as an array with the axes day, path and column.

        Without `n_paths` there is one path, and no axis for it.
        """
        if n_paths is None:
            return self.simulate(horizon, 1, rng=rng)[:, 0]
        shape = check.paths(horizon, n_paths, self.model.dim)
        check.size(n_paths, "n_paths", self.model.dim**2)
        return self.model._paths(self._run.state, self._run.values[-1], *shape, rng)

    def _tomorrow(self) -> tuple[FloatArray, FloatArray]:
        mu, phi = self.model._mu, self.model._phi
        return mu + phi @ (self._run.values[-1] - mu), self._run.covariances[-1]

    @property
    def _columns(self) -> Labelled:
        columns, frame = Labelled(), self._run.frame
        columns.dim = self.model.dim
        columns.labels = self.model.labels if frame is None else frame.columns
        return columns

    def _series(self, values: FloatArray) -> Any:
        return (
            values
            if self._run.frame is None
            else pd.Series(values, self._run.frame.index)
        )


@dataclass(frozen=True, repr=False, eq=False)
class DynamicFit(Fit[Any], FilteredCovariance):
    """A `Fit` of a multivariate GARCH model that is also a `FilteredCovariance`."""
