"""The generalised inverse Gaussian distribution, and the Bessel function behind it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from .. import _checks as check
from .._checks import FloatArray
from ._averages import log_integral, solve_monotone
from ._continuous import Continuous


def log_scaled_bessel(order: float, x: ArrayLike) -> Any:
    """log(K(order, x) exp(x)), also where that product overflows."""
    order, x = abs(order), np.asarray(x, dtype=float)
    with np.errstate(all="ignore"):
        direct = np.log(special.kve(order, x))
        if np.isfinite(direct).all():
            return direct
        small = special.gammaln(order) + order * np.log(2 / x) - math.log(2) + x
        # Debye's expansion holds if either the order or the argument is large.
        s = np.hypot(order, x)
        t = (order / s) ** 2
        series = (81 - 462 * t + 385 * t**2) / 1152
        series -= (30375 - 369603 * t + 765765 * t**2 - 425425 * t**3) / (414720 * s)
        series = (series / s - (3 - 5 * t) / 24) / s
        large = np.log(np.pi / (2 * s)) / 2 - order**2 / (s + x) + np.log1p(series)
        large += order * np.arcsinh(order / x)
    return np.where(np.isfinite(direct), direct, np.where(s > 40, large, small))


def log_normaliser(lam: float, chi: Any, psi: float, *, scaled: bool = False) -> Any:
    """log of the integral of w^(lam - 1) exp(-(chi / w + psi w) / 2) over w > 0.

    With `scaled`, the term -sqrt(chi psi) is left out, for the caller to cancel.
    """
    with np.errstate(all="ignore"):
        if psi == 0:
            return special.gammaln(max(-lam, 0)) + (
                lam * np.log(chi / 2) if lam < 0 else 0 * chi
            )
        root = np.sqrt(chi) * math.sqrt(psi)
        value = math.log(2) + lam / 2 * (np.log(chi) - math.log(psi))
        value = value + log_scaled_bessel(lam, root) - (0 if scaled else root)
        return np.where(
            chi > 0, value, special.gammaln(max(lam, 0)) - lam * math.log(psi / 2)
        )


@dataclass(frozen=True)
class GIG(Continuous):
    r"""Generalised inverse Gaussian distribution, which mixes the hyperbolic family.

    .. math:: f(w) \propto w^{\lambda - 1} e^{-(\chi/w + \psi w)/2}, \qquad w > 0

    Parameters
    ----------
    lam : float
        The index :math:`\lambda`. At -1/2 this is the inverse Gaussian distribution.
    chi, psi : float
        Not negative. ``chi=0`` gives a gamma distribution and needs a positive `lam`.
        ``psi=0`` gives an inverse gamma and needs a negative one.

    Examples
    --------
    >>> round(GIG(-0.5, chi=8, psi=2).mean(), 6), round(GIG(-2, chi=4, psi=0).mean(), 6)
    (2.0, 2.0)
    """

    lam: float
    chi: float
    psi: float

    def __post_init__(self) -> None:
        vars(self).update({k: check.number(v, k) for k, v in vars(self).items()})
        if abs(self.lam) > 1e15:
            raise ValueError(f"lam must lie between -1e15 and 1e15, not {self.lam:g}")
        for name, sign in ("chi", 1), ("psi", -1):
            check.moderate(check.at_least(getattr(self, name), 0, name), name)
            if getattr(self, name) == 0 and sign * self.lam <= 0:
                side = "positive" if sign > 0 else "negative"
                raise ValueError(
                    f"with {name} = 0, lam must be {side}, not {self.lam:g}"
                )

    def moment(self, power: float) -> float:
        """The mean of W to any power, which may be infinite."""
        lam = self.lam + check.moderate(check.number(power, "power"), "power")
        raised = log_normaliser(lam, self.chi, self.psi, scaled=True)
        with np.errstate(over="ignore"):
            return float(np.exp(raised - self._log_constant))

    def mean(self) -> float:
        """Expected value."""
        return self.moment(1)

    @cached_property
    def _log_constant(self) -> float:
        return float(log_normaliser(self.lam, self.chi, self.psi, scaled=True))

    @cached_property
    def _peak(self) -> tuple[float, float]:
        """The mode of log W, and the width of its density there, but at most 1."""
        root = math.hypot(self.lam, math.sqrt(self.chi) * math.sqrt(self.psi))
        mode = (
            (self.lam + root) / self.psi
            if self.lam > 0
            else self.chi / (root - self.lam)
        )
        return math.log(mode), min(root**-0.5, 1)

    def _logpdf(self, x: FloatArray) -> FloatArray:
        # Completing the square cancels the term that the constant leaves out.
        square = (np.sqrt(self.chi / x) - np.sqrt(self.psi * x)) ** 2
        values = (self.lam - 1) * np.log(x) - square / 2 - self._log_constant
        return np.where((x > 0) & (x < np.inf), values, -np.inf)

    def _log_tail(self, u: FloatArray, side: int) -> FloatArray:
        """log P(log W > u) for side 1, and log P(log W < u) for side -1."""
        if self.chi == 0 or self.psi == 0:
            y = (self.chi * np.exp(-u) if self.chi else self.psi * np.exp(u)) / 2
            tail = special.gammaincc if side * self.lam > 0 else special.gammainc
            return np.log(tail(abs(self.lam), y))
        u = side * u.ravel().clip(-700, 700)
        ends = [np.log(self.psi), np.log(self.chi)][::side]
        middle = np.maximum(u, side * self._peak[0])
        # The density of log W falls off a cliff where psi W or chi / W reaches 1.
        back, cliff = np.clip(ends[1], u, middle), np.maximum(middle, -ends[0])
        edges = np.sort(side * np.c_[u, back, middle, cliff, cliff + 12])
        return log_integral(lambda v: self._logpdf(np.exp(v)) + v, edges).clip(max=0)

    def _cdf(self, x: FloatArray) -> FloatArray:
        return np.exp(self._log_tail(np.log(np.maximum(x, 0)), -1)).reshape(np.shape(x))

    def _sf(self, x: FloatArray) -> FloatArray:
        return np.exp(self._log_tail(np.log(np.maximum(x, 0)), 1)).reshape(np.shape(x))

    def _inverse(self, p: FloatArray, side: int) -> FloatArray:
        mode, width = self._peak
        y = solve_monotone(lambda y: self._log_tail(mode + width * y, side), np.log(p))
        return np.exp(mode + width * y)

    def _ppf(self, u: FloatArray) -> FloatArray:
        return np.where(u > 0.5, self._inverse(1 - u, 1), self._inverse(u, -1))

    def _isf(self, q: FloatArray) -> FloatArray:
        return self._inverse(q, 1)

    def _stop_loss(self, threshold: float) -> float:
        # Integration would chase the rounding noise of a narrow density.
        if (mean := self.mean()) == math.inf or self._peak[1] < 1e-8:
            return max(mean - threshold, 0.0)
        tilted = GIG(self.lam + 1, self.chi, self.psi)  # with the density w f(w) / mean
        return max(mean * tilted.sf(threshold) - threshold * self.sf(threshold), 0.0)

    def _support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        zeta = math.sqrt(self.chi) * math.sqrt(self.psi)
        if (
            zeta == 0
            or abs(self.lam) * math.log(zeta) < -40 * max(abs(self.lam), 0.5) / 2
        ):
            gamma = 2 * rng.standard_gamma(abs(self.lam), n)
            return gamma / self.psi if self.lam > 0 else self.chi / gamma
        draws = stats.geninvgauss.rvs(self.lam, zeta, size=n, random_state=rng)
        return math.sqrt(self.chi / self.psi) * draws
