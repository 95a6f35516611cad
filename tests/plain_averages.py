"""The fixed alternatives' likelihoods and the GARCH fit, as plain loops."""

import numpy as np
from scipy import stats

from statsmodels_mstest._core.design import make_design
from statsmodels_mstest._switching.kernels import garch


def design_of(length, lags, excluded=()):
    fixed = np.ones((length - max(lags, default=0), 1))
    return make_design(fixed, tuple(lags), np.isin(np.arange(length), excluded))


def each(models):
    """Each model's means, error laws, shares and transitions, from its definition."""
    for gap, ratio, share, persistence, df in zip(*models, strict=True):
        shares, sigmas = np.array([1 - share, share]), np.array([1, ratio])
        sigmas /= np.sqrt(shares @ sigmas**2)
        transition = persistence * np.eye(2) + (1 - persistence) * shares
        scales = sigmas * np.sqrt((df - 2) / df)
        yield gap * (np.arange(2) - share), (df, 0, scales), shares, transition


def hamilton_filter(y, phi, sigma, means, law, shares, transition):
    """The log likelihood with one lag, from the textbook's recursion."""
    loglik, probabilities = 0, shares
    deviations = y[:, None] - sigma * means
    errors = deviations[1:, None, :] - phi * deviations[:-1, :, None]
    for density in stats.t.pdf(errors, law[0], 0, sigma * law[2]):
        joint = probabilities[:, None] * transition * density
        loglik += np.log(joint.sum())
        probabilities = joint.sum(axis=0) / joint.sum()
    return loglik


def plain_volatility(resid, kept, alpha, beta, gamma):
    variance, errors, volatility = 1, iter(resid), []
    for seen in kept:
        news = alpha * variance
        if seen:
            volatility.append(np.sqrt(variance))
            error = next(errors)
            news = (alpha + gamma * np.sign(error)) * error**2
        variance = 1 - alpha - beta + news + beta * variance
    return np.array(volatility)


def plain_garch(resid, kept):
    paths = np.array([plain_volatility(resid, kept, *point) for point in garch.GRID])
    scales = paths * np.sqrt(1 - 2 / garch.DF)
    best = stats.t.logpdf(resid, garch.DF, 0, scales).sum(axis=1).argmax()
    return garch.GRID[best], paths[best]


def plain_mixtures(models, resid):
    mixtures = []
    for means, (df, _, scales), shares, _ in each(models):
        sigma = (1 + shares @ means**2) ** -0.5
        density = stats.t.pdf(resid[:, None], df, sigma * means, sigma * scales)
        mixtures.append(np.log(density @ shares).sum())
    return mixtures
