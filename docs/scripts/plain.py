"""The paper's three tests as one would first write them: a loop over replications.

They are the benchmark's baseline. Each returns its statistics and p-values.
"""

from itertools import product

import numpy as np
from reproduce_paper import TABLE_1
from scipy import signal, special
from statsmodels.tsa.tsatools import lagmat

STEPS = np.linspace(-2, 2, 9)


def regress(y, lags):
    x, current = lagmat(y, lags, trim="both", original="sep")
    x = np.c_[np.ones(len(x)), x]
    params = np.linalg.lstsq(x, current[:, 0], rcond=None)[0]
    return x, params, current[:, 0] - x @ params


def combined(e, gamma):
    e = (e - e.mean()) / e.std()
    high, low, squares = e[e > 0], e[e < 0], e * e
    moments = [
        (high.mean() - low.mean()) / np.sqrt(high.var() + low.var()),
        squares[squares > 1].mean() / squares[squares < 1].mean(),
        abs((squares * e).mean()),
        abs((squares * squares).mean() - 3),
    ]
    each = np.logaddexp(0, gamma[::2] + gamma[1::2] * moments)
    return each.max(), each.sum()


def ranked(observed, simulated):
    exceed = (np.array(simulated) >= observed).sum(axis=0)
    return np.array(observed), (1 + exceed) / (len(simulated) + 1)


def mmc(y, lags, reps, steps=STEPS):
    """On a grid of so many standard errors from the estimate."""
    x, _, resid = regress(y, lags)
    n, rng = len(resid), np.random.default_rng()
    lengths, columns = np.sqrt(list(TABLE_1)), np.array(list(TABLE_1.values())).T
    gamma = np.array([np.interp(n**0.5, lengths, column) for column in columns])
    scaled = x[:, 1:] * np.sqrt(resid.var() * np.diag(np.linalg.inv(x.T @ x)))[1:]
    grid = [combined(resid - scaled @ at, gamma) for at in product(steps, repeat=lags)]
    simulated = [combined(rng.standard_normal(n), gamma) for _ in range(reps)]
    return ranked(np.min(grid, axis=0), simulated)


def lmc(y, lags, reps):
    return mmc(y, lags, reps, steps=[0])


def chp_statistics(y, lags):
    x, params, resid = regress(y, lags)
    u, angles = resid[:, None] / resid.std(), np.arange(32) * np.pi / 32
    a, b = (1 - params[1:].sum()) * np.cos(angles), np.sin(angles)
    first = a * u + b * (u * u - 1) / 2
    second = -a * a - 2 * a * b * u + b * b * (0.5 - u * u)
    scores = np.linalg.qr(np.c_[x * u, u * u - 1])[0]
    ratios = []
    for rho in np.linspace(-0.7, 0.7, 141):
        past = signal.lfilter([0, rho], [1, -rho], first, axis=0)
        mu2 = (second + first**2) / 2 + first * past
        norm = np.linalg.norm(mu2 - scores @ (scores.T @ mu2), axis=0)
        ratios.append(mu2.sum(axis=0) / np.where(norm > 1e-8, norm, np.nan))
    z = np.array(ratios) * np.sqrt(len(u) / len(y))
    psi = np.sqrt(np.pi / 2) * special.erfcx((1 - z) / np.sqrt(2))
    return max(np.nanmax(z), 0) ** 2 / 2, np.nan_to_num(psi, nan=1).mean()


def chp_bootstrap(y, lags, reps):
    _, params, resid = regress(y, lags)
    polynomial, rng = np.r_[1, -params[1:]], np.random.default_rng()
    state = signal.lfiltic([1], polynomial, y[:lags][::-1])
    simulated = []
    for _ in range(reps):
        shocks = rng.normal(params[0], resid.std(), len(resid))
        path = signal.lfilter([1], polynomial, shocks, zi=state)[0]
        simulated.append(chp_statistics(np.r_[y[:lags], path], lags))
    return ranked(chp_statistics(y, lags), simulated)
