"""A portfolio as a function of time and risk factors."""

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property, partial
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check
from .. import _derivatives
from .._checks import FloatArray
from ._scenarios import labelled, scenarios

Factors: TypeAlias = Mapping[Hashable, FloatArray]
ValueFunction: TypeAlias = Callable[[float, Factors], ArrayLike]

ONE_DAY = 1 / 250


class Portfolio:
    r"""A position whose value is a known function of time and of risk factors.

    With today's factors :math:`z` and a horizon :math:`\Delta t`, a change :math:`x`
    in the factors brings the loss

    .. math:: \ell(x) = f(0, z) - f(\Delta t, z + x).

    Portfolios can be added, subtracted and multiplied by a number. Factors of the
    same name are then one factor.

    Parameters
    ----------
    value_function : callable
        ``f(t, z)``, the value `t` years from now. ``z[name]`` is an array with that
        factor's level in each scenario, and the result has one value a scenario.
    factors : dict or Series
        Today's level of each risk factor, by name.
    steps : dict, optional
        Finite-difference steps for the sensitivities, by name. The default, about 1e-4
        times the larger of 1 and the factor's level, suits prices, log prices, rates
        and volatilities; give a smaller step for a factor that moves on a finer scale.

    Attributes
    ----------
    value : float
        Today's value.

    Examples
    --------
    A thousand dollars held by an investor who counts in euros:

    >>> cash = Portfolio(lambda t, z: 1000 * np.exp(z["fx"]), {"fx": np.log(0.9)})
    >>> round(cash.value), round(cash.loss({"fx": -0.1}), 2)
    (900, 85.65)
    >>> round(cash.linear_loss({"fx": -0.1}), 2)
    90.0
    """

    __array_ufunc__ = None  # so that a numpy number times a portfolio is a portfolio

    def __init__(
        self,
        value_function: ValueFunction,
        factors: Mapping[Any, float] | pd.Series,
        *,
        steps: Mapping[Any, float] | None = None,
    ) -> None:
        check.function(value_function, "value_function")
        if steps is not None:
            check.mapping(steps, "steps")
        if not isinstance(factors, Mapping | pd.Series):
            raise ValueError("factors must be a dict or a Series of levels by name")
        given = pd.Series(factors)
        if not given.index.is_unique:
            raise ValueError("two risk factors have the same name")
        self._names = given.index
        self._z = check.sample(given, "factors").copy()
        self._function = value_function
        self._steps = dict(
            zip(self._names, _derivatives.default_steps(self._z), strict=True)
        )
        for name, step in ({} if steps is None else steps).items():
            if name not in self._steps:
                raise ValueError(f"steps names {name!r}, which is not a risk factor")
            self._steps[name] = check.positive(step, f"steps[{name!r}]")
        self._kinds: dict[Hashable, str] = {}  # of those factors whose units we know
        self.value = float(self._value(0.0, self._z[None])[0])

    def __repr__(self) -> str:
        names = ", ".join(map(str, self._names))
        return f"<Portfolio worth {self.value:,.2f} with risk factors {names}>"

    @property
    def factors(self) -> pd.Series:
        """Today's level of each risk factor."""
        return pd.Series(self._z, self._names, copy=True)

    @property
    def gradient(self) -> pd.Series:
        r"""First derivatives :math:`\delta` of the value by each risk factor."""
        return pd.Series(self._gradient, self._names, copy=True)

    @property
    def hessian(self) -> pd.DataFrame:
        r"""Second derivatives :math:`\Gamma` of the value by each pair of factors."""
        return pd.DataFrame(self._hessian, self._names, self._names, copy=True)

    @cached_property
    def theta(self) -> float:
        r"""Derivative :math:`\theta` of the value by time, per year."""
        step = 2.0**-17  # four minutes
        values = [self._value(k * step, self._z[None])[0] for k in range(5)]
        return _derivatives.forward_derivative(np.array(values), step)

    def loss(self, changes: Any, *, horizon: float = ONE_DAY) -> Any:
        """The loss after revaluing the portfolio in full.

        Parameters
        ----------
        changes : DataFrame, dict, Series or array_like
            Changes in the risk factors: one scenario, or one in each row. Labels are
            matched by name and extra ones are ignored; an array follows the order of
            `factors`. With a single factor, an array or a dated Series will do.
        horizon : float
            Years that pass, by default one trading day (1/250). It ages the
            instruments, and does not scale the changes.

        Returns
        -------
        float, Series or ndarray
            The loss in each scenario.
        """
        x, rows = scenarios(changes, self._names, self._kinds)
        return labelled(self.value - self._value(years(horizon), self._z + x), rows)

    def linear_loss(self, changes: Any, *, horizon: float = ONE_DAY) -> Any:
        r"""First-order loss, :math:`-(\theta \Delta t + \delta^\top x)`; see `loss`."""
        x, rows = scenarios(changes, self._names, self._kinds)
        return labelled(-(self.theta * years(horizon) + x @ self._gradient), rows)

    def delta_gamma_loss(self, changes: Any, *, horizon: float = ONE_DAY) -> Any:
        r"""The linear loss less :math:`\frac12 x^\top \Gamma x`; see `loss`."""
        x, rows = scenarios(changes, self._names, self._kinds)
        check.moderate(x, "changes")
        curvature = ((x @ self._hessian) * x).sum(axis=1) / 2
        return self.linear_loss(changes, horizon=horizon) - labelled(curvature, rows)

    def __add__(self, other: "Portfolio") -> "Portfolio":
        if not isinstance(other, Portfolio):
            return NotImplemented
        factors = dict(self.factors)
        for name, level in other.factors.items():
            if not np.isclose(
                factors.setdefault(name, level), level, rtol=1e-12, atol=0
            ):
                raise ValueError(
                    f"the portfolios disagree on today's {name!r} ({factors[name]:g} "
                    "and "
                    f"{level:g}); if these are two risk factors, name them apart"
                )
        return _combination([(1.0, self), (1.0, other)], factors)

    def __radd__(self, other: int) -> "Portfolio":
        return self if other == 0 else NotImplemented  # sum() starts from 0

    def __mul__(self, units: float) -> "Portfolio":
        if not isinstance(units, Real):
            return NotImplemented
        return _combination([(check.number(units, "units"), self)], dict(self.factors))

    __rmul__ = __mul__

    def __neg__(self) -> "Portfolio":
        return self * -1

    def __sub__(self, other: "Portfolio") -> "Portfolio":
        return self + -other

    @cached_property
    def _gradient(self) -> FloatArray:
        steps = np.array(list(self._steps.values()))
        slopes, unsure = _derivatives.gradient(
            partial(self._value, 0.0), self._z, steps
        )
        if unsure.any():
            check.doubt(
                f"the value is not smooth in {self._names[unsure].tolist()} on the "
                "scale of the finite-difference step; give Portfolio smaller steps"
            )
        return slopes

    @cached_property
    def _hessian(self) -> FloatArray:
        steps = np.array(list(self._steps.values()))
        return _derivatives.hessian(partial(self._value, 0.0), self._z, steps)

    def _value(self, t: float, z: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            result = self._function(t, dict(zip(self._names, z.T.copy(), strict=True)))
        values = check.finite(result, "the portfolio's value")
        if values.shape != (len(z),):
            raise ValueError(
                f"the value function must return one value for each of {len(z)} "
                f"scenarios, not shape {values.shape}"
            )
        return values


def years(horizon: float) -> float:
    """A checked horizon."""
    span = check.number(horizon, "horizon")
    check.greater_than(span, 0, "horizon", or_equal=True)
    if span >= 5:
        check.doubt(
            f"the horizon is {span:g} years; for so many days write {span:g} / 250"
        )
    return span


def _weighted_sum(
    parts: list[tuple[float, ValueFunction]], t: float, z: Factors
) -> Any:
    return sum(units * np.asarray(function(t, z)) for units, function in parts)


def _combination(
    holdings: list[tuple[float, Portfolio]], factors: dict[Any, float]
) -> Portfolio:
    parts: list[tuple[float, ValueFunction]] = []
    steps: dict[Any, float] = {}
    for units, part in holdings:
        # A flat list of terms, because a long sum would otherwise nest too deeply.
        f = part._function
        nested = isinstance(f, partial) and f.func is _weighted_sum
        terms = f.args[0] if isinstance(f, partial) and nested else [(1.0, f)]
        parts += [(units * weight, function) for weight, function in terms]
        steps |= {k: min(h, steps.get(k, np.inf)) for k, h in part._steps.items()}
    total = Portfolio(partial(_weighted_sum, parts), factors, steps=steps)
    total._kinds = {k: kind for _, part in holdings for k, kind in part._kinds.items()}
    return total
