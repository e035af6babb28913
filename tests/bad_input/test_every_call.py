"""Whatever it is given, a public call answers rightly or says what is wrong."""

import inspect
from contextlib import suppress

import numpy as np
import pytest
from matplotlib.figure import Figure

import qrmlib
from tests.bad_input.calls import CALLS
from tests.bad_input.outcome import Fault, Refusal, answer
from tests.bad_input.spoil import LARGE, SMALL, rewritten, spoilt

# Only the library makes these, or they are bases to inherit from.
NOT_CALLED = {
    *("Allocation", "Backtest", "BootstrapEstimate", "Bounds", "CoVaR", "Compound"),
    *("CopulaFit", "CopulaGarch", "DynamicFit", "Estimate", "Extreme", "ExtremeFit"),
    *("Filtered", "FilteredCovariance", "Fit", "Forecasts", "GarchFit"),
    *("HypothesisTest", "MixtureFit", "OptionValue", "PrincipalComponents"),
    *("ProfileEstimate", "Reserves", "SeverityFit", "TailDependence"),
    *("Archimedean", "Copula", "Distribution", "ExtremeValue"),
}
# These take a switch, a student's answers or a drawing, and have tests of their own.
NO_DATA = {"explore", "GARCH.is_stationary", "Sheet.check", "Sheet.require"}


def public_callables():
    for module in qrmlib._MODULES:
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


def faults_of(call):
    given = dict(call.arguments)
    if "ax" in given:
        given["ax"] = Figure().subplots()

    def attempt(changes):
        return answer(call.function, given | changes)

    def differ(found, expected):
        return found.shape != expected.shape or not np.allclose(
            found, expected, rtol=1e-4, atol=1e-9, equal_nan=True
        )

    usual = attempt({})
    for name, value in call.arguments.items():
        for how, bad in spoilt(value).items():
            try:
                with suppress(Refusal):
                    attempt({name: bad})
                    if how == "missing":
                        yield f"{name} {how}: accepted"
            except Fault as fault:
                yield f"{name} {how}: {fault}"
        for how, (plain, other) in rewritten(value).items():
            try:
                with suppress(Refusal):
                    same = np.array_equal(plain, value)
                    expected = usual if same else attempt({name: plain})
                    try:
                        if differ(attempt({name: other}), expected):
                            yield f"{name} as {how}: another answer"
                    except Refusal as refusal:
                        yield f"{name} as {how}: {refusal}"
            except Fault as fault:
                yield f"{name} as {how}: {fault}"
    for unit in (LARGE, SMALL) if call.money else ():
        try:
            found = attempt({name: given[name] * unit for name in call.money})
            if differ(found / unit**call.degree, usual):
                yield f"in units of {unit:g}: another answer"
        except (Fault, Refusal) as fault:
            yield f"in units of {unit:g}: {fault}"


@pytest.mark.parametrize("call", CALLS, ids=str)
def test_a_right_answer_or_a_clear_error(call):
    assert list(faults_of(call)) == []
