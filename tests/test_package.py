from unittest.mock import Mock

import numpy as np
import pytest
from statsmodels.tsa.ar_model import AutoRegResults
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression
from support import python

import statsmodels_mstest as mst
from statsmodels_mstest.api import registration


def test_the_other_tests_load_neither_numba_nor_matplotlib():
    code = """
import sys, statsmodels_mstest as mst
from statsmodels.tsa.ar_model import AutoReg
test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 1).fit())
str(test.report(["lmc", "mmc", "chp_bootstrap", "permutation"]))
print(*(name in sys.modules for name in ("numba", "llvmlite", "matplotlib", "joblib")))
"""
    assert python(code) == "False False False False"


def test_a_method_of_statsmodels_own_is_not_replaced(monkeypatch):
    monkeypatch.setattr(AutoRegResults, "test_markov_switching", len)
    registration.register()
    assert AutoRegResults.test_markov_switching is len


@pytest.mark.parametrize(
    ("method", "kind"),
    [
        ((), "RegimeTest"),
        (("select_regimes",), "RegimeTest"),
        (("omnibus",), "LinearityTest"),
        (("report",), "LinearityTest"),
    ],
)
def test_a_switching_model_sends_each_name_to_its_class(monkeypatch, gnp, method, kind):
    model = MarkovRegression(gnp, 2)
    fitted, chosen = model.filter(model.start_params, cov_type="none"), Mock()
    monkeypatch.setattr(registration, kind, chosen)
    fitted.test_markov_switching(*method, exclude="1970", rng=3)
    assert chosen.call_args.kwargs["exclude"] == "1970"
    name = method[0] if method else "likelihood_ratio"
    getattr(chosen.return_value, name).assert_called_once_with(rng=3)


@pytest.mark.parametrize("series", ["us_gnp_1951_1984"], indirect=True)
def test_hamiltons_data_match_the_levels(series):
    ours = mst.datasets.load_hamilton_gnp()
    assert ours.index.equals(series.index)
    np.testing.assert_allclose(ours, series, atol=1e-6)
