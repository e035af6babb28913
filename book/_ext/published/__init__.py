"""Figures printed in the lecture notes, each with the library's own calculation."""

import pickle
from collections.abc import Callable

from tools.notebooks import ROOT, fingerprint, library_fingerprint

from . import bounds, dependence, measures, series, tails
from .rows import Case

CASES = [
    measures.normal_loss,
    measures.put_loss,
    measures.discrete_losses,
    measures.defaultable_bonds,
    measures.critical_levels,
    measures.shortfall_ratios,
    measures.bmw_siemens,
    tails.yearly_maxima,
    tails.danish_fires,
    series.microsoft,
    series.daily_backtest,
    series.ten_day_backtest,
    dependence.constant_correlation,
    dependence.copula_fits,
    dependence.joint_tails_by_level,
    dependence.joint_tails_by_dimension,
    dependence.threshold_correlations,
    bounds.equal_pareto_risks,
    bounds.mixed_risks,
]


def computed(compute: Callable[[], Case]) -> Case:
    """The case, kept for as long as the code behind it stays the same.

    The backtests take minutes, and both the site and the tests need them.
    """
    key = library_fingerprint() + fingerprint("book/_ext/published/*.py")
    stored = ROOT / "_build" / "executed" / "published" / f"{compute.__name__}.pickle"
    if stored.exists():
        made_with, case = pickle.loads(stored.read_bytes())
        if made_with == key:
            return case
    case = compute()
    stored.parent.mkdir(parents=True, exist_ok=True)
    stored.with_suffix(".part").write_bytes(pickle.dumps((key, case)))
    stored.with_suffix(".part").replace(stored)
    return case
