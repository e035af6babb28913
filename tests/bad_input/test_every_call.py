"""Whatever it is given, a public call answers rightly or says what is wrong."""

import inspect
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import qrmlib
from tests.bad_input.calls import CALLS, COPULA_GARCH, DAYS, NORMAL
from tests.bad_input.outcome import Fault, Refusal, answer
from tests.bad_input.spoil import UNITS, rewritten, spoilt

# Only the library makes these, or they are bases to inherit from.
NOT_CALLED = {
    *("Allocation", "Backtest", "BootstrapEstimate", "Bounds", "CoVaR", "Compound"),
    *("CopulaFit", "CopulaGarch", "DynamicFit", "Estimate", "Bound", "ExtremeFit"),
    *("Filtered", "FilteredCovariance", "Fit", "Forecasts", "GarchFit"),
    *("HypothesisTest", "MixtureFit", "OptionValue", "PrincipalComponents"),
    *("ProfileEstimate", "Reserves", "SeverityFit", "TailDependence"),
    *("Archimedean", "Copula", "Distribution", "ExtremeValue"),
}
# These take a switch, a student's answers or a drawing, and have tests of their own.
NO_DATA = {"explore", "GARCH.is_stationary", "Sheet.check", "Sheet.require"}
SQUARING = (
    *("extremes.fit_", "timeseries.fit_", "timeseries.ewma", "multivariate.fit_"),
    *("multivariate.ewma", "market.covar", "market.forecast"),
)


def public_callables():
    for module in set(qrmlib._MODULES) - {"tables"}:  # it takes files, not numbers
        for name in getattr(qrmlib, module).__all__:
            thing = getattr(getattr(qrmlib, module), name)
            if callable(thing):
                yield thing
            if inspect.isclass(thing):
                for label, method in inspect.getmembers(thing, callable):
                    if not label.startswith("_"):
                        yield getattr(method, "__func__", method)


def test_the_table_has_every_public_name_that_takes_an_argument():
    listed = {getattr(call.function, "__func__", call.function) for call in CALLS}
    missing = {
        thing.__qualname__
        for thing in public_callables()
        if thing not in listed and set(inspect.signature(thing).parameters) - {"self"}
    }
    assert not missing - NOT_CALLED - NO_DATA


def differ(found, expected):
    return found.shape != expected.shape or not np.allclose(
        found, expected, rtol=1e-4, atol=1e-9, equal_nan=True
    )


def faults_of_spoiling(attempt, name, value):
    for how, bad in spoilt(value).items():
        try:
            attempt({name: bad})
            if how == "missing":
                yield f"{name} {how}: accepted"
        except Refusal as refusal:
            cause = rf"\b({name}|missing|nan)\b"
            if how in ("missing", "text", "of None") and not re.search(
                cause, str(refusal)
            ):
                yield f"{name} {how}: blames something else, {refusal}"
        except Fault as fault:
            yield f"{name} {how}: {fault}"


def faults_of_rewriting(attempt, name, value, usual):
    for how, (plain, other) in rewritten(value).items():
        try:
            expected = usual if np.array_equal(plain, value) else attempt({name: plain})
        except Refusal:  # rounding has made it invalid
            continue
        try:
            if differ(attempt({name: other}), expected):
                yield f"{name} as {how}: another answer"
        except (Fault, Refusal) as fault:
            yield f"{name} as {how}: {fault}"


def at_the_limit(call, fault):
    """Whether a call that has to square its data has asked for other units."""
    squares = str(call).startswith(SQUARING)
    return squares and isinstance(fault, Refusal) and "other units" in str(fault)


def faults_of(call):
    given = dict(call.arguments)
    if "ax" in given:
        given["ax"] = Figure().subplots()

    def attempt(changes):
        return answer(call.function, given | changes)

    usual = attempt({})
    for name, value in call.arguments.items():
        yield from faults_of_spoiling(attempt, name, value)
        yield from faults_of_rewriting(attempt, name, value, usual)
    for unit in UNITS.values() if call.money else ():
        try:
            found = attempt({name: given[name] * unit for name in call.money})
            if differ(found / unit**call.degree, usual):
                yield f"in units of {unit:g}: another answer"
        except (Fault, Refusal) as fault:
            if 1e-70 < unit < 1e70 or not at_the_limit(call, fault):
                yield f"in units of {unit:g}: {fault}"


@pytest.mark.parametrize("call", CALLS, ids=str)
def test_a_right_answer_or_a_clear_error(call):
    assert list(faults_of(call)) == []


def test_a_bad_distribution_is_blamed_by_its_name():
    for call in CALLS:
        for name, value in call.arguments.items():
            if hasattr(value, "ppf"):
                with pytest.raises(Refusal, match=rf"\b{name}\b"):
                    answer(call.function, call.arguments | {name: stats.norm([0, 1])})


@pytest.mark.parametrize(
    "ask",
    [
        lambda: qrmlib.copulas.Clayton(2, dim=1000).sample(10**6),
        lambda: qrmlib.copulas.Gaussian(0.5, dim=10**5),
        lambda: NORMAL.sample(2 * 10**8),
        lambda: qrmlib.timeseries.GARCH(1, 0.1).simulate(10**5, 10**5),
        lambda: qrmlib.multivariate.ewma(DAYS).simulate(10**5, 10**5),
        lambda: COPULA_GARCH.simulate(10**5, 10**5),
    ],
)
def test_counts_that_are_too_large_only_together_are_refused(ask):
    with pytest.raises(ValueError, match="the limit for one array is 2 GB"):
        ask()
