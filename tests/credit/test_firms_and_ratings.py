"""Merton's model, the large-portfolio limit, Basel's formula and migration."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import qrmlib as qrm
from qrmlib import expected_shortfall
from qrmlib.credit import (
    LargePortfolio,
    Merton,
    ProbitMixture,
    fit_merton,
    irb_risk_weight,
    simulate_migration,
    transition_matrix,
)
from qrmlib.portfolio import black_scholes


def test_equity_is_a_call_and_the_debt_is_short_a_put():
    firm = Merton(100, 0.3, 80, 2, 0.03, drift=0.08)
    call, put = (black_scholes(kind, 100, 80, 2, 0.03, 0.3) for kind in ("call", "put"))
    assert firm.equity == approx(call.price)
    assert firm.debt_value == approx(80 * np.exp(-0.06) - put.price)
    assert firm.equity_volatility == approx(0.3 * 100 * call.delta / call.price)
    final = stats.lognorm(0.3 * 2**0.5, scale=100 * np.exp(0.16 - 0.09))
    assert firm.default_prob == firm.loss().sf(0) == approx(final.cdf(80))
    assert firm.loss().mean() == approx(final.expect(lambda v: 80 - v, ub=80))


@pytest.mark.parametrize("unit", [1e-6, 1e9])
@pytest.mark.parametrize("debt", [0.1, 60, 99, 150])
@pytest.mark.parametrize("volatility", [0.1, 0.9])
def test_the_assets_are_recovered_from_the_equity(unit, debt, volatility):
    call = black_scholes("call", 100, debt, 1.5, 0.02, volatility)
    seen = call.price * unit, volatility * 100 * call.delta / call.price
    firm = Merton.from_equity(*seen, debt * unit, 1.5, 0.02)
    assert [firm.assets / unit, firm.volatility] == approx([100, volatility], rel=1e-6)


def test_a_history_of_equity_gives_the_asset_volatility():
    steps = np.random.default_rng(1).normal(0, 0.2 / 250**0.5, 1000)
    assets = 100 * np.exp(steps.cumsum())
    fit = fit_merton(black_scholes("call", assets, 70, 1, 0, 0.2).price, 70)
    assert fit.params["volatility"] == approx(
        0.2, abs=2.5 * fit.std_errors["volatility"]
    )
    assert fit.std_errors["drift"] == approx(0.2 / 2, rel=0.1)
    assert fit.model.assets == approx(assets[-1], rel=0.03)


@pytest.mark.parametrize(("p", "rho"), [(0.01, 0.2), (1e-4, 0.7), (0.3, 0.95)])
def test_the_large_portfolio(p, rho):
    limit, corr = LargePortfolio(p, rho), [[1, rho**0.5], [rho**0.5, 1]]
    both = stats.multivariate_normal(cov=corr).cdf(stats.norm.ppf([p, 0.01]))
    assert expected_shortfall(limit, 0.99) == approx(both / 0.01)
    assert limit.pdf(0.2) == approx(
        (limit.cdf(0.2 + 1e-6) - limit.cdf(0.2 - 1e-6)) / 2e-6, rel=1e-5
    )
    assert ProbitMixture(5000, p, rho).cdf(1000) == approx(limit.cdf(0.2), abs=2e-4)


def test_basel_s_illustrative_risk_weights():
    p = pd.Series([0.0003, 0.001, 0.01, 0.05, 0.2, 1], list("abcdef"))
    weights = irb_risk_weight(p, 0.45, 2.5)
    assert weights.round(4).tolist() == [0.1444, 0.2965, 0.9232, 1.4985, 2.3823, 0]
    assert weights.index.equals(p.index)


def test_migration():
    counts = qrm.datasets.rating_transitions()
    one = counts.iloc[:-1].div(counts.sum(axis=1).iloc[:-1], axis=0)
    two = one.loc["BB"].iloc[:-1] @ one["D"] + one.loc["BB", "D"]
    assert transition_matrix(counts, 2).loc["BB", "D"] == approx(two)
    ends = simulate_migration(counts, {"BB": 50}, 2, 0.3, 20_000, rng=1)
    assert (ends.sum(axis=1) == 50).all()
    assert ends["D"].mean() == approx(50 * two, rel=0.05)
    defaults = simulate_migration(counts, {"B": 100}, 1, 0.3, 20_000, rng=1)["D"]
    exact = ProbitMixture(100, one.loc["B", "D"], 0.3)
    assert (defaults > 20).mean() == approx(exact.sf(20), rel=0.1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Merton(100, 25, 70), "for 25% write 0.25"),
        (lambda: Merton(100, 0.2, 70, rate=3), "for 3% write 0.03"),
        (lambda: Merton.from_equity(-1, 0.2, 70), "equity must be greater"),
        (lambda: irb_risk_weight(2, 0.45, 2.5), "for 2% write 0.02"),
        (lambda: irb_risk_weight(0.01, 45, 2.5), "lgd must lie"),
        (lambda: irb_risk_weight(0, 0.45, 2.5), "at least 0.0003"),
        (lambda: transition_matrix([[9, 1], [1, 9]]), "must be default"),
        (lambda: transition_matrix([[0, 0, 0], [1, 8, 1]]), "no firm that starts"),
        (lambda: simulate_migration([[9, 1]], {"A": 1}, 1, 0, 9), "not a rating"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
