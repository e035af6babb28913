import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import qrmlib as qrm
from qrmlib import DoubtfulResultWarning, expected_shortfall, value_at_risk
from qrmlib.market import Method, forecast, rolling_forecasts
from qrmlib.timeseries import GARCH, fit_garch, returns
from tests.peers import arch_fit

LOSSES = -100 * returns(qrm.datasets.sp500_1990_2022()["close"])["2003":"2007"][-1020:]
PAST = LOSSES[:1000]
NAMES = ["historical", "evt", "ewma", "garch-normal", "garch-t"]
NAMES += ["filtered-historical", "garch-evt"]


def pot_var(x):
    u = np.sort(x)[-101]
    xi, _, beta = stats.genpareto.fit(x[x > u] - u, floc=0)
    return u + stats.genpareto(xi, scale=beta).ppf(0.9)


def test_each_method_against_arch_scipy_and_pandas():
    x = PAST.to_numpy()
    expected = {"historical": np.sort(x)[989], "evt": pot_var(x)}
    variance = (PAST**2).ewm(alpha=0.06, adjust=False).mean().iloc[-1]
    expected["ewma"] = stats.norm.ppf(0.99) * np.sqrt(variance)
    normal, t = (arch_fit(x, 1, innovations=name) for name in ("normal", "t"))
    z, nu = normal.std_resid[1:], t.params["nu"]
    for name, fit, quantile in [
        ("garch-normal", normal, stats.norm.ppf(0.99)),
        ("garch-t", t, stats.t(nu).ppf(0.99) * np.sqrt(1 - 2 / nu)),
        ("filtered-historical", normal, np.sort(z)[989]),
        ("garch-evt", normal, pot_var(z)),
    ]:
        ahead = fit.forecast()
        std = np.sqrt(ahead.variance.iloc[-1, 0])
        expected[name] = ahead.mean.iloc[-1, 0] + std * quantile
    found = {name: value_at_risk(forecast(PAST, name), 0.99) for name in NAMES}
    assert found == approx(expected, rel=5e-4)


def test_the_engine_agrees_with_single_forecasts():
    run = rolling_forecasts(LOSSES, NAMES, [0.95, 0.99])
    pd.testing.assert_series_equal(run.losses, LOSSES[1000:], check_names=False)
    for name in NAMES:
        loss = forecast(LOSSES[19:1019], name)
        assert run.var[0.95][name].iloc[-1] == approx(value_at_risk(loss, 0.95), 1e-4)
        assert run.es[0.99][name].iloc[-1] == approx(
            expected_shortfall(loss, 0.99), 1e-4
        )
    counts = run.var[0.95].lt(run.losses, axis=0).sum()
    assert run.compare(0.95)["violations"].to_dict() == counts.to_dict()
    assert run.backtest("ewma", 0.95).n_violations == counts["ewma"]
    assert run.between("2007-12-20").losses.index.equals(LOSSES["2007-12-20":].index)


@pytest.mark.parametrize("options", [{}, {"refit_every": 4}, {"horizon": 3}])
def test_no_forecast_sees_its_own_day(options):
    changed = LOSSES.copy()
    changed.iloc[1009] = 9
    methods = [Method(name, n_paths=200) for name in NAMES] + [lambda past: past[-5:]]
    a, b = (rolling_forecasts(x, methods, rng=1, **options) for x in (LOSSES, changed))
    for before, after in (a.var, b.var), (a.es, b.es):
        assert before[:10].equals(after[:10])
    assert (a.es.iloc[10] != b.es.iloc[10]).sum() >= 6


def test_a_forecaster_gets_a_private_copy_of_its_window():
    seen = []

    def vandal(past):
        seen.append(past.index[[0, -1]].tolist())
        assert not np.shares_memory(past.to_numpy(), losses.to_numpy())
        past.iloc[:] = 99
        return stats.norm()

    losses = LOSSES.copy()
    run = rolling_forecasts(
        losses, [vandal, "historical"], window=10, start="2007-12-28"
    )
    assert seen == [LOSSES.index[[-12, -3]].tolist(), LOSSES.index[[-11, -2]].tolist()]
    assert losses.equals(LOSSES)
    assert run.var[0.99].iloc[-1].tolist() == approx([2.326348, LOSSES[-11:-1].max()])


@pytest.mark.parametrize("horizon", [1, 5])
def test_fractions_and_percent_agree(horizon):
    methods = [Method(name, n_paths=300) for name in NAMES]
    a, b = (
        rolling_forecasts(x[:1008], methods, horizon=horizon, rng=1).es
        for x in (LOSSES, LOSSES / 100)
    )
    assert 100 * b.to_numpy() == approx(a.to_numpy(), rel=1e-7)


def test_parameters_are_kept_between_refits():
    run = rolling_forecasts(LOSSES, Method("garch-normal", ar=0), refit_every=50)
    model = fit_garch(PAST).model
    expected = model.mu + stats.norm.ppf(0.99) * model.filter(LOSSES).volatility[1000:]
    assert run.var.iloc[:, 0].tolist() == approx(expected.tolist())


@pytest.mark.parametrize("name", NAMES)
def test_ten_independent_normal_days(name):
    x = stats.norm.ppf(np.random.default_rng(1).permutation(4000) / 4000 + 1 / 8000)
    options = {"ar": 0, "p": 0, "q": 0, "decay": 0.9999, "n_paths": 40_000}
    x[:75] /= x[:75].std()
    for rule in (False, True):
        with qrm._checks.collected_doubts():  # nu is at its bound
            loss = forecast(
                x, Method(name, **options, square_root=rule), horizon=10, rng=1
            )
        tolerance = 0.15 if name == "ewma" else 0.025
        assert value_at_risk(loss, 0.99) == approx(2.326348 * np.sqrt(10), tolerance)


def test_simulation_allows_for_serial_correlation():
    x = GARCH(1, ar=0.5).simulate(20_000, rng=1)
    x[-1] = 0
    loss = forecast(
        x, Method("garch-normal", p=0, q=0, n_paths=50_000), horizon=3, rng=1
    )
    std = np.sqrt(1 + 1.5**2 + 1.75**2)
    assert value_at_risk(loss, 0.95) == approx(1.644854 * std, rel=0.03)


def test_horizons_and_steps():
    x = [1, -2, 3, -4, 5, -6, 7, -8, 9]
    run = rolling_forecasts(x, lambda past: past, window=2, horizon=3, step=3)
    assert run.losses.to_dict() == {2: 4, 5: -7}
    overlapping = rolling_forecasts(x, lambda past: past, window=2, horizon=3)
    assert overlapping.losses.tolist() == [4, -5, 6, -7, 8]
    assert list(overlapping.compare(0.99)) == ["violations", "expected", "score"]
    with pytest.raises(ValueError, match="do not overlap"):
        overlapping.backtest("<lambda>", 0.99)


def test_failed_windows_are_reported():
    x = np.r_[np.zeros(104), PAST[:150]]
    with pytest.warns(
        DoubtfulResultWarning, match="failed.*garch-normal on 100.*constant"
    ):
        run = rolling_forecasts(x, ["historical", "garch-normal"], window=100, step=10)
    failures = run.problems[run.problems["failed"]]
    assert set(failures["method"]) == {"garch-normal"}
    assert failures.index.equals(run.var.index[run.var.isna().any(axis=1)])
    with pytest.raises(ValueError, match="dropna"):
        run.compare(0.99)
    assert run.backtest("historical", 0.99).n_obs == 16
    assert run.dropna().backtest("garch-normal", 0.99).n_obs == 16 - len(failures)


def test_a_doubt_is_noted_for_every_method_that_shares_the_fit():
    x = GARCH(1, 1.5).simulate(1002, rng=1)
    run = rolling_forecasts(x, ["garch-normal", "filtered-historical"])
    assert (
        run.problems["reason"].str.contains("no finite long-run").tolist() == [True] * 4
    )
    assert run.var.notna().all(axis=None)


def test_progress_only_when_asked(capsys):
    rolling_forecasts(LOSSES, "ewma")
    assert capsys.readouterr() == ("", "")
    rolling_forecasts(LOSSES, "ewma", progress=True)
    assert capsys.readouterr().err.endswith("#] 20 of 20\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"losses": LOSSES[::-1]}, "not in order"),
        ({"losses": pd.concat([LOSSES, LOSSES[-1:]])}, "repeats the date"),
        ({"losses": 0 * LOSSES}, "constant"),
        ({"losses": PAST}, "needs 1,001 losses, and there are 1,000"),
        ({"start": "2005"}, "precede start"),
        ({"start": 2007}, "must be a date"),
        ({"methods": "garch"}, "'garch-normal' or"),
        ({"methods": ["ewma", Method("ewma", decay=0.9)]}, "same name"),
        ({"methods": "evt", "window": 50}, "every window: a GPD tail needs 100"),
        ({"methods": lambda past: past.shift(1)}, "every window.*missing"),
        ({"level": 99}, "write 0.99"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        rolling_forecasts(**{"losses": LOSSES, "methods": "ewma"} | arguments)


@pytest.mark.parametrize("figures", [2.0, None, (2.0, 3.0), np.array([2.0, 3.0])])
def test_figures_are_not_a_forecast(figures):
    with pytest.raises(TypeError, match="a distribution or a sample"):
        rolling_forecasts(LOSSES, lambda past: figures)


@pytest.mark.parametrize("layout", ["%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y"])
def test_dates_as_text(layout):
    losses = LOSSES.set_axis(LOSSES.index.strftime(layout))
    run = rolling_forecasts(losses, "historical", window=500)
    assert run.between(2006, 2006).losses.tolist() == LOSSES["2006"].tolist()
    with pytest.raises(ValueError, match="not in order"):
        rolling_forecasts(losses[::-1], "historical")


def test_rolling_fits_do_not_stay_on_a_lesser_maximum():
    losses = -returns(qrm.datasets.us_stocks()["AMD"])[:"2018-03-12"]
    run = rolling_forecasts(losses, "garch-normal", window=500, start="2017-11", step=3)
    with qrm._checks.collected_doubts():
        for day, var in run.var.iloc[:, 0].items():
            alone = forecast(losses[:day][-501:-1], "garch-normal")
            assert var == approx(alone.ppf(0.99), rel=0.01)
