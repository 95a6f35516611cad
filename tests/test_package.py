import os
import subprocess
import sys

import numpy as np
import pytest
from statsmodels.tsa.ar_model import AutoRegResults

import statsmodels_mstest as mst
from statsmodels_mstest import registration


def python(code, **environment):
    command = [sys.executable, "-c", code]
    done = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | environment
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_the_other_tests_load_neither_numba_nor_matplotlib():
    code = """
import sys, statsmodels_mstest as mst
from statsmodels.tsa.ar_model import AutoReg
str(AutoReg(mst.datasets.load_hamilton_gnp(), 1).fit().test_markov_switching("report"))
print(*(name in sys.modules for name in ("numba", "llvmlite", "matplotlib", "joblib")))
"""
    assert python(code) == "False False False False"


def test_a_method_of_statsmodels_own_is_not_replaced(monkeypatch):
    monkeypatch.setattr(AutoRegResults, "test_markov_switching", len)
    registration.register()
    assert AutoRegResults.test_markov_switching is len


def test_compiling_needs_no_writable_folder(monkeypatch):
    from numba.core import caching

    from statsmodels_mstest.methods.likelihood.lanes import compiled

    def refuse(self):
        raise PermissionError

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    doubled = compiled(lambda x: 2 * x)
    assert doubled(4) == 8
    assert doubled.stats.cache_path is None


@pytest.mark.parametrize("series", ["us_gnp_1951_1984"], indirect=True)
def test_hamiltons_data_match_the_levels(series):
    ours = mst.datasets.load_hamilton_gnp()
    assert ours.index.equals(series.index)
    np.testing.assert_allclose(ours, series, atol=1e-6)
