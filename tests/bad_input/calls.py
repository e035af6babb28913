"""One small valid call of each public function, constructor and method."""

import inspect
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats

from qrmlib import (
    aggregation,
    copulas,
    credit,
    distributions,
    estimation,
    extremes,
    market,
    measures,
    multivariate,
    operational,
    plots,
    portfolio,
    selfcheck,
    simulation,
    timeseries,
    widgets,
)
from qrmlib._checks import collected_doubts


@dataclass(frozen=True)
class Call:
    function: object
    arguments: dict
    money: tuple = ()
    degree: int = 1

    def in_units_of(self, *names, degree=1):
        """Multiplying these arguments by c multiplies the answer by c**degree."""
        return replace(self, money=names, degree=degree)

    def __str__(self):
        owner = getattr(self.function, "__self__", None)
        kind = owner if isinstance(owner, type) else type(owner)
        home = (self.function if owner is None else kind).__module__.split(".")[1]
        middle = "" if owner is None else f"{kind.__name__}."
        return f"{home}.{middle}{self.function.__name__}"


def call(function, /, *args, **kwargs):
    signature = inspect.signature(function)
    bound = signature.bind(*args, **kwargs)
    bound.apply_defaults()
    arguments = {}
    for name, value in bound.arguments.items():
        kind = signature.parameters[name].kind
        if kind == inspect.Parameter.VAR_KEYWORD:
            arguments |= value
        elif kind != inspect.Parameter.VAR_POSITIONAL:
            arguments[name] = value
    return Call(function, arguments)


A = np.array
rng = np.random.default_rng(1)
LOSSES = 100 * rng.pareto(3, 80) + 10
RETURNS = timeseries.GARCH(10, 0.25, 0.65).simulate(150, rng=3)
CORR = A([[1.0, 0.5], [0.5, 1.0]])
ZERO, PAIR, LEVELS = np.zeros(2), A([1.0, 2.0]), A([0.5, 0.9])
TABLE = multivariate.StudentT(ZERO, 100 * CORR, 4).sample(60, rng=1)
DAYS = multivariate.DCC(10 * PAIR, 0.25, 0.65, 0.5, 0.1, 0.8).simulate(150, rng=2)
POINTS = A([[0.2, 0.4], [0.9, 0.7], [0.5, 0.1]])
CLAYTON, NORMAL = copulas.Clayton(2), multivariate.Normal(ZERO, CORR)
U = copulas.pseudo_observations(CLAYTON.sample(40, rng=1))
EXPON, POISSON = distributions.GPD(0, 1), stats.poisson(2)
GEV = distributions.GEV(0.1, 100, 20)
MAXIMA = GEV.sample(40, rng=1)
with collected_doubts():
    GEV_FIT, POT_FIT = extremes.fit_gev(MAXIMA), extremes.fit_pot(LOSSES, 30)
    COPULA_GARCH = market.fit_copula_garch(DAYS, copulas.Gaussian, margins="t")


def of_measures():
    m, weights = measures, np.linspace(1, 9, 80)
    for f in (
        m.value_at_risk,
        m.expected_shortfall,
        m.upper_quantile,
        m.median_shortfall,
    ):
        yield call(f, LOSSES, LEVELS).in_units_of("loss")
        yield call(f, LOSSES, 0.9, weights=weights).in_units_of("weights", degree=0)
    yield call(m.distortion_measure, LOSSES, np.sqrt).in_units_of("loss")
    yield call(m.spectral_measure, LOSSES, lambda u: 2 * u).in_units_of("loss")
    yield call(m.one_sided_moment, LOSSES, 2.0, 1.0).in_units_of("loss")
    yield call(m.scenario_measure, PAIR, A([[0.5, 0.5], [0, 1]])).in_units_of("loss")


def of_distributions():
    d = distributions
    yield call(d.GEV, 0.1, 1.0, 2.0).in_units_of("mu", "sigma")
    yield call(d.GPD, 0.1, 2.0).in_units_of("beta")
    yield call(d.GIG, -0.5, 2.0, 1.0)
    yield call(d.Discrete, PAIR, A([0.3, 0.7])).in_units_of("values")
    yield call(d.Mixture, [d.Discrete([1]), d.Discrete([2])], A([0.3, 0.7]))
    yield call(d.Transformed, EXPON, np.sqrt)
    yield call(d.as_distribution, LOSSES).in_units_of("loss")
    yield call(d.standardised_t, 4.0, 1.0, 2.0).in_units_of("mean", "std")
    yield call(d.GIG(-0.5, 2, 1).moment, 2.0)
    atoms, total = d.Discrete(LOSSES), operational.compound(POISSON, [1, 2])
    for law in GEV, atoms, total, d.standardised_t(4), POT_FIT.model:
        yield from (call(f, PAIR) for f in (law.cdf, law.sf, law.stop_loss))
        yield call(law.ppf, LEVELS)
        yield call(law.sample, 3, rng=1)
    yield from (call(f, PAIR) for f in (GEV.pdf, GEV.logpdf, atoms.pmf, total.pmf))


def of_estimation():
    e = estimation
    yield call(e.var_interval, LOSSES, 0.5).in_units_of("losses")
    yield call(e.bootstrap, LOSSES, np.mean, n_resamples=40, rng=1).in_units_of("data")
    yield call(GEV_FIT.conf_int)
    yield call(extremes.profile_shape(POT_FIT).deviance, A([0.1, 0.3]))


def of_portfolio():
    p, prices = portfolio, pd.Series([100.0, 50.0])
    book, changes = p.stocks(prices), TABLE / 1000
    yield call(p.Portfolio, lambda t, z: sum(z.values()), prices, steps={0: 0.1})
    yield call(p.stocks, prices, PAIR).in_units_of("shares")
    yield call(p.zero_coupon_bonds, prices / 1e4, PAIR, PAIR).in_units_of("face")
    for f in p.black_scholes, p.european_option:
        yield call(f, "call", 100.0, 90.0, 1.0, 0.02, 0.2)
    for f in book.loss, book.linear_loss, book.delta_gamma_loss:
        yield call(f, changes)
    yield call(p.historical_simulation, book, changes)
    yield call(p.variance_covariance, book, changes)
    yield call(p.monte_carlo, book, multivariate.Normal(ZERO, CORR / 1e4), 5, rng=1)


def of_simulation():
    s = simulation

    def loss(x):
        return x.sum(axis=1)

    yield call(s.ImportanceSample, PAIR, A([1.5, 0.5])).in_units_of("losses")
    yield call(s.importance_sample, loss, NORMAL, PAIR, 20, rng=1)
    yield call(s.choose_shift, loss, NORMAL, level=0.99)
    yield call(s.choose_shift, loss, NORMAL, threshold=3.0)
    yield call(s.var_estimate, LOSSES, 0.5).in_units_of("sample")
    yield call(s.es_estimate, LOSSES, 0.5).in_units_of("sample")
    yield call(s.tail_probability, LOSSES, 50.0).in_units_of(
        "sample", "threshold", degree=0
    )


def of_extremes():
    e, both = extremes, ("losses", "threshold")
    yield call(e.Tail, 4.0, 0.25, EXPON)
    yield call(e.Spliced, PAIR, e.Tail(4, 0.25, EXPON), e.Tail(0, 0.25, EXPON))
    yield call(e.block_maxima, LOSSES, 5).in_units_of("losses")
    yield call(e.decluster, LOSSES, 50.0, 2).in_units_of(*both)
    yield call(e.extremal_index, LOSSES, 50.0).in_units_of(*both, degree=0)
    for method in "ml", "pwm":
        yield call(e.fit_gev, MAXIMA, method=method).in_units_of("maxima")
        yield call(e.fit_gpd, LOSSES, method=method).in_units_of("excesses")
    yield call(e.fit_pot, LOSSES, 30.0).in_units_of(*both)
    yield call(e.fit_pot, LOSSES, n_excesses=30).in_units_of("losses")
    yield call(e.fit_two_tails, RETURNS, n_excesses=30).in_units_of("losses")
    yield call(e.fit_two_tails, RETURNS, -5.0, 5.0)
    yield call(e.hill, LOSSES, 20).in_units_of("losses")
    for f in e.moment_estimator, e.pickands:
        yield call(f, LOSSES, 10).in_units_of("losses", degree=0)
    yield call(e.mean_excess, LOSSES)
    yield call(e.shape_estimates, LOSSES)
    yield call(e.threshold_stability, LOSSES, [30, 40])
    yield call(e.profile_shape, POT_FIT)
    yield call(e.profile_var, POT_FIT, 0.9)
    yield call(e.profile_es, POT_FIT, 0.9)
    yield call(e.profile_return_level, GEV_FIT, 10.0)
    yield call(e.return_level, GEV, 10 * PAIR)
    yield call(e.return_period, GEV, 100 * PAIR)


def of_timeseries():
    t, model = timeseries, timeseries.GARCH(10, 0.1, 0.8, ar=0.2)
    yield call(t.GARCH, 1.0, A([0.1]), A([0.8]), ar=A([0.2]), ma=A([0.1]), nu=5.0)
    yield call(model.autocorrelation, 3)
    yield call(model.filter, RETURNS, initial_volatility=10.0)
    yield call(model.simulate, 5, n_paths=2, innovations=RETURNS / 10, burn_in=5, rng=1)
    yield call(model.filter(RETURNS).forecast, 3)
    yield call(model.filter(RETURNS).simulate, 3, n_paths=2, rng=1)
    yield call(t.aggregate, RETURNS, 5).in_units_of("x")
    yield call(t.returns, LOSSES, 2).in_units_of("prices", degree=0)
    for f in t.autocorrelation, t.ljung_box:
        yield call(f, RETURNS, 3).in_units_of("x", degree=0)
    yield call(t.cross_correlation, *DAYS.T, 3).in_units_of("x", "y", degree=0)
    for f in t.ewma, t.fit_arma, t.fit_garch:
        yield call(f, RETURNS).in_units_of("x")


def of_multivariate():
    m, gh = multivariate, multivariate.GeneralisedHyperbolic
    student, factor = m.StudentT(ZERO, CORR, 4), m.FactorModel(ZERO, [[1], [2]], 1)
    yield call(m.Normal, PAIR, CORR)
    yield call(m.StudentT, PAIR, CORR, 4.0)
    yield call(m.Elliptical, PAIR, CORR, EXPON)
    yield call(m.spherical, EXPON, 2)
    yield call(m.NormalMixture, PAIR, CORR, EXPON, PAIR)
    yield call(m.FactorModel, PAIR, A([[1.0], [2.0]]), PAIR, factor_cov=A([[2.0]]))
    yield call(gh, PAIR, CORR, -0.5, 1.0, 2.0, PAIR)
    for f in gh.nig, gh.hyperbolic, gh.skewed_t, gh.variance_gamma:
        yield call(f, PAIR, CORR, 5.0, PAIR)
    for model in NORMAL, student, gh.nig(ZERO, CORR, 1, PAIR):
        yield call(model.linear, PAIR, 1.0)
        yield call(model.marginal, [0])
        yield call(model.sample, 3, rng=1)
        yield from (call(f, POINTS) for f in (model.pdf, model.logpdf))
    yield from (call(f, POINTS) for f in (NORMAL.mahalanobis, factor.scores))
    yield from (call(model.conditional, {0: 1.0}) for model in (NORMAL, student))
    garch = PAIR, PAIR / 20, PAIR / 4
    yield call(m.CCC, *garch, CORR, phi=CORR / 5, nu=5.0)
    yield call(m.DCC, *garch, CORR, 0.1, 0.8, mu=PAIR)
    yield call(m.DVEC, CORR, 0.1, 0.8)
    dcc = m.DCC(*garch, CORR, 0.1, 0.8)
    run = dcc.filter(TABLE)
    yield call(dcc.filter, TABLE)
    yield call(dcc.simulate, 3, burn_in=2, rng=1)
    yield call(run.correlation, 0, 1)
    yield call(run.forecast, 2)
    yield call(run.portfolio_volatility, PAIR).in_units_of("weights")
    yield call(run.simulate, 2, 2, rng=1)
    for f in m.ewma, m.fit_ccc, m.fit_dcc:
        yield call(f, DAYS).in_units_of("x")
    yield call(m.fit_dvec, DAYS, form="scalar").in_units_of("x")
    for f in m.fit_normal, m.fit_student_t:
        yield call(f, TABLE).in_units_of("x")
    yield call(m.fit_generalised_hyperbolic, TABLE, "nig", symmetric=True)
    three = m.FactorModel([0, 0, 0], [[10], [20], [30]], 100).sample(40, rng=1)
    yield call(m.fit_factor_analysis, three, 1).in_units_of("x")
    yield call(m.fit_observed_factors, TABLE, LOSSES[:60]).in_units_of("x")
    for f in m.mahalanobis, m.mahalanobis_test, m.mardia_kurtosis, m.mardia_skewness:
        yield call(f, TABLE).in_units_of("x", degree=0)
    yield call(m.markowitz, PAIR, CORR, 1.5).in_units_of("cov", degree=0)
    yield call(m.principal_components, TABLE)
    yield call(m.principal_components(TABLE).approximation, 1)


def of_copulas():
    c, gumbel, half = copulas, copulas.Gumbel(2), A([0.5, 0.5])
    for family in c.Clayton, c.Frank, c.Gumbel, c.Joe, c.Galambos, c.Plackett:
        yield call(family, 2.0)
    for family in c.AliMikhailHaq, c.CuadrasAuge, c.Morgenstern, c.Gaussian:
        yield call(family, 0.5)
    yield from (call(f) for f in (c.Comonotone, c.Countermonotone, c.Independence))
    yield call(c.Gaussian, 0.5, dim=3)
    yield call(c.StudentT, CORR, 4.0)
    yield call(c.GeneralisedClayton, 2.0, 2.0)
    yield call(c.MarshallOlkin, 0.2, 0.7)
    yield call(c.SkewedT, 0.5, 6.0, -0.5)
    yield call(c.Empirical, TABLE).in_units_of("x", degree=0)
    yield call(c.ExteriorPower, CLAYTON, 2.0)
    yield call(c.interior_power, CLAYTON, 2.0)
    yield call(c.Factor, EXPON, 1.0, loadings=PAIR)
    yield call(c.Factor, EXPON, 1.0, dim=3)
    yield call(c.StochasticFactor, EXPON, 1.0, 0.9, 0.4)
    yield call(c.Implicit, multivariate.GeneralisedHyperbolic.nig(ZERO, CORR, 1))
    yield call(c.Meta, CLAYTON, [EXPON, GEV])
    yield from (call(f, [CLAYTON, gumbel], half) for f in (c.Mixture, c.OrdinalSum))
    yield call(c.Shuffle, A([[0.0, 1.0], [1.0, 0.0]]))
    yield call(c.Transformed, CLAYTON, np.sqrt, np.square)
    yield call(c.from_cdf, lambda u, v: u * v)
    yield call(c.from_generator, lambda u: 1 / u - 1, lambda s: 1 / (1 + s))
    yield call(c.from_pickands, lambda t: 1 - t * (1 - t))
    for copula in CLAYTON, c.Gaussian(0.5), c.Plackett(3):
        for name in "cdf", "sf", "pdf", "logpdf", "conditional_cdf", "conditional_ppf":
            yield call(getattr(copula, name), POINTS)
        yield call(copula.sample, 3, rng=1)
    yield call(c.Empirical(TABLE).sf, POINTS)
    yield call(CLAYTON.rotated, 90)
    for f in CLAYTON.generator, CLAYTON.inverse_generator, CLAYTON.kendall_function:
        yield call(f, LEVELS)
    yield from (call(copula.pickands, LEVELS) for copula in (gumbel, c.Galambos(1)))
    for family in c.Clayton, c.Gaussian:
        yield call(family.from_tau, 0.3)
        yield call(family.fit, U)
    yield from (call(family.from_rho, 0.3) for family in (c.Plackett, c.Gaussian))
    yield call(c.StudentT.from_tau, 0.3, 4.0)
    yield call(c.StudentT.fit, U, method="tau")
    yield call(c.Factor.fit, U, "cells", factor=EXPON, cells=3, n_draws=1000)
    stochastic = c.StochasticFactor(EXPON, 1, 0.9, 0.4)
    yield call(stochastic.filter, POINTS)
    yield call(stochastic.path, 3, rng=1)
    yield call(c.StochasticFactor.fit, U, factor=EXPON)
    joint = c.Meta(CLAYTON, [EXPON, EXPON])
    yield from (call(f, POINTS) for f in (joint.cdf, joint.sf, joint.pdf, joint.logpdf))
    yield call(joint.sample, 3, rng=1)
    for f in c.blomqvist_beta, c.kendall_tau, c.spearman_rho, c.pseudo_observations:
        yield call(f, TABLE).in_units_of("x", degree=0)
    yield call(c.conditional_tail, TABLE, 0.5)
    for f in c.corner_correlation, c.threshold_correlation, c.tail_dependence:
        yield call(f, TABLE, 0.4).in_units_of("x", degree=0)
    yield call(c.attainable_correlation, LOSSES[:5], LOSSES[5:9])
    yield call(c.cell_chi_squared, U, CLAYTON, 2)
    yield call(c.compare, U, [c.Clayton])
    yield call(c.goodness_of_fit, c.Clayton.fit(U, method="tau"), 3, rng=1)
    yield call(c.repair_correlation, CORR)


def of_market():
    m, var = market, np.linspace(8, 12, 150)
    yield call(m.Method, "ewma", ar=1, n_excesses=20)
    yield call(m.backtest, RETURNS, var, 0.9, es=2 * var)
    yield call(m.compare, RETURNS, {"flat": 10.0}, 0.9)
    yield call(m.quantile_score, RETURNS, var, 0.9).in_units_of("losses", "var")
    yield call(m.traffic_light, 4)
    yield call(m.covar, NORMAL, 0.9)
    yield call(m.covar, DAYS, 0.7).in_units_of("source")
    yield call(m.fit_copula_garch, DAYS, copulas.Gaussian, margins="t")
    yield call(COPULA_GARCH.filter, DAYS)
    yield call(COPULA_GARCH.simulate, 2, 2, rng=1)
    for method in "historical", "ewma":
        yield call(m.forecast, RETURNS, method, rng=1).in_units_of("losses")
    yield call(m.forecast, DAYS, "ewma", weights=PAIR, horizon=2, rng=1)
    yield call(m.rolling_forecasts, RETURNS, "historical", 0.9, window=145, rng=1)
    run = m.rolling_forecasts(RETURNS, "historical", 0.9, window=120)
    yield call(run.backtest, "historical", 0.9)
    yield call(run.between, 125, 140)
    yield call(run.compare, 0.9)


def of_credit():
    c, loans = credit, (A([10.0, 20.0]), A([0.1, 0.2]), A([0.5, 1.0]))
    yield from (call(f, 10, 0.1, 0.2) for f in (c.BetaMixture, c.ProbitMixture))
    for f in c.LargePortfolio, c.asset_correlation, c.default_correlation:
        yield call(f, 0.1, 0.2)
    yield call(c.CreditRiskPlus, *loans, weights=1.0, variances=1.0, step=5.0)
    plus = c.CreditRiskPlus(*loans, weights=1, variances=1)
    yield call(plus.es_contributions, 0.9)
    yield call(c.Merton, 100.0, 0.25, 70.0, drift=0.05)
    yield call(c.Merton.from_equity, 3.0, 0.8, 10.0)
    yield call(c.fit_merton, 100 * np.exp(RETURNS[:30].cumsum() / 1000), 50.0)
    yield call(c.ThresholdPortfolio, *loans, loadings=0.4, nu=5.0)
    book = c.ThresholdPortfolio(*loans, loadings=0.4)
    yield call(book.sample, 5, rng=1)
    yield call(book.importance_sample, 50, level=0.9, rng=1)
    yield call(book.importance_sample, 50, threshold=20.0, rng=1)
    yield call(book.es_contributions, 0.9, 200, rng=1)
    yield call(c.fit_defaults, A([1.0, 9, 3, 0, 14]), np.full(5, 100.0), family="beta")
    yield call(c.irb_risk_weight, PAIR / 100, 0.45, 2.5)
    moves = pd.DataFrame([[90.0, 10.0]], ["good"], ["good", "D"])
    yield call(c.simulate_migration, moves, {"good": 10}, 2, 0.2, 5, rng=1)
    yield call(c.transition_matrix, A([[90.0, 10.0], [0.0, 0.0]]), 2)
    yield call(c.tail_bound, LOSSES, 100.0).in_units_of("loss", "threshold", degree=0)


def of_operational():
    o, income = operational, A([100.0, -20.0, 140.0])
    insurer = o.RiskProcess(1, PAIR, 2)
    yield call(o.RiskProcess, 1.0, PAIR, 2.0)
    yield call(insurer.arfwedson, 5.0, 10.0)
    yield call(insurer.cramer_lundberg, 5.0)
    yield call(o.RiskProcess(1, distributions.GPD(0.3, 1), 2).one_big_claim, 5.0, 10.0)
    yield call(insurer.simulate_ruin, 1.0, 2.0, 50, rng=1)
    yield call(insurer.worst_deficits, 2.0, 5, rng=1)
    yield call(o.arrival_times, 2.0, 3.0, rng=1)
    yield call(o.basic_indicator_capital, income).in_units_of("gross_income")
    yield call(o.standardised_capital, pd.DataFrame({"retail banking": income}))
    yield call(o.compound, POISSON, PAIR, 1.0, size=64).in_units_of("severity", "step")
    yield call(o.compound_lines, {"fraud": (POISSON, PAIR)}, 1.0, size=64)
    yield call(o.fit_frequency, A([2.0, 9, 4, 15, 1, 5]), "negative binomial")
    yield call(o.fit_severity, LOSSES, 5.0).in_units_of("losses", "threshold")
    yield call(o.simulate_compound, POISSON, PAIR, 5, rng=1).in_units_of("severity")
    yield call(o.single_loss_approximation, POISSON, distributions.GPD(0.5, 1), 0.99)


def of_aggregation():
    a, independent = aggregation, copulas.Independence()
    joint = copulas.Meta(independent, [EXPON, EXPON])
    yield call(a.allocate, TABLE, 0.8, measure=measures.value_at_risk).in_units_of(
        "losses"
    )
    yield from (call(f, [EXPON, EXPON], 0.9) for f in (a.var_bounds, a.es_bounds))
    yield call(a.cheapest_reserves, joint, 0.9)
    yield call(a.safest_reserves, joint, 5.0)
    yield call(a.distorted_shortfall, np.sqrt)
    yield call(a.iso_loss, joint, 5.0, 0.9)
    yield call(a.iso_probability, independent, 0.8, 0.9)


def of_plots():
    p = plots
    yield call(p.copula_density, CLAYTON)
    yield call(p.copula_scatter, U)
    yield call(p.correlogram, RETURNS, 3)
    yield call(p.cross_correlogram, *DAYS.T, 3)
    yield call(p.distribution_function, LOSSES, 0.0, 100.0)
    yield call(p.fitted_tail, LOSSES, POT_FIT.model, down_to=0.01)
    yield call(p.hill, LOSSES, most=30)
    yield call(p.histogram, LOSSES, bins=3)
    yield call(p.intervals, {"mean": 1.0})
    yield call(p.mark, {"mean": 1.0})
    yield call(p.literal, "$AAPL$")
    yield from (call(f, LOSSES) for f in (p.mean_excess, p.quantile_function, p.tail))
    yield from (call(f, LOSSES, EXPON) for f in (p.pp, p.qq))
    yield call(p.profile, extremes.profile_shape(POT_FIT), A([0.1, 0.3]))
    yield call(p.residuals, GEV_FIT)
    yield call(p.return_levels, GEV_FIT, longest=100.0)
    yield call(p.threshold_stability, LOSSES, [30, 40])
    yield call(p.violations, RETURNS, np.full(150, 10.0), 0.9)


def of_teaching():
    yield call(selfcheck.seal, 1.5, atol=0.1)
    yield call(selfcheck.Sheet, {"1": {"x": selfcheck.seal(1.5)}})
    yield call(widgets.Slider, "level", [0.9, 0.99], start=0.9)


with collected_doubts():
    CALLS = [
        each
        for name, topic in list(globals().items())
        if name.startswith("of_")
        for each in topic()
    ]
