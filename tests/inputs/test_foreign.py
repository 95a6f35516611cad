"""Tables of polars and Arrow give what pandas' own do."""

import io

import pandas as pd
import pytest
import statsmodels.formula.api as smf
from support import assert_same, noise, run

import statsmodels_mstest as mst

DATES = pd.date_range("2000-01-01", periods=60, freq="MS")
CELLS = {"date": list(DATES.date), "y": [None, *noise(59)], "x": list(range(60))}
TEXT = pd.DataFrame(CELLS).to_csv(index=False)
y = noise(60, 1)  # a formula must not take this for the column


def polars():
    return pytest.importorskip("polars")


def arrow():
    return pytest.importorskip("pyarrow")


def arrow_dtypes(**options):
    arrow()
    return pd.read_csv(io.StringIO(TEXT), dtype_backend="pyarrow", **options)


TABLES = {
    "polars": lambda: polars().DataFrame(CELLS),
    "lazy": lambda: polars().LazyFrame(CELLS),
    "columns": lambda: polars().DataFrame(CELLS).to_dict(),
    "Arrow": lambda: arrow().table(CELLS),
    "Arrow text": arrow_dtypes,
    "Arrow dates": lambda: arrow_dtypes(engine="pyarrow"),
}


def results(table):
    test = mst.LinearityTest.from_formula("y ~ x", table, 1, exclude="2002")
    return run(test, "lmc"), mst.screen(table, 1, reps=99, rng=0, correction=None)


@pytest.mark.parametrize("kind", TABLES)
def test_the_results_are_those_of_pandas(kind):
    found, expected = results(TABLES[kind]()), results(pd.DataFrame(CELLS))
    assert_same(found[0], expected[0])
    pd.testing.assert_frame_equal(found[1], expected[1], check_index_type=False)


def test_polars_needs_no_pyarrow(monkeypatch):
    def absent(self):
        raise ModuleNotFoundError("pyarrow")

    for kind in (polars().DataFrame, polars().Series):
        monkeypatch.setattr(kind, "to_pandas", absent)
    for kind in ("polars", "columns"):
        assert_same(results(TABLES[kind]())[0], results(pd.DataFrame(CELLS))[0])


def test_a_mask_of_polars():
    table = TABLES["polars"]()
    mask = table["date"].dt.year() == 2002
    test = mst.LinearityTest.from_formula("y ~ x", table, 1, exclude=mask)
    assert_same(run(test, "lmc"), results(table)[0])


def test_arrow_text_in_the_data_of_an_ols_formula():
    frame = arrow_dtypes().astype({"y": float, "x": int})
    with pytest.raises(mst.InputError, match="backwards"):
        mst.LinearityTest(smf.ols("y ~ 1", frame[::-1]).fit())
