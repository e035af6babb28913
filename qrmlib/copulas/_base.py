"""The one interface of all copulas, with numerical defaults in two dimensions."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray, Seed
from ..distributions._base import plain
from ..multivariate._base import Labelled
from . import _unit

if TYPE_CHECKING:
    from ._fit import CopulaFit


@dataclass(frozen=True)
class TailDependence:
    """The chance that one variable is extreme, given that the other is.

    Attributes
    ----------
    lower, upper : float, or a matrix for several pairs
        For the smallest values, and for the largest.
    """

    lower: Any
    upper: Any


class Copula(Labelled):
    """A distribution on the unit cube whose margins are uniform.

    Methods that take `u` take one point, or an array or DataFrame with a point in each
    row. Measures of dependence are those of a pair. In more dimensions they are one
    number if all pairs are alike, and otherwise a matrix.

    To make a bivariate copula of your own, use `from_cdf`, `from_generator` or
    `from_pickands`. Or subclass this, define ``cdf(self, u)`` for an array with two
    columns, and call `check`. The rest is then found numerically: densities to about
    five digits, and rank correlations to about four. Within 0.001 of the upper edges,
    the density is held at its value at that distance. `has_density` is a numerical
    guess, which a subclass can overrule by setting it.

    Attributes
    ----------
    dim : int
        The number of variables.

    Examples
    --------
    >>> class Mine(Copula):
    ...     def cdf(self, u):
    ...         return u.prod(axis=-1) / (u.sum(axis=-1) - u.prod(axis=-1))
    >>> round(Mine().kendall_tau(), 4)
    0.3333
    """

    dim: int = 2
    labels: pd.Index | None = None

    def __init_subclass__(cls) -> None:
        # A bare formula gets the checks of its input, and exact values on the edges.
        if "cdf" in vars(cls) and cls._cdf is Copula._cdf:
            cls._cdf = vars(cls)["cdf"]  # type: ignore[method-assign]
            del cls.cdf

    def cdf(self, u: ArrayLike) -> Any:
        """The chance that every variable is at most its entry of `u`."""
        return self._at(u, self._bounded_cdf, closed=True)

    def sf(self, u: ArrayLike) -> Any:
        """The chance that every variable is above its entry of `u`."""
        survival = self.survival()
        return self._at(u, lambda v: survival._bounded_cdf(1 - v), closed=True)

    def logpdf(self, u: ArrayLike) -> Any:
        """Logarithm of the density, strictly inside the cube."""
        if not self.has_density:
            raise ValueError(
                f"{self} has no density: it puts mass on a curve or on points"
            )
        return self._at(u, self._logpdf, closed=False)

    def pdf(self, u: ArrayLike) -> Any:
        """Density, strictly inside the cube."""
        with np.errstate(over="ignore"):
            return np.exp(self.logpdf(u))

    def conditional_cdf(self, u: ArrayLike, of: int = -1) -> Any:
        r"""The chance that variable `of` is at most its entry, given the others.

        By default, in two dimensions, it is
        :math:`P(U_2 \le u_2 \mid U_1 = u_1) = \partial C/\partial u_1`.
        """
        j = self._axis(of)

        def chance(v: FloatArray) -> FloatArray:
            found = self._conditional(_unit.inside(v), j).clip(0, 1)
            return np.where(v[:, j] % 1 == 0, v[:, j], found)

        return self._at(u, chance, closed=True)

    def conditional_ppf(self, u: ArrayLike, of: int = -1) -> Any:
        """The inverse of `conditional_cdf`: entry `of` of `u` is the level."""
        j = self._axis(of)
        return self._at(u, lambda v: self._inverse(v, j), closed=False)

    def sample(self, n: int, rng: Seed = None) -> Any:
        """Draw `n` rows: a DataFrame if the copula has labels, else an array."""
        with np.errstate(all="ignore"):
            u = self._sample(check.size(n, "n", self.dim), check.generator(rng))
        u = np.clip(u, _unit.LEAST, _unit.MOST, out=u)
        return u if self.labels is None else pd.DataFrame(u, columns=self.labels)

    def kendall_tau(self) -> Any:
        r"""Kendall's tau, :math:`4 E[C(U_1, U_2)] - 1`."""
        return self._pair._concordance(self._pair)

    def spearman_rho(self) -> Any:
        r"""Spearman's rho, :math:`12 \iint C - 3`: the correlation of the uniforms."""
        # The diagonals, along which C may have kinks, cut the square into triangles.
        points, weights = _unit.square_rule(41)
        depth, along = (
            points[:, 0] / 2,
            points[:, 0] / 2 + (1 - points[:, 0]) * points[:, 1],
        )
        sides = [(depth, along), (along, depth), (1 - depth, along), (along, 1 - depth)]
        total = sum(self._pair.cdf(np.column_stack(side)) for side in sides)
        return float(6 * (total * (1 - points[:, 0])) @ weights - 3)

    def blomqvist_beta(self) -> Any:
        """Blomqvist's beta, 4 C(1/2, 1/2) - 1: the correlation of the signs."""
        return float(4 * self._pair.cdf(np.full((1, 2), 0.5))[0] - 1)

    def tail_dependence(self) -> TailDependence:
        """The limits of the two coefficients, extrapolated if there is no formula."""
        p = np.array([1e-4, 1e-5, 1e-6])
        lower, upper = self._pair.cdf(np.c_[p, p]), self._pair.sf(1 - np.c_[p, p])
        return TailDependence(_unit.limit(lower / p), _unit.limit(upper / p))

    def survival(self) -> "Copula":
        """The copula of 1 - U, in which the lower and the upper tail change places."""
        return self._reflected((True,) * self.dim)

    def rotated(self, degrees: int) -> "Copula":
        """90 degrees reverse the first variable, 270 the second, and 180 both."""
        flips = flips_of(degrees, self.dim)
        return self._reflected(flips) if any(flips) else self

    def check(self) -> "Copula":
        """Test the margins and the rectangle inequality on a grid.

        It returns the copula, or raises a ValueError that says what fails and where.
        """
        grid = np.unique(np.r_[np.linspace(0, 1, 61), _unit.rule(25)[0][4:-4]])
        points = np.array(list(itertools.product(grid, grid)))
        with np.errstate(all="ignore"):
            found = self._pair._cdf(points.clip(1e-12, 1 - 1e-12))
        table = check.finite(found, "the cdf").reshape(grid.size, -1)
        for name, edge, wanted in [
            ("C(u, 0)", table[:, 0], 0 * grid),
            ("C(0, u)", table[0], 0 * grid),
            ("C(u, 1)", table[:, -1], grid),
            ("C(1, u)", table[-1], grid),
        ]:
            if (gaps := np.abs(edge - wanted)).max() > 1e-6:
                i = gaps.argmax()
                raise ValueError(
                    f"not a copula: at u = {grid[i]:.3g}, {name} is {edge[i]:.4g} and "
                    f"not {wanted[i]:.4g}"
                )
        if (masses := np.diff(np.diff(table, axis=0))).min() < -1e-9:
            u, v = grid[list(np.unravel_index(masses.argmin(), masses.shape))]
            raise ValueError(
                f"not a copula: a rectangle at ({u:.3g}, {v:.3g}) has the negative "
                f"mass {masses.min():.2g}"
            )
        return self

    @cached_property
    def has_density(self) -> bool:
        """Whether there is a density. A singular copula, or singular part, has none."""
        # Mass on a curve makes neighbouring conditional quantiles coincide.
        grid = np.array(
            list(
                itertools.product(
                    [0.07, 0.3, 0.5, 0.7, 0.93], np.arange(0.005, 1, 0.01)
                )
            )
        )
        v = self.conditional_ppf(grid).reshape(5, -1)
        return bool((np.diff(v) > 2e-4 * np.minimum(v, 1 - v)[:, 1:]).all())

    @classmethod
    def fit(
        cls,
        u: ArrayLike,
        method: str = "ml",
        *,
        rotation: int = 0,
        margins: str = "auto",
    ) -> "CopulaFit":
        """Fit the family to data on the unit cube, such as `pseudo_observations`.

        Parameters
        ----------
        u : array_like or DataFrame
            One row for each observation, strictly between 0 and 1.
        method : {"ml", "tau", "rho"}
            Maximum likelihood, or matching Kendall's tau or Spearman's rho. For the t
            copula, "tau" is the hybrid method: nu then comes from the likelihood.
        rotation : {0, 90, 180, 270}
            Fit the family `rotated` by this angle; 180 is its survival copula.
        margins : {"auto", "ranks", "known"}
            Whether the standard errors allow for margins that were estimated by ranks.
            With "auto" they do if `u` consists of ranks. The fit's heading says which.
        """
        from ._fit import fit

        return fit(cls, u, method, rotation, margins)

    @property
    def _pair(self) -> "Copula":
        """The copula of any two of the variables."""
        if self.dim > 2:
            raise ValueError(f"for {self}, this is available in two dimensions only")
        return self

    def _at(self, u: Any, f: Callable[[FloatArray], FloatArray], closed: bool) -> Any:
        points = check.levels(self._aligned(u, "u"), "u", closed=closed)
        if points.shape[-1:] != (self.dim,):
            raise ValueError(
                f"u must have {self.dim} columns, not shape {points.shape}"
            )
        with np.errstate(all="ignore"):
            values = f(points.reshape(-1, self.dim)) if points.size else np.empty(0)
        if isinstance(u, pd.DataFrame):
            return pd.Series(values, u.index)
        return plain(values.reshape(points.shape[:-1]))

    def _axis(self, of: int) -> int:
        if check.count(of, "of", at_least=-self.dim) >= self.dim:
            raise ValueError(f"of must be the position of one of {self.dim} variables")
        return int(of) % self.dim

    def _bounded_cdf(self, u: FloatArray) -> FloatArray:
        """Within Fréchet's bounds, which also makes it exact on the edges."""
        least = u.min(axis=1)
        lower = np.maximum(least - ((1 - u).sum(axis=1) - (1 - least)), 0)
        return np.minimum(np.maximum(self._cdf(_unit.inside(u)), lower), least)

    def _cdf(self, u: FloatArray) -> FloatArray:
        raise TypeError("a subclass of Copula must define cdf")

    def _conditional(self, u: FloatArray, of: int) -> FloatArray:
        cdf = self._pair._cdf
        return _unit.slope(lambda x: cdf(with_column(u, 1 - of, x)), u[:, 1 - of])

    def _logpdf(self, u: FloatArray) -> FloatArray:
        u = np.minimum(u, 0.999)
        density = _unit.slope(
            lambda v: self._conditional(with_column(u, 1, v), 1), u[:, 1], 1e-3
        )
        return np.log(np.maximum(density, 0))

    def _inverse(self, u: FloatArray, of: int) -> FloatArray:
        return _unit.first_true(
            lambda v: self._conditional(with_column(u, of, v), of) >= u[:, of], len(u)
        )

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        u = _unit.inside(rng.random((n, 2)))
        return with_column(u, 1, self._pair._inverse(u, 1))

    @cached_property
    def _nodes(self) -> tuple[FloatArray, FloatArray]:
        """Points and weights that stand in for the copula in an expectation."""
        u, weights = _unit.square_rule(81)
        return with_column(u, 1, self.conditional_ppf(u)), weights

    def _concordance(self, other: "Copula") -> float:
        points, weights = self._nodes
        return float(4 * other.cdf(points) @ weights - 1)

    def _reflected(self, flips: tuple[bool, ...]) -> "Copula":
        from ._constructions import Reflected

        return Reflected(self, flips)


def with_column(u: FloatArray, j: int, values: FloatArray) -> FloatArray:
    u = u.copy()
    u[:, j] = values
    return u


def flips_of(degrees: int, dim: int) -> tuple[bool, ...]:
    if np.ndim(degrees) or degrees not in (0, 90, 180, 270):
        raise ValueError(
            f"a rotation must be 0, 90, 180 or 270 degrees, not {degrees!r}"
        )
    if degrees % 180 and dim > 2:
        raise ValueError(f"a rotation by {degrees} degrees needs two dimensions")
    return (degrees == 90, degrees == 270) if degrees % 180 else (degrees == 180,) * dim


def checked(copula: Any, name: str = "copula") -> Copula:
    if not isinstance(copula, Copula):
        hint = "; pass its .model" * hasattr(copula, "model")
        hint += "; call it with its parameters" * isinstance(copula, type)
        raise ValueError(f"{name} must be a copula, not {type(copula).__name__}{hint}")
    return copula
