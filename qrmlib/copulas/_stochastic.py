"""A factor copula whose noise, and so whose dependence, wanders in time."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import interpolate, linalg, optimize, signal, special

from .. import _checks as check
from .._checks import FloatArray, Seed
from .._derivatives import curvature, inverse_information
from .._labels import check_dates
from ._base import Copula, flips_of
from ._constructions import Mixture
from ._factor import Factor, _cloud
from ._fit import CopulaFit, title, unit_data

_STATES = np.linspace(-4, 4, 25)  # in standard deviations of h


class StochasticFactor(Mixture):
    r"""A `Factor` copula with its noise multiplied by :math:`e^{h_t/2}` at time t.

    Here :math:`h_t = a h_{t-1} + \eta_t`, with normal :math:`\eta_t`. A *larger*
    :math:`h_t` weakens the dependence. The margins are uniform whatever :math:`h_t`, so
    one period alone has a mixture of factor copulas, and `sample` draws independent
    rows of that. In all the copulas, :math:`h_t` is rounded to one of 25 values.

    Parameters
    ----------
    factor, noise, loadings, dim
        As for `Factor`.
    persistence : float
        :math:`a`, from 0 to below 1.
    volatility : float
        The standard deviation of :math:`\eta_t`.

    Examples
    --------
    >>> from scipy import stats
    >>> copula = StochasticFactor(stats.expon(), 1, persistence=0.95, volatility=0.4)
    >>> copula.path(100, rng=1).columns.tolist()
    [0, 1, 'h']
    """

    def __init__(
        self,
        factor: Any,
        noise: ArrayLike,
        persistence: float,
        volatility: float,
        loadings: Any = None,
        dim: int | None = None,
    ) -> None:
        self._middle = middle = Factor(factor, noise, loadings, dim)
        self.persistence = check.fraction(persistence, "persistence")
        self.volatility = check.positive(volatility, "volatility")
        if self.persistence == 1:
            raise ValueError("persistence must be below 1, or h has no long-run law")
        if (spread := self.volatility / math.sqrt(1 - self.persistence**2)) > 5:
            raise ValueError(
                f"h has the standard deviation {spread:.3g}, and the limit is 5"
            )
        self._h = spread * _STATES
        parts = [
            Factor(middle.factors, middle.noise * math.exp(h / 2), middle.loadings)
            for h in self._h
        ]
        super().__init__(parts, _chain(self.persistence)[0])

    def __repr__(self) -> str:
        return (
            f"Stochastic{str(self._middle)[:-1]}, persistence={self.persistence:.4g}, "
            f"volatility={self.volatility:.4g})"
        )

    def kendall_tau(self) -> Any:
        """Of one period, averaged over fixed quasi-random points."""
        w = _cloud(2 * len(self._middle.factors) + 2 * self.dim + 2, 15)
        first, second = (self._draws(half[0], half[1:]) for half in (w[::2], w[1::2]))
        signs = np.sign(first - second)
        return self._middle._of_pairs(signs.T @ signs / len(signs))

    def path(self, n: int, rng: Seed = None) -> pd.DataFrame:
        """Simulate `n` successive periods, with the state in a last column `h`."""
        rows = 1 + len(self._middle.factors) + self.dim
        w = check.generator(rng).standard_normal((rows, check.size(n, "n", rows)))
        w[0, 1:] *= math.sqrt(1 - self.persistence**2)
        state = signal.lfilter([1], [1, -self.persistence], w[0])
        table = pd.DataFrame(self._draws(state, w[1:]), columns=self._names)
        table.insert(
            self.dim, "h", state * self._h[-1] / _STATES[-1], allow_duplicates=True
        )
        return table

    def _draws(self, state: FloatArray, w: FloatArray) -> FloatArray:
        nearest = np.searchsorted((_STATES[1:] + _STATES[:-1]) / 2, state)
        u, k = np.empty((state.size, self.dim)), len(self._middle.factors)
        for i in np.unique(nearest):
            part: Any = self.copulas[i]
            u[nearest == i] = part._uniforms(w[:k, nearest == i], w[k:, nearest == i])
        return u.clip(1e-300, 1 - 2.0**-53)

    def filter(self, u: ArrayLike) -> pd.Series:
        """The mean of :math:`h_t`, given the rows of `u` up to and including t."""
        check.table(u, "u")
        check_dates(u, "u")
        logs = np.column_stack([np.atleast_1d(part.logpdf(u)) for part in self.copulas])
        index = u.index if isinstance(u, pd.DataFrame) else None
        return pd.Series(_forward(logs, self.persistence)[1] @ self._h, index, name="h")

    @classmethod
    def fit(
        cls,
        u: ArrayLike,
        method: str = "ml",
        *,
        factor: Any = None,
        rotation: int = 0,
        margins: str = "auto",
    ) -> CopulaFit:
        """Fit one `noise`, the `persistence` and the `volatility` to successive rows.

        `factor` must be one distribution. The method is maximum likelihood, since rank
        correlations and cell counts ignore the order of the rows. The standard errors
        treat the margins as known.
        """
        check.option(method, ("ml",), "method")
        check_dates(u, "u")
        given, labels, _ = unit_data(u, method, margins)
        dim = given.shape[1]
        flips = flips_of(rotation, dim)
        data, base = np.where(flips, 1 - given, given), Factor(factor, 1.0, dim=dim)
        if len(base.factors) > 1:
            raise ValueError("factor must be one distribution")
        # Every trial needs the same densities, so they are tabulated against the noise.
        unit = math.log(base._drivers[0].scale)
        grid = unit + np.linspace(-4, 4, 25)
        table = [Factor(base.factors, math.exp(y), dim=dim).logpdf(data) for y in grid]
        logs = interpolate.CubicSpline(grid, np.logaddexp(table, -30))

        def loglik(y: FloatArray) -> float:
            """Of the log noise, the log odds of persistence, and h's log spread."""
            noises = (y[0] + math.exp(y[2]) * _STATES / 2).clip(*grid[[0, -1]])
            return _forward(logs(noises).T, special.expit(y[1]))[0]

        box = np.array([[unit - 3, unit + 3], [-4, 6.5], [-3, 1.4]])
        starts = [
            np.array([grid[np.sum(table, axis=1).argmax()], a, 0]) for a in (0, 2, 4)
        ]
        found = optimize.minimize(
            lambda y: -loglik(y),
            max(starts, key=loglik),
            bounds=box,
            options={"ftol": 1e-7},
        )
        inside = bool(np.abs(found.x[:, None] - box).min() > 1e-3)
        if not inside:
            check.doubt(
                "an estimate stopped at its bound: the dependence may not move at all"
            )
        noise, a = math.exp(found.x[0]), special.expit(found.x[1])
        volatility = math.exp(found.x[2]) * math.sqrt(1 - a**2)

        def covariance() -> FloatArray:
            inverse = inverse_information(
                curvature(loglik, found.x, np.full(3, 0.02)) * inside
            )
            slopes = np.diag([noise, a * (1 - a), volatility])
            slopes[2, 1] = -volatility * a**2 / (1 + a)
            return (
                slopes @ inverse @ slopes.T if np.isfinite(inverse).all() else inverse
            )

        noises: Any = (
            np.full(dim, noise) if labels is None else pd.Series(noise, labels)
        )
        return CopulaFit(
            cls(base.factors, noises, a, volatility).rotated(rotation),
            pd.Series({"noise": noise, "persistence": a, "volatility": volatility}),
            -found.fun,
            len(data),
            bool(found.success),
            method=method,
            allows_for_ranks=False,
            _covariance=covariance,
            _title=f"{title(cls, rotation)} copula fitted to {len(data):,} periods",
            _data=given.copy(),
            _refit=partial(cls.fit, factor=factor, rotation=rotation),
        )

    @property
    def _pair(self) -> Copula:
        self._bivariate()
        return self

    def _reflected(self, flips: tuple[bool, ...]) -> "StochasticFactor":
        new = self._middle._reflected(flips)
        return StochasticFactor(
            new.factors, new.noise, self.persistence, self.volatility, new.loadings
        )


def _chain(persistence: float) -> tuple[FloatArray, FloatArray]:
    """The long-run chances of the states, and those of moving between them.

    Jumps to a neighbour at these rates leave the chances as they are, and pull the
    state back as fast as the autoregression does, even if it hardly moves in a period.
    """
    step = _STATES[1] - _STATES[0]
    edges = np.r_[-np.inf, _STATES[1:] - step / 2, np.inf]
    chances = np.diff(special.ndtr(edges))
    flows = -np.cumsum(chances * _STATES)[:-1] / step
    rates = np.diag(flows / chances[:-1], 1) + np.diag(flows / chances[1:], -1)
    time = -math.log(max(persistence, 1e-12))
    return chances, linalg.expm(time * (rates - np.diag(rates.sum(axis=1)))).clip(0)


def _forward(logs: FloatArray, persistence: float) -> tuple[float, FloatArray]:
    """The log-likelihood, and the chances of the states after each row."""
    (belief, moves), top = _chain(persistence), logs.max(axis=1, keepdims=True)
    found = np.exp(logs - top) + 1e-300
    totals = np.empty(len(logs))
    for t, row in enumerate(found):
        row *= belief
        totals[t] = total = row.sum()
        belief = row @ moves / total
    return float(np.log(totals).sum() + top.sum()), found / totals[:, None]
