import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest

from qrmlib.estimation import Fit
from qrmlib.multivariate import fit_normal


def test_criteria_and_intervals_with_the_covariance_computed_once():
    calls = []

    def covariance():
        calls.append(1)
        return np.diag([4.0, 0.25])

    fit = Fit(
        None, pd.Series({"a": 1.0, "b": 2.0}), -10.0, 100, True, _covariance=covariance
    )
    assert fit.aic == 24
    assert fit.bic == pytest.approx(29.21034)
    assert not calls
    assert fit.std_errors.to_dict() == {"a": 2, "b": 0.5}
    assert fit.conf_int(0.9).loc["a"].tolist() == pytest.approx([-2.289707, 4.289707])
    assert calls == [1]
    assert "NOT CONVERGED" in repr(dataclasses.replace(fit, converged=False))
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.loglik = 0


def test_a_fit_can_be_pickled_and_shows_names_as_text():
    fit = pickle.loads(pickle.dumps(fit_normal(pd.DataFrame({"<b>": [1.0, 2, 6]}))))
    assert "mu[&lt;b&gt;]" in fit._repr_html_()
    assert fit.params["mu[<b>]"] == 3
