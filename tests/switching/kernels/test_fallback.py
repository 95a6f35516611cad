"""Where the kernels cannot be compiled, the plain likelihood gives their answers."""

import json
import sys

import numpy as np
import pytest
from support import assert_same, linearity, python

from statsmodels_mstest._core import compiling
from statsmodels_mstest._switching import kernels
from statsmodels_mstest._switching.kernels import lanes, likelihood

CALLS = {
    "likelihood_ratio": {"reps": 3, "starts": 2, "rng": 0},
    "hansen": {"reps": 9, "stay_probs": [0.7], "shifts": [0.5, 1], "rng": 0},
}


@pytest.fixture(params=["at import", "at compile time"])
def break_lanes(request, monkeypatch):
    def uncompilable(inputs, work, records, points, found):
        return lanes.zeros((1,))[0] % 2

    def do_it():
        if request.param == "at import":
            monkeypatch.setitem(sys.modules, f"{kernels.__name__}.likelihood", None)
        else:
            broken = compiling.compiled(uncompilable)
            monkeypatch.setattr(likelihood, "_evaluate", broken)
        kernels._obstacle.cache_clear()

    yield do_it
    kernels._obstacle.cache_clear()


@pytest.mark.parametrize("method", CALLS)
def test_a_numba_that_breaks_the_lanes_only_slows_a_test(gnp, break_lanes, method):
    test = getattr(linearity(gnp[:60]), method)
    expected = test(**CALLS[method])
    break_lanes()
    with pytest.warns(RuntimeWarning, match="slow") as caught:
        assert_same(test(**CALLS[method]), expected, 1e-5)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.slow
def test_without_the_compiler_workers_use_the_plain_likelihood_too(gnp):
    options = CALLS["likelihood_ratio"]
    code = f"""
import warnings, statsmodels_mstest as mst
from statsmodels.tsa.ar_model import AutoReg
test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp()[:60], 1).fit())
with warnings.catch_warnings(record=True) as caught:
    results = test.likelihood_ratio(**{options}, n_jobs=2)
print([len(caught), results.statistic, *results.null_distribution["LR"]])
"""
    warnings, *ratios = json.loads(python(code, NUMBA_DISABLE_JIT="1"))
    compiled = linearity(gnp[:60]).likelihood_ratio(**options)
    expected = [compiled.statistic, *compiled.null_distribution["LR"]]
    np.testing.assert_allclose(ratios, expected, atol=1e-5)
    assert warnings == 1
