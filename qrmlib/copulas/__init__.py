"""Copulas: their families, constructions, measures of dependence, and fitting."""

from ._archimedean import Archimedean, ExteriorPower, Independence
from ._base import Copula, TailDependence
from ._cells import cell_chi_squared
from ._constructions import Mixture, OrdinalSum, Transformed, interior_power
from ._dependence import (
    attainable_correlation,
    blomqvist_beta,
    kendall_tau,
    pseudo_observations,
    spearman_rho,
)
from ._elliptical import Gaussian, StudentT, repair_correlation
from ._empirical import Empirical
from ._extreme import CuadrasAuge, ExtremeValue, Galambos, MarshallOlkin
from ._factor import Factor
from ._families import AliMikhailHaq, Clayton, Frank, GeneralisedClayton, Gumbel, Joe
from ._fit import CopulaFit
from ._implicit import Implicit, SkewedT
from ._meta import Meta
from ._own import from_cdf, from_generator, from_pickands
from ._selection import compare, goodness_of_fit
from ._shuffle import Shuffle
from ._simple import Comonotone, Countermonotone, Morgenstern, Plackett
from ._stochastic import StochasticFactor
from ._tails import (
    conditional_tail,
    corner_correlation,
    tail_dependence,
    threshold_correlation,
)

__all__ = [
    "AliMikhailHaq",
    "Archimedean",
    "Clayton",
    "Comonotone",
    "Copula",
    "CopulaFit",
    "Countermonotone",
    "CuadrasAuge",
    "Empirical",
    "ExteriorPower",
    "ExtremeValue",
    "Factor",
    "Frank",
    "Galambos",
    "Gaussian",
    "GeneralisedClayton",
    "Gumbel",
    "Implicit",
    "Independence",
    "Joe",
    "MarshallOlkin",
    "Meta",
    "Mixture",
    "Morgenstern",
    "OrdinalSum",
    "Plackett",
    "Shuffle",
    "SkewedT",
    "StochasticFactor",
    "StudentT",
    "TailDependence",
    "Transformed",
    "attainable_correlation",
    "blomqvist_beta",
    "cell_chi_squared",
    "compare",
    "conditional_tail",
    "corner_correlation",
    "from_cdf",
    "from_generator",
    "from_pickands",
    "goodness_of_fit",
    "interior_power",
    "kendall_tau",
    "pseudo_observations",
    "repair_correlation",
    "spearman_rho",
    "tail_dependence",
    "threshold_correlation",
]
