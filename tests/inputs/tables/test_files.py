"""Data as read_csv gives them from files that are less than clean."""

import io
import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import signal
from statsmodels.tools.sm_exceptions import SpecificationWarning
from support import assert_same, linearity, noise, run

import statsmodels_mstest as mst

from_formula = mst.LinearityTest.from_formula
QUARTERS = pd.period_range("1990Q1", periods=120, freq="Q")
DATA = pd.DataFrame(
    {
        "date": QUARTERS.astype(str),
        "gdp": np.round(900 + 4 * np.arange(120) + 5 * noise(120), 1),
        "rate": np.round(5 + noise(120, 1), 1),
    }
)


def read(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def errors(frame):
    """What a formula, with and without a transform, and screen say of gdp."""
    for formula in (
        "gdp ~ 1",
        "np.log(gdp).diff() ~ 1",
        "rate ~ gdp",
        "rate ~ I(2 * gdp)",
    ):
        with pytest.raises(mst.InputError) as error:
            from_formula(formula, frame, 1)
        yield str(error.value)
    yield mst.screen(frame, 1, reps=99).loc["gdp", "error"]


@pytest.mark.parametrize(
    "spell",
    [
        "{:,.0f}".format,
        "{:,.1f}".format,
        lambda x: f"{x:.1f}".replace(".", ","),
        lambda x: f"{x:_.1f}".replace(".", ",").replace("_", "."),
        lambda x: f"{x:_.1f}".replace(".", ",").replace("_", " "),
        lambda x: "." if x == DATA.gdp[0] else str(x),
        lambda x: "n.a." if x < 1200 else f"{x:,.1f}",
    ],
)
def test_the_advice_for_text_cells_gives_the_right_numbers(spell):
    text = DATA.assign(gdp=DATA.gdp.map(spell)).to_csv(index=False)
    for message in errors(read(text)):
        assert re.search(r"gdp.*holds text.* at \d{4}Q\d", message)
        advice = re.findall(r"ass (\w+=.*?) to read_csv", message)
        mended = read(text, **eval(f"dict({', '.join(advice)})")).gdp.dropna()
        np.testing.assert_allclose(mended, DATA.gdp[mended.index], atol=0.51)


def test_commas_that_may_be_either_get_both_options():
    frame = DATA.assign(gdp=(DATA.gdp + 1000).map("{:,.0f}".format))
    assert all("If the commas mark thousands" in message for message in errors(frame))


def test_units_in_the_cells_are_not_blamed_on_read_csv():
    frame = DATA.assign(gdp=DATA.gdp.map("${}".format))
    assert all("'$900.6' at 1990Q1. Remove" in message for message in errors(frame))


def test_one_dot_in_a_regressor_is_refused_unless_it_is_meant():
    codes = (np.arange(120) % 3).astype(str).astype(object)
    codes[50] = "."
    frame = DATA.assign(code=codes)
    with pytest.raises(mst.InputError, match=r"code.*'\.' at 2002Q3.*C\(\)"):
        from_formula("rate ~ code", frame, 1)
    with pytest.raises(mst.InputError, match=r"code.*'\.' at 2002Q3"):
        smf.ols("rate ~ code", frame).fit().test_markov_switching()
    dummies = pd.get_dummies(frame.code, dtype=float)
    for right, exog in (("C(code)", dummies), ("I(code == '1')", dummies["1"])):
        test = from_formula(f"rate ~ {right}", frame, 1)
        assert_same(run(test, "lmc"), run(linearity(DATA.rate, exog=exog), "lmc"))


def test_numbers_held_as_text_are_categories_only_if_they_are_codes():
    frame = DATA.assign(season=QUARTERS.quarter.astype(str), text=DATA.rate.astype(str))
    expected = linearity(DATA.set_index(QUARTERS).rate, seasonal=True)
    assert_same(
        run(from_formula("rate ~ season", frame, 1), "lmc"), run(expected, "lmc")
    )
    with pytest.raises(mst.InputError, match=r"text would become.*to_numeric"):
        from_formula("gdp.diff() ~ text", frame, 1)


def test_text_at_an_excluded_date_changes_nothing():
    frame = DATA.astype({"rate": object})
    frame.loc[50, "rate"] = "."
    frame = read(frame.to_csv(index=False))
    for formula in ("rate ~ 1", "gdp.diff() ~ rate"):
        tests = (from_formula(formula, d, 1, exclude="2002Q3") for d in (frame, DATA))
        assert_same(*(run(test, "lmc") for test in tests))
    tables = (
        mst.screen(d[["date", "rate"]], exclude="2002Q3", rng=0) for d in (frame, DATA)
    )
    pd.testing.assert_frame_equal(*tables)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DATA.to_csv(index=False, sep=";"), "sep=';'"),
        (DATA.to_csv(index=False, sep=";", decimal=","), "sep=';'"),
        (DATA.to_csv(index=False, sep="\t"), r"sep='\\t'"),
        ("National accounts\n" + DATA.to_csv(index=False), "title.*skiprows="),
        ("National accounts,,\n" + DATA.to_csv(index=False), "title.*skiprows="),
        (DATA.to_csv(index=False, header=False), "header=None"),
    ],
    ids=range(6),
)
def test_a_file_that_was_read_wrongly(text, message):
    def frame():
        return read(text, on_bad_lines="skip")

    with pytest.raises(mst.InputError, match=f"no column 'gdp'.*{message}"):
        from_formula("gdp ~ 1", frame(), 1)
    if "header" not in message:
        with pytest.raises(mst.InputError, match=message):
            mst.screen(frame())


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("GDP ~ 1", "columns are 'date', 'gdp', ' rate'. Did you mean 'gdp'"),
        ("gdp ~ rate", r"write Q\(' rate'\)"),
        ("Q('output') ~ 1", "no column 'output'"),
        ("log(gdp) ~ 1", "np.log"),
    ],
)
def test_an_unknown_name(formula, message):
    with pytest.raises(mst.InputError, match=message):
        from_formula(formula, DATA.rename(columns={"rate": " rate"}), 1)


@pytest.mark.parametrize("rows", [[50], [0], [119], range(40, 60)])
@pytest.mark.parametrize("formula", ["rate ~ 1", "gdp ~ 1", "noise(120, 2) ~ rate"])
def test_a_code_for_a_missing_value_is_named(formula, rows):
    frame = DATA.copy()
    frame.loc[rows, ["gdp", "rate"]] = -999
    lags = int(formula[0] != "n")
    with pytest.warns(SpecificationWarning) as caught:
        from_formula(formula, frame, lags)
    assert f"-999 at {QUARTERS[rows[0]]}" in str(caught[0].message)
    from_formula(formula, frame, lags, exclude=list(rows))


@pytest.mark.parametrize("rows", [[50], range(50, 120, 10)])
def test_a_huge_residual_is_named_also_among_others(rows):
    y = DATA.set_index("date").rate.copy()
    y.iloc[rows] *= 100 + np.arange(len(rows))
    with pytest.warns(SpecificationWarning, match=r"at 20\d\dQ\d.*usual size"):
        results = run(linearity(y, 0), "lmc")
    assert "robust sigmas" in " ".join(str(results).split())


@pytest.mark.parametrize("lags", [0, 1, 12])
def test_ties_and_heavy_tails_raise_no_false_alarm(lags):
    rng = np.random.default_rng(lags)
    for _ in range(10):
        moves = rng.choice([0, 0.25, -0.25, 0.75], 400, p=[0.9, 0.04, 0.05, 0.01])
        for y in (
            moves,
            signal.lfilter([1], [1, -0.9], moves).round(1),
            rng.poisson(0.05, 400),
            rng.exponential(5, 400) * (rng.random(400) < 0.15),
            rng.standard_t(4, 400),
            np.minimum(rng.integers(80, 105, 400), 99),
        ):
            linearity(y, lags)
