import ast
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
from statsmodels.tsa.ar_model import AutoRegResults
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression
from support import QUICK, python

import statsmodels_mstest as mst
from statsmodels_mstest._api import catalog, registration


def test_the_other_tests_load_neither_numba_nor_matplotlib():
    code = """
import sys, statsmodels_mstest as mst
from statsmodels.tsa.ar_model import AutoReg
test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 1).fit())
str(test.report(["lmc", "mmc", "chp_bootstrap", "permutation"]))
print(*(name in sys.modules for name in ("numba", "llvmlite", "matplotlib", "joblib")))
"""
    assert python(code) == "False False False False"


def test_imports_run_one_way():
    layers = ["core", "inputs", "results", "switching", "methods", "api", "studies"]
    layers = [f"_{layer}" for layer in layers]
    root, upward = Path(mst.__file__).parent, []
    for rank, layer in enumerate(layers):
        for file in (root / layer).rglob("*.py"):
            depth = len(file.relative_to(root).parts)
            upward += [
                (file.name, node.module)
                for node in ast.walk(ast.parse(file.read_bytes()))
                if isinstance(node, ast.ImportFrom) and node.level == depth
                if not node.module.startswith("_legacy")  # any layer has old pickles
                if layers.index(node.module.partition(".")[0]) > rank
            ]
    assert not upward


def test_every_test_in_the_table_goes_through_the_shared_checks():
    assert set(QUICK) == set(catalog.TESTS)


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
