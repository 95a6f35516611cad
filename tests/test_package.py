import numpy as np
import pytest
from statsmodels.tsa.ar_model import AutoRegResults
from support import python

import statsmodels_mstest as mst
from statsmodels_mstest import registration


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


@pytest.mark.parametrize("series", ["us_gnp_1951_1984"], indirect=True)
def test_hamiltons_data_match_the_levels(series):
    ours = mst.datasets.load_hamilton_gnp()
    assert ours.index.equals(series.index)
    np.testing.assert_allclose(ours, series, atol=1e-6)
