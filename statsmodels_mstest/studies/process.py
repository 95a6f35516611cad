"""The Markov-switching autoregression, equation (1) of Dufour and Luger (2017)."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Array, rows_per_batch
from ..core.errors import ArgumentError
from ..core.markov_chain import ergodic_probabilities, regime_paths
from ..core.polynomial import recurse, smallest_root
from ..inputs import arguments

# The burn-in lasts until the starting values' weight has fallen to this.
_FORGOTTEN = 1e-6
_MIN_ROOT = 1 + 1e-6


class MixtureMoments(NamedTuple):
    """The moments of the regimes' long-run mixture."""

    mean: float
    variance: float
    skewness: float
    excess_kurtosis: float


def _transition_matrix(transition: ArrayLike | None, k: int) -> Array:
    example = "such as [[0.9, 0.1], [0.5, 0.5]]"
    if transition is None:
        if k > 1:
            raise ArgumentError(f"{k} regimes need a transition matrix, {example}.")
        return np.ones((1, 1))
    matrix = arguments.numbers("transition", transition, f"a square matrix {example}")
    if matrix.shape != (k, k):
        raise ArgumentError(
            f"transition must have shape {(k, k)}, a row and a column for each regime "
            f"in mu and sigma, not {matrix.shape}."
        )
    if not ((matrix >= 0) & (matrix <= 1)).all():
        raise ArgumentError("transition must hold probabilities, from 0 to 1.")
    sums = matrix.sum(axis=1, keepdims=True)
    if np.abs(sums - 1).max() > 1e-8:
        transposed = np.abs(matrix.sum(axis=0) - 1).max() <= 1e-8
        raise ArgumentError(
            f"Each row of transition must sum to 1, not to {sums.ravel().tolist()}: "
            "entry [i, j] is the probability of going from regime i to regime j."
            + " Its columns do, as in statsmodels: transpose it."
            * bool(transposed)
        )
    if np.linalg.matrix_rank(np.eye(k) - matrix + 1) < k:
        raise ArgumentError(
            "transition splits the regimes into groups that never reach each other, "
            "so it has no unique ergodic probabilities. Allow moves between them."
        )
    return matrix / sums


class MarkovSwitchingProcess:
    r"""An autoregression whose mean and variance follow a Markov chain.

    .. math::

        y_t = \mu_{s_t} + \sum_k \phi_k (y_{t-k} - \mu_{s_{t-k}}) + \sigma_{s_t} e_t

    Parameters
    ----------
    mu, sigma : float or array_like
        Each regime's mean and error standard deviation. One number serves all.
    ar : array_like, optional
        The coefficients of lags 1, 2, and so on. They must be stationary.
    transition : array_like, optional
        Entry ``[i, j]`` is the probability of going from regime i to regime j, so
        rows sum to 1. One regime needs none.

    Examples
    --------
    >>> import statsmodels_mstest as mst
    >>> process = mst.MarkovSwitchingProcess(
    ...     mu=[0, 2], sigma=[1, 2], ar=[0.9], transition=[[0.9, 0.1], [0.5, 0.5]]
    ... )
    >>> process.ergodic_probs.round(3)
    array([0.833, 0.167])
    >>> process.generate_sample(200, size=3, rng=0).shape
    (3, 200)
    """

    def __init__(
        self,
        mu: ArrayLike = 0.0,
        sigma: ArrayLike = 1.0,
        ar: ArrayLike | None = None,
        transition: ArrayLike | None = None,
    ) -> None:
        means, sigmas = arguments.vector("mu", mu), arguments.vector("sigma", sigma)
        k = max(len(means), len(sigmas))
        if {len(means), len(sigmas)} - {1, k}:
            raise ArgumentError(
                f"mu has {len(means)} values and sigma {len(sigmas)}. Give each one "
                "value, or one for each regime."
            )
        if (sigmas <= 0).any():
            raise ArgumentError(f"sigma must be positive, not {sigma!r}.")
        if k == 1 and isinstance(transition, list | tuple | np.ndarray):
            k = max(len(np.atleast_1d(arguments.numbers("transition", transition))), 1)
        self._mu, self._sigma = np.resize(means, k), np.resize(sigmas, k)
        self._transition = _transition_matrix(transition, k)
        self._ar = arguments.vector("ar", () if ar is None else ar, empty=True)
        root = smallest_root(self._ar)
        if root < _MIN_ROOT:
            raise ArgumentError(
                f"ar is not stationary: its smallest root has modulus {root:.6g}, and "
                "must exceed 1. Give the coefficients phi_1, phi_2, ... themselves, "
                "without the leading 1 of a lag polynomial."
            )
        self._burn = len(self._ar) + int(-np.log(_FORGOTTEN) / np.log(root))

    def __repr__(self) -> str:
        names = ("mu", "sigma", "ar", "transition")
        listed = ", ".join(f"{name}={getattr(self, name).tolist()}" for name in names)
        return f"MarkovSwitchingProcess({listed})"

    @property
    def mu(self) -> Array:
        """Each regime's mean."""
        return self._mu.copy()

    @property
    def sigma(self) -> Array:
        """Each regime's error standard deviation."""
        return self._sigma.copy()

    @property
    def ar(self) -> Array:
        """The autoregressive coefficients."""
        return self._ar.copy()

    @property
    def transition(self) -> Array:
        """The transition matrix, whose rows sum to 1."""
        return self._transition.copy()

    @property
    def ergodic_probs(self) -> Array:
        """The long-run probability of each regime."""
        return ergodic_probabilities(self._transition)

    def mixture_moments(self) -> MixtureMoments:
        """Compute the moments of ``mu[s] + sigma[s] * e``, for normal ``e``.

        These are equations (7) to (10) of Dufour and Luger (2017), for any number
        of regimes. They are the moments of the series itself only without lags.

        Returns
        -------
        namedtuple
            With fields mean, variance, skewness and excess_kurtosis.
        """
        weights = self.ergodic_probs
        mean = weights @ self._mu
        d, v = self._mu - mean, self._sigma**2
        variance = weights @ (d**2 + v)
        skewness = weights @ (d**3 + 3 * d * v) / variance**1.5
        kurtosis = weights @ (d**4 + 6 * d**2 * v + 3 * v**2) / variance**2
        return MixtureMoments(*map(float, (mean, variance, skewness, kurtosis - 3)))

    def generate_sample(
        self,
        nobs: int,
        *,
        size: int | None = None,
        dist: Any = "normal",
        return_regimes: bool = False,
        rng: Any = None,
    ) -> Any:
        """Simulate the process in its steady state.

        Parameters
        ----------
        nobs : int
            The length of a series.
        size : int, optional
            The number of independent series.
        dist : "normal" or frozen scipy.stats distribution
            The law of the errors. Its draws are used as they come, neither
            centred nor scaled.
        return_regimes : bool
            Whether to return the regimes too, numbered from 0.
        rng : optional
            Anything that `numpy.random.default_rng` takes.

        Returns
        -------
        y : ndarray
            Of shape ``(nobs,)``, or ``(size, nobs)`` if `size` is given.
        regimes : ndarray
            Of the same shape; only with `return_regimes`.
        """
        nobs = arguments.integer("nobs", nobs, 1)
        count = 1 if size is None else arguments.integer("size", size, 1)
        dist = arguments.distribution(dist, ("normal",))
        return_regimes = arguments.flag("return_regimes", return_regimes)
        generator = arguments.generator(rng)
        step = rows_per_batch(self._burn + nobs)
        parts = [
            self._simulate(min(step, count - done), nobs, dist, generator)
            for done in range(0, count, step)
        ]
        y, regimes = (np.concatenate(part) for part in zip(*parts, strict=True))
        if size is None:
            y, regimes = y[0], regimes[0]
        return (y, regimes) if return_regimes else y

    def _simulate(
        self, rows: int, nobs: int, dist: Any, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        shape = (rows, self._burn + nobs)
        normal = dist == "normal"
        errors = (
            rng.standard_normal(shape)
            if normal
            else dist.rvs(size=shape, random_state=rng)
        )
        regimes = regime_paths(self._transition, self.ergodic_probs, rng.random(shape))
        start = np.zeros(len(self._ar))
        deviations = recurse(self._ar, start, self._sigma[regimes] * errors)
        regimes = regimes[:, -nobs:].copy()
        return self._mu[regimes] + deviations[:, -nobs:], regimes
