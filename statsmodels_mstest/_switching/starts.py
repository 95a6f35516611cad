"""Where the search for k + 1 regimes starts: from the best k, with one split in two.

The starts are the same function of every sample, observed or simulated, which the
Monte Carlo test needs. Their signs follow odd moments of the data, so that changing
the sign of a series or a regressor changes no result.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from .._core.arrays import Array
from .constraints import slope_moves
from .kernels.layout import blank, unpack
from .kernels.plain import transitions
from .likelihood import Likelihood


class _Splits(NamedTuple):
    """For each start, how the second of two new regimes differs from the first."""

    gap: Array  # (starts, q): in the means, in units of the old regime's errors
    log_ratio: Array  # (starts, q): in the sigmas
    leaving: Array  # (starts, 2): each one's probability of a move to the other


@cache
def _scattered_normals(count: int, dimensions: int) -> Array:
    """Standard normal rows from an unscrambled Sobol sequence, so they never vary.

    The sequence's first two points are skipped. They are 0 and 1/2 in every coordinate,
    whose normal quantiles are minus infinity and zero, and neither gives a direction.
    """
    points = qmc.Sobol(dimensions, scramble=False).random_base2(
        (count + 1).bit_length()
    )
    return ndtri(points[2 : count + 2])


@cache
def _scattered_splits(count: int, q: int) -> _Splits:
    """Splits at the points of a Halton sequence.

    The means differ by 0.5 to 3 sigmas, the sigmas by a factor of up to 5, and each
    regime is left with a probability from 0.02 to 0.98, more often a small one.
    """
    size, ratio, *odds = qmc.Halton(4, scramble=False).random(count + 1)[1:].T
    direction, uneven = np.ones((count, 1)), np.zeros((count, 1))
    if q > 1:
        direction, uneven = np.hsplit(_scattered_normals(count, 2 * q), 2)
        direction = direction / np.linalg.norm(direction, axis=1, keepdims=True)
    return _Splits(
        gap=(0.5 + 2.5 * size)[:, None] * direction,
        log_ratio=(3.2 * ratio - 1.6)[:, None] + 0.4 * uneven,
        leaving=0.02 + 0.96 * np.transpose(odds) ** 2,
    )


def _splits(likelihood: Likelihood, count: int) -> _Splits:
    """The ways to split a regime in two; there are `count` + 1 of them.

    The first leaves the two alike, so the larger model fits no worse than the smaller.
    In the next two, one outlier is a regime of its own, which is entered about once in
    the sample and left at once. The likelihood often has a maximum there that other
    starts miss. The rest are the quasi-random splits of `_scattered_splits`.
    """
    model, resid = likelihood.model, likelihood.linear.fit.resid
    q, n = resid.shape
    side = np.copysign(1, (resid**2 * resid).sum(axis=1))
    # The outliers are the largest and the smallest residual of the last series, which
    # after the rotation of `likelihood._canonical_axes` has the heaviest tails.
    along_last = side[-1] * resid[-1]
    extremes = resid[:, [along_last.argmax(), along_last.argmin()]].T
    # If the mean cannot switch, the new regime reaches an outlier by its sigma. That is
    # the largest absolute residual in one start, and its square root in the other.
    wide = 0.0 if model.mean else np.log(np.abs(resid).max())

    first = _Splits(
        gap=np.concatenate([np.zeros((1, q)), extremes]),
        log_ratio=np.array([[0] * q, [wide] * q, [wide / 2] * q]),
        leaving=np.array([[0.5, 0.5], [1 / n, 0.9], [1 / n, 0.9]]),
    )
    gap, log_ratio, leaving = _scattered_splits(count, q)
    gap, log_ratio, leaving = (
        np.concatenate(parts)[: count + 1]
        for parts in zip(first, (gap * side, log_ratio, leaving), strict=True)
    )
    return _Splits(gap * model.mean, log_ratio * model.variance, leaving)


def _slope_gaps(likelihood: Likelihood, count: int) -> dict[str, Array]:
    """By field, each start's gap in the slopes that switch.

    The gap in the slope of regressor x, in the equation with residual e, is multiplied
    by the sign of sum_t x_t^3 e_t^3. That moment is odd in both x and e, so the starts
    are mirrored if either changes its sign. The simpler sum_t x_t e_t would not serve,
    because least squares makes it zero.
    """
    resid, (moves, regressors) = likelihood.linear.fit.resid, slope_moves(likelihood)
    side = np.copysign(1, regressors**3 @ resid.T**3).ravel()
    # Together the gaps move the prediction by about one sigma. Leaving out the first
    # Sobol coordinate is arbitrary, but other starts could change published results.
    weights = _scattered_normals(count, len(side) + 1)[:, 1:] * side
    weights = np.r_[[0 * side], weights] * np.sqrt(resid.shape[1] / len(side))
    return {field: np.tensordot(weights, move, 1) for field, move in moves.items()}


def _cov_factors(covariances: Array, floor: float) -> Array:
    """Factors for somewhat smaller covariances, since the split explains a part.

    They stay above the floor, where the gradient is zero and a start would be stuck.
    """
    variances, axes = np.linalg.eigh(covariances)
    above = np.maximum(0.85**2 * variances, (1.2 * floor) ** 2) - floor**2
    return np.linalg.cholesky(axes * above[..., None, :] @ axes.swapaxes(-1, -2))


def _transitions(parent: Array, regime: int, leaving: Array, markov: bool) -> Array:
    """Transition matrices after `regime` is split in two: (starts, k + 1, k + 1).

    Regime r of the `parent` matrix p becomes the pair of r and a new last regime. For
    each start, `leaving` defines a 2 x 2 chain Q within the pair, whose ergodic
    probabilities are pi. With a and b in the pair, and i and j outside it,

        P(i -> j) = p_ij,   P(i -> b) = p_ir pi_b,
        P(a -> j) = p_rj,   P(a -> b) = p_rr Q_ab.

    So the pair as a whole is entered and left as r was. Without `markov`, pi_b takes
    the place of Q_ab, which keeps all rows equal.
    """
    k = len(parent)
    origin, pair = np.array([*range(k), regime]), np.array([regime, k])
    weights = np.ones((len(leaving), k + 1, k + 1))
    weights[:, :, pair] = _ergodic_pair(leaving)[:, None]
    if markov:
        stay = np.eye(2, dtype=bool)
        within = np.where(stay, 1 - leaving[..., None], leaving[..., None])
        weights[:, pair[:, None], pair] = within
    transition = parent[origin[:, None], origin] * weights
    # The first start must reproduce the parent. All other starts move slightly toward
    # equal probabilities, since at a probability of zero the gradient is zero too.
    transition[1:] += 0.005 * (1 / (k + 1) - transition[1:])
    return transition


def _ergodic_pair(leaving: Array) -> Array:
    """The ergodic probabilities of two regimes."""
    return leaving[:, ::-1] / leaving.sum(axis=1, keepdims=True)


def split_starts(
    likelihood: Likelihood, theta: Array, count: int, markov: bool
) -> Array:
    """For each regime of the fit `theta`: the fit itself, then `count` splits.

    The shape is (regimes, 1 + count, parameters).
    """
    model, k, parent = likelihood.model, likelihood.k, likelihood.unpack(theta)
    gap, log_ratio, leaving = _splits(likelihood, count)
    # With ergodic probabilities p_1 and p_2, the two new regimes move by -p_2 and +p_1
    # times each gap. So they differ by the gap, and their ergodic mean is unchanged.
    deviations = np.array([0, 1]) - _ergodic_pair(leaving)[:, 1:]
    slope_gaps = _slope_gaps(likelihood, count) if model.has_slopes else {}
    covariances = likelihood.covariances(parent)
    cholesky = np.linalg.cholesky(covariances)
    transition = transitions(parent, np.zeros((1, likelihood.sizes.tvtp)))[0]

    sizes = likelihood.sizes._replace(k=k + 1)
    starts, _ = blank(sizes, k, count + 1)
    for regime in range(k):
        origin, pair = np.array([*range(k), regime]), np.array([regime, k])
        new = unpack(starts[regime], sizes)
        for field in ("coefficients", "slopes", "means", "cov_factors"):
            getattr(new, field)[:] = getattr(parent, field)[origin]
        new.logits[:] = parent.logits[origin[:, None], origin]
        new.sqrt_odds[:] = np.sqrt(_transitions(transition, regime, leaving, markov))

        root = cholesky[regime]
        new.means[:, pair] += deviations[..., None] * (gap @ root.T)[:, None]
        for field, gaps in slope_gaps.items():
            getattr(new, field)[:, pair] += np.einsum(
                "sr,ab,sb...->sra...", deviations, root, gaps
            )
        scaled = root * np.exp(deviations[..., None] * log_ratio[:, None])[..., None, :]
        split = np.repeat(covariances[None, origin], count + 1, axis=0)
        if model.variance:
            split[:, pair] = scaled @ scaled.swapaxes(-1, -2)
        new.cov_factors[1:] = _cov_factors(split[1:], model.floor)
    return starts


def level_starts(likelihood: Likelihood) -> Array:
    """A start whose regimes are levels of the series, with no autoregression; or none.

    If such levels lie many sigmas apart, the linear model is near a unit root. Its
    residuals then show only the switches, and no split leads to the levels.
    """
    model, k, fit = likelihood.model, likelihood.k, likelihood.linear.fit
    if not (model.mean and model.design.lags):
        return blank(likelihood.sizes, 0)[0]
    theta, parameters = blank(likelihood.sizes, 1)
    series = fit.resid + fit.phi @ fit.lagged  # net of the fixed regressors
    # k-means, on the first principal component.
    level = np.linalg.eigh(series @ series.T)[1][:, -1] @ series
    low, high = np.quantile(level, [0.02, 0.98])
    centres = np.linspace(low, high, k)
    for _ in range(5):
        member = (
            np.abs(level - centres[:, None]).argmin(axis=0) == np.arange(k)[:, None]
        )
        weights = member / np.maximum(member.sum(axis=1, keepdims=True), 1)
        centres = weights @ level
    means = weights @ series.T
    errors = series - means.T @ member
    parameters.means[:] = means
    parameters.coefficients[..., : len(fit.lagged)] = -fit.phi
    if not model.level_in_intercept:  # as in `Likelihood.least_squares`
        mean = likelihood.linear.y[:, model.design.positions].mean(axis=1)
        parameters.coefficients[..., len(fit.lagged)] = -mean
        parameters.means[:] += mean
    covariance = errors @ errors.T / len(level)
    parameters.cov_factors[:] = _cov_factors(covariance, model.floor)
    parameters.sqrt_odds[:] = np.sqrt(0.9 * np.eye(k) + 0.1 / k)
    return theta
