"""Data that come after a fit must give what a model of all the data would have."""

import pickle
import pickletools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from statsmodels.tsa import deterministic
from statsmodels.tsa.api import ARDL, SARIMAX, VAR, AutoReg, MarkovAutoregression
from support import at_start, noise, quietly

import statsmodels_mstest as mst
from statsmodels_mstest._core.design import dates_kept
from statsmodels_mstest._inputs.new_data import appended, applied, extended, read_tvtp
from statsmodels_mstest._inputs.record import data_of, data_record
from statsmodels_mstest._inputs.sample import Sample

N, MORE = 60, 6
DATES = pd.period_range("1990Q2", periods=N + MORE, freq="Q")
DATA = pd.DataFrame(5 + noise((N + MORE, 4), 1), DATES, ["y", "a", "b", "z"])
DATA["half"] = np.where(DATES.quarter > 2, "late", "early")
DATA["q"] = DATES.quarter


def model_data(test, exog_tvtp=None):
    """The data that a fit keeps, by way of their stored record."""
    data = test._sample.data
    names = [x.name for x in data.terms if x.kind != "constant"]
    tvtp = None if exog_tvtp is None else read_tvtp(data, exog_tvtp)
    return data_of(data_record(data.for_fit(names, tvtp, (0,) if tvtp else ())))


def append(data, endog, exog=None, exclude=None):
    return appended(data, endog, exog, None, exclude)


def apply(data, endog, exog=None):
    return applied(data, endog, exog, None, None)


def fitted(model):
    def test(data, lags=1, **options):
        with quietly():
            own = model(data, lags)
            results = at_start(own) if isinstance(own, SARIMAX) else own.fit()
        return mst.LinearityTest(results, **options)

    return test


def formula(text, **model):
    return lambda data, lags=1, **options: mst.LinearityTest.from_formula(
        text, data, lags, **model, **options
    )


def process(data):
    terms = [deterministic.CalendarTimeTrend("YE", order=1, base_period="1990")]
    return deterministic.DeterministicProcess(data.index, additional_terms=terms)


def var(data, lags=1, **options):
    results = VAR(data[["y", "b"]], data[["a"]]).fit(lags, trend="ct")
    return mst.LinearityTest(results, **options)


def markov(data, lags=1, **options):
    model = MarkovAutoregression(data.y, 2, lags, trend="ct", exog=data[["a"]])
    return mst.RegimeTest(at_start(model), exog_names="a", **options)


MODELS = {
    "AutoReg": fitted(lambda d, p: AutoReg(d.y, p, "ct", True, d[["a", "b"]])),
    "hold_back": fitted(lambda d, p: AutoReg(d.y, p, exog=d[["a"]], hold_back=4)),
    "process": fitted(lambda d, p: AutoReg(d.y, p, "n", deterministic=process(d))),
    "ARDL": fitted(lambda d, p: ARDL(d.y, p, d[["a", "b"]], {"a": [0, 3], "b": [1]})),
    "SARIMAX": fitted(lambda d, p: SARIMAX(d.y, d.a, (p, 1, 0), (0, 1, 0, 4))),
    "simple differencing": fitted(
        lambda d, p: SARIMAX(d.y, d.a, (p, 1, 0), simple_differencing=True)
    ),
    "formula": formula("np.log(y).diff() ~ a.shift(2) + np.log(b):a + half + C(q)"),
    "trend": formula("y.diff() ~ a", trend="ct", seasonal=True),
    "OLS": fitted(lambda d, p: smf.ols("y ~ I(a**2) + half", d)),
    "VAR": var,
    "Markov": markov,
}
every_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


def dates(data):
    time = data.table.time[data.rows]
    return time.index if time.dates is None else time.dates


def assert_same_data(found, expected):
    assert dates(found).equals(dates(expected))
    np.testing.assert_allclose(found.y, expected.y)
    kept = dates_kept(np.isnan(expected.y[:, 0]), expected.lags)
    used = max(expected.lags, default=0) + np.flatnonzero(kept)
    np.testing.assert_allclose(found.x[used], expected.x[used], equal_nan=False)
    np.testing.assert_allclose(found.tvtp[used], expected.tvtp[used], equal_nan=False)


@every_model
def test_appended_applied_and_future_rows_are_those_of_all_the_data(model):
    z = None if model is markov else DATA["z"]
    first, whole = (model_data(model(d), z) for d in (DATA[:N], DATA))
    longer = append(append(first, DATA[N : N + 1]), DATA[N + 1 :])
    for found in (longer, apply(first, DATA)):
        if found.start < whole.start:  # `apply` holds no dates back
            continue
        assert_same_data(found, whole)
        np.testing.assert_allclose(
            Sample.of(found).model.fit.phi, model(DATA)._sample.model.fit.phi
        )
    exog = DATA.drop(columns="y")[::-1] if first.recipe.exog_names else None
    future = extended(first, MORE, exog, z, len(first.y) - 1)
    np.testing.assert_allclose(future.x[-MORE:], whole.x[-MORE:])
    np.testing.assert_allclose(future.tvtp[-MORE:], whole.tvtp[-MORE:])
    assert future.index.equals(whole.index)


@every_model
def test_another_sample_has_the_trend_and_seasons_of_its_dates(model):
    whole = model_data(model(DATA))
    for rows in (slice(7, 40), slice(50, None)):
        found = apply(model_data(model(DATA[:45])), DATA[rows])
        at = whole.index.get_indexer(found.index)[1:]
        np.testing.assert_allclose(found.x[1:], whole.x[at])
        np.testing.assert_allclose(found.y[1:], whole.y[at])


@every_model
@pytest.mark.parametrize("row", [N - 1, N + 1])
def test_no_excluded_value_is_kept_or_has_an_effect(model, row):
    spoilt, date = DATA.copy(), DATES[row]
    spoilt.iloc[row, :4] = 7.654321
    old, new = (date, None) if row < N else (None, date)
    found = append(model_data(model(spoilt[:N], exclude=old)), spoilt[N:], exclude=new)
    assert_same_data(found, model_data(model(DATA, exclude=date)))
    stored = pickle.dumps(data_record(found))
    assert np.float64(7.654321).tobytes() not in stored
    words = {str(word).split(".")[0] for _, word, _ in pickletools.genops(stored)}
    assert not words & {"statsmodels", "patsy"}


def test_a_column_of_lags_does_not_keep_an_excluded_value():
    y = DATA.y.mask(DATES[30] == DATES, 7.654321)
    x = sm.add_constant(pd.concat([y.shift().rename("past"), DATA.a], axis=1))
    test = mst.LinearityTest(sm.OLS(y[1:], x[1:]).fit(), exclude=DATES[30])
    assert np.float64(7.654321).tobytes() not in pickle.dumps(model_data(test))


@pytest.mark.parametrize("name", sorted(MODELS.keys() - {"OLS", "Markov"}))
@pytest.mark.parametrize("lags", [0, 3])
def test_other_lags_give_the_sample_of_a_model_with_them(name, lags):
    found = MODELS[name](DATA, 2, exclude="1999Q1")._with_lags(lags)
    expected = MODELS[name](DATA, lags, exclude="1999Q1")._sample
    assert found.index.equals(expected.index)
    np.testing.assert_allclose(
        found.model.fit.resid, expected.model.fit.resid, atol=1e-9
    )


def stamps(freq, **options):
    return pd.date_range("2001-01-01", periods=N + MORE, freq=freq, **options)


TRADING_DAYS = pd.bdate_range("2001-01-01", periods=N + MORE + 3).delete([9, 30, N + 3])
INDEXES = {
    "periods": DATES,
    "month ends": pd.DatetimeIndex(list(stamps("ME"))),
    "offset": stamps(pd.DateOffset(months=1)) + pd.Timedelta(days=14),
    "zone": stamps("h", tz="CET"),
    "trading days": TRADING_DAYS,
    "weekday periods": stamps("B").to_period("D"),
    "text": pd.Index(stamps("MS").strftime("%d/%m/%Y")),
    "text of trading days": pd.Index(TRADING_DAYS.strftime("%d/%m/%y")),
    "two levels": pd.MultiIndex.from_arrays([DATES.year, DATES.quarter]),
    "digits": pd.Index(DATES.year * 10 + DATES.quarter),
    "years": pd.Index(1900 + np.arange(N + MORE)),
    "rows": pd.RangeIndex(N + MORE),
}


def plain(data, **options):
    return model_data(formula("y ~ a")(data, **options))


@pytest.mark.parametrize("in_columns", [False, True])
@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_new_dates_must_follow_the_last_one(index, in_columns):
    data = DATA[["y", "a"]].set_axis(index)
    if in_columns and not isinstance(index, pd.RangeIndex):
        names = ["year", "quarter"] if index.nlevels > 1 else "date"
        data = data.reset_index(names=names)
    first = plain(data[: N - 10])
    found = append(append(first, data[N - 10 : N - 9]), data[N - 9 :])
    assert_same_data(found, plain(data))
    assert_same_data(apply(first, data[5:]), plain(data[5:]))
    for rows in (slice(N - 11, N), slice(None), slice(3, 5)):
        with pytest.raises(mst.InputError, match="must follow"):
            append(first, data[rows])


@pytest.mark.parametrize("name", ["periods", "month ends", "offset", "years"])
def test_dates_that_an_append_skips_are_excluded_as_in_the_joined_table(name):
    data = DATA[["y", "a"]].set_axis(INDEXES[name]).drop(INDEXES[name][N : N + 2])
    assert_same_data(append(plain(data[:N]), data[N:]), plain(data))


def test_values_without_labels_take_the_next_dates_if_there_is_a_rule():
    first, whole = plain(DATA[:N]), plain(DATA[: N + 1])
    y, a = DATA.y.iloc[N], DATA.a.iloc[N]
    for endog, exog in (
        (y, a),
        ([y], {"a": a}),
        (pd.Series([y]), DATA),
        (DATA.iloc[N], None),
        (DATA.y[N : N + 1].to_timestamp(how="end"), [[a]]),
    ):
        assert_same_data(append(first, endog, exog), whole)
    both = append(model_data(var(DATA[:N])), DATA[["y", "b"]].to_numpy()[N], a)
    assert_same_data(both, model_data(var(DATA[: N + 1])))
    unruly = append(plain(DATA.set_axis(TRADING_DAYS)[:N]), y, a)
    assert unruly.index.equals(pd.RangeIndex(N + 1))


def test_a_first_holiday_is_taken():
    data = DATA.set_axis(pd.DatetimeIndex(list(TRADING_DAYS)))
    found = append(plain(data[31:N]), data[N:])
    assert found.index.equals(data.index[31:])


@pytest.mark.parametrize("method", [append, apply])
@pytest.mark.parametrize(
    ("endog", "exog", "message"),
    [
        (DATA.y[N:], None, "exog must hold a"),
        (DATA.y[N:], DATA[["b"]], "columns are 'b'"),
        (DATA[["z", "b"]][N:], DATA, "columns are 'z', 'b'"),
        (DATA.y[N:], DATA.drop(DATES[-2]), "missing.*2006Q2"),
        (DATA.y[N:], DATA[:MORE], "at 2005Q2|no date has all its values"),
        (DATA.y[N:], np.ones(MORE + 1), r"shape \(6, 1\)"),
        (DATA.y[N:].mask(DATES[N:] == "2006Q1"), DATA, "y is missing.*2006Q1"),
        (DATA.y[N:], DATA.a.mask(DATES == "2006Q1", np.inf), "a is infinite.*2006Q1"),
        (DATA.y[N:].astype(str) + "%", DATA, "not a real number"),
        ([], [], "empty"),
        (None, None, "empty"),
    ],
)
def test_wrong_new_data_are_refused(method, endog, exog, message):
    with pytest.raises(mst.InputError, match=message):
        method(plain(DATA[:N]), endog, exog)


def test_only_another_sample_may_be_another_series():
    first = plain(DATA[:N])
    np.testing.assert_array_equal(apply(first, DATA.z, DATA).y[:, 0], DATA.z)
    with pytest.raises(mst.InputError, match="columns are 'z'"):
        append(first, DATA.z[N:], DATA)
    with pytest.raises(mst.InputError, match="Too few"):
        apply(first, DATA[:1])
    with pytest.raises(mst.InputError, match="spaced"):
        apply(model_data(MODELS["trend"](DATA)), DATA.set_axis(stamps("MS")))


def doubled(x):
    return 2 * x


@pytest.mark.parametrize(
    "term", ["center(a)", "I(a / a.max())", "doubled(a)", "C(half)"]
)
def test_terms_that_cannot_be_computed_as_in_the_fit_are_refused(term):
    first = model_data(mst.LinearityTest.from_formula(f"y ~ {term}", DATA[:N], 1))
    with pytest.raises(mst.InputError, match="terms' values"):
        append(first, DATA[N:].assign(a=50.0, half="other"))


def test_a_series_with_a_raw_columns_name_may_be_either_and_is_refused():
    first = model_data(formula("np.log(y) ~ 1")(DATA[:N]))
    with pytest.raises(mst.InputError, match="columns are 'y'"):
        append(first, np.log(DATA.y[N:]))
    assert_same_data(
        append(first, np.log(DATA.y[N:]).to_numpy()), append(first, DATA[N:])
    )


@pytest.mark.parametrize(
    "model",
    [
        lambda data, _: SARIMAX(data.y, order=(1, 1, 0)),
        lambda data, _: AutoReg(data.y, 1, hold_back=4),
        lambda data, _: smf.ols("y ~ y.shift(1)", data),
    ],
)
def test_a_refit_keeps_an_excluded_last_date(model):
    with quietly():  # the estimates do not matter here
        fit = fitted(model)(DATA[:N]).fit(switching="variance", starts=1)
        refit = fit.append(DATA.y[N : N + 1], exclude=DATES[N], refit=True)
    assert refit._data.index.equals(fit._data.index.append(DATES[N : N + 1]))
    assert refit.forecast(1).index[0] == DATES[N + 1]
