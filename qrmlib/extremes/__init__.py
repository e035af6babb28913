r"""Extreme value theory: tail indices, block maxima and peaks over a threshold.

The shape :math:`\xi` is positive for a heavy tail, which then decays like
:math:`x^{-1/\xi}`. No fitted shape depends on the units of the losses.
"""

from ._clusters import decluster, extremal_index
from ._curves import mean_excess, shape_estimates
from ._fit import ExtremeFit
from ._maxima import block_maxima, fit_gev, return_level, return_period
from ._peaks import fit_gpd, fit_pot, fit_two_tails
from ._profiles import (
    profile_es,
    profile_return_level,
    profile_shape,
    profile_var,
    threshold_stability,
)
from ._spliced import Spliced, Tail
from ._tail_index import hill, moment_estimator, pickands

__all__ = [
    "ExtremeFit",
    "Spliced",
    "Tail",
    "block_maxima",
    "decluster",
    "extremal_index",
    "fit_gev",
    "fit_gpd",
    "fit_pot",
    "fit_two_tails",
    "hill",
    "mean_excess",
    "moment_estimator",
    "pickands",
    "profile_es",
    "profile_return_level",
    "profile_shape",
    "profile_var",
    "return_level",
    "return_period",
    "shape_estimates",
    "threshold_stability",
]
