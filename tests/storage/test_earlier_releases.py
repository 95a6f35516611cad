"""Results pickled by each release still open, and give what they gave then."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from stored_results import (
    STORED,
    contents,
    continued,
    fits_and_new_data,
    members,
    numbers_and_text,
    reduced,
    series,
)
from support import QUICK, linearity, python, quietly

import statsmodels_mstest as mst
from statsmodels_mstest._storage import migrations, old_fits


@pytest.mark.parametrize(
    ("version", "kinds"),
    [("1.pickle", 6), ("2.pickle", 9), ("3.pickle", 11), ("4.pickle", 12)],
)
def test_stored_results_open_whole(version, kinds):
    stored, recorded = pickle.loads((STORED / version).read_bytes())
    assert len(set(map(type, members(stored)))) == kinds
    for results, then in zip(members(stored), recorded, strict=True):
        now = contents(results)
        for name, value in then.items():
            if name == "conclusion":  # it is worded when it is asked for
                continue
            expected = [
                pytest.approx(x, nan_ok=True) if isinstance(x, float) else x
                for x in value
            ]
            assert now[name] == expected, name
        assert "1990Q3 - 1999Q4" in results.summary().as_text()
        pyplot.close(results.plot())


def test_a_likelihood_ratio_of_version_1_gains_a_fit():
    old = pickle.loads((STORED / "1.pickle").read_bytes())[0]["likelihood_ratio"]
    new = linearity(series(), 2).likelihood_ratio(**QUICK["likelihood_ratio"]).fit
    pd.testing.assert_series_equal(old.fit.params, new.params, atol=1e-4)
    assert old.fit.aic == pytest.approx(new.aic)
    assert old.fit.spells.equals(new.spells)
    assert "earlier release" in old.fit.summary().extra_txt
    with pytest.raises(mst.InputError, match="earlier release"):
        old.fit.to_statsmodels()


def test_a_stored_fit_can_still_be_handed_to_statsmodels():
    fit = pickle.loads((STORED / "2.pickle").read_bytes())[0][-1].fits[2]
    with quietly():
        assert fit.to_statsmodels().llf == pytest.approx(fit.llf)


@pytest.mark.parametrize("version", ["3-others.pickle", "4-others.pickle"])
def test_a_stored_fit_its_forecast_and_advice_on_a_model_open(version):
    fit, forecast, means, advised = pickle.loads((STORED / version).read_bytes())
    np.testing.assert_allclose(fit.forecast(1, exog=[[0.5]]), means)
    np.testing.assert_allclose(forecast.predicted_mean, means)
    assert (forecast.conf_int().to_numpy() - means > 0).tolist() == [[False, True]]
    assert "2000Q1" in str(forecast.summary())
    pyplot.close(forecast.plot())
    assert advised._notes.lacks == ("a trend",)
    assert str(advised).count("fits clearly better") == 1


@pytest.mark.parametrize(
    "path", sorted(STORED.glob("*-fits.pickle")), ids=lambda x: x.name
)
def test_stored_fits_take_new_data(path):
    for fit, new, then in pickle.loads(path.read_bytes()):
        now, count = continued(fit, new), len(fit.params) * (len(fit.params) + 1)
        for values, old in zip(np.split(now, 2), np.split(then, 2), strict=True):
            if len(values) > len(old):
                # The date after an excluded one had no fitted value, and the filter
                # started afresh there. That is forgotten within a few dates.
                away = np.r_[: count + 10, -20:0]
                values, old = values[away], old[away]
            np.testing.assert_allclose(values, old, rtol=1e-3, atol=1e-5)


@pytest.mark.parametrize(
    "relabel",
    [
        lambda x: x.to_timestamp().strftime("%Y-%m-%d"),
        lambda x: pd.MultiIndex.from_arrays(
            [x.year, x.quarter], names=["year", "quarter"]
        ),
    ],
)
def test_the_labels_of_a_fit_of_format_3_are_read_as_dates(monkeypatch, relabel):
    def relabelled(old):
        return old_fits.fit_record(old | {"index": relabel(old["index"])})

    monkeypatch.setitem(migrations._MIGRATIONS, "fit", relabelled)
    fit, _, means, _ = pickle.loads((STORED / "3-others.pickle").read_bytes())
    forecast = fit.forecast(1, exog=[[0.5]])
    assert str(forecast.index[0]).startswith(("2000Q1", "2000-01-01"))
    np.testing.assert_allclose(forecast, means)


def test_stored_fits_forecast_as_they_did():
    for fit, future, then in pickle.loads((STORED / "4-forecasts.pickle").read_bytes()):
        np.testing.assert_allclose(fit.forecast(4, **future), then)


def test_results_that_were_handed_to_statsmodels_open():
    with quietly():
        stored = pickle.loads((STORED / "4-statsmodels.pickle").read_bytes())
        for results, params, bse, llf in stored:
            np.testing.assert_allclose(results.params, params)
            np.testing.assert_allclose(results.bse, bse)
            assert results.llf == pytest.approx(llf)
            assert results.cov_params().index.equals(results.params.index)
            count = len(params) + hasattr(results, "ssr")  # OLS lists no variance
            assert results.aic == pytest.approx(2 * count - 2 * llf)


def test_a_process_of_version_1_opens_in_a_new_interpreter():
    code = f"""
import pickle
with open({str(STORED / "1-process.pickle")!r}, "rb") as file:
    process, moments, sample = pickle.load(file)
gaps = [abs(new - old) for new, old in zip(process.mixture_moments(), moments)]
print(process, max(gaps) < 1e-14)
print(abs(process.generate_sample(len(sample), rng=0) - sample).max() < 1e-12)
"""
    assert python(code).split("\n") == [
        "MarkovSwitchingProcess(mu=[0.0, 2.0], sigma=[1.0, 3.0], ar=[0.5], "
        "transition=[[0.75, 0.25], [0.5, 0.5]]) True",
        "True",
    ]


def objects_in(stored):
    if type(stored) in (list, tuple):
        for item in stored:
            yield from objects_in(item)
    elif type(stored).__module__.startswith("statsmodels_mstest"):
        yield from members(stored)


@pytest.mark.parametrize("path", sorted(STORED.iterdir()), ids=lambda x: x.name)
def test_whatever_is_stored_prints_and_can_be_stored_again(path):
    with quietly():
        stored = pickle.loads(path.read_bytes())
        if "statsmodels" in path.name:
            for results, params, *_ in stored:
                assert f"{results.llf:.3f}" in str(results.summary())
                assert len(pickle.loads(pickle.dumps(results)).params) == len(params)
            return
    objects = list(objects_in(stored))
    assert objects
    for results in objects:
        again = pickle.loads(pickle.dumps(results))
        np.testing.assert_equal(reduced(again), reduced(results))
        np.testing.assert_equal(numbers_and_text(again), numbers_and_text(results))
        if isinstance(results, mst.SwitchingFit):  # the others are drawn above
            assert str(results.llf)[:5] in str(results)
            pyplot.close(results.plot())


@pytest.mark.parametrize("path", sorted(STORED.glob("[5-9].pickle")), ids=str)
def test_stored_records_give_what_they_gave(path):
    stored, recorded, appended = pickle.loads(path.read_bytes())
    for results, then in zip(members(stored), recorded, strict=True):
        now = numbers_and_text(results)
        for name in then.keys() - {"conclusion"}:
            assert now[name] == pytest.approx(then[name], nan_ok=True), name
        if hasattr(results, "plot"):
            pyplot.close(results.plot())
    fits = [fit for fit in stored if isinstance(fit, mst.SwitchingFit)]
    fits = fits[: len(appended)]
    for fit, (_, new), then in zip(fits, fits_and_new_data(), appended, strict=True):
        np.testing.assert_allclose(continued(fit, new), then, rtol=1e-3, atol=1e-5)


def test_old_breaks_refuse_the_covariance_that_they_never_held():
    old = pickle.loads((STORED / "4.pickle").read_bytes())[0][0]["bai_perron"]
    assert old.bse.notna().any(axis=None)
    with pytest.raises(mst.InputError, match="earlier release"):
        old.cov_params()
