"""The omnibus statistics, for a batch of series."""

import numpy as np

from ...core.arrays import Array, total, unit_variance
from ...core.design import Design
from ...core.null_model import Fit, fit_series
from .alternatives import ALTERNATIVES, KINDS, Alternatives
from .garch import fit_garch
from .likelihoods import mixture_loglik, switching_loglik

_ITERATIONS = 4
_NORMAL_LOGLIK = -(1 + np.log(2 * np.pi)) / 2  # of one residual, at variance 1


def log_mean_exp(values: Array) -> Array:
    """The log of the mean of the exponentials, over the last axis."""
    top = values.max(axis=-1)
    return top + np.log(total(np.exp(values - top[..., None])) / values.shape[-1])


def has_residual(design: Design) -> Array:
    """A mask over the design's span."""
    return design.with_holes(np.ones(design.nobs)).astype(bool)


def match_moments(
    models: Alternatives, lags: tuple[int, ...], inverse: Array
) -> tuple[Array, Array]:
    """Each model's lag polynomial and pooled sigma."""
    at = np.array([*lags, 0])
    added = models.between * models.persistence ** np.abs(at - at[:, None])[..., None]
    added[-1, -1] += 1
    added = np.ascontiguousarray(added.transpose(2, 0, 1))
    a = np.repeat(inverse[:, :, -1:], len(models.gap), axis=2)
    for _ in range(_ITERATIONS):
        b = (a.transpose(2, 0, 1) @ added).transpose(1, 2, 0)
        a = inverse @ b
    after = (a.transpose(2, 0, 1) @ added).transpose(1, 2, 0)
    variance = (a * b).sum(axis=1) / (a * after).sum(axis=1)
    return a / a[:, -1:], np.sqrt(variance)


def log_ratios(design: Design, fit: Fit, models: Alternatives = ALTERNATIVES) -> Array:
    """Each alternative's log likelihood ratio to the linear model."""
    sigma, n = fit.sigma[:, None, None], design.nobs
    current = fit.resid[:, None] + fit.phi[:, None] @ fit.lagged
    columns = np.concatenate([fit.lagged, current], axis=1) / sigma
    least = np.concatenate([-fit.phi, np.ones((len(columns), 1))], axis=1)
    inverse = least[:, :, None] * least[:, None]
    inverse[:, :-1, :-1] += n * sigma**2 * fit.whitener @ fit.whitener.swapaxes(1, 2)
    polynomial, pooled = match_moments(models, design.lags, inverse)
    kept = has_residual(design)
    loglik = switching_loglik(models, columns, design.lags, kept, polynomial, pooled)
    return loglik - n * _NORMAL_LOGLIK


def iid_ratio(resid: Array) -> Array:
    """The log average ratio of errors without memory: half normal, half mixtures."""
    loglik = mixture_loglik(ALTERNATIVES, resid)
    mixtures = log_mean_exp(loglik) - resid.shape[-1] * _NORMAL_LOGLIK
    return np.logaddexp(0, mixtures) - np.log(2)


def garch_ratio(design: Design, resid: Array) -> Array:
    """The same for GARCH errors."""
    volatility = fit_garch(resid, has_residual(design))[1]
    innovations = resid / volatility
    scaled = unit_variance(innovations)
    spread = np.sqrt(total(innovations**2) / design.nobs)
    return iid_ratio(scaled) - total(np.log(volatility * spread[:, None]))


def statistic(errors: str, design: Design, y: Array) -> Array:
    """The log average ratio of the alternatives, over that of the null's errors."""
    fit = fit_series(design, y)
    regimes = log_mean_exp(log_ratios(design, fit))
    if errors == "normal":
        return regimes
    resid = unit_variance(fit.resid)
    if errors == "iid":
        return regimes - iid_ratio(resid)
    return regimes - np.logaddexp(iid_ratio(resid), garch_ratio(design, resid) - 1)


def evidence(design: Design, y: Array) -> Array:
    """Each kind's share of one series' average ratio."""
    ratios = log_ratios(design, fit_series(design, y[None]))[0]
    weights = np.exp(ratios - ratios.max())
    kinds = ALTERNATIVES.kind.astype(int)
    return np.bincount(kinds, weights, len(KINDS)) / weights.sum()
