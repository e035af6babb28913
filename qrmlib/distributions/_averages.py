"""Averages of a kernel over a positive variable, for many kernels at once.

`Distribution._expect` adapts its nodes to one integrand at a time. A mixture's density
is wanted at thousands of points, so here a fixed rule is used on the scale of log V.
The tanh–sinh rule crowds its nodes towards the ends of an interval, and the intervals
end where the integrand may be narrow or kinked.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import elementwise

from .._checks import FloatArray
from .._numerics import log_sum, tanh_sinh
from ._base import Distribution
from ._composite import Mixture
from ._continuous import Continuous
from ._discrete import Discrete

# Takes values of V, with a row for each of the chosen kernels, and gives logarithms.
Kernel = Callable[[FloatArray, slice], FloatArray]

_STEP, _REACH, _ROWS_AT_ONCE = 1 / 32, 150.0, 500
_SHARES, _SLOPES = tanh_sinh(np.arange(-102.0, 103.0) * _STEP)
_LOG_WEIGHTS = np.log(_STEP * _SLOPES)


def nodes(edges: FloatArray) -> tuple[FloatArray, FloatArray]:
    """For each row of ascending edges, the rule's points and their log weights."""
    widths = np.diff(edges)[..., None]
    points = (edges[:, :-1, None] + widths * _SHARES).reshape(len(edges), -1)
    return points, (np.log(widths) + _LOG_WEIGHTS).reshape(points.shape)


def log_integral(
    log_f: Callable[[FloatArray], FloatArray], edges: FloatArray
) -> FloatArray:
    """For each row of ascending edges, the log of the integral of f across them."""
    points, log_weights = nodes(edges)
    return _by_row(log_f(points) + log_weights)


def _by_row(terms: FloatArray) -> FloatArray:
    """`log_sum` of each row. A term that is not a number has underflowed."""
    return log_sum(np.fmax(terms, -np.inf), axis=1)


class Averager:
    """log E[kernel(V)] under one distribution of V."""

    def __init__(self, law: Distribution) -> None:
        self.law = law
        if isinstance(law, Mixture):
            self._parts = [(np.log(p), Averager(part)) for p, part in law._parts]
        elif isinstance(law, Continuous):
            with np.errstate(divide="ignore"):
                self._ends, self._middle = np.log(law._support()), np.log(law.ppf(0.5))
            self._marks, self._atoms = np.empty(0), np.empty((2, 0))
            total = self(lambda v, rows: 0 * v, np.exp([self._middle]))
            if not abs(total[0]) < 1e-9:
                self._refine(law)

    def _refine(self, law: Continuous) -> None:
        """For a law that is very narrow, very wide, or infinitely dense at an end.

        Its quantiles become further edges. Mass that is nearer to an end than the
        floats can tell becomes an atom.
        """
        ends = np.clip(law._support() * np.array([1 + 1e-10, 1 - 1e-10]), 1e-300, 1e300)
        with np.errstate(all="ignore"):
            marks = law.ppf([1e-13, 1e-3, 0.1, 0.9, 1 - 1e-3, 1 - 1e-13])
            self._atoms = np.array([ends, np.log([law.cdf(ends[0]), law.sf(ends[1])])])
        self._ends, self._marks = np.log(ends), np.log(np.clip(marks, *ends))
        self._middle = np.clip(self._middle, *self._ends)

    def __call__(self, kernel: Kernel, peaks: FloatArray) -> FloatArray:
        """`peaks` holds, for each kernel, the value of V at which it changes most."""
        blocks = [
            slice(i, i + _ROWS_AT_ONCE) for i in range(0, peaks.size, _ROWS_AT_ONCE)
        ]
        with np.errstate(all="ignore"):
            found = [self._block(kernel, peaks[rows], rows) for rows in blocks]
        return np.concatenate([np.empty(0), *found])

    def _block(self, kernel: Kernel, peaks: FloatArray, rows: slice) -> FloatArray:
        law = self.law
        if isinstance(law, Discrete):
            return _by_row(kernel(law.values[None], rows) + np.log(law.probabilities))
        if isinstance(law, Mixture):
            terms = [p + part._block(kernel, peaks, rows) for p, part in self._parts]
            return _by_row(np.transpose(terms))
        if not isinstance(law, Continuous):
            return np.log(
                [self._slowly(kernel, rows.start + i) for i in range(peaks.size)]
            )
        peak = np.log(peaks).clip(self._middle - _REACH, self._middle + 3 * _REACH)
        fixed = np.tile(np.r_[self._middle, self._marks], (peak.size, 1))
        inner = np.sort(np.c_[peak, fixed])
        edges = np.c_[inner[:, 0] - _REACH, inner, inner[:, -1] + _REACH]

        def integrand(u: FloatArray) -> FloatArray:
            v = np.exp(u)
            density = np.nan_to_num(
                law._logpdf(v), posinf=-np.inf, neginf=-np.inf, nan=-np.inf
            )
            return kernel(v, rows) + density + u

        found = log_integral(integrand, edges.clip(*self._ends))
        if not self._atoms.size:
            return found
        return _by_row(np.c_[found, kernel(self._atoms[:1], rows) + self._atoms[1]])

    def _slowly(self, kernel: Kernel, row: int) -> float:
        def value(v: FloatArray) -> FloatArray:
            logs = kernel(np.reshape(v, (1, -1)), slice(row, row + 1))
            return np.nan_to_num(np.exp(logs)).reshape(np.shape(v))

        return self.law._expect(value, -np.inf, np.inf)


def solve_monotone(
    f: Callable[[FloatArray], FloatArray], targets: FloatArray
) -> FloatArray:
    """The x at which a logarithm of a tail probability reaches each target.

    f must be monotone and vary on the scale of 1. The search is in asinh(x), and on the
    scale of asinh(f), on which light and heavy tails are both nearly straight.
    """

    def gap(y: FloatArray, target: FloatArray) -> FloatArray:
        values = f(np.sinh(y).ravel()).reshape(y.shape)
        return np.arcsinh(values.clip(-1e30)) - target

    goal = (np.arcsinh(targets),)
    with np.errstate(all="ignore"):
        bracket = elementwise.bracket_root(
            gap, -3.0, 3.0, xmin=-700, xmax=700, args=goal
        )
        root = elementwise.find_root(
            gap, bracket.bracket, args=goal, tolerances={"xatol": 1e-13, "xrtol": 1e-13}
        )
    return np.sinh(root.x)
