import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import linearity, noise

import statsmodels_mstest as mst
from statsmodels_mstest._core import limits

from_formula = mst.LinearityTest.from_formula
PAGE = Path(__file__).parents[2] / "docs" / "input.md"


def test_the_manual_lists_every_limit():
    """Each row of its table is a limit's comment and its value."""
    source = Path(limits.__file__).read_text()
    defined = {
        words: getattr(limits, name)
        for name, words in re.findall(
            r"^([A-Z_]+) = [\d_]+(?:  # (.*))?$", source, re.M
        )
    }
    rows = re.findall(r"^\| (.*) \| ([\d,]+) \|$", PAGE.read_text("utf-8"), re.M)
    assert {words: int(value.replace(",", "")) for words, value in rows} == defined
    assert len(rows) == sum(name.isupper() for name in vars(limits))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lags": limits.LAGS + 1}, "201 lags.*limit is 200"),
        ({"lags": [1, limits.ORDER + 1]}, "1,001 as its largest lag"),
        ({"lags": 10**12}, "Too few observations"),
        ({"lags": [1, 10**12]}, "largest lag"),
        ({"lags": range(1, 10**12)}, "limit is 200"),
        ({"seasonal": True, "period": limits.REGRESSORS + 1}, "501 regressors"),
        ({"seasonal": True, "period": 10**12}, "limit is 500"),
        ({"hold_back": 10**12}, "Too few observations"),
    ],
)
def test_sizes_past_a_limit_are_refused(options, message):
    with pytest.raises(mst.InputError, match=message):
        from_formula("y ~ 1", {"y": noise(2000)}, **{"lags": 1, **options})


def test_too_many_dummies_are_refused_before_they_are_built():
    count = 400_000  # with a dummy for every other row, they would take 640 GB
    frame = pd.DataFrame({"y": noise(count), "id": np.arange(count) // 2})
    with pytest.raises(mst.InputError, match=r"C\(id\) would become 200,000 dummies"):
        from_formula("y ~ C(id)", frame, 1)


@pytest.mark.parametrize(
    ("limit", "message"),
    [("OBSERVATIONS", "100 observations"), ("ELEMENTS", "numbers")],
)
def test_long_series_are_refused_by_every_way_in(monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 99)
    frame = pd.DataFrame({"y": noise(100)})
    for call in (lambda: linearity(frame.y), lambda: from_formula("y ~ 1", frame, 1)):
        with pytest.raises(mst.InputError, match=message):
            call()
    assert message in mst.screen(frame).loc["y", "error"]


@pytest.mark.slow
def test_the_most_lags_and_regressors_work():
    test = linearity(
        noise(2000), limits.LAGS, exog=noise((2000, limits.REGRESSORS - 1), 1)
    )
    for method in ("lmc", "permutation", "chp_bootstrap"):
        assert 0 < getattr(test, method)(9, rng=0).pvalue <= 1
