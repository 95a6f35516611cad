"""An excluded date costs just the rows that a formula computes from it."""

import numpy as np
import pandas as pd
import pytest
from support import noise, quietly

import statsmodels_mstest as mst

N = 80
DATES = pd.period_range("2000-01", periods=N, freq="M")
DATA = pd.DataFrame(5 + noise((N, 3), 2), DATES, ["y", "x", "a b"])
DATA = DATA.assign(
    high=DATA.x > 5, k=np.arange(N) % 4, g=np.where(DATA.x > 5, "a", "b")
)


def rose(x):
    return 1.0 * (x.diff() > 0)


def gain(x):
    return x * (x.diff() > 0)


def dates_used(term, exclude):
    with quietly():
        test = mst.LinearityTest.from_formula(f"y ~ {term}", DATA, 0, exclude=exclude)
    return set(DATES.get_indexer(test._sample.index).tolist())


@pytest.mark.parametrize("row", [5, 40, N - 2])
@pytest.mark.parametrize(
    ("term", "offsets"),
    [
        ("I(1.0 * (x.diff() > 0))", [1]),
        ("I(x.shift(1) > 6)", [1]),
        ("I(x.shift(-1) > 6)", [-1]),
        ("I(Q('a b').shift(1) > x)", [1]),
        ("I((x > 6).astype(int).shift(2))", [2]),
        ("I((x.diff() > 0) ^ ~high)", [1]),
        ("np.where(x.diff() > 0, x, 0)", [1]),
        ("high.shift(1, fill_value=False)", [1]),
        ("C(g.shift(1) == 'b')", [1]),
        ("I(k.shift(1) == 3)", [1]),
        ("x.diff().fillna(0)", [1]),
        ("x.diff().shift(2)", [2, 3]),
        ("x.pct_change()", [1]),
        ("x.rolling(3, min_periods=1).mean()", [1, 2]),
        ("I(DATA.x.diff() > 0)", [1]),
        ("rose(x)", [1]),
        ("x.pipe(gain)", [1]),
        ("I((x > 5).diff().astype(float))", [1]),
        ("bs(x, df=4)", []),
        ("x.rank()", []),
        ("I(x > x.median())", []),
        ("x.cumsum()", []),
        ("x.expanding().mean()", []),
    ],
)
def test_the_rows_lost_with_an_excluded_date(term, offsets, row):
    lost = {row + offset for offset in (0, *offsets)}
    assert dates_used(term, str(DATES[row])) == dates_used(term, None) - lost


def test_an_unknown_value_of_missing_is_refused():
    with pytest.raises(mst.InputError, match="Unknown missing"):
        mst.LinearityTest.from_formula("y ~ x", DATA, 1, missing="bogus")
