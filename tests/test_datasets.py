import pandas as pd
import pytest

from qrmlib import datasets

UNDATED = {"european_indices", "loss_alae", "rating_transitions"}
WITH_GAPS = {"treasury_curves", "vix"}


@pytest.mark.parametrize("name", datasets.__all__)
def test_every_set_is_ordered_complete_and_the_callers_own(name):
    table = getattr(datasets, name)()
    if name not in UNDATED:
        assert isinstance(table.index, pd.DatetimeIndex)
        assert table.index.is_monotonic_increasing
    assert table.select_dtypes("number").isna().any(axis=None) == (name in WITH_GAPS)
    assert getattr(datasets, name)() is not table


def test_facts_stated_by_the_sources():
    fire = datasets.danish_fire()
    assert len(fire) == 2167
    assert (fire["total"] > 10).sum() == 109
    assert (fire[["building", "contents", "profits"]] > 0).all(axis=1).sum() == 517
    assert (datasets.bmw_siemens() == 0).sum().tolist() == [611, 497]
    crash = datasets.sp500_1960_1993()["close"].pct_change()
    assert crash.idxmin() == pd.Timestamp("1987-10-19")
    assert crash.min() < -0.2
