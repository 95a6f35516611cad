"""How far to move. `promised` is the gain that the slope predicts for a move."""

from ...core.arrays import Array
from .compiling import inner

_MAX_MOVE = 1.0  # of any one parameter


@inner
def first_share(move: Array) -> float:
    """The share of a full quasi-Newton move that is tried first."""
    longest = _MAX_MOVE
    for i in range(len(move)):
        longest = max(longest, abs(move[i]))
    return _MAX_MOVE / longest


@inner
def is_enough(gain: float, promised: float, value: float) -> bool:
    """Armijo's condition, with room for the value's rounding error."""
    return gain >= 1e-4 * promised - 1e-14 * abs(value)


@inner
def next_share(gain: float, promised: float) -> float:
    """After a failed move, the share of it at the top of a parabola, within limits."""
    share = 0.5 * promised / (promised - gain)
    return min(share, 0.5) if share > 0.1 else 0.1
