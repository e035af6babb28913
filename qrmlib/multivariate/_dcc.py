"""GARCH volatilities joined by constant or by dynamic correlations."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from ._base import labels_of
from ._dynamic import Dynamic, State
from ._matrices import correlation_matrix, correlation_of
from ._stacks import garch_states, products, start_variances


class DCC(Dynamic):
    r"""Dynamic conditional correlation: GARCH(1, 1) volatilities, moving correlations.

    With each error divided by its own volatility to give :math:`Y_t`,

    .. math:: Q_t = (1 - a - b) \, \bar P + a \, Y_{t-1} Y_{t-1}^\top + b \, Q_{t-1},

    and the day's correlation matrix is :math:`Q_t` scaled to a unit diagonal.

    Parameters
    ----------
    omega, alpha, beta : float, array_like or Series
        The GARCH coefficients of each series.
    corr : float, array_like or DataFrame
        The target :math:`\bar P`. A number is the correlation of every pair.
    a, b : float
        Not negative, and less than 1 together.
    mu, phi : array_like, optional
        The mean, and the matrix of a VAR(1) round it.
    nu : float
        Degrees of freedom of multivariate t innovations. Infinite for normal ones.

    Examples
    --------
    >>> DCC([0.05, 0.1], 0.1, 0.85, corr=0.5, a=0.03, b=0.95).simulate(9, rng=1).shape
    (9, 2)
    """

    def __init__(
        self,
        omega: ArrayLike,
        alpha: ArrayLike,
        beta: ArrayLike,
        corr: ArrayLike,
        a: float,
        b: float,
        *,
        mu: ArrayLike = 0.0,
        phi: ArrayLike | None = None,
        nu: float = math.inf,
    ) -> None:
        self.labels = labels_of(omega, alpha, beta, corr, mu, phi)
        sizes = [len(v) for v in (omega, alpha, beta, corr, mu, phi) if np.ndim(v)]  # type: ignore[arg-type]
        self.dim = sizes[0] if sizes else 2
        self._omega, self._alpha, self._beta = (
            check.greater_than(
                self._as_vector(v, name, broadcast=True),
                0,
                name,
                or_equal=name != "omega",
            )
            for name, v in {"omega": omega, "alpha": alpha, "beta": beta}.items()
        )
        self._corr, _ = correlation_matrix(corr, self.dim, "corr", self.labels)
        self.a, self.b = check.number(a, "a"), check.number(b, "b")
        if min(self.a, self.b) < 0 or self.a + self.b >= 1:
            raise ValueError(
                f"a and b must be at least 0 with a sum below 1, not {a:g} and {b:g}"
            )
        self._set_mean(mu, phi, nu)

    @property
    def omega(self) -> Any:
        """The constant of each variance."""
        return self._vector(self._omega)

    @property
    def alpha(self) -> Any:
        """The reaction of each variance."""
        return self._vector(self._alpha)

    @property
    def beta(self) -> Any:
        """The memory of each variance."""
        return self._vector(self._beta)

    @property
    def corr(self) -> Any:
        """The correlation matrix to which the model reverts."""
        return self._matrix(self._corr)

    def _states(self, errors: FloatArray) -> State:
        start = start_variances(errors)
        h = garch_states(self._omega, self._alpha, self._beta, errors**2, start)
        return h, quasi_correlations(
            products(errors / np.sqrt(h[:-1])), self._corr, self.a, self.b
        )

    def _advance(self, state: State, products: FloatArray) -> State:
        h, q = state
        sigma = np.sqrt(h)
        news = products / (sigma[..., :, None] * sigma[..., None, :])
        q = (1 - self.a - self.b) * self._corr + self.a * news + self.b * q
        return self._omega + self._alpha * np.einsum(
            "...ii->...i", products
        ) + self._beta * h, q

    def _covariance(self, state: State) -> FloatArray:
        sigma = np.sqrt(state[0])
        return correlation_of(state[1]) * (sigma[..., :, None] * sigma[..., None, :])

    def _resting(self) -> State:
        return self._omega / np.maximum(1 - self._alpha - self._beta, 0.01), self._corr


class CCC(DCC):
    """Constant conditional correlation: the `DCC` with a = b = 0.

    Examples
    --------
    >>> CCC(omega=0.05, alpha=0.1, beta=0.85, corr=np.eye(3))
    <CCC in 3 dimensions>
    """

    def __init__(
        self,
        omega: ArrayLike,
        alpha: ArrayLike,
        beta: ArrayLike,
        corr: ArrayLike,
        *,
        mu: ArrayLike = 0.0,
        phi: ArrayLike | None = None,
        nu: float = math.inf,
    ) -> None:
        super().__init__(omega, alpha, beta, corr, 0.0, 0.0, mu=mu, phi=phi, nu=nu)


def quasi_correlations(
    news: FloatArray, target: FloatArray, a: Any, b: Any
) -> FloatArray:
    return garch_states((1 - a - b) * target, a, b, news, target)
