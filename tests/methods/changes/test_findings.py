"""What `changes` finds on real and simulated series, and what it refuses."""

import re
import textwrap

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from change_designs import ROWS, chain
from common import reference_table
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR
from support import (
    GDP_2024,
    assert_same,
    fit,
    linearity,
    noise,
    quietly,
    with_pvalues,
)

import statsmodels_mstest as mst
from statsmodels_mstest._methods.changes.results import candidate_breaks
from statsmodels_mstest._methods.changes.verdicts import verdicts

T = 200
TIME = np.arange(T)
MACRO = sm.datasets.macrodata.load_pandas().data.set_axis(
    pd.period_range("1959Q1", "2009Q3", freq="Q")
)
NILE = sm.datasets.nile.load_pandas().data.astype(int).set_index("year")["volume"]
ADVISED = {"switching": "mean", "lags": 0, "errors": "iid"}
NOTHING = {"mean": "none", "slopes": "none", "variance": "none"}


def changes(y, lags=1, reps=19, exclude=None, **model):
    with quietly():
        return linearity(y, lags, exclude, **model).changes(reps, rng=0)


def ar(shocks, phi=0.4):
    return lfilter([1], [1, -phi], shocks)


def holds(found, date):
    return found["lower"] <= date <= found["upper"]


def recessions(nobs, seed=0):
    """Noise with a mean that is 4 lower in 5 dates of every 30, and those dates."""
    low = np.arange(nobs) % 30 >= 25
    return noise(nobs, seed) - 4 * low, low


@pytest.fixture(scope="module")
def fred():
    if (table := reference_table("fred_qd")) is None:
        pytest.skip("needs the reference data")
    return table


@pytest.mark.parametrize("lags", [0, 1])
def test_the_nile_fell_once_in_1899(lags):
    results = changes(NILE, lags, 99)
    assert set(results.verdicts.drop("mean")) == {"none"}
    assert ("slopes" in results.verdicts) == ("slope_break" in results.pvalues) == lags
    (part, found), *others = results.breaks.iterrows()
    assert (part, found["date"], others) == ("mean", 1899, [])
    assert 1895 <= found["lower"] < 1899 < found["upper"] <= 1903
    averages = NILE.loc[:1898].mean(), NILE.loc[1899:].mean()
    np.testing.assert_allclose(found[["before", "after"]].tolist(), averages, 0.002)
    assert "1899" in results.conclusion


def test_output_growth_calmed_once_in_1984():
    results = changes(100 * np.log(MACRO["realgdp"]).diff().dropna(), 4, 99)
    assert results.verdicts.to_dict() == NOTHING | {"variance": "break"}
    found = results.breaks.loc["variance"]
    assert holds(found, pd.Period("1984Q1"))
    assert found["date"].year == 1984
    assert found["before"] / found["after"] == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("series", [GDP_2024], indirect=True)
def test_2020_neither_hides_nor_moves_that_break(series):
    results = changes(series, 4, 99)
    assert results.set_aside.astype(str).tolist() == ["2020Q2", "2020Q3"]
    assert results.verdicts["variance"] == "break"
    assert results.breaks.loc["variance", "date"].year == 1984
    assert results.verdicts["mean"] != "regimes"
    assert candidate_breaks(results).loc["mean", "date"] == pd.Period("2000Q3")


def test_unemployment_has_regimes():
    results = changes(MACRO["unemp"].diff().dropna(), 2, 499)
    expected = {"mean": "regimes", "slopes": "none", "variance": "recurring"}
    assert results.verdicts.to_dict() == expected
    assert results.breaks.empty


def test_hamiltons_series_shows_nothing_at_1_percent(gnp):
    assert changes(gnp, 4, 199).pvalues.min() > 0.01


@pytest.mark.slow
def test_every_fred_series_gets_verdicts(fred):
    for name in fred:
        results = changes(fred[name].dropna(), 4, 3)
        assert np.isfinite(results.statistics).all(), name
        assert np.isfinite(results.null_distribution).all(axis=None), name
        found = candidate_breaks(results)
        assert (
            (found["lower"] <= found["date"]) & (found["date"] <= found["upper"])
        ).all()


@pytest.mark.slow
def test_the_call_in_the_conclusion_dates_the_recessions_with_2020_in_the_data(fred):
    fitted = fit(fred["UNRATE"].dropna(), 4)
    results = fitted.test_markov_switching("changes", reps=199, rng=0)
    assert pd.Period("2020Q2") in results.set_aside
    regimes = fitted.test_markov_switching("fit", **ADVISED).smoothed_probabilities
    rising = regimes[regimes.mean().idxmin()]
    assert (rising.loc[pd.PeriodIndex(["1975Q1", "2009Q1"], freq="Q")] > 0.9).all()
    assert rising.loc["1993Q1":"1999Q4"].max() < 0.1


def test_two_shifts_are_dated_with_their_long_run_means():
    x = noise(T, 1) + 5
    y = ar(x + noise(T) + 2.5 * (TIME >= 60) + 2.5 * (TIME >= 140))
    breaks = changes(y, exog=x).breaks.loc["mean"]
    assert holds(breaks.iloc[0], 60)
    assert holds(breaks.iloc[1], 140)
    dummies = [date <= TIME for date in breaks["date"]]
    const, phi, slope, *shifts = fit(y, 1, exog=np.column_stack([x, *dummies])).params
    means = (const + slope * x[1:].mean() + np.cumsum([0, *shifts])) / (1 - phi)
    np.testing.assert_allclose(breaks["before"], means[:2])
    np.testing.assert_allclose(breaks["after"], means[1:])


@pytest.mark.parametrize("size", [10, 1e4])
@pytest.mark.parametrize("lags", [0, 3])
def test_a_huge_shift_is_dated_exactly_and_is_no_change_of_variance(size, lags):
    results = changes(noise(T) + size * (TIME >= 80), lags)
    assert results.breaks["date"].to_dict() == {"mean": 80}
    assert results.volatility.between(0.8, 1.2).all()


def test_a_shift_inside_a_hole_may_be_anywhere_in_it():
    y = noise(T) + 8 * (TIME >= 100)
    found = changes(y, 0, exclude=list(range(90, 110))).breaks.loc["mean"]
    assert found[["date", "lower", "upper"]].tolist() == [110, 90, 110]


def test_a_shift_is_found_even_if_every_residual_follows_a_hole():
    results = changes(noise(T) + 3 * (TIME >= 100), exclude=list(range(2, T, 3)))
    assert results.verdicts["mean"] == "break"


def test_a_shift_beside_a_trend_has_no_long_run_mean():
    y = 0.05 * TIME + 4 * (TIME >= 90) + noise(T)
    for model in {"trend": "ct"}, {"exog": 1990 + TIME / 4}:
        results = changes(y, 0, **model)
        found = results.breaks.loc["mean"]
        assert holds(found, 90)
        assert found[["before", "after"]].isna().all()
        assert "slopes" not in results.verdicts


def test_seasons_have_no_slopes_but_a_dummy_has():
    y, quarters = noise(T), np.eye(4)[TIME % 4, 1:]
    assert "slopes" not in changes(y, 0, seasonal=True, period=4).verdicts
    assert "slopes" not in changes(y, 0, exclude=[7, 50], exog=quarters).verdicts
    dummies = np.column_stack([TIME >= 80, TIME == 50, TIME >= 196]).astype(float)
    results = changes(y + 3 * dummies[:, 0], 0, 99, exog=dummies)
    assert results.pvalues.min() > 0.01
    assert "slope_break" in results.pvalues


def test_new_slopes_are_measured_and_pass_for_nothing_else():
    x = pd.Series(100 * noise(T, 1), name="x")
    y = pd.Series(ar(x * np.where(TIME < 70, 0.01, 0.04) + noise(T)), name="y")
    results = changes(y, exog=x)
    assert results.verdicts.to_dict() == NOTHING | {"slopes": "break"}
    assert holds(results.breaks.loc["slopes"], 70)
    table = {row[0]: row[1:] for row in results.summary().tables[-1].data[1:]}
    np.testing.assert_allclose(np.array(table["x"], float), [0.01, 0.04], atol=0.004)
    np.testing.assert_allclose(np.array(table["y.L1"], float), 0.4, atol=0.2)


def test_the_volatility_is_in_the_datas_units_on_its_index():
    sigma = np.where(TIME < 100, 30, 10)
    y = pd.Series(sigma * noise(T), pd.period_range("1970Q1", periods=T, freq="Q"))
    results = changes(y, exclude=["1980Q1"])
    volatility = results.volatility
    assert volatility.index.equals(y.index)
    assert volatility.index[volatility.isna()].astype(str).tolist() == ["1980Q1"]
    ends = volatility.iloc[:80].mean(), volatility.iloc[120:].mean()
    np.testing.assert_allclose(ends, [30, 10], 0.2)
    found = results.breaks.loc["variance", ["before", "after"]]
    np.testing.assert_allclose(found.tolist(), [30, 10], 0.2)


def test_nothing_depends_on_the_units_or_the_sign():
    y = ar(noise(T) * np.where(TIME < 120, 2, 1)) + 3 * (TIME >= 70)
    first, second = changes(y, 2), changes(1e3 - 1e-4 * y, 2)
    assert_same(first, second, 1e-3)
    dates = ["date", "lower", "upper"]
    assert candidate_breaks(first)[dates].equals(candidate_breaks(second)[dates])


def test_a_variance_recurs_only_if_it_changes():
    for seed in range(8):
        pvalues = changes(noise(80, seed), reps=39).pvalues
        assert pvalues["variance_recurs"] >= pvalues["variance_changes"]


@pytest.mark.parametrize(
    "y",
    [
        np.random.default_rng(0).poisson(0.3, T),
        noise(T) > 1,
        np.round(noise(T)),
        noise(T) * (TIME >= 120),
        np.abs(noise(T)) * (np.abs(TIME - 100) > 40),
        np.cumsum(noise(T) * (noise(T, 1) > 1.2)),
        noise(T).cumsum().cumsum(),
        np.exp(0.03 * TIME) + noise(T),
    ],
    ids=[
        "counts",
        "binary",
        "rounded",
        "zeros-first",
        "zeros-inside",
        "policy",
        "I(2)",
        "explosive",
    ],
)
@pytest.mark.parametrize("lags", [0, 3])
def test_awkward_series_get_finite_answers(y, lags):
    results = changes(y.astype(float), lags)
    assert np.isfinite(results.null_distribution).all(axis=None)
    assert np.isfinite(results.statistics).all()
    assert (results.volatility > 0).all()
    assert "nan" not in results.conclusion


@pytest.mark.parametrize("lags", [0, 1])
@pytest.mark.parametrize("dates", [[80], [80, 140]])
def test_steps_without_noise_are_refused_with_their_dates(dates, lags):
    y = sum(1.0 * (date <= TIME) for date in dates)
    with pytest.raises(mst.InputError, match=", ".join(map(str, dates))):
        changes(y, lags)


def test_new_slopes_without_noise_are_refused_with_their_date():
    with pytest.raises(mst.InputError, match="at 100,"):
        changes(noise(T) * (1 + (TIME >= 100)), 0, exog=noise(T))


@pytest.mark.parametrize(("lags", "model"), [(0, {}), (12, {}), (1, {"trend": "ct"})])
def test_a_short_sample_is_told_exactly_how_many_values_it_needs(lags, model):
    with pytest.raises(mst.InputError) as error:
        changes(noise(25 + lags), lags, **model)
    needed = int(re.search(r"at least (\d+) values", str(error.value))[1])
    assert np.isfinite(changes(noise(needed), lags, **model).statistics).all()
    with pytest.raises(mst.InputError):
        changes(noise(needed - 1), lags, **model)


def test_a_var_is_told_how_to_test_each_series():
    fitted = VAR(noise(200).reshape(100, 2)).fit(1)
    with pytest.raises(mst.InputError, match="screen"):
        fitted.test_markov_switching("changes")


@pytest.mark.parametrize(
    ("rejected", "mean_breaks", "levels_return", "expected"),
    [
        ("000000", 2, True, "none none none"),
        ("101010", 1, False, "break break break"),
        ("111010", 2, False, "break unclear recurring"),
        ("001000", 2, False, "none break none"),
        ("001001", 1, False, "regimes unclear none"),
        ("000011", 5, True, "regimes none none"),
        ("000011", 5, False, "break none none"),
        ("000001", 2, False, "break none none"),
        ("001100", 1, False, "none regimes none"),
    ],
)
def test_the_verdicts_rule(rejected, mean_breaks, levels_return, expected):
    rows = dict(zip(ROWS, [x == "1" for x in rejected], strict=True))
    found = verdicts(rows, mean_breaks, levels_return, discrete=False)
    assert found == dict(zip(NOTHING, expected.split(), strict=True))


def test_with_too_few_replications_every_verdict_is_unclear():
    results = changes(NILE, 1, 18)
    assert set(results.verdicts) == {"unclear"}
    assert results.breaks.empty


def test_a_conclusion_is_brief_and_dates_just_the_breaks_at_its_level():
    index = pd.period_range("1970Q1", periods=T, freq="Q")
    y = pd.Series(noise(T) * np.where(TIME < 150, 1, 3) + 2 * (TIME >= 50), index)
    base = changes(y)
    dates = candidate_breaks(base)["date"].astype(str)
    assert dates.is_unique
    assert dates.index.is_unique
    for number in range(64):
        percents = {row: 3 if number >> i & 1 else 50 for i, row in enumerate(ROWS)}
        results = with_pvalues(base, percents)
        text = results.conclusion
        assert len(textwrap.wrap(f"Conclusion: {text}", 78)) <= 5
        for part, date in dates.items():
            assert (f"in {date} (" in text) == (results.verdicts[part] == "break")
        assert len(results.summary(0.01).tables) == 2  # no breaks at that level


def test_a_shift_that_setting_dates_aside_has_made_gets_a_warning(fred):
    made = changes(fred["CPILFESL"].dropna(), 4, 99)
    assert made.verdicts["mean"] == "break"
    assert "setting them aside" in made.summary().extra_txt
    real = changes(noise(T) + 3 * (TIME >= 100) - 15 * (TIME == 150))
    assert len(real.set_aside)
    assert "setting them aside" not in real.summary().extra_txt


def test_shifts_whose_own_row_does_not_reject_get_a_warning():
    base = changes(noise(T) + 5 * (TIME // 70))
    for percent in (1, 50):
        percents = dict.fromkeys(ROWS, 50) | {"mean_break": percent, "mean_regimes": 1}
        notes = with_pvalues(base, percents).summary().extra_txt
        assert ("weak description" in notes) == (percent == 50)


def test_slopes_that_a_moving_mean_could_explain_get_no_date_at_10_percent():
    base = changes(recessions(T)[0])
    percents = dict.fromkeys(ROWS, 50) | {"slope_break": 8, "mean_regimes": 1}
    conclusion = with_pvalues(base, percents).conclusion
    assert "10%" in conclusion
    assert "95%" not in conclusion


@pytest.mark.parametrize(
    ("index", "date"),
    [
        (np.arange(1900.0, 2020.0), "in 1960 (95%"),
        (pd.MultiIndex.from_product([range(1990, 2020), range(1, 5)]), "in (2005, 1) "),
    ],
)
def test_dates_and_values_read_as_one_would_write_them(index, date):
    y = noise(120)
    y = np.r_[y[:60] - y[:60].mean() - 0.001, y[60:] + 8]
    conclusion = changes(pd.Series(y, index), 0).conclusion
    assert date in conclusion
    assert "from 0.0 to" in conclusion


def test_a_level_whose_growth_switches_is_sent_to_its_differences():
    growth = 2 + noise(300) - 4 * chain(np.random.default_rng(0), 300, (0.95, 0.8))
    assert "differences" in changes(growth.cumsum(), 2).conclusion
    assert "differences" not in changes(growth, 2).conclusion


def test_the_plot_shows_the_means_and_shades_the_interval():
    results = changes(NILE, 0)
    above, below = results.plot().axes
    found = results.breaks.loc["mean"]
    levels = [line.get_ydata()[0] for line in above.lines[1:3]]
    assert levels == found[["before", "after"]].tolist()
    (shade,) = above.patches
    corners = shade.get_patch_transform().transform(shade.get_path().vertices)[:, 0]
    assert [corners.min(), corners.max()] == found[["lower", "upper"]].tolist()
    np.testing.assert_array_equal(below.lines[1].get_ydata(), results.volatility)
