"""Upper bounds on a tail probability."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from .. import _checks as check
from ..distributions import Discrete, as_distribution
from ..distributions._base import plain
from ._creditrisk import CreditRiskPlus


def tail_bound(loss: Any, threshold: ArrayLike, method: str = "chernoff") -> Any:
    r"""An upper bound on :math:`P(L \ge x)`.

    Parameters
    ----------
    loss : distribution
        Markov's bound takes any loss that is never negative. Chernoff's takes a
        `CreditRiskPlus`, or a loss with finitely many values such as a `BetaMixture`.
    threshold : float or array_like
        The loss :math:`x`.
    method : {"chernoff", "markov"}
        The large-deviation bound :math:`\min_{\theta \ge 0} e^{-\theta x}
        E[e^{\theta L}]`, or :math:`E[L]/x`.

    Examples
    --------
    >>> from scipy import stats
    >>> round(tail_bound(stats.binom(10, 0.5), 8), 4)
    0.1455
    """
    law, x = as_distribution(loss), check.finite(threshold, "threshold")
    if check.option(method, ("chernoff", "markov"), "method") == "markov":
        if law._support()[0] < 0:
            raise ValueError("Markov's bound needs a loss that is never negative")
        mean = law.mean()
        return plain(np.divide(mean, x, out=np.ones(x.shape), where=x > mean))
    if not isinstance(law, Discrete | CreditRiskPlus):
        raise ValueError(
            "Chernoff's bound needs a CreditRiskPlus or a loss with finitely many "
            "values"
        )
    return plain(np.reshape([_chernoff(law, value) for value in x.flat], x.shape))


def _chernoff(law: Discrete | CreditRiskPlus, x: float) -> float:
    if x <= (mean := law.mean()):
        return 1.0
    if isinstance(law, Discrete) and x >= law.values[-1]:
        return float(law.pmf(x))

    def exponent(theta: float) -> float:
        if isinstance(law, CreditRiskPlus):
            return law._log_mgf(theta) - theta * x
        return float(
            special.logsumexp(theta * (law.values - x) + np.log(law.probabilities))
        )

    # The exponent is convex, so its minimum is beside the least value on any grid.
    grid = 2.0 ** np.arange(-40, 40) / (x - mean)
    best = grid[np.argmin([exponent(theta) for theta in grid])]
    found = optimize.minimize_scalar(
        lambda share: min(exponent(best * share), 1 + share),
        bounds=(0.5, 2),
        options={"xatol": 1e-9},
    )
    return math.exp(min(found.fun, exponent(best), 0))
