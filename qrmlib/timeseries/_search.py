"""Where to start the climb, so that it ends on the highest maximum."""

import numpy as np

from .._checks import FloatArray
from .._newton import Summit, climb
from ._likelihood import Likelihood, Problem
from ._recursions import is_stable, lagged, yule_walker

NU_RANGE, SMALLEST_OMEGA = (2.05, 500.0), 1e-12
# Sums of the alphas and of the betas: those usual for daily returns, and the corners
# in which rival maxima have been found on shares and exchange rates.
_USUAL = [(0.03, 0.96), (0.08, 0.89), (0.15, 0.7)]
_RIVALS = [(0.005, 0.993), (0.03, 0.96), (0.1, 0.75), (0.3, 0.1)]


def bounds(problem: Problem) -> tuple[FloatArray, FloatArray]:
    lower, upper = np.full(problem.size, -np.inf), np.full(problem.size, np.inf)
    lower[problem.omega :], lower[problem.omega] = 0, SMALLEST_OMEGA
    upper[problem.beta] = 1
    if problem.orders[1] == 1:
        lower[problem.ma], upper[problem.ma] = -1, 1
    if problem.student:
        upper[-1], lower[-1] = 1 / NU_RANGE[0], 1 / NU_RANGE[1]
    return lower, upper


def maximise(problem: Problem, start: FloatArray | None) -> Summit[Likelihood]:
    """Climb from one good start, and from others if that summit leaves a doubt."""
    box, found = bounds(problem), []
    if start is not None:
        first = Likelihood(problem, np.minimum(np.maximum(start, box[0]), box[1]))
        if first.loglik > -np.inf:
            found.append(climb(first, *box, close=1e-3))
            if _sound(found[0]) and _worth_following(found[0].point):
                return found[0]
    for mean in _mean_starts(problem):
        starts = _starts(problem, mean, _USUAL)
        heights = [point.loglik for point in starts]
        found.append(climb(starts[np.argmax(heights)], *box))
    best = max(found, key=_height)
    level = max(heights) - min(heights) < 5  # a level ridge can have several tops
    if problem.orders[2] and (level or not (_sound(best) and _unrivalled(best.point))):
        mean = best.point.theta[: problem.n_mean]
        for point in _starts(problem, mean, _RIVALS):
            rough = climb(point, *box, close=0.05).point
            elsewhere = np.abs(rough.theta - best.point.theta).max() > 0.005
            if elsewhere or rough.loglik > best.point.loglik or not best.converged:
                found.append(climb(rough, *box))
    return max(found, key=_height)


def _height(summit: Summit[Likelihood]) -> float:
    return summit.point.loglik + 1e-6 * summit.converged


def _sound(summit: Summit[Likelihood]) -> bool:
    """At alpha = 0 the betas have no effect, which can trap a climb there."""
    alpha = summit.point.theta[summit.point.problem.alpha]
    return summit.converged and (alpha.size == 0 or bool(alpha.any()))


def _worth_following(point: Likelihood) -> bool:
    """A maximum on a bound, or with an almost level volatility, is soon overtaken."""
    problem, h = point.problem, point.h
    if not problem.orders[2]:
        return True
    beta = point.theta[problem.beta]
    inside = point.theta[problem.omega] > SMALLEST_OMEGA and (
        beta.any() or not beta.size
    )
    gain = (h.size * np.log(h.sum() / h.size) - np.log(h).sum()) / 2
    return bool(inside and gain > 8)


def _unrivalled(point: Likelihood) -> bool:
    """Rivals arise with weak clustering, with one freak day, and in higher orders."""
    problem, flat = point.problem, point.theta.copy()
    flat[problem.alpha], flat[problem.beta], flat[problem.omega] = 0, 0, point.h.mean()
    gain = point.loglik - point.moved_to(flat).loglik
    weak, freak = (15, 30) if problem.student else (20, 9)  # a t is harder to upset
    return gain > weak and point.z2.max() < freak**2 and problem.orders[3] < 2


def _mean_starts(problem: Problem) -> list[FloatArray]:
    """Yule–Walker's AR coefficients; for an ARMA model, some rivals too."""
    x, (ar, ma, _, _) = problem.x, problem.orders
    plain = np.concatenate([[0], yule_walker(x, ar), np.zeros(ma)])
    if not ma:
        return [plain]
    # Hannan and Rissanen: regress on the errors of a long autoregression.
    long = min(10 + ar + ma, x.size // 3)
    errors = x - yule_walker(x, long) @ lagged(x, long, 0.0)
    regressors = np.concatenate([problem.regressors, lagged(errors, ma, 0.0)])
    starts = [plain, np.linalg.lstsq(regressors.T, x)[0]]
    for root in (-0.9, 0.9) if ar else ():  # the two ends of the ridge ar1 = -ma1
        starts.append(np.zeros(plain.size))
        starts[-1][[1, 1 + ar]] = root, -root
    return [start for start in starts if is_stable(-start[problem.ma])]


def _starts(
    problem: Problem, mean: FloatArray, sums: list[tuple[float, float]]
) -> list[Likelihood]:
    _, _, p, q = problem.orders
    errors = problem.x - mean[problem.linear] @ problem.regressors
    variance = errors @ errors / errors.size
    points = []
    for alpha, beta in dict.fromkeys((a * bool(p), b * bool(q)) for a, b in sums):
        theta = np.full(problem.size, 1 / 7)
        theta[: problem.n_mean] = mean
        theta[problem.omega] = max(variance * (1 - alpha - beta), 1e-8)
        theta[problem.alpha] = alpha / (p or 1)
        for shares in np.eye(q) if q else [np.empty(0)]:  # all of beta at one lag
            theta[problem.beta] = beta * shares
            points.append(Likelihood(problem, theta.copy()))
    return points
