"""Results pickled by each release still open, and give what they gave then.

To add a version of the format, run this file in the oldest supported environment,
with `tests` on PYTHONPATH and the new file's name as its argument.
"""

import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from statsmodels.tsa.api import VAR
from support import QUICK, linearity, noise, python, quietly

import statsmodels_mstest as mst
from statsmodels_mstest._results.base import notes_of
from statsmodels_mstest._switching import forecast as forecasts

STORED = Path(__file__).with_name("stored")


def plain(value):
    """A flat list of the labels and numbers in a value."""
    if isinstance(value, pd.Series | pd.DataFrame):
        labels = [str(label) for axis in value.axes for label in axis]
        return labels + value.to_numpy().ravel().tolist()
    return np.ravel(value).tolist()


def contents(results):
    """Every public attribute, also of the fits that the results hold."""
    found = {}
    for name in (name for name in dir(results) if name[0] != "_"):
        try:
            value = getattr(results, name)
        except mst.InputError:  # what an old result never held
            continue
        if name in ("fit", "fits"):
            for k, fit in value.items() if name == "fits" else [("", value)]:
                found |= {f"{name}{k}.{key}": x for key, x in contents(fit).items()}
        elif not callable(value):
            found[name] = plain(value)
    return found


def members(stored):
    """The results in a pickle: a report or a list, with each report's own results."""
    for results in stored if isinstance(stored, list) else [stored]:
        yield results
        if isinstance(results, mst.Report):
            yield from results.values()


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
    assert notes_of(advised).addition.trend == "ct"


def continued(fit, new):
    """What a fit gives on new data, without a refit and with one."""
    fits = fit.append(**new), fit.append(**new, refit=True)
    parts = [(x.params, x.cov_params(), x.fittedvalues) for x in fits]
    return np.concatenate([np.ravel(part) for own in parts for part in own])


@pytest.mark.parametrize(
    "path", sorted(STORED.glob("*-fits.pickle")), ids=lambda x: x.name
)
def test_stored_fits_take_new_data(path):
    for fit, new, then in pickle.loads(path.read_bytes()):
        np.testing.assert_allclose(continued(fit, new), then, rtol=1e-3, atol=1e-5)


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


def test_a_process_of_version_1_opens_in_a_new_interpreter():
    code = f"""
import pickle
with open({str(STORED / "1-process.pickle")!r}, "rb") as file:
    process, moments, sample = pickle.load(file)
print(process, process.mixture_moments() == moments)
print(abs(process.generate_sample(len(sample), rng=0) - sample).max() < 1e-12)
"""
    assert python(code).split("\n") == [
        "MarkovSwitchingProcess(mu=[0.0, 2.0], sigma=[1.0, 3.0], ar=[0.5], "
        "transition=[[0.75, 0.25], [0.5, 0.5]]) True",
        "True",
    ]


def series(seed=0, name="y"):
    quarters = pd.period_range("1990Q1", periods=40, freq="Q")
    return pd.Series(noise(40, seed), quarters, name=name)


if __name__ == "__main__":
    methods = {name: options | {"reps": 19} for name, options in QUICK.items()}
    methods["mmc"]["dist"] = "t"
    methods["likelihood_ratio"] |= {"region": "box", "max_points": 3, "errors": "iid"}
    one = linearity(series(), 2)
    two = mst.LinearityTest(VAR(pd.concat([series(), series(1, "z")], axis=1)).fit(2))
    made = [
        one.report(methods, rng=0),
        two.report({name: {"reps": 19} for name in ("lmc", "likelihood_ratio")}, rng=0),
        one.select_regimes(2, 19, form="intercept", rng=0),
        one.likelihood_ratio(19, null_switching="variance", starts=8, rng=0),
        linearity(series() + 9 * (np.arange(40) // 6 % 2), 2).changes(19, rng=0),
        linearity(series() + 9 * (np.arange(40) // 14), 2).bai_perron(19, rng=0),
    ]
    record = [contents(results) for results in members(made)]
    (STORED / sys.argv[1]).write_bytes(pickle.dumps((made, record), protocol=4))

    model = linearity(series(), 1, trend="ct", exog=series(1, "x"))
    fit = model.likelihood_ratio(1, rng=0).fit
    forecasts._PATHS = (200, 200)  # the default would take 800 kB
    forecast = fit.get_forecast(1, exog=[[0.5]], rng=0)
    advised = linearity(series() + np.arange(40), 0).lmc(19, rng=0)
    made = fit, forecast, forecast.predicted_mean.to_numpy(), advised
    name = sys.argv[1].replace(".pickle", "-others.pickle")
    (STORED / name).write_bytes(pickle.dumps(made, protocol=4))

    y = series() + 4 * (np.arange(40) // 8 % 2) - 25 * (np.arange(40) == 20)
    data = pd.concat([y, series(1, "x"), series(2, "z")], axis=1)
    with quietly():
        model = mst.LinearityTest.from_formula(
            "y ~ np.exp(x)", data[:36], 1, trend="ct"
        )
        pair = mst.LinearityTest(VAR(data[["y", "x"]][:36]).fit(1))
    options = {"switching": "mean", "errors": "iid", "cov_type": "robust"}
    made = [
        (
            model.fit(exog_tvtp=data["z"][:36], **options),
            {"endog": data[36:], "exog_tvtp": data["z"][36:]},
        ),
        (pair.fit(**options), {"endog": data[["y", "x"]][36:]}),
    ]
    made = [(fit, new, continued(fit, new)) for fit, new in made]
    name = sys.argv[1].replace(".pickle", "-fits.pickle")
    (STORED / name).write_bytes(pickle.dumps(made, protocol=4))
