"""Switching models as the manual writes them, in the data's units, for checking."""

from itertools import product

import numpy as np
from scipy import stats
from scipy.special import logsumexp, softmax


def ergodic(transition):
    return np.linalg.matrix_power(np.asarray(transition), 2**20)[0]


def transition_matrices(chain, tvtp):
    """From probabilities, or from logits against the last regime, a matrix a date."""
    if not tvtp.shape[1]:
        matrix = np.c_[chain[..., 0], 1 - chain[..., 0].sum(axis=1)]
        return np.tile(matrix, (len(tvtp), 1, 1))
    logits = np.einsum("ijd,td->tij", chain, np.c_[np.ones(len(tvtp)), tvtp])
    return softmax(np.pad(logits, ((0, 0), (0, 0), (0, 1))), axis=-1)


def errors_on_paths(model, found, y, paths):
    """(paths, residuals, series): the errors, if the regimes took each path."""
    inside = len(model.intercept_exog.names)
    fixed, dates = model.intercept_exog.values, model.design.positions
    if model.mean_form:
        fixed = fixed - fixed[dates].mean(axis=0)
    mean = found.constants[paths] + np.einsum(
        "ptai,ti->pta", found.slopes[paths][..., inside:], model.mean_exog.values
    )
    z = y.T - mean
    lagged = z if model.mean_form else np.broadcast_to(y.T, z.shape)
    errors = z - np.einsum("ptai,ti->pta", found.slopes[paths][..., :inside], fixed)
    errors, q = errors[:, dates], len(y)
    for i, lag in enumerate(model.design.lags):
        phi = found.phi[paths[:, dates]][..., i * q : (i + 1) * q]
        errors -= np.einsum("ptab,ptb->pta", phi, lagged[:, dates - lag])
    return errors


def brute_force(model, found, y, until=None):
    """The log likelihood and the regimes' probabilities, by a sum over all paths.

    Only residuals up to the date `until` count.
    """
    k, count = len(found.means), y.shape[1]
    start = 0 if model.mean_form else model.design.order
    paths = np.array(list(product(range(k), repeat=count - start)))
    paths = np.pad(paths, ((0, 0), (start, 0)))
    tvtp = model.tvtp.values.copy()
    tvtp[~model.tvtp.used] = tvtp[model.tvtp.used].mean(axis=0)
    moves = transition_matrices(found.chain, tvtp)
    logs = np.log(ergodic(moves[start]))[paths[:, start]]
    for t in range(start + 1, count):
        logs += np.log(moves[t, paths[:, t - 1], paths[:, t]])
    errors = errors_on_paths(model, found, y, paths)
    for row, t in enumerate(model.design.positions):
        for regime in range(k) if until is None or t <= until else ():
            sigmas, there = found.sigmas[regime], paths[:, t] == regime
            covariance = found.correlations[regime] * np.outer(sigmas, sigmas)
            law = stats.multivariate_normal(cov=covariance)
            logs[there] += law.logpdf(errors[there, row])
    weights = np.exp(logs - logsumexp(logs))
    chances = [weights @ (paths[:, model.design.order :] == i) for i in range(k)]
    return logsumexp(logs), np.transpose(chances)


def plain_filter(y, mu, sigma, phi, transition):
    """Hamilton's log likelihood, by a filter in logs with an axis for each regime."""
    p, moves = len(phi), np.log(transition)
    belief = np.log(ergodic(transition))
    for _ in range(p - 1):
        belief = belief[..., None] + moves
    z = np.ix_(*[mu] * (p + 1))
    offset = z[p] - sum(phi[lag] * z[p - 1 - lag] for lag in range(p))
    for t in range(p, len(y)):
        error = (y[t] - phi @ y[t - p : t][::-1] - offset) / sigma
        density = -(error**2 + np.log(2 * np.pi * sigma**2)) / 2
        belief = np.logaddexp.reduce(belief[..., None] + moves + density, axis=0)
    return logsumexp(belief)
