"""The log-likelihood of an ARMA–GARCH model, with exact derivatives.

The parameters are an intercept, the AR and MA coefficients, omega, the alphas, the
betas and, for t innovations, 1/nu. Write e for the errors and h for their variances.
Differentiating either recursion gives the same recursion with another input, so every
derivative is one more linear filter.
"""

import math
from itertools import accumulate, pairwise

import numpy as np
from scipy import special

from .._checks import FloatArray
from ._recursions import is_stable, lagged, presample, recur, variances


class Problem:
    """A series with mean 0 and variance 1, and the orders of its model."""

    def __init__(self, x: FloatArray, orders: tuple[int, ...], student: bool) -> None:
        self.x, self.orders, self.student = x, orders, student
        ar, ma, p, q = orders
        self.earlier, self.start = presample(x, ar)
        self.regressors = np.ones((1 + ar, x.size))
        self.regressors[1:] = lagged(x, ar, self.earlier)
        edges = list(accumulate([0, 1 + ar, ma, 1, p, q]))
        self.linear, self.ma, _, self.alpha, self.beta = (
            slice(*pair) for pair in pairwise(edges)
        )
        self.omega = self.n_mean = 1 + ar + ma
        self.size = edges[-1] + student


class Likelihood:
    """The errors, variances and log-likelihood at the parameters `theta`."""

    def __init__(self, problem: Problem, theta: FloatArray) -> None:
        self.problem, self.theta, self.loglik = problem, theta, -math.inf
        ma, alpha, n = theta[problem.ma], theta[problem.alpha], problem.x.size
        if ma.size > 1 and not is_stable(-ma):
            return
        self.e = recur(-ma, problem.x - theta[problem.linear] @ problem.regressors)
        squares = self.e * self.e
        self.squares = lagged(squares, alpha.size, problem.start)
        self.h = variances(
            theta[problem.omega],
            alpha,
            theta[problem.beta],
            self.squares,
            problem.start,
        )
        self.z2 = squares / self.h
        if problem.student:
            nu = 1 / theta[-1]
            logs = np.log1p(self.z2 / (nu - 2)).sum()
            constant = special.betaln(nu / 2, 0.5) + math.log(nu - 2) / 2
            total = -n * constant - (nu + 1) / 2 * logs
        else:
            total = -(n * math.log(2 * math.pi) + self.z2.sum()) / 2
        total -= np.log(self.h).sum() / 2
        if math.isfinite(total):
            self.loglik = float(total)

    def moved_to(self, theta: FloatArray) -> "Likelihood":
        return Likelihood(self.problem, theta)

    def derivatives(self) -> tuple[FloatArray, FloatArray]:
        """The score of each observation, in columns, and the Hessian of their sum."""
        problem, e, h = self.problem, self.e, self.h
        ma, alpha, beta = (
            self.theta[part] for part in (problem.ma, problem.alpha, problem.beta)
        )
        m, k = problem.n_mean, problem.beta.stop

        de = -problem.regressors
        if ma.size:
            de = recur(-ma, np.concatenate([de, -lagged(e, ma.size, 0.0)]))
        dsquares = de * (2 * e)
        inputs = np.zeros((k, e.size))
        for i, weight in enumerate(alpha, start=1):
            inputs[:m, i:] += weight * dsquares[:, :-i]
        inputs[m], inputs[problem.alpha] = 1, self.squares
        inputs[problem.beta] = lagged(h, beta.size, problem.start)
        dh = recur(beta, inputs)

        scores, hessian = (
            np.empty((problem.size, e.size)),
            np.zeros((problem.size,) * 2),
        )
        if problem.student:
            by_e, by_h, by_ee, by_eh, by_hh = self._student(de, dh, scores, hessian)
        else:
            by_e, by_h, by_ee = -e / h, (self.z2 - 1) / (2 * h), -1 / h
            by_eh, by_hh = by_e * by_ee, (0.5 - self.z2) * by_ee**2
        scores[:k] = dh * by_h
        scores[:m] += de * by_e

        # The second derivatives of h are needed only in a sum weighted by by_h. Running
        # those weights backwards through the recursion once replaces k^2 filters.
        weights = recur(beta, by_h[::-1])[::-1].copy()
        on_square = np.zeros(e.size)
        half = hessian[:k, :k]  # added to its transpose at the end
        for i, weight in enumerate(alpha, start=1):
            on_square[:-i] += weight * weights[i:]
            half[m + i, :m] += dsquares[:, :-i] @ weights[i:]
        for j in range(1, beta.size + 1):
            half[m + alpha.size + j] += dh[:, :-j] @ weights[j:]
        if ma.size:
            on_error = recur(-ma, (by_e + 2 * e * on_square)[::-1])[::-1]
            for j in range(1, ma.size + 1):
                half[problem.ma.start + j - 1, :m] -= de[:, :-j] @ on_error[j:]
        half += (dh * (by_hh / 2)) @ dh.T
        half[:m] += (de * by_eh) @ dh.T
        half[:m, :m] += (de * (by_ee / 2 + on_square)) @ de.T
        return scores, hessian + hessian.T

    def _student(
        self, de: FloatArray, dh: FloatArray, scores: FloatArray, half: FloatArray
    ) -> tuple[FloatArray, ...]:
        """Derivatives of the t density by e and h. Fills in the last row, for 1/nu."""
        e, h, n, nu = self.e, self.h, self.e.size, 1 / self.theta[-1]
        s = nu - 2
        r = 1 / (s + self.z2)
        u, rest, r_by_h = self.z2 * r, s * r, r / h
        by_e, by_h = -(nu + 1) * e * r_by_h, ((nu + 1) * u - 1) / (2 * h)

        psi = special.digamma((nu + 1) / 2) - special.digamma(nu / 2)
        dpsi = special.zeta(2, (nu + 1) / 2) - special.zeta(2, nu / 2)
        by_nu = (psi - 1 / s + np.log(rest) + (nu + 1) / s * u) / 2
        total = u.sum()
        by_nu_nu = n * (dpsi / 4 + 1 / (2 * s * s)) + total / s
        by_nu_nu -= (nu + 1) * (2 * total - u @ u) / (2 * s * s)
        shift = 1 - (nu + 1) * r
        scores[-1] = -(nu**2) * by_nu
        half[-1, :-1] = -(nu**2) / 2 * (dh @ (u * shift / h))
        half[-1, : len(de)] += nu**2 * (de @ (e * r_by_h * shift))
        half[-1, -1] = nu**4 * by_nu_nu / 2 + nu**3 * by_nu.sum()

        by_ee = (nu + 1) * (u - rest) * r_by_h
        by_hh = ((nu + 1) * rest * rest - nu) / (2 * h * h)
        return by_e, by_h, by_ee, -s * by_e * r_by_h, by_hh
