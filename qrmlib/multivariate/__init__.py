"""Joint distributions of risk-factor changes."""

from ._elliptical import Normal, StudentT
from ._fitting import fit_normal, fit_student_t

__all__ = ["Normal", "StudentT", "fit_normal", "fit_student_t"]
