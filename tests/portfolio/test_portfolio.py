import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import qrmlib as qrm
from qrmlib.portfolio import (
    Portfolio,
    black_scholes,
    european_option,
    stocks,
    zero_coupon_bonds,
)

BOOK = stocks({"a": 100, "b": 20}, {"b": -5, "a": 2})


def test_the_three_operators_for_stocks():
    x = np.random.default_rng(0).normal(0, 0.1, (5, 2))
    w = np.array([200, -100])
    assert BOOK.value == pytest.approx(100)
    assert_allclose(BOOK.loss(x), -np.expm1(x) @ w)
    assert_allclose(BOOK.linear_loss(x), -x @ w)
    assert_allclose(BOOK.delta_gamma_loss(x), -(x + x**2 / 2) @ w)


@pytest.mark.parametrize(
    "operator", [BOOK.loss, BOOK.linear_loss, BOOK.delta_gamma_loss]
)
def test_every_form_of_scenario_gives_the_same_loss(operator):
    expected = operator(np.array([[0.1, -0.2]]))[0]
    for single in (
        [0.1, -0.2],
        {"b": -0.2, "a": 0.1},
        pd.Series({"b": -0.2, "a": 0.1}),
    ):
        assert operator(single) == expected
    table = pd.DataFrame({"note": "x", "b": -0.2, "a": 0.1}, index=["day"])
    assert operator(table).to_dict() == {"day": expected}
    assert_allclose(operator({"a": [0.1, 0.1], "b": -0.2}), [expected, expected])


def test_one_factor_takes_a_series_of_scenarios():
    changes = pd.Series(np.log([0.9, 1.2]), pd.date_range("2020-01-01", periods=2))
    losses = stocks({"a": 100}).loss(changes)
    assert_allclose(losses, [10, -20])
    assert losses.index.equals(changes.index)


def test_bond_sensitivities_and_the_passing_of_time():
    bond = zero_coupon_bonds({"y": 0.04}, 30, 100)
    price = 100 * np.exp(-1.2)
    assert bond.gradient["y"] == pytest.approx(-30 * price, rel=1e-9)
    assert bond.hessian.loc["y", "y"] == pytest.approx(900 * price, rel=1e-8)
    assert bond.theta == pytest.approx(0.04 * price, rel=1e-7)
    assert bond.loss(0.01, horizon=1) == pytest.approx(price - 100 * np.exp(-29 * 0.05))
    with pytest.warns(qrm.DoubtfulResultWarning, match="write 31 / 250"):
        assert bond.loss(0.01, horizon=31) == pytest.approx(price - 100)


@pytest.mark.parametrize("spot", [0.01, 1, 4000])
@pytest.mark.parametrize("maturity", [5 / 250, 2])
def test_option_sensitivities_are_the_greeks_in_log_price(spot, maturity):
    terms = ("call", spot, 1.01 * spot, maturity, 0.03, 0.2)
    book = european_option(*terms, rate_factor="r", volatility_factor="vol")
    g = black_scholes(*terms)
    assert_allclose(book.gradient, [spot * g.delta, g.rho, g.vega], rtol=1e-6)
    assert book.theta == pytest.approx(g.theta, rel=1e-6)
    assert book.hessian.iloc[0, 0] == pytest.approx(
        spot**2 * g.gamma + spot * g.delta, rel=1e-5
    )
    spread = 0.2 * np.sqrt(maturity)
    d2 = (np.log(1 / 1.01) + 0.01 * maturity) / spread
    assert book.hessian.loc["stock", "vol"] == pytest.approx(
        -g.vega * d2 / spread, rel=1e-5
    )


def test_put_call_parity_leaves_no_market_risk():
    terms = (100, 90, 1, 0.05, 0.3)
    call, put = european_option("call", *terms), european_option("put", *terms)
    bond = np.float64(2) * (stocks({"stock": 100}) + put - call)
    accrual = 180 * (np.exp(-0.025) - np.exp(-0.05))
    assert_allclose(bond.loss([-0.5, 0, 0.5], horizon=0.5), -accrual)


def test_a_long_sum_can_be_valued_and_pickled():
    book = pickle.loads(pickle.dumps(sum([stocks({"a": 1.0})] * 600)))
    assert book.loss(np.log(0.5)) == pytest.approx(300)


def test_a_finer_step_for_a_factor_on_a_fine_scale():
    book = Portfolio(lambda t, z: np.sqrt(z["p"]), {"p": 1e-6}, steps={"p": 1e-9})
    assert (2 * book).gradient["p"] == pytest.approx(1000)
    with pytest.warns(qrm.DoubtfulResultWarning, match="smaller steps"):
        Portfolio(lambda t, z: 1 / z["p"], {"p": 6e-5}).linear_loss(1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: BOOK.loss({"a": 0.1}), r"lacks the risk factors \['b'\]"),
        (lambda: stocks({"a": 1}).loss(pd.Series({"A": 0, "B": 0})), "lacks the risk"),
        (lambda: BOOK.loss([1, 2, 3]), "one column for each"),
        (lambda: BOOK.loss({"a": np.nan, "b": 0}), "column 'a'"),
        (
            lambda: BOOK.loss(pd.DataFrame({"a": [101, 99], "b": 20})),
            "look like prices",
        ),
        (lambda: BOOK.loss([0, 0], horizon=-1), "horizon must be at least 0"),
        (lambda: BOOK + stocks({"a": 101}), "disagree on today's 'a'"),
        (lambda: stocks([1, 2]), "dict or a Series"),
        (lambda: stocks({"a": -1}), "prices must be greater than 0"),
        (lambda: stocks({"a": 1}, [1, 2]), "shares must be one number or 1"),
        (lambda: Portfolio(lambda t, z: z["a"].sum(), {"a": 1}), "one value for each"),
        (
            lambda: Portfolio(lambda t, z: np.log(z["a"]), {"a": 1}).loss(-2),
            "value has 1",
        ),
        (
            lambda: european_option("put", 1, 1, 1, 0, 0.2).loss(0, horizon=2),
            "past the option's",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
