"""Loss distributions that scipy lacks, and one interface for those that it has."""

from ._base import Distribution
from ._composite import Mixture, Transformed
from ._convert import as_distribution
from ._discrete import Discrete
from ._extreme import GEV, GPD
from ._gig import GIG
from ._student import standardised_t

__all__ = [
    "GEV",
    "GIG",
    "GPD",
    "Discrete",
    "Distribution",
    "Mixture",
    "Transformed",
    "as_distribution",
    "standardised_t",
]
