"""For each case of the hyperbolic family, the M step of its mixing law.

The GIG is an exponential family, so its best fit matches the means delta of 1/W, eta of
W, and xi of log W, as far as the case has free parameters. A shape is held as lam, or
as the logarithm of a positive parameter.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from .._checks import FloatArray
from .._numerics import root_within
from ..distributions._gig import log_scaled_bessel
from ._hyperbolic import with_mean_one

_RANGES = {"zeta": (-14.0, 7.0), "lam": (-60.0, 60.0), "gamma": (-3.0, 5.5)}
_XTOL = 1e-11


def _log_mean(lam: float, zeta: float) -> float:
    return float(log_scaled_bessel(lam + 1, zeta) - log_scaled_bessel(lam, zeta))


def _best_at(lam: float, delta: float, eta: float) -> tuple[float, float]:
    """log zeta, and the s for which W / s is GIG(lam, zeta, zeta)."""

    def excess(log_zeta: float) -> float:
        zeta = math.exp(log_zeta)
        return _log_mean(lam, zeta) + _log_mean(-lam, zeta) - math.log(delta * eta)

    zeta = math.exp(log_zeta := root_within(excess, *_RANGES["zeta"], _XTOL))
    root = math.hypot(lam, zeta * math.sqrt(delta * eta))
    return log_zeta, zeta * eta / (root + lam) if lam > 0 else (root - lam) / (
        zeta * delta
    )


@dataclass(frozen=True)
class Family:
    """`lam` is the fixed index, if any. `limit` is 1 if W is gamma, -1 if 1/W is."""

    title: str
    names: tuple[str, ...]
    start: tuple[float, ...]
    lam: float | None = None
    limit: int = 0

    @property
    def needs_logs(self) -> bool:
        return self.lam is None

    @property
    def _box(self) -> FloatArray:
        return np.transpose([_RANGES["gamma" if self.limit else n] for n in self.names])

    def clip(self, shape: FloatArray) -> FloatArray:
        return shape.clip(*self._box)

    def is_inside(self, shape: FloatArray) -> np.ndarray:
        return (shape > self._box[0]) & (shape < self._box[1])

    def is_near_normal(self, shape: FloatArray) -> bool:
        lam, chi, psi = self.law(shape)
        return math.hypot(lam, math.sqrt(chi * psi)) > 50

    def values(self, shape: FloatArray) -> FloatArray:
        """The parameters as they are reported."""
        return np.r_[shape[:-1], (2 if self.limit < 0 else 1) * np.exp(shape[-1])]

    def law(self, shape: FloatArray) -> tuple[float, float, float]:
        last = math.exp(shape[-1])
        if self.limit:
            return (last, 0.0, 2 * last) if self.limit > 0 else (-last, 2 * last, 0.0)
        return with_mean_one(shape[0] if self.lam is None else self.lam, last)

    def best(self, delta: float, eta: float, xi: float) -> tuple[list[float], float]:
        """The best shape, and the factor by which W is larger than its `law`."""
        if self.limit:
            mean = eta if self.limit > 0 else delta
            gap = math.log(mean) - self.limit * xi
            log_shape = root_within(
                lambda a: a - special.digamma(math.exp(a)) - gap,
                *_RANGES["gamma"],
                _XTOL,
            )
            return [log_shape], mean**self.limit

        def slope(lam: float) -> float:
            log_zeta, s = _best_at(lam, delta, eta)
            up, down = (
                log_scaled_bessel(lam + h, math.exp(log_zeta)) for h in (1e-4, -1e-4)
            )
            return xi - math.log(s) - float(up - down) / 2e-4

        lam = (
            root_within(slope, *_RANGES["lam"], _XTOL) if self.lam is None else self.lam
        )
        log_zeta, s = _best_at(lam, delta, eta)
        shape = [lam, log_zeta] if self.lam is None else [log_zeta]
        return shape, s * math.exp(_log_mean(lam, math.exp(log_zeta)))


FAMILIES = {
    "general": Family("Generalised hyperbolic", ("lam", "zeta"), (-0.5, 0.0)),
    "nig": Family("NIG", ("zeta",), (0.0,), lam=-0.5),
    "hyperbolic": Family("Hyperbolic", ("zeta",), (0.0,), lam=1.0),
    "variance-gamma": Family("Variance-gamma", ("lam",), (1.0,), limit=1),
    "skewed-t": Family("Skewed t", ("nu",), (1.0,), limit=-1),
}
