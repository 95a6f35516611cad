"""Series whose shifts anyone can see in a plot, on which `changes` must be right."""

from functools import partial
from typing import NamedTuple

import numpy as np
from change_designs import Noisy, Path
from designs import Design

NOBS = 250


def levels(rng, n, values, lengths=None):
    """These levels in turn, for equal stretches or in proportion to `lengths`."""
    ends = np.cumsum(lengths or np.ones(len(values)))
    return np.take(values, np.searchsorted(ends / ends[-1] * n, np.arange(n), "right"))


def new_levels(rng, n):
    return rng.normal(0, 5, n + 1)[np.cumsum(rng.random(n) < 0.025)]


def regimes(rng, n, gap, stay, k=2):
    """A Markov chain on k levels, which moves to any other with equal probability."""
    return gap * (np.cumsum((rng.random(n) > stay) * rng.integers(1, k, n)) % k)


class Plain(NamedTuple):
    """A design, and the right verdict on its mean."""

    name: str
    verdict: str
    lags: int
    mean: Path
    phi: float = 0.0

    @property
    def design(self) -> Design:
        process = Noisy(mean=self.mean, phi=self.phi)
        return Design(f"{self.name}, {self.lags} lags", process, NOBS, self.lags)


def _breaks(name, lags, values, lengths=None, phi=0.0):
    return Plain(
        name, "break", lags, partial(levels, values=values, lengths=lengths), phi
    )


def _regimes(name, **chain):
    return Plain(name, "regimes", 1, partial(regimes, **chain))


PLAIN = [
    _breaks(
        "seven shifts of 4 to 10",
        3,
        [0, 6, 10, 1, 7, 3, 10, 0],
        [17, 8, 3, 3, 3, 6, 3, 17],
    ),
    _breaks("four steps of 4, AR(0.5) noise", 2, [0, 4, 8, 12, 16], phi=0.5),
    Plain("a new N(0, 25) level, with probability 0.025", "break", 1, new_levels),
    _breaks("the levels 0, 2, 0, -2, AR(0.3) noise", 2, [0, 2, 0, -2], phi=0.3),
    _breaks("8 in the last 8 dates", 1, [0, 8], [242, 8]),
    _breaks("6 in the last 5 dates", 0, [0, 6], [245, 5]),
    _breaks("6 for 5 dates in the middle", 1, [0, 6, 0], [120, 5, 125]),
    _breaks("4 at 50% and at 90%", 1, [0, 4, 8], [5, 4, 1]),
    _regimes("two regimes 10 apart, staying 0.95", gap=10, stay=0.95),
    _regimes("two regimes 6 apart, staying 0.98", gap=6, stay=0.98),
    _regimes("three regimes 4 apart, staying 0.96", gap=4, stay=0.96, k=3),
]
