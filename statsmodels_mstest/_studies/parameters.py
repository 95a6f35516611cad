"""Checks on a MarkovSwitchingProcess: its parameters, and that it is stationary."""

import numpy as np
from numpy.typing import ArrayLike

from .._core import limits
from .._core.arrays import Array
from .._core.errors import ArgumentError
from .._core.polynomial import companion, smallest_root
from .._inputs import arguments

# A process's memory lasts until the starting values' weight has fallen to this.
_FORGOTTEN = 1e-6
_MAX_MEMORY = 20_000
_MIN_ROOT = 1 + 1e-6
_SHAPES = (
    "For q series and k regimes, mu has shape (k, q), cov (k, q, q) or (q, q), and ar "
    "(lags, q, q) or (k, lags, q, q)."
)


def finite(name: str, values: ArrayLike) -> Array:
    """A new array of finite numbers, of any shape."""
    array = arguments.numbers(name, values, "numbers in rows of equal length")
    if not np.isfinite(array).all():
        raise ArgumentError(f"{name} must hold finite numbers, not {values!r}.")
    return array


def _count_regimes(counts: dict[str, int], transition: ArrayLike | None) -> int:
    """The number of regimes, from the number of values that each parameter has."""
    k = max(counts.values())
    if set(counts.values()) - {1, k} or not k:
        listed = ", ".join(f"{name} has {count}" for name, count in counts.items())
        raise ArgumentError(
            f"The parameters differ in their number of regimes: {listed}. Give each "
            "one value, or one for each regime."
        )
    if k == 1 and isinstance(transition, list | tuple | np.ndarray):
        return max(len(np.atleast_1d(arguments.numbers("transition", transition))), 1)
    return k


def _check_order(count: int, most: int) -> None:
    if count > most:
        raise ArgumentError(
            f"ar has {count:,} coefficients in each equation, and the limit is "
            f"{most:,}. Use fewer lags."
        )


def one_series(
    mu: ArrayLike, sigma: ArrayLike, ar: Array, transition: ArrayLike | None
) -> tuple[Array, Array, Array]:
    """Each regime's mu and sigma, and `ar` of shape (lags,) or (regimes, lags)."""
    means, sigmas = arguments.vector("mu", mu), arguments.vector("sigma", sigma)
    if (sigmas <= 0).any():
        raise ArgumentError(f"sigma must be positive, not {sigma!r}.")
    rows = np.atleast_2d(ar)
    counts = {"mu": len(means), "sigma": len(sigmas), "ar": len(rows)}
    k = _count_regimes(counts, transition)
    _check_order(rows.shape[1], limits.LAGS if len(rows) > 1 else limits.ORDER)
    return np.resize(means, k), np.resize(sigmas, k), rows if len(rows) > 1 else rows[0]


def several_series(
    mu: Array, cov: ArrayLike | None, ar: Array, transition: ArrayLike | None
) -> tuple[Array, Array, Array]:
    """Each regime's mu and cov, and `ar` with or without an axis for the regimes."""
    if cov is None:
        cov = np.eye(min((mu if mu.ndim > 1 else ar).shape[-1], limits.SERIES + 1))
    cov = finite("cov", cov)
    q = cov.shape[-1] if cov.ndim else 0
    if q > limits.SERIES:
        raise ArgumentError(f"A process may have at most {limits.SERIES} series.")
    ar = ar if ar.size else np.zeros((0, q, q))
    for name, array, fits in [
        ("cov", cov, cov.ndim in (2, 3) and cov.shape[-2] == q > 0),
        ("mu", mu, mu.ndim <= 2 and mu.shape[-1:] in [(), (q,)]),
        ("ar", ar, ar.ndim in (3, 4) and ar.shape[-2:] == (q, q)),
    ]:
        if not fits:
            raise ArgumentError(f"{name} has shape {array.shape}. {_SHAPES}")
    cov = cov.reshape(-1, q, q)
    _check_covariances(cov)
    _check_order(ar.shape[-3] * q, limits.LAGS)
    switching = len(ar) if ar.ndim == 4 else 1
    counts = {"mu": len(np.atleast_2d(mu)), "cov": len(cov), "ar": switching}
    k = _count_regimes(counts, transition)
    if mu.ndim == 1 and k > 1:
        raise ArgumentError(
            "A flat mu could hold the means of the regimes or of the series. Give a "
            f"row for each regime, or one row for all: {[mu.tolist()]}."
        )
    ar = ar if switching > 1 else ar.reshape(-1, q, q)
    return np.resize(mu, (k, q)), np.resize(cov, (k, q, q)), ar


def _check_covariances(cov: Array) -> None:
    try:
        # The factor reads one triangle only, so this checks the symmetry too.
        root = np.linalg.cholesky(cov)
        sigma = np.linalg.norm(root, axis=-1)
        error = np.abs(root @ root.swapaxes(1, 2) - cov)
        valid = (error <= 1e-8 * sigma[:, None] * sigma[..., None]).all()
    except np.linalg.LinAlgError:
        valid = False
    if not valid:
        raise ArgumentError(
            "cov must be symmetric and positive definite in every regime. Give "
            "covariances, not their Cholesky factor, and no correlation of 1 or -1."
        )


def transition_matrix(transition: ArrayLike | None, k: int) -> Array:
    """The checked matrix for `k` regimes."""
    example = "such as [[0.9, 0.1], [0.5, 0.5]]"
    if transition is None:
        if k > 1:
            raise ArgumentError(f"{k} regimes need a transition matrix, {example}.")
        return np.ones((1, 1))
    matrix = arguments.numbers("transition", transition, f"a square matrix {example}")
    if matrix.shape != (k, k):
        raise ArgumentError(
            f"transition must have shape {(k, k)}, a row and a column for each regime "
            f"in the other parameters, not {matrix.shape}."
        )
    if not ((matrix >= 0) & (matrix <= 1)).all():
        raise ArgumentError("transition must hold probabilities, from 0 to 1.")
    sums = matrix.sum(axis=1, keepdims=True)
    if np.abs(sums - 1).max() > 1e-8:
        remedy = ""
        if np.abs(matrix.sum(axis=0) - 1).max() <= 1e-8:
            remedy = " Its columns do, as in statsmodels: transpose it."
        raise ArgumentError(
            f"Each row of transition must sum to 1, not to {sums.ravel().tolist()}: "
            "entry [i, j] is the probability of going from regime i to regime j."
            f"{remedy}"
        )
    if np.linalg.matrix_rank(np.eye(k) - matrix + 1) < k:
        raise ArgumentError(
            "transition splits the regimes into groups that never reach each other, "
            "so it has no unique ergodic probabilities. Allow moves between them."
        )
    return matrix / sums


def by_equation(ar: Array) -> Array:
    """From (regimes, lags, q, q) to a row for each equation, by lag and then series."""
    k, p, q, _ = ar.shape
    return ar.swapaxes(1, 2).reshape(k, q, p * q)


def memory_of_roots(ar: Array) -> int:
    """The periods until one series with fixed coefficients forgets its start."""
    root = smallest_root(ar)
    if root < _MIN_ROOT:
        raise ArgumentError(
            f"ar is not stationary: its smallest root has modulus {root:.6g}, and must "
            "exceed 1. Give the coefficients phi_1, phi_2, ... themselves, without the "
            "leading 1 of a lag polynomial."
        )
    return len(ar) + int(-np.log(_FORGOTTEN) / np.log(root))


def memory_in_mean_square(ar: Array, transition: Array) -> int:
    """The same for any process; `ar` has shape (regimes, lags, q, q).

    With F_j the companion matrix of regime j, the starting values' second moments
    follow M_j <- F_j (sum_i p_ij M_i) F_j'. These die out if and only if the process is
    mean-square stable. Stable regimes do not ensure that, and a short-lived explosive
    one does not rule it out.
    """
    k, p, q, _ = ar.shape
    if not p:
        return 0
    step = companion(by_equation(ar))
    # The second moments of the last p values, without shocks, split by regime.
    moments = np.tile(np.eye(p * q), (k, 1, 1))
    for period in range(1, _MAX_MEMORY + 1):
        arriving = (transition.T @ moments.reshape(k, -1)).reshape(moments.shape)
        moments = step @ arriving @ step.swapaxes(1, 2)
        size = np.einsum("kii", moments).sum()
        if size <= _FORGOTTEN**2:
            return period
        if not size < 1e100:
            break
    raise ArgumentError(
        "ar is not stationary, or only barely: the mean square of a shock's effect has "
        f"not died out after {_MAX_MEMORY:,} periods. Make the coefficients smaller, "
        "or any explosive regime shorter."
    )
