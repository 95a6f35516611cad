import pickle
from dataclasses import FrozenInstanceError

import numpy as np
import pandas as pd
import pytest
from support import QUICK, linearity, run

ROWS = {
    "lmc": ["min", "prod"],
    "mmc": ["min", "prod"],
    "chp_bootstrap": ["supTS", "expTS"],
    "permutation": ["persistence"],
    "likelihood_ratio": ["LR"],
    "hansen": ["M=0", "M=1", "M=2", "M=3", "M=4"],
}


@pytest.fixture(params=QUICK)
def method(request):
    return request.param


@pytest.fixture
def results(gnp, method):
    return run(linearity(gnp, 2), method, reps=19)


def test_the_pvalues_follow_from_the_null_distribution(results, method):
    null = results.null_distribution
    assert null.shape == (19, len(ROWS[method]))
    assert null.columns.tolist() == results.pvalues.index.tolist() == ROWS[method]
    p = (1 + (null >= results.statistics).sum()) / 20
    assert p.tolist() == results.pvalues.tolist()
    assert (results.statistic, results.pvalue) == (
        results.statistics.iloc[-1],
        p.iloc[-1],
    )
    np.testing.assert_allclose(results.pvalue_stderr, np.sqrt(p * (1 - p) / 19))
    assert results.critical_values["5%"].tolist() == null.max().tolist()
    assert (results.critical_values["1%"] == np.inf).all()
    assert results.summary_frame()["pvalue"].tolist() == p.tolist()
    assert (results.nobs, results.reps, results.seed) == (133, 19, 0)


def test_results_cannot_be_changed(results):
    before = pickle.dumps(results)
    for name in ("pvalue", "nobs", "anything"):
        with pytest.raises(FrozenInstanceError):
            setattr(results, name, 0)
    for name in dir(results):
        value = getattr(results, name)
        if isinstance(value, pd.Series | pd.DataFrame):
            value.iloc[:] = 0.0
        assert name.startswith("_") or not isinstance(value, np.ndarray | list | dict)
    assert pickle.dumps(results) == before


def test_results_pickle_and_show_themselves(results):
    text = repr(pickle.loads(pickle.dumps(results)))
    assert text == results.summary().as_text()
    assert max(map(len, text.splitlines())) == 78
    for part in ("gnp_growth", "1951Q4 - 1984Q4", "AutoReg(2)", "H0: A linear", "H1: "):
        assert part in text
        assert part in results._repr_html_()


def test_the_moment_summary_shows_table_5(gnp):
    lines = [line.split() for line in str(linearity(gnp, 4).lmc(rng=0)).splitlines()]
    header = lines.index(["p-value", "L1", "L2", "L3", "L4", "min", "|root|"])
    assert lines[header + 2][2:] == ["0.3097", "0.1273", "-0.1213", "-0.0892", "1.4951"]
    assert max(map(len, str(linearity(gnp, 24).lmc(9)).splitlines())) == 78


@pytest.mark.parametrize("series", ["macrodata"], indirect=True)
def test_a_rejection_under_normal_errors_names_the_other_cause(series, gnp):
    test, hint = linearity(series, 4), "Heavy tails or an outlier can cause this too"
    for method in ("lmc", "mmc", "chp_bootstrap"):
        assert f"{hint}: run permutation()" in str(run(test, method, reps=199))
        assert hint not in str(run(linearity(gnp, 4), method))
    assert hint not in str(test.permutation(rng=0))
