"""Joint distributions of risk-factor changes, and their movement through time."""

from ._components import PrincipalComponents, principal_components
from ._dcc import CCC, DCC
from ._dcc_fit import fit_ccc, fit_dcc
from ._dvec import DVEC, ewma
from ._dvec_fit import fit_dvec
from ._dynamic import DynamicFit, FilteredCovariance
from ._elliptical import Elliptical, spherical
from ._em import MixtureFit, fit_generalised_hyperbolic
from ._factors import FactorModel, fit_factor_analysis, fit_observed_factors
from ._fitting import fit_normal, fit_student_t
from ._hyperbolic import GeneralisedHyperbolic
from ._markowitz import markowitz
from ._mixtures import NormalMixture
from ._normal import Normal, StudentT
from ._normality import mahalanobis, mahalanobis_test, mardia_kurtosis, mardia_skewness

__all__ = [
    "CCC",
    "DCC",
    "DVEC",
    "DynamicFit",
    "Elliptical",
    "FactorModel",
    "FilteredCovariance",
    "GeneralisedHyperbolic",
    "MixtureFit",
    "Normal",
    "NormalMixture",
    "PrincipalComponents",
    "StudentT",
    "ewma",
    "fit_ccc",
    "fit_dcc",
    "fit_dvec",
    "fit_factor_analysis",
    "fit_generalised_hyperbolic",
    "fit_normal",
    "fit_observed_factors",
    "fit_student_t",
    "mahalanobis",
    "mahalanobis_test",
    "mardia_kurtosis",
    "mardia_skewness",
    "markowitz",
    "principal_components",
    "spherical",
]
