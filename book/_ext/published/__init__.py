"""Figures printed in the lecture notes, each with the library's own calculation."""

from . import bounds, dependence, measures, series, tails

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
