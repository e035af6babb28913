"""The figures on the page of reproduced results."""

import pytest

from book._ext.published import CASES


@pytest.mark.parametrize("compute", CASES)
def test_figures_match_the_notes_or_an_independent_calculation(compute):
    case = compute()
    for row in case.rows:
        expected = row.independent or row.published
        decimals = len(expected.partition(".")[2])
        assert f"{row.computed:.{decimals}f}" == expected, row.quantity
        assert row.agrees is not False or case.remark, "a difference needs explaining"
