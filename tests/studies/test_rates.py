import numpy as np
import pytest
from statsmodels.tsa.api import VAR
from support import QUICK, linearity, noise

import statsmodels_mstest as mst
from statsmodels_mstest._core.monte_carlo import Purpose, stream
from statsmodels_mstest._inputs import arguments

PROCESS = mst.MarkovSwitchingProcess(ar=[0.5])


def test_the_rates_are_those_of_single_tests():
    table = mst.rejection_rates(PROCESS, 60, 2, QUICK, 5, level=0.5, rng=3, trend="ct")
    pvalues = []
    for number in range(5):
        rng = stream(3, Purpose.SAMPLE, number)
        seed = arguments.seed(rng)
        test = linearity(PROCESS.generate_sample(60, rng=rng), 2, trend="ct")
        pvalues.append(test.report(QUICK, rng=seed).pvalues)
    rate = np.mean(np.array(pvalues) <= 0.5, axis=0)
    assert table.index.equals(pvalues[0].index)
    assert table.index.names == ["method", "statistic"]
    assert table["rate"].tolist() == rate.tolist()
    np.testing.assert_allclose(table["stderr"], np.sqrt(rate * (1 - rate) / 5))


def test_each_series_gets_its_own_null_draws():
    class Same:
        def generate_sample(self, nobs, rng):
            return noise(nobs)

    median = linearity(noise(50)).lmc(rng=0).pvalue
    table = mst.rejection_rates(
        Same(), 50, 1, {"lmc": {"reps": 99}}, 200, level=median, rng=0
    )
    assert 0.2 < table["rate"].iloc[-1] < 0.8


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"nobs": 8}, "Too few"),
        ({"nsim": 0}, "nsim"),
        ({"nsim": 10**10}, "nsim"),
        ({"nobs": 10**10}, "nobs"),
        ({"methods": {"lmc": {"dist": "t", "df": range(1, 999)}}}, "limit is 100"),
        ({"methods": {"lmc": {"reps": 1e7, "dist": "t", "df": range(1, 99)}}}, "most"),
        ({"level": 5}, "level"),
        ({"methods": "report"}, "Unknown method"),
        ({"methods": {"lmc": {"rng": 1}}}, "not to a method"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(mst.InputError, match=message):
        mst.rejection_rates(PROCESS, **{"nobs": 50, **options})


def test_several_series_are_tested_as_a_var():
    process = mst.MarkovSwitchingProcess(ar=[[[0.5, 0.2], [0, 0.3]]])
    methods, pvalues = {"lmc": {"reps": 99}}, []
    for number in range(5):
        rng = stream(3, Purpose.SAMPLE, number)
        seed = arguments.seed(rng)
        fitted = VAR(process.generate_sample(60, rng=rng)).fit(2, trend="ct")
        pvalues.append(fitted.test_markov_switching(reps=99, rng=seed).pvalues)
    for level in (0.25, 0.5, 0.75):
        table = mst.rejection_rates(
            process, 60, 2, methods, 5, level=level, rng=3, trend="ct"
        )
        assert table["rate"].tolist() == (np.array(pvalues) <= level).mean(0).tolist()
    with pytest.raises(mst.InputError, match="lags must be one number"):
        mst.rejection_rates(process, 60, [1, 4])


@pytest.mark.parametrize("nobs", [None, 70])
@pytest.mark.parametrize("with_regressors", [False, True])
def test_a_fit_supplies_its_own_model(nobs, with_regressors):
    x = noise(90, 1)
    y = (
        3 * (np.arange(90) // 15 % 2)
        + with_regressors * (x + np.arange(90) / 9)
        + noise(90)
    )

    def tested(y):
        model = {"trend": "ct", "exog": x[: len(y)]} if with_regressors else {}
        return linearity(y, 2, **model)

    fit, methods = tested(y).fit(), {name: QUICK[name] for name in ("lmc", "changes")}
    table = mst.rejection_rates(fit, nobs, methods=methods, nsim=4, level=0.3, rng=3)
    pvalues = []
    for number in range(4):
        rng = stream(3, Purpose.SAMPLE, number)
        seed = arguments.seed(rng)
        pvalues.append(
            tested(fit.generate_sample(nobs, rng)).report(methods, rng=seed).pvalues
        )
    assert table["rate"].tolist() == np.mean(np.array(pvalues) <= 0.3, axis=0).tolist()
