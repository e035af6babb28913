import base64

import numpy as np
import pandas as pd
import pytest

from qrmlib.selfcheck import Sheet, seal


@pytest.fixture
def verdict(capsys):
    def ask(key, answer):
        Sheet({"1.1": {"x": key}}).check(x=answer)
        return capsys.readouterr().out

    return ask


@pytest.mark.parametrize("seed", range(20))
def test_the_tolerance_is_the_same_wherever_the_answer_lies(verdict, seed):
    rng = np.random.default_rng(seed)
    x = rng.choice([-1, 1]) * 10 ** rng.uniform(-9, 9)
    for side in (-1, 1):
        assert "is right" in verdict(seal(x), x * (1 + side * 0.00099))
        assert "is close" in verdict(seal(x), x * (1 + side * 0.00101))
        assert "is right" in verdict(seal(x, atol=0.5), x + side * 0.495)
        assert "is wrong" in verdict(seal(x, atol=0.5), x + side * 0.505)


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        (0.0314, "is right"),
        (np.array([0.0314]), "is right"),
        (pd.Series([0.0314]), "is right"),
        (-0.0314, "Check the sign"),
        (3.14, "100 times too large"),
        (0.000314, "100 times too small"),
        (0.9686, "level or the tail probability"),
        (0.5, "level or the tail probability"),
        (0.07, "Count the atom."),
        (0, "is wrong.\n"),
        (np.inf, "is wrong.\n"),
        (np.nan, "is NaN"),
        ([1, 2], "must be one number"),
        ("three", "must be one number"),
        (..., "still open"),
        (None, "still open"),
    ],
)
def test_pointers(verdict, answer, expected):
    assert expected in verdict(
        seal(0.0314, tail=0.5, slips={"Count the atom.": 0.07}), answer
    )


def test_zero_and_infinity(verdict):
    assert "is right" in verdict(seal(0, atol=1e-9), -0.0)
    assert "is right" in verdict(seal(np.inf), np.inf)
    assert "Check the sign" in verdict(seal(np.inf), -np.inf)
    assert "is wrong" in verdict(seal(np.inf), 1e300)


def test_a_key_does_not_contain_its_answer():
    assert b"291" not in base64.b64decode(seal(291.3).removeprefix("qrm1:"))


def test_a_key_stored_in_a_students_notebook_stays_readable(verdict):
    stored = (
        "qrm1:eyJyaWdodCI6WyJsb2ciLDAuMDAxOTk5LDAuNTk2LCJkMmU0ZjI2YWQxN2QiXSwibmVhciI"
        "6WyJsb2ciLDAuMDE5OTksMC44NiwiZjNhMDc2Mjk4ZWQ1Il0sInNsaXBzIjp7IkNvdW50IHRoZSB"
        "hdG9tLiI6WyJsb2ciLDAuMDAxOTk5LDAuMjMxLCJjMTA1ZWNiMDUzOTUiXX19"
    )
    assert "is right" in verdict(stored, 291.4)
    assert "Count the atom." in verdict(stored, 400)
    assert "is close" in verdict(stored, 293)


def test_the_sheet_follows_the_latest_answers(capsys):
    sheet = Sheet({"1.1": {"a": seal(1), "b": seal(2)}, "1.2": {"c": seal(3)}})
    sheet.check(a=1, b=2)
    sheet.check(b=5)
    sheet.summary()
    assert capsys.readouterr().out.splitlines()[-3:] == [
        "1 of 3 answers right.",
        "Exercise 1.1: b (wrong)",
        "Exercise 1.2: c (open)",
    ]
    sheet.require("a")
    with pytest.raises(AssertionError, match="c is open"):
        sheet.require("a", "c")
    with pytest.raises(AssertionError, match="b is wrong"):
        sheet.require()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: seal(0), "needs an absolute tolerance"),
        (lambda: seal(1, slips={"Too near.": 1.0001}), "within the tolerance"),
        (lambda: Sheet({"1.1": {"a": seal(1)[:-9]}}), "key for a is damaged"),
        (lambda: Sheet({"1.1": {"a": seal(1)}, "1.2": {"a": seal(2)}}), "two answers"),
        (lambda: Sheet({"1.1": {"a": seal(1)}}).check(b=1), "no answer named 'b'"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
