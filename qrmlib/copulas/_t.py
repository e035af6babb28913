"""The standard t distribution, with the normal at an infinite nu."""

import math

import numpy as np
from scipy import special

from .._checks import FloatArray


def cdf(nu: float, x: FloatArray) -> FloatArray:
    return special.ndtr(x) if nu == math.inf else special.stdtr(nu, x)


def ppf(nu: float, u: FloatArray) -> FloatArray:
    """Quantiles, held within 1e150."""
    if nu == math.inf:
        return special.ndtri(u)
    return np.sign(u - 0.5) * np.exp(np.minimum(log_size(nu, u), 345))


def _log_tail_constant(nu: float) -> float:
    """Far out, the tail is this constant times x to the power -nu."""
    return (nu / 2 - 1) * math.log(nu) - special.betaln(nu / 2, 0.5)


def log_size(nu: float, u: FloatArray) -> FloatArray:
    """log |quantile|, which for a small nu is beyond the floats."""
    p = np.minimum(u, 1 - u)
    if nu == math.inf:
        return np.log(-special.ndtri(p))
    far = (_log_tail_constant(nu) - np.log(p)) / nu
    return np.where(far > 25, far, np.log(np.abs(special.stdtrit(nu, p))))


def cdf_of_log(nu: float, sign: FloatArray, logs: FloatArray) -> FloatArray:
    """The inverse of `log_size`."""
    far = np.exp(_log_tail_constant(nu) - nu * logs)
    tail = np.where(logs > 25, far, special.stdtr(nu, -np.exp(logs)))
    return np.where(sign > 0, 1 - tail, tail)


def interpolated_cdf(nu: float, x: FloatArray) -> FloatArray:
    """`cdf` for very many points: each tail probability to about nine digits.

    The logarithm of the tail is a cubic between nodes that are even in log(1 + |x|).
    """
    y = np.log1p(np.abs(x))
    step, nodes = y.max() / 2000, np.expm1(np.arange(2002) * (y.max() / 2000))
    heights = np.log(special.stdtr(nu, -nodes))
    log_density = -(nu + 1) / 2 * np.log1p(nodes**2 / nu) - special.betaln(nu / 2, 0.5)
    slopes = -np.exp(log_density - heights) * (1 + nodes) * step / math.sqrt(nu)
    rise = np.diff(heights)
    cubic = slopes[:-1] + slopes[1:] - 2 * rise
    y /= step
    cell = y.astype(np.intp)
    y -= cell
    tail = cubic.take(cell)
    for coefficient in rise - slopes[:-1] - cubic, slopes, heights:
        tail *= y
        tail += coefficient.take(cell)
    np.exp(tail, out=tail)
    return (x > 0) - np.copysign(tail, x)
