"""The regimes' Markov chain, on lanes: its probabilities and their gradient.

p_ij is proportional to sqrt_odds_ij^2 * exp(logits_ij @ tvtp). Without `tvtp` there is
one matrix for all dates, and `sqrt_odds` is fitted, so that a probability can be zero.
With it `sqrt_odds` is held fixed, and each row is a multinomial logit, as in Filardo
(1994).
The chain starts at the ergodic probabilities of the first matrix.
"""

from math import exp, log

from ..._core.arrays import Array
from ..._core.compiling import borrowing, plain_loops
from .lanes import larger
from .layout import LEAST_ODDS


@borrowing
def set_transitions(
    tvtp: Array, sqrt_odds: Array, logits: Array, transition: Array, log_moves: Array
) -> None:
    """Fill zeros with a transition matrix for each row of `tvtp`, and with its log."""
    plain_loops()
    dates, k = len(tvtp), len(sqrt_odds)
    for t in range(dates):
        for i in range(k):
            top = -1e300
            for j in range(k):
                for d in range(tvtp.shape[1]):
                    transition[t, i, j] += logits[i, j, d] * tvtp[t, d]
                top = larger(top, transition[t, i, j])
            total = 0.0
            for j in range(k):
                odds = sqrt_odds[i, j] * sqrt_odds[i, j] + LEAST_ODDS
                transition[t, i, j] = odds * exp(transition[t, i, j] - top)
                total += transition[t, i, j]
            for j in range(k):
                transition[t, i, j] /= total
                log_moves[t, i, j] = log(transition[t, i, j])


@borrowing
def _invert(matrix: Array) -> None:
    """Invert I - P without its last row and column, in place.

    Each pivot is summed from the rest of its row, as by Grassmann, Taksar and Heyman.
    Subtracting would lose it where some regimes are almost never left.
    """
    plain_loops()
    k = len(matrix)
    for pivot in range(k - 1):
        outflow = 0.0
        for j in range(pivot + 1, k):
            outflow -= matrix[pivot, j]
        matrix[pivot, pivot] = 1.0
        for j in range(k):
            matrix[pivot, j] /= outflow
        for i in range(k - 1):
            if i != pivot:
                factor, matrix[i, pivot] = matrix[i, pivot], 0.0
                for j in range(k):
                    matrix[i, j] -= factor * matrix[pivot, j]


@borrowing
def set_ergodic(transition: Array, ergodic: Array, inverse: Array) -> None:
    """Fill zeros with the ergodic probabilities of the first matrix P.

    Their derivatives need the `inverse` of I - P without its last row and column.
    """
    plain_loops()
    k = len(ergodic)
    for i in range(k):
        for j in range(k):
            inverse[i, j] = -transition[0, i, j]  # the diagonal is never read
    _invert(inverse)
    ergodic[k - 1] = total = 1.0
    for j in range(k - 1):
        for i in range(k - 1):
            ergodic[j] += transition[0, k - 1, i] * inverse[i, j]
        total += ergodic[j]
    for j in range(k):
        ergodic[j] /= total


@borrowing
def count_start(
    transition: Array, ergodic: Array, inverse: Array, smoothed: Array, moves: Array
) -> None:
    """Add to the first date's `moves` the score of the ergodic initial probabilities.

    `smoothed` is the law of the history before the first date.
    """
    plain_loops()
    k = len(ergodic)
    per_regime = len(smoothed) // k
    for j in range(k - 1):
        effect = 0.0
        for i in range(k - 1):
            first = 0.0
            for rank in range(per_regime):
                first += smoothed[i * per_regime + rank]
            effect += inverse[j, i] * (first / ergodic[i] - 1.0)
        for i in range(k):
            moves[0, i, j] += transition[0, i, j] * ergodic[i] * effect


@borrowing
def add_gradient(
    tvtp: Array,
    sqrt_odds: Array,
    transition: Array,
    moves: Array,
    by_sqrt_odds: Array,
    by_logit: Array,
) -> None:
    """A logit's score is n_ij - n_i p_ij, with n the expected numbers of `moves`."""
    plain_loops()
    k = len(sqrt_odds)
    for t in range(len(tvtp)):
        for i in range(k):
            visits = 0.0
            for j in range(k):
                visits += moves[t, i, j]
            for j in range(k):
                score = moves[t, i, j] - visits * transition[t, i, j]
                by_sqrt_odds[i, j] += score
                for d in range(tvtp.shape[1]):
                    by_logit[i, j, d] += score * tvtp[t, d]
    for i in range(k):
        for j in range(k):
            odds = sqrt_odds[i, j] * sqrt_odds[i, j] + LEAST_ODDS
            by_sqrt_odds[i, j] *= 2.0 * sqrt_odds[i, j] / odds


@borrowing
def scale_penalty(sqrt_odds: Array, by_sqrt_odds: Array) -> float:
    """A penalty that keeps each row's odds summing to 1; it is zero at a maximum.

    That sum has no effect on the likelihood, and would drift without it.
    """
    plain_loops()
    penalty = 0.0
    for i in range(len(sqrt_odds)):
        stretch = -1.0
        for j in range(len(sqrt_odds)):
            stretch += sqrt_odds[i, j] * sqrt_odds[i, j] + LEAST_ODDS
        penalty += stretch * stretch
        for j in range(len(sqrt_odds)):
            by_sqrt_odds[i, j] -= 4.0 * stretch * sqrt_odds[i, j]
    return penalty
