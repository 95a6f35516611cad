"""The Markov-switching autoregression, equation (1) of Dufour and Luger (2017)."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core import limits
from .._core.aliases import Distribution, Seed
from .._core.arrays import Array, rows_per_batch
from .._core.errors import ArgumentError
from .._core.markov_chain import ergodic_probabilities, regime_paths
from .._inputs import arguments
from .._switching.equation import SwitchingEquation
from .._switching.estimates import sigmas_and_correlations
from . import parameters


class MixtureMoments(NamedTuple):
    """The moments of the regimes' long-run mixture; arrays, for several series."""

    mean: float | Array
    variance: float | Array
    skewness: float | Array
    excess_kurtosis: float | Array


class MarkovSwitchingProcess:
    r"""An autoregression whose parameters follow a Markov chain.

    .. math::

        y_t = \mu_{s_t} + \sum_k \phi_{k,s_t} (y_{t-k} - \mu_{s_{t-k}})
        + \sigma_{s_t} e_t

    Parameters
    ----------
    mu, sigma : float or array_like
        Each regime's mean and error standard deviation. One number serves all. For
        several series, `mu` has a row for each regime, and `cov` replaces `sigma`.
    ar : array_like, optional
        The coefficients of lags 1, 2, and so on, or a row of them for each regime.
        For several series each coefficient is a matrix with a row for each
        equation, as in the ``coefs`` of a fitted VAR.
    transition : array_like, optional
        Entry ``[i, j]`` is the probability of going from regime i to regime j, so
        rows sum to 1. One regime needs none.
    cov : array_like, optional
        For several series, the errors' covariance matrix, or one for each regime.
        The default is the identity.
    form : "mean" or "intercept"
        With "intercept" the lags enter as they are, not less their means, so that
        `mu` is an intercept and the series moves to a new level gradually.

    See Also
    --------
    rejection_rates : How often the tests reject on samples of a process.

    Notes
    -----
    The process must be stationary. If `ar` switches, that is judged of the whole
    chain, in mean square: a regime that does not last may have a unit root.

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

    Two series whose correlation switches:

    >>> pair = mst.MarkovSwitchingProcess(
    ...     cov=[[[1, 0], [0, 1]], [[1, 0.8], [0.8, 1]]],
    ...     ar=[[[0.5, 0.1], [0.0, 0.3]]],
    ...     transition=[[0.9, 0.1], [0.1, 0.9]],
    ... )
    >>> pair.generate_sample(200, rng=0).shape
    (200, 2)
    """

    _form: str
    _mu: Array
    _sigma: Array
    _cov: Array | None = None  # for one series
    _ar: Array
    _transition: Array
    _burn: int  # the periods that a sample drops at its start

    def __init__(
        self,
        mu: ArrayLike = 0.0,
        sigma: ArrayLike = 1.0,
        ar: ArrayLike | None = None,
        transition: ArrayLike | None = None,
        *,
        cov: ArrayLike | None = None,
        form: str = "mean",
    ) -> None:
        self._form = arguments.choice("form", form, ("mean", "intercept"))
        means = parameters.finite("mu", mu)
        phi = parameters.finite("ar", () if ar is None else ar)
        if cov is None and means.ndim < 2 and phi.ndim < 3:
            checked = parameters.one_series(mu, sigma, phi, transition)
            self._mu, self._sigma, self._ar = checked
        elif np.array_equal(sigma, 1):
            checked = parameters.several_series(means, cov, phi, transition)
            self._mu, self._cov, self._ar = checked
            self._sigma = np.sqrt(np.diagonal(self._cov, axis1=1, axis2=2))
        else:
            raise ArgumentError(
                "sigma is for one series, whose mu is a flat list. For several "
                "series give cov, a covariance matrix for each regime."
            )
        self._transition = parameters.transition_matrix(transition, len(self._mu))
        if self._ar.ndim == 1:
            memory = parameters.memory_of_roots(self._ar)
        else:
            # In units of each series' sigma, so that the user's units do not matter.
            unit = np.atleast_1d(self._sigma.max(axis=0))
            scaled = self._matrices() * unit / unit[:, None]
            memory = parameters.memory_in_mean_square(scaled, self._transition)
        # An intercept may put the steady state very far from the start at zero.
        self._burn = memory * (2 if form == "intercept" else 1)

    def _matrices(self) -> Array:
        """The coefficients, whatever their shape, as (regimes, lags, q, q)."""
        ar = self._ar[..., None, None] if self._cov is None else self._ar
        return np.broadcast_to(ar, (len(self._mu), *ar.shape[-3:]))

    def __repr__(self) -> str:
        names = ("mu", "sigma" if self._cov is None else "cov", "ar", "transition")
        listed = [f"{name}={getattr(self, name).tolist()}" for name in names]
        if self._form != "mean":
            listed.append(f"form={self._form!r}")
        return f"MarkovSwitchingProcess({', '.join(listed)})"

    @property
    def mu(self) -> Array:
        """Each regime's mean, or its intercept."""
        return self._mu.copy()

    @property
    def sigma(self) -> Array:
        """Each regime's error standard deviation."""
        return self._sigma.copy()

    @property
    def cov(self) -> Array:
        """Each regime's error covariance matrix; 1 by 1 for one series."""
        if self._cov is None:
            return self._sigma[:, None, None] ** 2
        return self._cov.copy()

    @property
    def form(self) -> str:
        """Whether `mu` is a "mean" or an "intercept"."""
        return self._form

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
        return self._ergodic.copy()

    def mixture_moments(self) -> MixtureMoments:
        """Compute the moments of ``mu[s] + sigma[s] * e``, for normal ``e``.

        These are equations (7) to (10) of Dufour and Luger (2017), for any number
        of regimes. They are the moments of the series itself only without lags.

        Returns
        -------
        namedtuple
            With fields mean, variance, skewness and excess_kurtosis. For several
            series each is an array.

        See Also
        --------
        LinearityTest.lmc : The test that looks for these moments in residuals.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> even = [[0.9, 0.1], [0.1, 0.9]]
        >>> process = mst.MarkovSwitchingProcess(sigma=[1, 2], transition=even)
        >>> round(process.mixture_moments().excess_kurtosis, 2)
        1.08
        """
        weights = self.ergodic_probs
        mean = weights @ self._mu
        d, v = self._mu - mean, self._sigma**2
        variance = weights @ (d**2 + v)
        skewness = weights @ (d**3 + 3 * d * v) / variance**1.5
        kurtosis = weights @ (d**4 + 6 * d**2 * v + 3 * v**2) / variance**2
        moments = mean, variance, skewness, kurtosis - 3
        return MixtureMoments(*(map(float, moments) if self._cov is None else moments))

    def generate_sample(
        self,
        nobs: int,
        *,
        size: int | None = None,
        dist: str | Distribution = "normal",
        return_regimes: bool = False,
        rng: Seed = None,
    ) -> Any:
        """Simulate the process in its steady state.

        Parameters
        ----------
        nobs : int
            The length of a series.
        size : int, optional
            The number of independent samples.
        dist : "normal" or frozen scipy.stats distribution
            The law of the errors. Its draws are used as they come, neither
            centred nor scaled. For several series they are multiplied by the
            Cholesky factor of `cov`. They are independent, unless the law is one
            such as ``stats.multivariate_t(shape=np.eye(2), df=5)``.
        return_regimes : bool
            Whether to return the regimes too, numbered from 0.
        rng : optional
            Anything that `numpy.random.default_rng` takes.

        Returns
        -------
        y : ndarray
            Of shape ``(nobs,)``, or ``(nobs, series)`` as VAR takes it. With `size`
            there is one more axis in front.
        regimes : ndarray
            Of shape ``(nobs,)`` or ``(size, nobs)``; only with `return_regimes`.

        See Also
        --------
        rejection_rates : Simulate many samples and test each.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> process = mst.MarkovSwitchingProcess(
        ...     ar=[[0.2], [1.0]], transition=[[0.9, 0.1], [0.2, 0.8]], form="intercept"
        ... )
        >>> y, regimes = process.generate_sample(100, return_regimes=True, rng=0)
        >>> y.shape, regimes.shape
        ((100,), (100,))
        """
        nobs = arguments.integer("nobs", nobs, 1, limits.OBSERVATIONS)
        count = 1
        if size is not None:
            count = arguments.integer("size", size, 1, limits.SAMPLES)
        # Each date of a path also takes a number for each regime it may come from.
        needed = max(count * self._mu[0].size, len(self._mu)) * nobs
        if needed > limits.ELEMENTS:
            raise ArgumentError(
                f"This takes {needed:,} numbers, and the limit is {limits.ELEMENTS:,}. "
                "Lower nobs or size, or generate the samples in several calls."
            )
        generator = arguments.generator(rng)
        return_regimes = arguments.flag("return_regimes", return_regimes)
        step = rows_per_batch(self._burn + nobs)
        parts = [
            self._simulate(min(step, count - done), nobs, dist, generator)
            for done in range(0, count, step)
        ]
        y, regimes = (np.concatenate(part) for part in zip(*parts, strict=True))
        if self._cov is None:
            y = y[..., 0]
        if size is None:
            y, regimes = y[0], regimes[0]
        return (y, regimes) if return_regimes else y

    def _simulate(
        self, rows: int, nobs: int, dist: str | Distribution, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """Samples of shape (rows, nobs, series), and their regimes."""
        shape = (rows, self._burn + nobs)
        errors = _draw_errors(dist, (*shape, self._mu[0].size), rng)
        regimes = regime_paths(self._transition, self._ergodic, rng.random(shape))
        y = self._equation.simulate(regimes, errors)
        return y[:, -nobs:].copy(), regimes[:, -nobs:].copy()

    @cached_property
    def _ergodic(self) -> Array:
        return ergodic_probabilities(self._transition)

    @cached_property
    def _equation(self) -> SwitchingEquation:
        ar, mean_form = self._matrices(), self._form == "mean"
        (k, order, q, _), mu = ar.shape, self._mu.reshape(len(ar), -1)
        correlations = np.ones((k, 1, 1))
        if self._cov is not None:
            correlations = sigmas_and_correlations(self._cov)[1]
        return SwitchingEquation(
            lags=tuple(range(1, order + 1)),
            mean_form=mean_form,
            memory=order * mean_form,
            means=mu * mean_form,
            intercepts=mu * (not mean_form),
            slopes=np.empty((k, q, 0)),
            in_mean=np.empty(0, dtype=bool),
            phi=parameters.by_equation(ar),
            sigmas=self._sigma.reshape(k, q),
            correlations=correlations,
            chain=self._transition[:, :-1, None],
        )


def _draw_errors(
    dist: str | Distribution, shape: tuple[int, int, int], rng: np.random.Generator
) -> Array:
    """Errors of shape (rows, time, series) from the user's `dist`."""
    dimension = getattr(dist, "dim", None)  # only multivariate laws have one
    if isinstance(dist, str) or dimension is None:
        law = arguments.distribution(dist, ("normal",))
        if law == "normal":
            return rng.standard_normal(shape)
        return law.rvs(size=shape, random_state=rng)
    if dimension == shape[-1]:
        errors = dist.rvs(size=shape[0] * shape[1], random_state=rng)
        if np.size(errors) == np.prod(shape):
            return np.reshape(errors, shape)
    raise ArgumentError(
        f"dist must draw one number for each of the {shape[-1]} series, as "
        f"stats.multivariate_t(shape=np.eye({shape[-1]}), df=5) does."
    )
