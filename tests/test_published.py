"""The figures on the page of reproduced results."""

import pytest

from book._ext.published import CASES, computed


@pytest.mark.parametrize("compute", CASES)
def test_figures_match_the_notes_or_an_independent_calculation(compute):
    case = computed(compute)
    for row in case.rows:
        expected = row.independent or row.published
        decimals = len(expected.partition(".")[2])
        gap = round(row.computed, decimals) - float(expected)
        assert abs(gap) <= row.margin + 1e-12, row.quantity
        assert row.agrees is not False or case.remark, "a difference needs explaining"
