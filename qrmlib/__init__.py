"""The library behind the course Quantitative Risk Management in Python.

Losses are positive, `level` is a confidence level such as 0.99, results come in the
caller's units, and randomness comes only through `rng`, a seed or a Generator.
Modules load on first use, so ``import qrmlib as qrm`` is the only import needed.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .measures import expected_shortfall, value_at_risk
    from .tables import read_table

__version__ = "0.1.0"
__all__ = ["DoubtfulResultWarning", "expected_shortfall", "read_table", "value_at_risk"]

_MODULES = (
    "measures",
    "distributions",
    "estimation",
    "portfolio",
    "simulation",
    "extremes",
    "timeseries",
    "multivariate",
    "copulas",
    "market",
    "credit",
    "operational",
    "aggregation",
    "datasets",
    "tables",
    "plots",
    "widgets",
    "selfcheck",
)


class DoubtfulResultWarning(UserWarning):
    """A result was computed, but the message gives a reason not to trust it."""


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f"{__name__}.{name}")
    if name in __all__:
        home = "tables" if name == "read_table" else "measures"
        return getattr(importlib.import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_MODULES, "__version__"]
