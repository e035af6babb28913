"""Adding risks up: bounds under unknown dependence, reserves, and shares of capital."""

from ._allocation import Allocation, allocate
from ._bounds import Bound, Bounds, es_bounds, var_bounds
from ._curves import distorted_shortfall, iso_loss, iso_probability
from ._reserves import Reserves, cheapest_reserves, safest_reserves

__all__ = [
    "Allocation",
    "Bound",
    "Bounds",
    "Reserves",
    "allocate",
    "cheapest_reserves",
    "distorted_shortfall",
    "es_bounds",
    "iso_loss",
    "iso_probability",
    "safest_reserves",
    "var_bounds",
]
