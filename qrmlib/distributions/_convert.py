"""Decide what kind of loss an object is, and give it our interface."""

from typing import Any

import numpy as np
from scipy import stats

from .. import _checks as check
from ._base import Distribution
from ._discrete import Discrete
from ._lattice import Lattice
from ._scipy import ScipyContinuous, WithoutDensity, describe, has_density


def is_distribution(loss: Any) -> bool:
    """Whether `loss` is a distribution and not a sample."""
    return callable(getattr(loss, "cdf", None))


def as_distribution(loss: Any) -> Distribution:
    """Give a scipy distribution or a sample the interface of `Distribution`.

    Parameters
    ----------
    loss : distribution or array_like
        A scipy distribution, frozen or of the newer kind; one of ours, which is
        returned as it is; or a sample, which gives its empirical distribution.

    Examples
    --------
    >>> from scipy import stats
    >>> round(as_distribution(stats.expon(scale=10)).stop_loss(10), 6)
    3.678794
    """
    if isinstance(loss, Distribution):
        return loss
    if not is_distribution(loss):
        return Discrete(check.sample(loss, "loss"))
    if isinstance(loss, type):
        raise ValueError(f"{loss.__name__} is a family; call it with its parameters")
    if isinstance(loss, stats.rv_continuous | stats.rv_discrete):
        if loss.numargs:
            raise ValueError(f"{loss.name} is a family; call it with {loss.shapes}")
        loss = loss()
    if not hasattr(loss, "support"):
        raise ValueError(
            f"loss must be a one-dimensional distribution, not {type(loss).__name__}"
        )
    low = loss.support()[0]
    if np.ndim(low):
        raise ValueError("loss must be one distribution, but its parameters are arrays")
    if np.isnan(low):
        raise ValueError(f"{describe(loss)} has invalid parameters")
    if isinstance(loss, stats.Mixture):
        from ._composite import Mixture  # which itself converts its components

        return Mixture(loss.components, loss.weights)
    family = getattr(loss, "dist", None)
    if family is not None and hasattr(family, "xk"):
        return Discrete(family.xk + (low - family.xk.min()), family.pk)
    ancestors = {kind.__name__ for kind in type(family or loss).__mro__}
    if ancestors & {"rv_discrete", "DiscreteDistribution"}:
        return Lattice(loss).tabulated()
    return ScipyContinuous(loss) if has_density(loss) else WithoutDensity(loss)


def named_distribution(law: Any, name: str) -> Distribution:
    """`as_distribution`, with errors that name the argument."""
    try:
        return as_distribution(law)
    except ValueError as error:
        text = str(error)
        raise ValueError(
            name + text[4:] if text.startswith("loss ") else f"{name}: {text}"
        ) from None
