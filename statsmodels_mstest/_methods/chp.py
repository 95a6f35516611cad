"""The tests of Carrasco, Hu and Ploberger (2014), which need only the fitted null.

Let l1_t and l2_t be the first and second derivatives of the log density as the mean and
the variance move in a direction h, and let rho be the regimes' autocorrelation. Then

    mu2_t = (l2_t + l1_t^2) / 2 + l1_t sum_(s<t) rho^(t-s) l1_s,
    z(h, rho) = sqrt(n / (n + p)) sum_t mu2_t / sqrt(sum_t eps_t^2),

where eps is the residual of mu2 on the scores of all the null's parameters, n is the
number of residuals and p the largest lag. Over a grid of h and rho,

    supTS = max(0, max z)^2 / 2,    expTS = mean of Phi(z - 1) / phi(z - 1),

for the normal distribution Phi and density phi. The p-values come from a parametric
bootstrap, as in section 4 of Dufour and Luger (2017), or from the exact sampler.

The sums over dates are quadratic forms in h
--------------------------------------------
At unit variance the scores of the mean and of the variance are u and v = (u^2 - 1) / 2.
Let U_t = sum_(s<t) rho^(t-s-1) u_s be the discounted past of u, and V_t that of v. For
h = (a, b), mu2 is a^2 A + a b B + b^2 C, with

    A =                             rho u U
    B = u v - u                   + rho (u V + v U)
    C = (1 / 2 - u^2 + v^2) / 2   + rho v V

A also has v, which is left out: it sums to zero and leaves no residual. Each term is a
*present* part, which is the same for every rho, plus rho times a *lagged* part. If only
the mean switches we need only A, and if only the variance does, only C.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy.special import erfcx

from .._core.arrays import Array, in_batches, rows_per_batch, total, unit_variance
from .._core.conditioning import EXACT
from .._core.design import Design
from .._core.error_nulls import NORMAL
from .._core.errors import InputError
from .._core.linear_model import Fit, fit_series
from .._core.monte_carlo import MonteCarlo
from .._core.sentences import Note, Text
from .._core.workers import one_blas_thread
from .._inputs import arguments
from .._inputs.sample import Sample
from .._results import plots
from .._results.base import MonteCarloResults, common_fields
from .._results.tables import number
from .._results.wording import switching_alternative
from .discounting import SPAN, discounted_pasts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SAMPLES = 256  # the most in a batch
_SCORES = 2**19  # the most scores and terms that a batch of samples holds
_RATIOS = 2**16  # values of z that stay in cache together
# Below this share of mu2's sum of squares, its residuals count as zero.
_DEGENERATE = 1e-9
N_RHO = 141
N_ANGLES = 32
_INTERPOLATION_ERROR = 1e-10
_ELEMENTS = 2**19  # the most numbers in one batch of discounted sums and rows
# For one or two scores that move: the pair (i, j) behind each term. And the term's
# lagged part, as a mask of the products of score i and past j: (terms, i, j).
_PAIRS = {1: [(0, 0)], 2: [(0, 0), (0, 1), (1, 1)]}
_MASKS = {
    1: np.ones((1, 1, 1)),
    2: np.array([[[1.0, 0], [0, 0]], [[0, 1], [1, 0]], [[0, 0], [0, 1]]]),
}
_LOW, _HIGH = -16, 7  # the range of the table of Psi
_STEPS = 512  # table entries for each unit of z
_HUGE = 1e4  # from here on, expTS is shown by its logarithm


@dataclass(frozen=True, eq=False)
class CHPOptions:
    """What switches, in which units, and the values of rho and h."""

    switching: tuple[str, ...]
    standardize: bool
    directions: Array  # (2, angles): h, for the mean and the variance
    rho: Array
    nodes: Array  # the values of rho at which the sums are computed
    interpolate: Array  # (nodes, rho): from there to the grid


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CHPResults(MonteCarloResults):
    """The results of `chp_bootstrap`, with rows supTS and expTS.

    `plot` adds supTS against rho, the autocorrelation of the regimes.
    """

    _rho: Array
    _profile: Array

    @property
    def rho_profile(self) -> pd.Series:
        """What supTS would be at each value of rho alone."""
        index = pd.Index(self._rho, name="rho", copy=True)
        return pd.Series(self._profile, index, name="supTS", copy=True)

    def _row_meanings(self) -> dict[str, str]:
        return {
            "supTS": "switching, at the best rho",
            "expTS": "switching, averaged over rho",
        }

    def _statistic_text(self, row: str, value: float) -> str:
        if row != "expTS" or value < _HUGE:
            return number(value)
        return f"exp({np.log(value):.1f})" if np.isfinite(value) else "> exp(709)"

    def _verdict_notes(self, alpha: float) -> Sequence[Text]:
        """A warning that the range of rho may be why the test does not reject."""
        peak, bound = self._profile.argmax(), self._rho[-1]
        rho = self._rho[peak]
        if self.pvalue <= alpha or self._profile[peak] <= 0 or abs(rho) != bound:
            return []
        regimes = "last longer" if rho > 0 else "alternate faster"
        note = Note(
            f"supTS is still rising at rho = {rho:g}, the end of its range, so any "
            f"regimes may {regimes} than the test looks for.",
            "A rho_bound nearer to 1 has more power against such regimes.",
        )
        return [note]

    def _layout(self) -> int:
        return 2

    def _plot_details(self, axes: list["Axes"]) -> None:
        critical = self.critical_values.loc["supTS", "5%"]
        plots.profile(axes[0], self._rho, self._profile, critical, "rho", "supTS")


@one_blas_thread
def chp_test(
    sample: Sample,
    mc: MonteCarlo,
    switching: str | Sequence[str],
    rho_bound: float,
    standardize: bool,
    exact: bool,
) -> CHPResults:
    """Compute both statistics, and rank them among those of samples from the null."""
    switching = arguments.switching(switching)
    bound = arguments.between("rho_bound", rho_bound, 0, 1)
    standardize = arguments.flag("standardize", standardize)
    null = EXACT if arguments.flag("exact", exact) else NORMAL
    options = CHPOptions(
        switching, standardize, _directions(switching), *_rho_grid(bound)
    )
    model = sample.one_series("chp_bootstrap").model
    design, scale = model.design, model.scale.item()

    z, degenerate = _ratios(*_forms_and_weights(design, options, scale, model.y))
    if degenerate.all() or np.ptp(np.abs(model.fit.resid)) < 1e-8:
        raise InputError(
            "The residuals take too few distinct values to compute the CHP "
            "statistics, which are meant for continuous data. Use permutation()."
        )
    with np.errstate(over="ignore"):
        observed = np.concatenate([sup_ts(z), exp_ts(z, degenerate)])
    both = partial(statistics, design, options, scale)
    width = len(design.basis) + len(design.lags) + 5  # 3 terms, v and a constant
    batch = min(_SAMPLES, rows_per_batch(width * model.nobs, _SCORES))
    simulated = null.simulate(model, both, mc, batch)

    standing = [f"rho, the regimes' autocorrelation, is from {-bound:g} to {bound:g}."]
    if not exact:
        standing.append("The parametric bootstrap is valid in large samples.")
    units = "The statistics are not standardized: they depend on the data's units."
    notes = [] if standardize else [units]
    return CHPResults(
        **common_fields(
            sample, mc.seed, observed, simulated, null, notes, standing=standing
        ),
        alternative_hypothesis=switching_alternative(switching),
        _title="Carrasco-Hu-Ploberger Test",
        _rows=("supTS", "expTS"),
        _rho=options.rho,
        _profile=sup_ts(z.T),
    )


def statistics(design: Design, options: CHPOptions, scale: float, y: Array) -> Array:
    """supTS and expTS for each row of `y`, whose unit is `scale`."""

    def both(*parts: Array) -> Array:
        z, degenerate = _ratios(*parts)
        return np.array([sup_ts(z), exp_ts(z, degenerate)]).T

    size = rows_per_batch(options.directions.shape[1] * len(options.rho), _RATIOS)
    return in_batches(both, size, *_forms_and_weights(design, options, scale, y))


def _forms_and_weights(
    design: Design, options: CHPOptions, scale: float, y: Array
) -> tuple[Array, Array, Array, Array]:
    """The arguments of `_ratios`, for rows of `y`."""
    fit = fit_series(design, y)
    sums, squares, residual = quadratic_forms(design, fit, options)
    # This factor is the convention of the published statistics.
    sums *= np.sqrt(design.nobs / (design.nobs + design.order))
    return sums, squares, residual, _weights(fit, options, scale)


def _weights(fit: Fit, options: CHPOptions, scale: float) -> Array:
    """a^2, a b and b^2 for each direction h = (a, b): (samples, angles, terms).

    h is rescaled to residuals of variance 1. It moves the mean c / (1 - sum phi), not
    the intercept c.
    """
    sigma = 1.0 if options.standardize else scale * fit.sigma
    a = ((1 - fit.phi.sum(axis=-1)) * sigma)[:, None] * options.directions[0]
    b = np.broadcast_to(options.directions[1], a.shape)
    length = np.maximum(np.hypot(a, b), np.finfo(float).tiny)
    a, b = a / length, b / length
    if len(options.switching) == 1:
        return (a * a + b * b)[..., None]
    return np.stack([a * a, a * b, b * b], axis=-1)


def _ratios(
    sums: Array, squares: Array, residual: Array, weights: Array
) -> tuple[Array, Array]:
    """The ratio z, (samples, angles, rho), and where its denominator vanishes."""
    pairs = weights[..., None] * weights[..., None, :]
    residual_squares = pairs.reshape(*weights.shape[:2], -1) @ residual
    degenerate = residual_squares <= (_DEGENERATE * weights**2) @ squares
    residual_squares[degenerate] = np.inf
    z = weights @ sums
    z /= np.sqrt(residual_squares, out=residual_squares)
    return z, degenerate


def sup_ts(z: Array) -> Array:
    """supTS: half the square of the largest ratio, if that is positive."""
    return np.maximum(z.max(axis=(-2, -1)), 0) ** 2 / 2


def exp_ts(z: Array, degenerate: Array) -> Array:
    """expTS: the mean of Psi. It is infinite where Psi overflows."""
    values = psi(z)
    values[degenerate] = 1.0
    return total(values.reshape(len(z), -1)) / z[0].size


def _directions(switching: tuple[str, ...]) -> Array:
    angles = np.arange(N_ANGLES) * np.pi / N_ANGLES
    directions = np.array([np.cos(angles), np.sin(angles)])
    directions[0, N_ANGLES // 2] = 0.0
    if len(switching) == 2:
        return directions
    return directions[:, [0 if "mean" in switching else N_ANGLES // 2]]


@one_blas_thread
def _rho_grid(bound: float) -> tuple[Array, Array, Array]:
    """The grid, enough Chebyshev nodes to stand in for it, and the map between them.

    The sums are power series in rho that converge in the unit disc. The error of
    interpolating them therefore falls by a known factor with each node.
    """
    unit = np.arange(-(N_RHO // 2), N_RHO // 2 + 1) / (N_RHO // 2)
    count = 2 + int(-np.log(_INTERPOLATION_ERROR) / np.arccosh(1 / bound))
    if count >= N_RHO:
        return bound * unit, bound * unit, np.eye(N_RHO)
    nodes = chebpts1(count)
    to_series = np.linalg.inv(chebvander(nodes, count - 1))
    return bound * unit, bound * nodes, to_series.T @ chebvander(unit, count - 1).T


class Forms(NamedTuple):
    """Sums over the dates, for each sample and each rho of the grid."""

    sums: Array  # (samples, terms, rho)
    squares: Array  # the same shape
    residual: Array  # (samples, terms * terms, rho): products net of the null's scores


def quadratic_forms(design: Design, fit: Fit, options: CHPOptions) -> Forms:
    """Compute the sums at a few values of rho (the nodes), and interpolate to all."""
    moving, fixed = _scores_and_fixed_rows(design, fit, options.switching)
    nodes, terms = options.nodes, len(_MASKS[moving.shape[1]])
    lagged_on_fixed, lagged_on_lagged = _lagged_products(moving, fixed, nodes)
    gram = fixed @ fixed.swapaxes(1, 2)

    # A vanishes with rho. We interpolate A / rho, to keep its digits near there.
    at_nodes = np.tile(nodes, (terms, 1))
    on_grid = np.ones((terms, len(options.rho)))
    if "mean" in options.switching:
        at_nodes[0], on_grid[0] = 1.0, options.rho
    lagged_on_fixed *= at_nodes[:, None]
    lagged_on_lagged *= at_nodes[:, None] * at_nodes

    # Add the present parts, which are the first rows of `fixed`.
    on_fixed = gram[:, :terms, :, None] + lagged_on_fixed
    products = on_fixed[:, :, :terms] + lagged_on_fixed[:, :, :terms].swapaxes(1, 2)
    products += lagged_on_lagged
    whitener = _whitener(gram[:, terms:-1, terms:-1])
    on_scores = whitener[:, None] @ on_fixed[:, :, terms:-1]
    residual = products - np.einsum("sakn,sbkn->sabn", on_scores, on_scores)

    def interpolated(values: Array, factor: Array) -> Array:
        flat = values.reshape(-1, len(nodes)) @ options.interpolate
        flat = flat.reshape(len(values), -1, len(options.rho))
        flat *= factor.reshape(flat.shape[1:])
        return flat

    return Forms(
        interpolated(on_fixed[:, :, -1], on_grid),
        interpolated(products[:, range(terms), range(terms)], on_grid**2),
        interpolated(residual, on_grid[:, None] * on_grid),
    )


def _scores_and_fixed_rows(
    design: Design, fit: Fit, switching: tuple[str, ...]
) -> tuple[Array, Array]:
    """The scores of what switches, and the rows that do not depend on rho.

    Each is (samples, rows, dates). The latter are the terms' present parts, the scores
    of all the null's parameters, and a constant. All are zero at excluded dates, so the
    discounted sums decay there and nothing is added.
    """
    u = unit_variance(fit.resid)[:, None]
    v = (u * u - 1) / 2
    moving, present = [], []
    if "mean" in switching:
        moving.append(u)
        present.append(np.zeros(u.shape))
    if len(switching) == 2:
        present.append(u * v - u)
    if "variance" in switching:
        moving.append(v)
        present.append((0.5 - u * u + v * v) / 2)
    lags = fit.whitener.swapaxes(1, 2) @ fit.lagged
    scores = [u * design.basis, u * lags, v / np.sqrt(design.nobs)]
    fixed = np.concatenate([*present, *scores, np.ones(u.shape)], axis=1)
    return design.at_dates(np.concatenate(moving, axis=1)), design.at_dates(fixed)


def _lagged_products(moving: Array, fixed: Array, nodes: Array) -> tuple[Array, Array]:
    """Inner products of the terms' lagged parts with `fixed`, and with each other.

    Each is (samples, terms, rows or terms, nodes). The lagged parts are never formed:
    the factors without rho are multiplied first, and then meet all the pasts at once.
    """
    (samples, count, dates), rows = moving.shape, fixed.shape[1]
    mask, pairs = _MASKS[count], _PAIRS[count]
    # For scores x and pasts X: the sums of (x_i fixed) X_j, and of (x_i x_k) X_j X_m.
    linear: Array = np.zeros((samples, count * rows, len(nodes) * count))
    quadratic: Array = np.zeros((samples, len(pairs), len(nodes), len(pairs)))
    size = rows_per_batch(count * (len(nodes) + rows) * min(dates, SPAN), _ELEMENTS)
    for start in range(0, samples, size):
        some = slice(start, start + size)
        for span, pasts in discounted_pasts(moving[some].swapaxes(0, 1), nodes):
            x = moving[some, :, span]
            now = x[:, :, None] * fixed[some, None, :, span]
            past = pasts.reshape(-1, *pasts.shape[2:]).transpose(1, 2, 0)
            linear[some] += now.reshape(len(x), count * rows, -1) @ past
            now = np.stack([x[:, i] * x[:, k] for i, k in pairs], axis=-1)
            for pair, (j, m) in enumerate(pairs):
                past = pasts[:, j] * pasts[:, m]
                quadratic[some, pair] += past.swapaxes(0, 1) @ now

    # Add up the products that make each term, and each pair of terms.
    linear = linear.reshape(samples, count, rows, len(nodes), count)
    linear = linear.transpose(0, 1, 4, 2, 3).reshape(samples, count * count, -1)
    quadratic = quadratic.swapaxes(2, 3).reshape(samples, -1, len(nodes))
    terms = len(mask)
    both = np.einsum("aij,bkm,pjm,qik->abpq", mask, mask, mask, mask)
    return (
        (mask.reshape(terms, -1) @ linear).reshape(samples, terms, rows, -1),
        (both.reshape(terms**2, -1) @ quadratic).reshape(samples, terms, terms, -1),
    )


def _whitener(gram: Array) -> Array:
    """The inverse Cholesky factor of the scores' Gram matrix, which whitens them."""
    gram = np.nan_to_num(gram)
    # An impulse dummy has a zero residual and so a zero score; the ridge drops it.
    ridge = 1e-13 * (1 + np.trace(gram, axis1=1, axis2=2))[:, None, None]
    return np.linalg.inv(np.linalg.cholesky(gram + ridge * np.eye(gram.shape[1])))


def exact_psi(z: Array) -> Array:
    """Psi(z) = Phi(z - 1) / phi(z - 1). It overflows to infinity, never to NaN."""
    return np.sqrt(np.pi / 2) * erfcx((1 - z) / np.sqrt(2))


@cache
def _cubics() -> Array:
    """Psi's Taylor polynomial at the middle of each step, with rows for z^3 ... z^0."""
    z = _LOW + (np.arange((_HIGH - _LOW) * _STEPS) + 0.5) / _STEPS
    value = exact_psi(z)
    first = 1 + (z - 1) * value
    second = value + (z - 1) * first
    third = 2 * first + (z - 1) * second
    return np.array(
        [
            third / 6,
            (second - z * third) / 2,
            first - z * second + z**2 * third / 2,
            value - z * first + z**2 * second / 2 - z**3 * third / 6,
        ]
    )


def psi(z: Array) -> Array:
    """Psi to a relative error below 1e-10, several times as fast as `exact_psi`.

    A bootstrap evaluates it 4,512 times for each sample.
    """
    step = ((z - _LOW) * _STEPS).astype(np.intp)
    highest, *lower = _cubics()
    values = highest.take(step, mode="clip")
    for coefficients in lower:
        values *= z
        values += coefficients.take(step, mode="clip")
    if not (z.min() >= _LOW and z.max() <= _HIGH):
        beyond = (z < _LOW) | (z > _HIGH)
        values[beyond] = exact_psi(z[beyond])
    return values
