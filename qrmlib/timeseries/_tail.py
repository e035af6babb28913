"""Growth rates of the random recursion that a GARCH variance follows.

Let y[i] be the part of the variance i days ahead that is known today. Leaving out
omega, a day turns it into y[i + 1] + (alpha[i] Z^2 + beta[i]) y[0]. If y adds up to 1,
its sum grows by the factor 1 + y[0] (a Z^2 + b - 1), for the sums a and b of the
coefficients. In GARCH(1, 1), y is one number and the factor is alpha Z^2 + beta. In
higher orders we follow a population of directions y, each of which has offspring in
proportion to a power of its growth.
"""

import numpy as np
from scipy import optimize, special

from .._checks import FloatArray
from ..distributions import standardised_t

_POPULATION, _DAYS, _SETTLING = 150, 120, 30
_GOLDEN = (np.sqrt(5) - 1) / 2


def _grid(nu: float, size: int) -> tuple[FloatArray, FloatArray]:
    """Values of Z^2 from 1e-48 to 1e238, and the logarithms of their probabilities."""
    v = np.linspace(-4.7, 6.3, size)
    z = np.exp(np.sinh(v))
    weights = standardised_t(nu).logpdf(z) + np.sinh(v) + np.log(np.cosh(v))  # type: ignore[attr-defined]
    return z * z, weights - special.logsumexp(weights)


def growth(alpha: FloatArray, beta: FloatArray, nu: float, power: float) -> float:
    """log E[factor^power] / power in the long run, or E[log factor] at power 0."""
    order = max(alpha.size, beta.size)
    alpha, beta = (np.pad(c, (0, order - c.size)) for c in (alpha, beta))
    squares, log_chances = _grid(nu, 8000 if order == 1 else 220)
    size, days, skipped = (1, 1, 0) if order == 1 else (_POPULATION, _DAYS, _SETTLING)
    ahead = np.cumsum((alpha + beta)[::-1])[::-1]
    y = np.tile(ahead / ahead.sum(), (size, 1))
    total = 0.0
    for day in range(days):
        factors = y[:, 1:].sum(axis=1, keepdims=True)
        factors = factors + y[:, :1] * (alpha.sum() * squares + beta.sum())
        logs = np.log(factors)
        top = (weights := log_chances + power * logs).max()
        weights = np.exp(weights - top)
        if day >= skipped and power:
            total += (top + np.log(weights.sum() / size)) / power
        elif day >= skipped:
            total += np.average(logs, weights=weights)
        # Evenly spaced draws, in order of Z, leave almost no sampling noise.
        reached = np.cumsum(weights.T)
        draws = (np.arange(size) + (day + 1) * _GOLDEN % 1) / size * reached[-1]
        node, parent = np.divmod(np.searchsorted(reached, draws), size)
        fresh = y[parent, :1] * (alpha * squares[node, None] + beta)
        fresh[:, :-1] += y[parent, 1:]
        y = fresh / factors[parent, node, None]
        y = y[np.argsort(y[:, 0])]
    return float(total / (days - skipped))


def tail_index(alpha: FloatArray, beta: FloatArray, nu: float) -> float:
    """Twice the power at which the growth rate changes sign."""
    low, high = 1e-3, 1.0
    if growth(alpha, beta, nu, low) >= 0:
        return 2 * low
    while growth(alpha, beta, nu, high) < 0:
        if high == nu / 2 or high > 1e4:
            return nu
        low, high = high, min(2 * high, nu / 2)
    return 2 * optimize.brentq(
        lambda s: growth(alpha, beta, nu, s), low, high, xtol=1e-8
    )
