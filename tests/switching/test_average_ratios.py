import itertools

import numpy as np
import pytest
from plain_averages import (
    design_of,
    each,
    hamilton_filter,
    plain_garch,
    plain_mixtures,
    plain_volatility,
)
from scipy import linalg, stats
from scipy.signal import lfilter
from scipy.special import logsumexp
from support import noise

from statsmodels_mstest._core.design import Design
from statsmodels_mstest._methods.omnibus_statistics import ALTERNATIVES
from statsmodels_mstest._switching import alternatives as estimation
from statsmodels_mstest._switching.alternatives import (
    HEAVY,
    LIGHT,
    MODERATE,
    Alternatives,
)
from statsmodels_mstest._switching.kernels import garch
from statsmodels_mstest._switching.kernels.averages import (
    mixture_loglik,
    switching_loglik,
)

SOME = Alternatives(*(field[::11] for field in ALTERNATIVES))
SOME = SOME._replace(df=np.resize([LIGHT, MODERATE, HEAVY], len(SOME.df)))


def over_all_paths(y, kept, phi, sigma, means, law, shares, transition):
    """The log likelihood as a sum over every path of the regimes."""
    paths = np.array(list(itertools.product([0, 1], repeat=len(y))))
    chance = shares[paths[:, 0]] * transition[paths[:, :-1], paths[:, 1:]].prod(axis=1)
    errors = lfilter(np.r_[1, -phi], 1, y - sigma * means[paths])
    logs = stats.t.logpdf(errors, law[0], 0, sigma * law[2][paths])
    return logsumexp(logs[:, len(phi) :][:, kept].sum(axis=1), b=chance)


def our_loglik(y, lags, phi, sigma, kept):
    design = Design(lags, np.ones((1, kept.sum())), kept)
    same = np.ones((1, len(SOME.gap)))
    polynomial = np.r_[-phi, 1][:, None] * same
    columns = design.columns(y)[None]
    return switching_loglik(SOME, design, columns, polynomial[None], sigma * same)[0]


@pytest.mark.parametrize("gaps", [[], [3, 4]])
@pytest.mark.parametrize("phi", [[], [0.6]])
def test_the_filter_is_exact_up_to_one_lag(phi, gaps):
    y, phi = noise(10), np.array(phi)
    kept = ~np.isin(np.arange(10 - len(phi)), gaps)
    exact = [over_all_paths(y, kept, phi, 0.8, *model) for model in each(SOME)]
    ours = our_loglik(y, (1,) * len(phi), phi, 0.8, kept)
    np.testing.assert_allclose(ours, exact, rtol=1e-10)


def test_the_filter_equals_hamiltons_on_a_long_series():
    y = noise(1000)
    plain = [hamilton_filter(y, -0.3, 1.1, *model) for model in each(SOME)]
    ours = our_loglik(y, (1,), np.array([-0.3]), 1.1, np.ones(999, bool))
    np.testing.assert_allclose(ours, plain, rtol=1e-10)


def expected_regimes_filter(y, kept, phi, sigma, means, law, shares, transition):
    """The filter that keeps, for each current regime, the last regimes' mean levels."""
    order, loglik, probabilities = len(phi), 0, shares
    levels = np.zeros((2, order))
    for t, seen in enumerate(np.r_[[False] * order, kept]):
        joint = probabilities[:, None] * transition
        if seen:
            past = (y[t - order : t][::-1] - sigma * levels) @ phi
            errors = y[t] - sigma * means - past[:, None]
            joint *= stats.t.pdf(errors, law[0], 0, sigma * law[2])
        loglik += np.log(joint.sum())
        probabilities = joint.sum(axis=0) / joint.sum()
        levels = np.column_stack(
            [means, (joint / joint.sum(axis=0)).T @ levels[:, :-1]]
        )
    return loglik


def test_with_more_lags_the_filter_replaces_past_regimes_by_their_expectation():
    y, kept, phi = noise(34), np.arange(30) % 11 != 7, np.array([0.4, 0, -0.2, 0.3])
    plain = [expected_regimes_filter(y, kept, phi, 0.9, *model) for model in each(SOME)]
    ours = our_loglik(y, (1, 3, 4), phi[[0, 2, 3]], 0.9, kept)
    np.testing.assert_allclose(ours, plain, rtol=1e-10)


def test_the_linear_fit_is_a_ridge_regression(gnp):
    y, design = gnp.to_numpy(), design_of(135, [1, 2, 4])
    columns = design.columns(y) - design.columns(y).mean(axis=1, keepdims=True)
    x, target = columns[:-1].T, columns[-1]
    variance = np.linalg.lstsq(x, target, rcond=None)[1][0] / 131
    penalty = estimation.RIDGE * variance * np.diag([0, 1, 1])
    resid = target - x @ np.linalg.solve(x.T @ x + penalty, x.T @ target)
    ours = estimation.ridge_fit(design, y[None]).resid[0]
    np.testing.assert_allclose(ours, resid / resid.std(), atol=1e-10)


def test_a_models_own_moments_give_back_its_parameters():
    phi, lags = np.array([0.3, 0.1]), np.array([1, 2, 0])
    impulse = lfilter([1], np.r_[1, -phi], np.eye(1, 200)[0])
    linear = np.correlate(impulse, impulse, "full")[199:202]
    for i, (means, _, shares, transition) in enumerate(each(SOME)):
        powers = [np.linalg.matrix_power(transition, k) for k in range(3)]
        regimes = [(shares * means) @ power @ means for power in powers]
        inverse = linalg.inv((linear + regimes)[np.abs(lags - lags[:, None])])
        a, sigma = estimation.match_moments(SOME, (1, 2), inverse[None])
        # A few iterations only come close.
        np.testing.assert_allclose(-a[0, :2, i], phi, atol=0.04)
        assert sigma[0, i] == pytest.approx(1, abs=0.01)


def test_the_garch_fit_and_simulation_equal_plain_loops():
    design, point = design_of(150, [1], [40, 90, 91]), np.array([0.2, 0.7, -0.16])
    innovations = noise((3, design.nobs))
    errors = garch.garch_errors(design, point, innovations)
    for row, u, *ours in zip(
        errors, innovations, *garch.fit_garch(design, errors), strict=True
    ):
        np.testing.assert_allclose(row, u * plain_volatility(row, design.kept, *point))
        for a, b in zip(ours, plain_garch(row, design.kept), strict=True):
            np.testing.assert_allclose(a, b)


@pytest.mark.parametrize("size", [0.01, 1.0, 2.0])
def test_mixtures_whose_likelihood_leaves_floating_point_equal_a_sum_of_logs(size):
    resid = size * np.tanh(noise(5000))
    narrow = SOME._replace(ratio=8 * SOME.ratio, df=np.full(len(SOME.df), HEAVY))
    for models in SOME, narrow:
        ours = mixture_loglik(models, resid[None])[0]
        np.testing.assert_allclose(ours, plain_mixtures(models, resid), rtol=1e-10)


def test_a_t_law_that_the_filter_does_not_know_is_refused():
    with pytest.raises(ValueError, match="t laws"):
        mixture_loglik(SOME._replace(df=SOME.df + 1), noise((1, 20)))
