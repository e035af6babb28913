"""Importance sampling in two steps: of the factors, and of the defaults given them."""

import math
from concurrent.futures import Executor

import numpy as np
from scipy import optimize, special

from .. import _chunks
from .._checks import FloatArray, Seed
from ..simulation import ImportanceSample
from ._groups import Groups

# So many states are left unmoved, which caps the harm if a way to the loss is missed.
_UNMOVED = 0.05


class Tilted:
    """A way to simulate the portfolio under which `target` is a typical loss."""

    def __init__(self, groups: Groups, target: float) -> None:
        self.groups = groups
        self._amounts = groups.size * groups.loss
        self._unit = groups.loss.max() or 1.0
        at_risk = groups.loss[(groups.default_prob > 0) & (groups.loss > 0)]
        least = at_risk.min() if at_risk.size else 0.0
        most = self._amounts[groups.default_prob > 0].sum()
        self._target = min(max(target, least / 2), most - least / 2)
        self._shifts, self._shares = self._ways()

    def _twist(self, states: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The tilt that lifts the mean loss to the target, its chances, and log mgf.

        Any tilt gives unbiased results, so a rough root will do.
        """
        p = special.ndtr(self.groups.scores(states).clip(-25, 25))
        p *= self.groups.default_prob > 0
        chances, theta, log_mgf = p.copy(), np.zeros(len(p)), np.zeros(len(p))
        rows = np.flatnonzero(p @ self._amounts < self._target)
        p, q, loss = p[rows], p[rows], self.groups.loss / self._unit
        low, high, t = (
            np.zeros(rows.size),
            np.full(rows.size, 600.0),
            np.zeros(rows.size),
        )
        going = np.arange(rows.size)
        for _ in range(30):
            mean = q[going] @ self._amounts
            gap = np.log(self._target / mean)
            far = np.abs(gap) > 1e-4
            if not (going := going[far]).size:
                break
            now, short = q[going], gap[far] > 0
            low[going[short]], high[going[~short]] = t[going[short]], t[going[~short]]
            slope = (now * (1 - now)) @ (self._amounts * loss) / mean[far]
            step = t[going] + gap[far] / np.maximum(slope, 1e-100)
            inside = (low[going] < step) & (step < high[going])
            t[going] = np.where(inside, step, (low[going] + high[going]) / 2)
            raised = p[going] * np.exp(t[going, None] * loss)
            q[going] = raised / (1 - p[going] + raised)
        chances[rows], theta[rows] = q, t / self._unit
        log_mgf[rows] = np.log1p(p * np.expm1(t[:, None] * loss)) @ self.groups.size
        return theta, chances, log_mgf

    def _log_ratio(self, states: FloatArray, shifts: FloatArray) -> FloatArray:
        """The log density of each state after each shift, less that before it."""
        k, nu = self.groups.n_factors, self.groups.nu
        logs = states[:, :k] @ shifts[:, :k].T - (shifts[:, :k] ** 2).sum(axis=1) / 2
        if nu < math.inf:
            s = shifts[:, -1]
            logs -= nu / 2 * (s + np.exp(states[:, -1:]) * np.expm1(-s))
        return logs

    def _ways(self) -> tuple[FloatArray, FloatArray]:
        """The states that locally maximise their density times Chernoff's bound."""
        k, nu = self.groups.n_factors, self.groups.nu
        scale = np.r_[np.ones(k), [math.sqrt(2 / nu)] * (nu < math.inf)]
        axes = np.eye(scale.size)

        def cost(y: FloatArray) -> tuple[float, FloatArray]:
            states = np.r_[[y], y + 1e-3 * axes, y - 1e-3 * axes] * scale
            theta, _, log_mgf = self._twist(states)
            values = theta * self._target - log_mgf + self._rarity(states)
            return values[0], np.subtract(*values[1:].reshape(2, -1)) / 2e-3

        a = self.groups.loadings
        starts = [0 * scale] + [
            -4 * sign * axes[j]
            for j in np.argsort(-self._amounts @ a**2)[:12]
            for sign in (1, -1)
            if (sign * a[:, j] > 0).any()
        ]
        found = [
            optimize.minimize(
                cost, y, jac=True, bounds=[(-30, 30)] * y.size, options={"ftol": 1e-6}
            )
            for y in starts
        ]
        ways: list[optimize.OptimizeResult] = []
        for way in sorted(found, key=lambda way: way.fun):
            if all(np.linalg.norm(way.x - other.x) > 0.5 for other in ways):
                ways.append(way)
        kinds = [
            (
                np.array([way.x for way in ways]) * scale,
                np.array([way.fun for way in ways]),
            )
        ]
        if len(direct := self._direct_ways()):
            kinds.append((direct, self._rarity(direct)))
        shares = [
            special.softmax(-costs / 2) * (1 - _UNMOVED) / len(kinds)
            for _, costs in kinds
        ]
        shifts = np.concatenate([[0 * scale], *(states for states, _ in kinds)])
        return shifts, np.concatenate([[_UNMOVED], *shares])

    def _rarity(self, states: FloatArray) -> FloatArray:
        """Minus the log density of each state, up to a constant."""
        k, nu = self.groups.n_factors, self.groups.nu
        mixing = (
            nu / 2 * (np.expm1(states[:, -1]) - states[:, -1]) if nu < math.inf else 0
        )
        return (states[:, :k] ** 2).sum(axis=1) / 2 + mixing

    def _direct_ways(self) -> FloatArray:
        """Where the mean loss first reaches the target, along each axis or pair.

        One large loan can hide these from Chernoff's bound.
        """
        size = self.groups.n_factors + (self.groups.nu < math.inf)
        rays = np.r_[np.eye(size), -np.eye(size)]

        def mean(states: FloatArray) -> FloatArray:
            parts = np.array_split(states, len(self.groups.pieces(len(states))))
            return np.concatenate(
                [special.ndtr(self.groups.scores(x)) @ self._amounts for x in parts]
            )

        rays = rays[mean(6 * rays) > 1.001 * mean(0 * rays[:1])]
        if 1 < len(rays) <= 15:
            pairs = np.add(*rays[np.array(np.triu_indices(len(rays), 1))])
            rays = np.r_[rays, pairs[pairs.any(axis=1)]]
        if not len(rays) or not len(rays := rays[mean(30 * rays) >= self._target]):
            return rays
        reach = np.full((len(rays), 1), 15.0)
        for step in 7.5 * 0.5 ** np.arange(9):
            reach += step * np.where(mean(reach * rays) < self._target, 1, -1)[:, None]
        return reach * rays

    def _scenarios(
        self, n: int, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        moved = self._shifts[rng.choice(self._shares.size, n, p=self._shares)]
        states = self.groups.states(n, rng) + moved
        theta, chances, log_mgf = self._twist(states)
        defaults = self.groups.defaults(chances, rng)
        losses = self.groups.total(defaults)
        mixed = special.logsumexp(
            self._log_ratio(states, self._shifts) + np.log(self._shares), axis=1
        )
        ratios = np.exp((log_mgf - theta * losses - mixed).clip(-700, 300))
        return losses, ratios, defaults

    def _draws(self, n: int, rng: np.random.Generator) -> FloatArray:
        return np.array(self._scenarios(n, rng)[:2])

    def sample(
        self,
        n: int,
        rng: Seed,
        executor: Executor | None = None,
        progress: bool = False,
    ) -> ImportanceSample:
        sizes = self.groups.pieces(n)
        parts = _chunks.run(
            self._draws, _chunks.seeded(sizes, rng), sizes, executor, progress
        )
        return ImportanceSample(*np.concatenate(list(parts), axis=1))

    def tail_sums(
        self, var: float, share_of_atom: float, n: int, rng: np.random.Generator
    ) -> FloatArray:
        """With w a scenario's weight in the tail: sums of wL, (wL)^2, w^2 L and w^2."""
        losses, ratios, defaults = self._scenarios(n, rng)
        w, own = (
            ratios * ((losses > var) + share_of_atom * (losses == var)),
            defaults * self.groups.loss,
        )
        return np.array(
            [w @ own, w**2 @ own**2, w**2 @ own, np.full(own.shape[1], w @ w)]
        )
