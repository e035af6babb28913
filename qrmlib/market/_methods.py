"""The names and settings of the built-in forecasting methods."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

from .. import _checks as check
from ..copulas import Copula, StudentT
from ..timeseries._fit import checked_orders

# For each method, what filters the losses and what describes the residuals.
PARTS = {
    "historical": (None, "sample"),
    "evt": (None, "tail"),
    "ewma": ("ewma", "model"),
    "garch-normal": ("normal", "model"),
    "garch-t": ("t", "model"),
    "filtered-historical": ("normal", "sample"),
    "garch-evt": ("normal", "tail"),
}
JOINT = (
    "multivariate-ewma",
    "copula-garch",
    *(f"{m}-{z}" for m in ("ccc", "dcc", "dvec") for z in ("normal", "t")),
)


@dataclass(frozen=True)
class Method:
    r"""One of the built-in ways to forecast a loss, with its settings.

    Each writes the next loss as :math:`\mu_{t+1} + \sigma_{t+1} Z`. Wherever a method
    is asked for, its bare name stands for it with the default settings.

    ======================= ======================== ===============================
    `name`                  Mean and volatility      Distribution of Z
    ======================= ======================== ===============================
    "historical"            Constant                 The sample
    "evt"                   Constant                 The sample, with a GPD tail
    "ewma"                  0, and EWMA              Normal
    "garch-normal"          ARMA–GARCH               Normal
    "garch-t"               ARMA–GARCH               t
    "filtered-historical"   ARMA–GARCH, by quasi-ML  The residuals
    "garch-evt"             ARMA–GARCH, by quasi-ML  The residuals, with a GPD tail
    ======================= ======================== ===============================

    Further methods model the assets of a portfolio jointly, with `qrmlib.multivariate`:
    "multivariate-ewma", and "ccc-", "dcc-" or "dvec-" followed by "normal" or "t". CCC
    and DCC are fitted in two stages, and DVEC in its vector form. "copula-garch" is
    `fit_copula_garch`, and is simulated at every horizon.

    Parameters
    ----------
    name : str
        One of those above.
    ar, ma, p, q : int
        The orders of the ARMA–GARCH model. By default `ar` is 1, or 0 in a joint model.
    decay : float
        The weight that EWMA gives to the last variance.
    n_excesses : int, optional
        The number of values in a GPD tail. By default it is a tenth of them.
    n_paths : int
        The number of paths simulated for a horizon beyond one day. They start from
        today's volatility, and use a GPD at both ends where the table names a tail.
    square_root : bool
        Instead of simulating h days, multiply the one-day loss by :math:`\sqrt h`.
    copula : family
        The copula of "copula-garch".

    Examples
    --------
    >>> Method("ewma", decay=0.97).decay
    0.97
    """

    name: str
    _: KW_ONLY
    ar: int | None = None
    ma: int = 0
    p: int = 1
    q: int = 1
    decay: float = 0.94
    n_excesses: int | None = None
    n_paths: int = 10_000
    square_root: bool = False
    copula: type[Copula] = StudentT

    def __post_init__(self) -> None:
        check.option(self.name, (*PARTS, *JOINT), "name")
        if self.name in JOINT and self._orders not in ((0, 0, 1, 1), (1, 0, 1, 1)):
            raise ValueError(f"{self.name} has GARCH(1,1) variances, and ar of 0 or 1")
        checked_orders(*self._orders)
        check.instance(self.copula, type, "copula", "a class, such as copulas.Gumbel")
        check.level(self.decay, "decay")
        check.size(self.n_paths, "n_paths")
        if self.n_excesses is not None:
            check.count(self.n_excesses, "n_excesses", at_least=10)

    @property
    def _orders(self) -> tuple[int, int, int, int]:
        ar = int(self.name not in JOINT) if self.ar is None else self.ar
        return ar, self.ma, self.p, self.q

    def _check_table(self, given: bool) -> None:
        if self.name in JOINT and not given:
            raise ValueError(f"{self.name} needs a table of losses, and weights")


def as_method(method: Any, name: str = "method") -> Method:
    if isinstance(method, Method):
        return method
    return Method(check.option(method, (*PARTS, *JOINT), name))
