"""A GARCH recursion for every entry of the covariance matrix."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from ._base import labels_of
from ._dynamic import Dynamic, FilteredCovariance, State
from ._matrices import cholesky, labelled, observations
from ._stacks import garch_states, products, start_covariance, whiten


class DVEC(Dynamic):
    r"""Diagonal VEC model, in which :math:`\circ` multiplies matrices entry by entry.

    .. math::

        \Sigma_t = \Omega + A \circ \varepsilon_{t-1}\varepsilon_{t-1}^\top
                          + B \circ \Sigma_{t-1}

    The three matrices must be positive semidefinite, which keeps every
    :math:`\Sigma_t` positive definite.

    Parameters
    ----------
    omega : array_like or DataFrame
        The matrix Ω. It must be positive definite, or else zero.
    alpha, beta : float, array_like, Series or DataFrame
        A and B. A number fills the matrix, and a vector a stands for :math:`aa^\top`.
    mu, phi, nu
        As for `DCC`.

    Examples
    --------
    >>> DVEC(np.eye(2), alpha=[0.2, 0.3], beta=0.9).alpha.round(9)
    array([[0.04, 0.06],
           [0.06, 0.09]])
    """

    def __init__(
        self,
        omega: ArrayLike,
        alpha: ArrayLike,
        beta: ArrayLike,
        *,
        mu: ArrayLike = 0.0,
        phi: ArrayLike | None = None,
        nu: float = math.inf,
    ) -> None:
        self.labels = labels_of(omega, alpha, beta, mu, phi)
        self.dim = len(np.atleast_2d(check.finite(omega, "omega")))
        self._omega = self._as_matrix(omega, "omega")
        self._alpha, self._beta = (
            self._weights(alpha, "alpha"),
            self._weights(beta, "beta"),
        )
        if self._omega.any() or not np.diag(self._beta).all():
            cholesky(self._omega, "omega")
        self._set_mean(mu, phi, nu)

    @property
    def omega(self) -> Any:
        """The matrix Ω."""
        return self._matrix(self._omega)

    @property
    def alpha(self) -> Any:
        """The matrix A."""
        return self._matrix(self._alpha)

    @property
    def beta(self) -> Any:
        """The matrix B."""
        return self._matrix(self._beta)

    def _weights(self, values: Any, name: str) -> FloatArray:
        if np.ndim(values) == 1:
            return np.outer(*[self._as_vector(values, name)] * 2)
        if np.ndim(values) == 0:
            values = np.full((self.dim, self.dim), check.number(values, name))
        matrix = self._as_matrix(values, name)
        if not np.allclose(matrix, matrix.T, rtol=1e-8, atol=1e-12):
            raise ValueError(f"{name} is not symmetric")
        if (least := np.linalg.eigvalsh(matrix)[0]) < -1e-12:
            raise ValueError(
                f"{name} is not positive semidefinite: its smallest eigenvalue is "
                f"{least:.3g}"
            )
        return matrix

    def _states(self, errors: FloatArray) -> State:
        start = start_covariance(errors)
        return (
            garch_states(self._omega, self._alpha, self._beta, products(errors), start),
        )

    def _advance(self, state: State, products: FloatArray) -> State:
        return (self._omega + self._alpha * products + self._beta * state[0],)

    def _covariance(self, state: State) -> FloatArray:
        return state[0]

    def _resting(self) -> State:
        if not self._omega.any():
            raise ValueError("with omega = 0, simulate onwards from model.filter(x)")
        stationary = np.diag(self._alpha + self._beta).max() < 1
        return (self._omega / (1 - self._alpha - self._beta if stationary else 1),)


def ewma(x: ArrayLike, decay: float = 0.94) -> FilteredCovariance:
    r"""Covariances as an exponentially weighted moving average of products.

    .. math:: \Sigma_{t+1} = \lambda \Sigma_t + (1 - \lambda) x_t x_t^\top

    This is `DVEC.filter` with Ω = 0. It remembers about :math:`2/(1-\lambda)` days, so
    with more columns than that some portfolios will seem to have almost no risk.

    Examples
    --------
    >>> from qrmlib.datasets import bmw_siemens
    >>> ewma(bmw_siemens())
    <DVEC in 2 dimensions: bmw, siemens, run through 6,146 rows>
    """
    decay, (data, labels) = check.level(decay, "decay"), observations(x, squared=True)
    zeros = np.zeros(data.shape[1])
    run = DVEC(np.diag(zeros), 1 - decay, decay, mu=labelled(zeros, labels)).filter(x)
    whiten(run._run.covariances[:-1], data)  # refuses matrices that are singular
    return run
