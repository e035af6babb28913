"""Families with a few named parameters, and their calibration to a rank correlation."""

import math
from typing import Any, ClassVar, Self

import numpy as np
from scipy import optimize

from .. import _checks as check
from ._base import Copula


class Family(Copula):
    """`_RANGES` holds each parameter's valid range, and `_SEARCH` the one for fits."""

    _RANGES: ClassVar[dict[str, tuple[float, float]]]
    _SEARCH: ClassVar[dict[str, tuple[float, float]]]
    # Parameters that must be positive in more than two dimensions.
    _NEGATIVE_IN_TWO = False
    _ANY_DIMENSION = False
    has_density = True

    def _set(self, dim: int = 2, **values: float) -> None:
        self.dim = check.dimension(dim)
        for name, value in values.items():
            low, high = self._narrowed(self._RANGES[name], self.dim)
            if not low <= (x := check.number(value, name)) <= high:
                span = (
                    f"at least {low:g}"
                    if high == math.inf
                    else f"from {low:g} to {high:.17g}"
                )
                where = f" in {self.dim} dimensions" * (self.dim > 2)
                raise ValueError(
                    f"{name} of {type(self).__name__}{where} must be {span}, not {x:g}"
                )
            setattr(self, name, x)

    def __repr__(self) -> str:
        parts = [f"{name}={getattr(self, name):.4g}" for name in self._RANGES]
        parts += [f"dim={self.dim}"] * (self.dim > 2)
        return f"{type(self).__name__}({', '.join(parts)})"

    @classmethod
    def from_tau(cls, tau: float, dim: int = 2) -> Self:
        """The member of a one-parameter family with this Kendall's tau."""
        return cls._matching("kendall_tau", check.number(tau, "tau"), dim, strict=True)

    @classmethod
    def from_rho(cls, rho: float, dim: int = 2) -> Self:
        """The member of a one-parameter family with this Spearman's rho."""
        return cls._matching("spearman_rho", check.number(rho, "rho"), dim, strict=True)

    @classmethod
    def _narrowed(cls, span: tuple[float, float], dim: int) -> tuple[float, float]:
        return (0.0, span[1]) if cls._NEGATIVE_IN_TWO and dim > 2 else span

    @classmethod
    def _build(cls, values: Any, dim: int) -> Self:
        if dim > 2 and not cls._ANY_DIMENSION:
            raise ValueError(f"{cls.__name__} is a copula of two variables, not {dim}")
        family: Any = cls
        return family(*values, dim=dim) if cls._ANY_DIMENSION else family(*values)

    @classmethod
    def _spread(cls, value: Any) -> Any:
        """A scale on which the parameter is searched for."""
        return np.arcsinh(value)

    @classmethod
    def _gathered(cls, position: Any) -> Any:
        return np.sinh(position)

    @classmethod
    def _matching(cls, measure: str, value: float, dim: int, strict: bool) -> Self:
        dim = check.dimension(dim)
        if len(cls._RANGES) > 1:
            raise ValueError(
                f"one rank correlation cannot fix the {len(cls._RANGES)} parameters of "
                f"{cls.__name__}"
            )
        (span,) = cls._RANGES.values() if strict else cls._SEARCH.values()
        low, high = np.clip(cls._narrowed(span, dim), -1e7, 1e7)

        def reached(position: float) -> float:
            return getattr(
                cls._build([np.clip(cls._gathered(position), low, high)], 2), measure
            )()

        ends = cls._spread(low), cls._spread(high)
        least, most = reached(ends[0]), reached(ends[1])
        if least < value < most:
            root = optimize.brentq(lambda x: reached(x) - value, *ends, xtol=1e-13)
            return cls._build([np.clip(cls._gathered(root), low, high)], dim)
        if strict and not least - 1e-9 <= value <= most + 1e-9:
            raise ValueError(
                f"{cls.__name__} has a {measure.replace('_', ' ').title().split()[0]} "
                f"correlation from {round(least, 9) + 0:.8g} to {most:.8g}, not "
                f"{value:g}"
            )
        return cls._build([low if value <= least else high], dim)
