"""Fitted switching models, beside statsmodels' own."""

import ast
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import macrodata
from statsmodels.tsa import regime_switching
from statsmodels.tsa.api import MarkovAutoregression, MarkovRegression
from support import PERSISTENT, at_start, fit, linearity, noise, quietly

import statsmodels_mstest as mst

GNP = mst.datasets.load_hamilton_gnp()
THEIR_TESTS = Path(regime_switching.__file__).parent / "tests"
# To import this module would take statsmodels' own pytest settings.
THEIR_DATA = ast.parse((THEIR_TESTS / "test_markov_regression.py").read_bytes())


def their(name):
    """A series that statsmodels keeps in its tests."""
    lists = (node for node in THEIR_DATA.body if isinstance(node, ast.Assign))
    values = next(node.value for node in lists if node.targets[0].id == name)
    return np.array(eval(ast.unparse(values), {"np": np}))


RATE, RETURNS = their("fedfunds"), their("areturns")
TAYLOR = np.c_[RATE[3:-1], their("ogap")[4:], their("inf")[4:]]


def filardo():
    data = pd.read_csv(THEIR_TESTS / "results" / "mar_filardo.csv")
    leading = np.c_[np.ones(len(data)), data["dmdlleading"]][:-1]
    y = data["dlip"].to_numpy()[1:]
    return MarkovAutoregression(y, 2, 4, switching_ar=False, exog_tvtp=leading)


# The models of statsmodels' two notebooks: their linear and switching log likelihoods.
NOTEBOOKS = {
    "constant": (lambda: MarkovRegression(RATE, 2), -597.05948, -508.63592),
    "lag": (
        lambda: MarkovRegression(RATE[1:], 2, exog=RATE[:-1]),
        -299.06845,
        -264.71069,
    ),
    "Taylor": (
        lambda: MarkovRegression(RATE[4:], 2, exog=TAYLOR),
        -280.38467,
        -229.25614,
    ),
    "three": (
        lambda: MarkovRegression(RATE[4:], 3, exog=TAYLOR),
        -280.38467,
        -182.27189,
    ),
    "returns": (
        lambda: MarkovRegression(
            RETURNS[1:], 2, exog=RETURNS[:-1], switching_variance=True
        ),
        -878.13173,
        -745.79770,
    ),
    "Hamilton": (
        lambda: MarkovAutoregression(GNP, 2, 4, switching_ar=False),
        -183.66916,
        -181.26339,
    ),
    "default": (lambda: MarkovAutoregression(GNP, 2, 4), -183.66916, -176.25056),
    "Filardo": (filardo, -612.32598, -586.57183),
}


def ours(model, **options):
    return at_start(model).test_markov_switching(reps=1, null_regimes=1, **options)


def assert_statsmodels_agrees(found, errors=True):
    with quietly():
        same = found.to_statsmodels()
        # Our covariance is handed over, so ask for statsmodels' own.
        information = -same.model.hessian(same.params) if errors else None
    assert same.llf == pytest.approx(found.llf, abs=1e-6)
    assert (same.aic, same.bic) == pytest.approx((found.aic, found.bic))
    for kind in ("smoothed", "filtered"):
        expected = getattr(same, f"{kind}_marginal_probabilities")
        assert getattr(found, f"{kind}_probabilities").index.equals(expected.index)
        np.testing.assert_allclose(
            getattr(found, f"{kind}_probabilities"), expected, atol=1e-6
        )
    if errors:
        pd.testing.assert_series_equal(found.bse, same.bse)
        scale = np.outer(found.bse, found.bse)
        np.testing.assert_allclose(
            same.cov_params() / scale, np.linalg.inv(information * scale), atol=0.02
        )


@pytest.mark.parametrize(("model", "linear", "best"), NOTEBOOKS.values(), ids=NOTEBOOKS)
def test_the_models_of_statsmodels_notebooks(model, linear, best):
    given = model()
    results = ours(given)
    assert results.llf_null == pytest.approx(linear, abs=1e-5)
    assert results.llf >= best - 1e-5
    # statsmodels' errors are not defined if a probability is on its bound.
    assert_statsmodels_agrees(results.fit, errors=results.fit.bse.notna().all())
    if not given.tvtp:
        assert sorted(results.fit.params.index) == sorted(given.param_names)


@pytest.mark.parametrize(
    "options",
    [
        {"order": 1, "trend": "ct", "switching_variance": True},
        {"order": 2, "switching_ar": [False, True], "switching_exog": [True, False]},
        {"order": 1, "switching_trend": False, "switching_exog": True},
        {"switching_trend": False, "switching_exog": [True, False]},
        {"switching_exog": False, "exog_tvtp": np.c_[np.ones(300), noise(300, 3)]},
    ],
)
def test_regressors_enter_as_in_statsmodels(options):
    process = mst.MarkovSwitchingProcess([0, 3], 1, [0.4], PERSISTENT)
    y, regimes = process.generate_sample(300, return_regimes=True, rng=0)
    x = 2 + noise((300, 2), 1)
    kind = MarkovAutoregression if "order" in options else MarkovRegression
    model = kind(y + x[:, 0] * regimes + x[:, 1], 2, exog=x, **options)
    found = ours(model, starts=8).fit
    assert len(found.params) == model.k_params
    assert_statsmodels_agrees(found)


@pytest.mark.parametrize("switching", ["mean", "variance"])
def test_a_steep_logit_gets_no_false_precision(switching):
    data = macrodata.load_pandas().data
    test = mst.LinearityTest.from_formula(
        "I(100 * np.log(realgdp).diff()) ~ 1", data, 1
    )
    driver = data["unemp"].diff().shift(1)
    found = test.likelihood_ratio(1, switching=switching, exog_tvtp=driver).fit
    with quietly():
        theirs = found.to_statsmodels()
        known = found.bse.dropna()
        # Where a logit runs off, nothing has an error; the rest is at a true maximum.
        for name in known.index[known.index.str.startswith("p[")]:
            moved = found.params.copy()
            moved[name] += known[name]
            assert found.llf - theirs.model.loglike(moved.to_numpy()) > 0.2
    assert len(known) == len(found.bse) or "is flat" in found.summary().extra_txt
    # Durations count the dates in each regime, as the spells do.
    lengths = found.spells.groupby("regime")["length"].mean()
    assert ((found.expected_durations / lengths).between(0.4, 2.5)).all()


def test_a_switching_variance_is_handed_over_in_the_intercept_form():
    process = mst.MarkovSwitchingProcess(1, [1, 3], [0.3, 0.2], PERSISTENT)
    test = linearity(process.generate_sample(300, rng=0), 2, trend="ct")
    found = test.likelihood_ratio(1, switching="variance", starts=8).fit
    assert_statsmodels_agrees(found, errors=False)


@pytest.mark.parametrize(
    ("model", "exclude", "message"),
    [
        ({"lags": 2}, None, "variance of an earlier date"),
        ({"lags": [1, 3]}, None, "cannot skip lags"),
        ({"trend": "ct"}, None, "applies the lags to the regressors"),
        ({}, "1970", "leave out dates"),
    ],
)
def test_where_statsmodels_lacks_the_model_the_error_says_why(model, exclude, message):
    test = mst.LinearityTest(fit(GNP, **model), exclude=exclude)
    with pytest.raises(mst.InputError, match=message):
        test.likelihood_ratio(1, starts=2).fit.to_statsmodels()


def test_a_fit_that_statsmodels_gets_wrong_is_not_handed_over():
    found = linearity(GNP, 1).likelihood_ratio(1, switching="mean", starts=2).fit
    with pytest.raises(mst.InputError, match="its log likelihood there is"):
        replace(found, llf=found.llf + 0.01).to_statsmodels()


def test_spells_are_the_runs_of_the_likeliest_regime_and_end_at_holes():
    y = pd.Series(0.1 * noise(40), pd.period_range("1990Q1", periods=40, freq="Q"))
    y["1992Q1":"1995Q2"] += 5
    test = mst.LinearityTest(fit(y, 0), exclude="1993")
    found = test.likelihood_ratio(1, switching="mean").fit
    assert found.spells.astype(str).to_numpy().tolist() == [
        ["0", "1990Q1", "1991Q4", "8"],
        ["1", "1992Q1", "1992Q4", "4"],
        ["1", "1994Q1", "1995Q2", "6"],
        ["0", "1995Q3", "1999Q4", "18"],
    ]
    assert "outliers" not in str(found)
    series = found.plot().axes[0]
    assert [len(shade.get_paths()) for shade in series.collections] == [0, 2]
    legend = f"regime 1: mean {found.means[1]:.3g}; sigma {found.sigmas[1]:.3g}"
    assert series.get_legend().get_texts()[1].get_text() == legend


def test_a_regime_of_outliers_gets_a_note_with_its_dates(gnp):
    default = linearity(gnp, 4).likelihood_ratio(1, min_sigma=0.1)
    assert "lasts about one period (1952Q3" in default.summary().extra_txt
    assert default.fit.bse.isna().tolist() == [False, True, *[False] * 8]
    assert "fails on a bound" in default.fit.summary().extra_txt
    gnp["1981Q2"] = -9
    results = linearity(gnp, 4).likelihood_ratio(1, switching="mean")
    for text in (results.summary().extra_txt, results.fit.summary().extra_txt):
        assert "1 observation and lasts about one period (1981Q2). It describes" in text


def test_two_equal_regimes_have_no_standard_errors_of_their_chain():
    y = np.tile([-1.0, 1.0, 1.0, -1.0], 15) + 0.1 * noise(60)
    results = linearity(y, 0).likelihood_ratio(1, switching="variance")
    assert results.statistic == 0
    assert np.isnan(results.fit.bse["p[0->0]"])
    assert results.fit.bse["const"] == pytest.approx(y.std() / 60**0.5, rel=1e-4)
    assert "likelihood is flat" in str(results.fit)


def test_users_names_stay_text_and_the_fit_pickles(gnp):
    data = pd.DataFrame({"a & $b$": gnp, "<x>": noise(135)})
    test = linearity(data["a & $b$"], 1, exog=data[["<x>"]])
    found = test.likelihood_ratio(1, form="intercept", starts=4).fit
    assert {"<x>", "a & $b$.L1"} <= set(found.params.index)
    assert "<x>" not in found.summary().as_html()
    assert r"a \& \$b\$" in found.summary().as_latex()
    found.plot().canvas.draw()
    again = pickle.loads(pickle.dumps(found))
    assert str(again) == str(found)
    assert again.to_statsmodels().params.index.equals(found.params.index)
    half = found.conf_int(0.1, "wald").loc["<x>"].diff()[1] / 2
    assert half == pytest.approx(1.644854 * found.bse["<x>"])


def test_dates_held_as_text_are_drawn_as_dates(gnp):
    data = pd.DataFrame({"quarter": gnp.index.astype(str), "y": gnp.to_numpy()})
    test = mst.LinearityTest.from_formula("y ~ 1", data, 0)
    line = test.likelihood_ratio(1, starts=2).fit.plot().axes[0].lines[0]
    assert pd.DatetimeIndex(line.get_xdata()).equals(gnp.index.to_timestamp())


def test_a_regimes_colour_follows_what_it_is_and_not_its_number():
    def colors(y, switching):
        found = linearity(y, 0).likelihood_ratio(1, switching=switching, starts=4).fit
        shades = found.plot().axes[0].collections
        first, last = found.smoothed_probabilities.idxmax(axis=1)[[40, 100]]
        return [tuple(shades[regime].get_facecolor()[0]) for regime in (first, last)]

    late = np.arange(120) >= 80
    calm_then_turbulent = noise(120) * (1 + 3 * late)
    expected = colors(calm_then_turbulent, "variance")
    assert expected[0] != expected[1]
    for shift in (-5, 5):
        y = calm_then_turbulent + shift * late
        assert colors(y, ["mean", "variance"]) == expected
    assert colors(noise(120) - 5 * late, "mean") == expected
