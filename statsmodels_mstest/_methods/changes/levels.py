"""Whether the levels between shifts come back, as regimes do, or are new each time."""

import numpy as np

from ..._core.arrays import Array

_LEVEL_PENALTY = 1.5  # for each distinct level, as a multiple of log(n)


def returning_spells(
    levels: Array, precisions: Array, counted: Array, nobs: int
) -> tuple[Array, float]:
    """Which spells are at the level of a regime, and the penalty of such a path.

    `levels` are in the order of time, and their variances are 1 / `precisions`. There
    are regimes if the `counted` spells fall into k groups that alternate often enough:
    in at least 4 runs for two groups, and 3 (k - 1) for more. A step up and a step back
    down, which make 3 runs, are then two breaks. The second rule asks for nearly three
    runs at each level, because among many steps a few levels tie by chance.

    The penalty is minus the log probability of the path under a Markov chain. With m
    switches among g groups, counted or not, that is about log(n / m) + 1 + log(g - 1)
    for each switch. Each group after the first adds 1.5 log(n). Without regimes the
    penalty is infinite.
    """
    of_level = _LEVEL_PENALTY * np.log(nobs)
    groups = _groups(levels, precisions, of_level)
    sequence = groups[counted]
    runs = sequence[np.diff(sequence, prepend=-1) != 0]
    k = len(set(runs.tolist()))
    if len(runs) < max(4, 3 * (k - 1)):
        return np.zeros(len(levels), dtype=bool), np.inf
    switches, others = len(levels) - 1, groups.max()
    penalty = switches * (np.log(nobs / switches * others) + 1) + others * of_level
    return np.bincount(runs, minlength=len(levels))[groups] > 1, float(penalty)


def _groups(levels: Array, precisions: Array, penalty: float) -> Array:
    """A group for each level, by Ward's method.

    The two nearest groups are merged again and again, until that would lose more log
    likelihood than the `penalty` of a level.
    """
    order = np.argsort(levels)
    means, sizes, members = levels[order], precisions[order], np.ones(len(levels), int)
    while len(means) > 1:
        pooled = sizes[1:] + sizes[:-1]
        losses = np.diff(means) ** 2 * sizes[1:] * sizes[:-1] / pooled / 2
        i = int(losses.argmin())
        if not losses[i] <= penalty:
            break
        means[i] = means[i : i + 2] @ sizes[i : i + 2] / pooled[i]
        sizes[i], members[i] = pooled[i], members[i] + members[i + 1]
        means, sizes, members = (np.delete(x, i + 1) for x in (means, sizes, members))
    groups = np.empty(len(levels), int)
    groups[order] = np.repeat(np.arange(len(means)), members)
    return groups
