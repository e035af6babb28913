"""The two recursions of an ARMA–GARCH model, as linear filters."""

import numpy as np
from scipy.linalg import lapack

from .._checks import FloatArray

_WEIGHTS = 0.94 ** np.arange(75)


def recur(coefficients: FloatArray, inputs: FloatArray) -> FloatArray:
    """y[t] = inputs[t] + sum of coefficients[j - 1] y[t - j], along the last axis.

    These equations are banded and triangular. LAPACK solves a short series of them in
    less time than `scipy.signal.lfilter` takes to check its arguments.
    """
    if coefficients.size == 0:
        return inputs
    bands = np.empty((inputs.shape[-1], coefficients.size + 1))
    for j, weight in enumerate(coefficients.tolist(), start=2):
        bands[:, -j] = -weight
    return lapack.dtbtrs(bands.T, inputs.T, "U", "T", "U")[0].T


def lagged(values: FloatArray, lags: int, before: float | FloatArray) -> FloatArray:
    """Row j - 1 holds the values j steps earlier. `before` precedes the first."""
    rows = np.empty((lags, values.size))
    if lags == 1:  # nearly always, in the innermost loop of a fit
        rows[0, :1], rows[0, 1:] = before, values[:-1]
        return rows
    padded = np.empty(lags + values.size)
    padded[:lags], padded[lags:] = before, values
    for j in range(1, lags + 1):
        rows[j - 1] = padded[lags - j : -j]
    return rows


def carried(coefficients: FloatArray, past: FloatArray, steps: int) -> FloatArray:
    """What the past adds to each of the next steps of a recursion."""
    added = np.zeros(steps)
    for j in range(min(coefficients.size, steps)):
        added[j] = coefficients[j:] @ past[::-1][: coefficients.size - j]
    return added


def is_stable(coefficients: FloatArray) -> bool:
    """Whether `recur` forgets its past: all roots lie inside the unit circle."""
    total = sum(map(abs, coefficients.tolist()))
    if coefficients.size < 2 or total < 1:
        return total < 1
    return bool(np.abs(np.roots(np.r_[1, -coefficients])).max() < 1 - 1e-12)


def yule_walker(deviations: FloatArray, order: int) -> FloatArray:
    """The AR coefficients that match the first sample autocovariances."""
    n, lags = deviations.size, np.arange(order)
    gamma = np.array(
        [deviations[h:] @ deviations[: max(n - h, 0)] for h in range(order + 1)]
    )
    if order == 0 or gamma[0] == 0:
        return np.zeros(order)
    return lapack.dposv(gamma[np.abs(lags - lags[:, None])], gamma[1:])[1]


def presample(x: FloatArray, order: int) -> tuple[FloatArray, float]:
    """Guesses at the values and the variance just before x, from its first 75 values.

    An AR model is run backwards for the values, and its squared errors, with falling
    weights, give the variance. Neither depends on the parameters being fitted.
    """
    head = x[: _WEIGHTS.size]
    centre = head.sum() / head.size
    errors = deviations = head - centre
    earlier = np.zeros(order)
    if order:
        phi = yule_walker(deviations, order)
        reverse = np.concatenate([earlier, deviations[::-1]])
        earlier = recur(phi, carried(phi, reverse, order))[::-1]
        errors = deviations - phi @ lagged(deviations, order, earlier)
    weights = _WEIGHTS[: head.size]
    variance = float(weights @ errors**2 / weights.sum())
    if variance <= 1e-24 * centre**2:  # the series begins with a constant stretch
        variance = float(x.var())
    return centre + earlier, variance


def variances(
    omega: float, alpha: FloatArray, beta: FloatArray, squares: FloatArray, start: float
) -> FloatArray:
    """The GARCH recursion, from the `lagged` squared errors."""
    inputs = omega + alpha.dot(squares)
    for j, weight in enumerate(beta.tolist(), start=1):
        inputs[:j] += start * weight
    return recur(beta, inputs)


def future_variances(known: FloatArray, factors: FloatArray) -> FloatArray:
    """h[t] = known[t] + sum of factors[i - 1, t - i] h[t - i], on one path or many."""
    # Python's floats are much faster than numpy's scalars.
    rows = factors.tolist() if factors.ndim == 2 else factors
    h = known.tolist() + [0.0] * len(rows)
    for t in range(known.size):
        for i, row in enumerate(rows, start=t + 1):
            h[i] = h[i] + row[t] * h[t]
    h[0] = np.full(factors.shape[2:], h[0])
    return np.array(h[: known.size])
