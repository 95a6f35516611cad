"""What holds for every method."""

import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from statsmodels.tools.sm_exceptions import ModelWarning
from support import QUICK, assert_same, fit, linearity, noise, run

import statsmodels_mstest as mst

every_method = pytest.mark.parametrize("method", QUICK)


@every_method
def test_units_and_sign_change_nothing(gnp, method):
    base = run(linearity(gnp, 4), method)
    for y in (gnp * 1e-8, gnp * 1e8, gnp + 1e3, gnp * 1e12 + 1e15):
        assert_same(run(linearity(y, 4), method), base, 1e-6)
    flipped = run(linearity(-gnp, 4), method)
    np.testing.assert_allclose(flipped.statistics, base.statistics, rtol=1e-6)


@every_method
def test_without_lags_the_fixed_regressors_effects_change_nothing(gnp, method):
    x = noise(135)
    model = {"trend": "ct", "seasonal": True, "exog": x}
    added = 40 - 7 * x + 0.3 * np.arange(135) + 5 * (gnp.index.quarter == 2)
    lagless = {"augment": False} if method in ("changes", "omnibus") else {}
    tests = (linearity(y, 0, **model) for y in (gnp, gnp + added))
    results = (run(test, method, **lagless) for test in tests)
    assert_same(*results, 1e-6)


@every_method
def test_a_seed_repeats_the_result_and_nothing_else_changes(gnp, method):
    fitted = fit(gnp, 2)
    before = pickle.dumps((gnp, fitted.params, fitted.model.endog, fitted.model._x))
    state = pickle.dumps(np.random.get_state())  # noqa: NPY002
    test = mst.LinearityTest(fitted)
    fresh, other = run(test, method, rng=None), run(test, method, rng=None)
    again = fitted.test_markov_switching(method, **QUICK[method], rng=fresh.seed)
    assert_same(fresh, again, 0)
    assert not fresh.null_distribution.equals(other.null_distribution)
    assert fresh.statistics.equals(other.statistics)
    assert pickle.dumps(np.random.get_state()) == state  # noqa: NPY002
    assert (
        pickle.dumps((gnp, fitted.params, fitted.model.endog, fitted.model._x))
        == before
    )


@pytest.mark.parametrize(
    "make",
    [
        np.random.default_rng,
        np.random.SeedSequence,
        np.random.PCG64,
        np.int64,
        lambda s: [s, 1],
    ],
)
def test_rng_takes_what_numpy_takes(gnp, make):
    test = linearity(gnp)
    results = test.lmc(99, rng=make(7))
    assert_same(results, test.lmc(99, rng=make(7)), 0)
    assert_same(results, test.lmc(99, rng=results.seed), 0)


def test_the_seed_that_made_the_data_does_not_repeat_them():
    results = linearity(noise(50, seed=0), 0).lmc(99, rng=0)
    assert not (results.null_distribution == results.statistics).any(axis=None)


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("lcm", {}, "Unknown method 'lcm'.*'lmc', 'mmc'"),
        ("from_formula", {}, "Unknown method"),
        ("report", {"methods": ["lmc", "chp"]}, "Unknown method 'chp'"),
        ("report", {"methods": []}, "Choose from"),
        ("report", {"methods": {"lmc": 99}}, "must be a mapping"),
        *(
            ("lmc", {"reps": reps}, "from 1 to 10,000,000")
            for reps in (0, 10**7 + 1, 9.5, True, "9", np.nan)
        ),
        ("omnibus", {"errors": "t"}, "Unknown errors 't'.*'normal', 'iid', 'garch'"),
        ("omnibus", {"errors": []}, "Choose from"),
        ("lmc", {"moments": "MX"}, "Unknown moment 'X'.*'M', 'V', 'S', 'K'"),
        ("lmc", {"moments": ""}, "Choose from"),
        ("lmc", {"dist": "laplace"}, "Unknown dist.*frozen"),
        ("lmc", {"dist": stats.t}, "frozen"),
        ("lmc", {"dist": stats.poisson(3)}, "continuous"),
        ("lmc", {"dist": stats.t(-1)}, "not valid"),
        ("lmc", {"dist": stats.t([3, 4])}, "not valid"),
        ("lmc", {"df": 5}, "dist='t'"),
        ("lmc", {"dist": "t", "df": [0, 5]}, "at least 1"),
        ("lmc", {"rng": -1}, "rng must be"),
        ("lmc", {"rng": "a"}, "rng must be"),
        ("lmc", {"n_jobs": 0}, "n_jobs"),
        ("lmc", {"progress": "yes"}, "True or False"),
        ("mmc", {"region": "ball"}, "'box', 'stationary'"),
        ("mmc", {"region": [(0, 1)]}, "this model has 12"),
        ("mmc", {"region": (1, 0)}, "low <= high"),
        ("mmc", {"region": (0, np.inf)}, "finite"),
        ("mmc", {"n_se": 0}, "n_se"),
        ("chp_bootstrap", {"switching": "slope"}, "'mean', 'variance'"),
        ("chp_bootstrap", {"rho_bound": 1}, "below 1"),
        ("chp_bootstrap", {"standardize": "no"}, "True or False"),
        ("likelihood_ratio", {"form": "mean"}, r"2 \*\* 13 states.*4,096"),
        ("likelihood_ratio", {"k_regimes": 1}, "from 2 to 10"),
        ("likelihood_ratio", {"k_regimes": 9, "switching": "ar"}, "Too few"),
        ("likelihood_ratio", {"min_sigma": 0, "switching": "variance"}, "min_sigma"),
        ("hansen", {"stay_probs": [0.5, 1]}, "below 1"),
        ("hansen", {"shifts": [0]}, "data's units"),
        ("hansen", {"shifts": [1e6]}, "data's units"),
        ("hansen", {"shifts": [np.nan]}, "finite"),
        ("hansen", {"sigma_shifts": [1]}, "needs 'variance'"),
        ("hansen", {"bandwidth": -1}, "bandwidth"),
    ],
)
def test_bad_arguments_are_named(gnp, method, options, message):
    with pytest.raises(mst.InputError, match=message):
        fit(gnp, 12).test_markov_switching(method, **options)


values = st.one_of(
    st.floats(allow_nan=False, allow_infinity=False),
    st.floats(-3, 3),
    st.integers(-1, 2).map(float),
)


@every_method
@settings(max_examples=40)
@given(
    y=st.lists(values, min_size=12, max_size=40)
    | st.lists(st.integers(0, 3), min_size=20, max_size=40),
    lags=st.integers(0, 2),
)
def test_any_finite_series_gives_pvalues_or_our_own_error(method, y, lags):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)  # ours; NumPy's remain errors
        try:
            results = run(
                mst.LinearityTest.from_formula("y ~ 1", {"y": y}, lags), method
            )
        except mst.InputError:
            return
    assert ((results.pvalues > 0) & (results.pvalues <= 1)).all()
    assert results.statistics.notna().all()
    assert "nan" not in str(results)
