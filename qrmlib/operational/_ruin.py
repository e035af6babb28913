"""The chance that an insurer's capital ever runs out."""

import math
from concurrent.futures import Executor
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from .. import _checks as check
from .. import _chunks
from .._checks import FloatArray, Seed
from .._numerics import integrate_panels
from ..distributions import Discrete
from ..distributions._base import plain
from ..distributions._decay import decay_rate, far_points
from ..estimation import Estimate
from ..simulation import tail_probability
from ._parts import as_severity
from ._sums import LOSSES_AT_ONCE, refuse_endless


class RiskProcess:
    r"""Capital that grows with premiums and falls with claims, :math:`u + ct - S_t`.

    Claims arrive as a Poisson process. Ruin is a fall below zero. Under light tails its
    chance is ruled by :math:`\Lambda(\theta) = \lambda(E[e^{\theta X}] - 1) - c\theta`.

    Parameters
    ----------
    intensity : float
        Expected claims in a unit of time, :math:`\lambda`.
    severity : distribution or array_like
        The size of a claim.
    premium : float
        Income in a unit of time, :math:`c`. It may be 0.

    Examples
    --------
    >>> from scipy import stats
    >>> insurer = RiskProcess(1, stats.expon(), premium=1.25)
    >>> round(insurer.adjustment_coefficient(), 9)
    0.2
    >>> round(insurer.cramer_lundberg(10), 5)
    0.10827
    """

    def __init__(self, intensity: float, severity: Any, premium: float) -> None:
        self.intensity = check.positive(intensity, "intensity")
        self.severity = as_severity(severity)
        self.premium = check.number(premium, "premium")
        check.greater_than(self.premium, 0, "premium", or_equal=True)
        if not self.severity.sf(0):
            raise ValueError("severity is always zero")
        self._mean = self.severity.mean()
        self._drift = self.premium - self.intensity * self._mean

    def __repr__(self) -> str:
        return f"RiskProcess({self.intensity:g}, {self.severity}, {self.premium:g})"

    def worst_deficits(
        self,
        horizon: float,
        n: int,
        *,
        rng: Seed = None,
        executor: Executor | None = None,
        progress: bool = False,
    ) -> FloatArray:
        """Simulate the most by which claims ever exceed premiums, up to a horizon.

        This is a loss, and its VaR at 0.99 is the capital for a 1% chance of ruin. For
        the last three arguments, see "Larger jobs" in the library reference.
        """
        claims = self.intensity * check.positive(horizon, "horizon")
        refuse_endless(check.size(n, "n") * claims)
        sizes = _chunks.pieces(int(n), int(LOSSES_AT_ONCE / (claims + 8)))
        job, seeds = partial(self._deficits, horizon), _chunks.seeded(sizes, rng)
        return np.concatenate(list(_chunks.run(job, seeds, sizes, executor, progress)))

    def _deficits(self, horizon: float, n: int, rng: np.random.Generator) -> FloatArray:
        time, deficit, worst = np.zeros((3, n))
        while (going := np.flatnonzero(time < horizon)).size:
            left = self.intensity * (horizon - time[going].min())
            shape = going.size, int(min(left + 4, LOSSES_AT_ONCE))
            waits = rng.exponential(1 / self.intensity, shape)
            claims = self.severity._sample(waits.size, rng).reshape(shape)
            times = time[going, None] + waits.cumsum(axis=1)
            path = deficit[going, None] + (claims - self.premium * waits).cumsum(axis=1)
            seen = np.where(times <= horizon, path, 0).max(axis=1)
            worst[going] = np.maximum(worst[going], seen)
            time[going], deficit[going] = times[:, -1], path[:, -1]
        return worst

    def simulate_ruin(
        self, capital: float, horizon: float, n: int, *, rng: Seed = None
    ) -> Estimate:
        """The share of `n` simulated paths that are ruined by the horizon."""
        u = float(_capital(check.number(capital, "capital")))
        return tail_probability(self.worst_deficits(horizon, n, rng=rng), u)

    def adjustment_coefficient(self) -> float:
        r"""The root :math:`R > 0` of :math:`\Lambda`. Ruin has at most the chance
        :math:`e^{-Ru}`.
        """
        if not self._drift > 0:
            raise ValueError(
                f"premium must exceed the expected claims of "
                f"{self.intensity * self._mean:g}, or ruin is certain in the end"
            )
        return self._root(self._slope, "an adjustment coefficient")

    def cramer_lundberg(self, capital: ArrayLike) -> Any:
        r"""The chance of ruin at any time, for light tails and a large capital.

        .. math:: \psi(u) \approx \frac{c - \lambda\mu}{\Lambda'(R)} \, e^{-Ru}
        """
        u, rate = _capital(capital), self.adjustment_coefficient()
        return plain(self._drift / self._cumulant(rate, 1) * np.exp(-rate * u))

    def arfwedson(self, capital: float, horizon: float) -> float:
        r"""The chance of ruin by the time :math:`T`, for light tails and large capital.

        Let :math:`\Lambda'(\theta) = u/T`, and let :math:`\tilde\theta < \theta` have
        the same :math:`\Lambda`. Then

        .. math::

            A = \Big(\frac1\theta - \frac1{\tilde\theta}\Big)
            \frac{e^{T\Lambda(\theta) - \theta u}}{\sqrt{2\pi T\Lambda''(\theta)}}

        is the approximation before the typical time of ruin, :math:`u/\Lambda'(R)`.
        After it :math:`A` is negative, and is added to `cramer_lundberg`. Close to that
        time the formula breaks down, and warns.
        """
        u, t = check.positive(capital, "capital"), check.positive(horizon, "horizon")
        if u / t <= -self._drift:
            raise ValueError(
                "the expected deficit passes the capital: ruin is not rare"
            )
        theta = self._root(lambda x: self._cumulant(x, 1) - u / t, "so fast a loss")
        height, other = self._cumulant(theta), -math.inf
        if self.premium:
            # Lambda is convex, so it is as high once more, to the left of its minimum.
            low = -(abs(height) + 2 * self.intensity) / self.premium
            solve = partial(optimize.brentq, xtol=1e-300, maxiter=2000)
            bottom = solve(partial(self._cumulant, order=1), low * 1e6, theta)
            other = solve(lambda x: self._cumulant(x) - height, low, bottom)
        spread = math.sqrt(t * self._cumulant(theta, 2))
        if min(theta, abs(other)) * spread < 1.5:
            check.doubt(
                "the horizon is close to the typical time of ruin, or the capital is "
                "small, and Arfwedson's approximation is poor there; simulate instead"
            )
        term = math.exp(t * height - theta * u) / (math.sqrt(2 * math.pi) * spread)
        term *= 1 / theta - 1 / (other or -1e-300)
        ever = self.cramer_lundberg(u) if self._drift > 0 else 1.0
        return float(np.clip(term + ever * (other > 0), 0, ever))

    def one_big_claim(self, capital: ArrayLike, horizon: float | None = None) -> Any:
        r"""The chance of ruin for heavy, subexponential tails and a large capital.

        .. math:: \lambda \int_0^T P\big(X > u + (c - \lambda\mu) t\big) \, dt

        With no `horizon`, ruin may come at any time. The result is held at or below 1.
        """
        u = _capital(capital)
        if self._mean == math.inf:
            raise ValueError("this approximation needs claims with a finite mean")
        if decay_rate(self.severity):
            check.doubt("these claims are not heavy-tailed; use cramer_lundberg")
        t = math.inf if horizon is None else check.positive(horizon, "horizon")
        if t == math.inf:
            area = (
                self.severity.stop_loss(u) / self._drift if self._drift > 0 else np.inf
            )
        else:
            edges = t * np.r_[0, 0.5 ** np.arange(30.0, -1, -1)]
            area = np.vectorize(
                lambda x: integrate_panels(
                    lambda s: self.severity._sf(x + self._drift * s), edges
                ).sum(),
                otypes=[float],
            )(u)
        return plain(np.minimum(self.intensity * area + 0 * u, 1))

    @cached_property
    def _limits(self) -> tuple[float, FloatArray]:
        """The largest theta to try, and the panels over which to integrate."""
        if not (rate := decay_rate(self.severity)):
            raise ValueError(
                "the claims are heavy-tailed and have no exponential moments; use "
                "one_big_claim"
            )
        x = far_points(self.severity, np.exp(-np.geomspace(0.01, 650, 40)))
        return min(0.96 * rate, 650 / x[-1]), np.unique(np.r_[0, x])

    def _slope(self, theta: float) -> float:
        """Lambda(theta) / theta, which has no root at 0."""
        return self._cumulant(theta) / theta if theta else -self._drift

    def _cumulant(self, theta: float, order: int = 0) -> float:
        """Lambda, or its first or second derivative."""
        law, k = self.severity, order
        if isinstance(law, Discrete):
            x = law.values
            terms = x**k * np.exp(theta * x) if k else np.expm1(theta * x)
            moment = law.probabilities @ terms
        else:  # by parts, which needs no density

            def slope(x: FloatArray) -> FloatArray:
                growth = theta * x**k + k * x ** max(k - 1, 0)
                return growth * np.exp(theta * x + np.log(law._sf(x)))

            moment = integrate_panels(slope, self._limits[1]).sum()
        return float(self.intensity * moment - self.premium * (theta, 1, 0)[k])

    def _root(self, f: Any, what: str) -> float:
        if f(most := self._limits[0]) <= 0:
            raise ValueError(f"the claims have too few exponential moments for {what}")
        return float(optimize.brentq(f, 0, most, xtol=1e-15 * most, maxiter=500))


def _capital(capital: ArrayLike) -> FloatArray:
    return check.greater_than(capital, 0, "capital", or_equal=True)
