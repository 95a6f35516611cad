"""What a null hypothesis says of the errors, and samples that follow it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial

import numpy as np

from .arrays import Array
from .linear_model import LinearModel
from .monte_carlo import Draw, MonteCarlo, draw_normal


class ErrorNull(ABC):
    """A hypothesis about the errors. As text, it completes "A linear model with"."""

    name: str  # in arguments, and in the facts that results carry
    exact = False  # whether its samples are exchangeable with the data

    @abstractmethod
    def fit(self, model: LinearModel) -> Draw:
        """What draws such errors for this model: a row has each series' in turn."""

    @abstractmethod
    def __str__(self) -> str: ...

    def simulate(
        self,
        model: LinearModel,
        statistic: Callable[[Array], Array],
        mc: MonteCarlo,
        batch: int | None = None,
    ) -> Array:
        """The `statistic` of rows of samples from a model of one series."""
        replicate = partial(_of_rebuilt, model, statistic)
        return mc.simulate(self.fit(model), replicate, model.nobs, batch)


def _of_rebuilt(
    model: LinearModel, statistic: Callable[[Array], Array], errors: Array
) -> Array:
    return statistic(model.rebuild(errors[:, None])[:, 0])


class NormalErrors(ErrorNull):
    """Independent normal errors."""

    name = "normal"

    def fit(self, model: LinearModel) -> Draw:
        return draw_normal

    def __str__(self) -> str:
        return "i.i.d. normal errors"


class IIDErrors(ErrorNull):
    """Independent errors of any one law: the residuals, with their dates permuted."""

    name = "iid"

    def fit(self, model: LinearModel) -> Draw:
        return partial(draw_permuted, model.fit.resid)

    def __str__(self) -> str:
        return "i.i.d. errors of any law"


class WildErrors(ErrorNull):
    """Errors of any size at any date: the residuals, with random signs."""

    name = "wild"

    def fit(self, model: LinearModel) -> Draw:
        return partial(draw_signs, model.fit.resid[0])

    def __str__(self) -> str:
        return "errors whose variance follows any path"


NORMAL, IID, WILD = NormalErrors(), IIDErrors(), WildErrors()


def draw_signs(
    values: Array, rng: np.random.Generator, shape: tuple[int, int]
) -> Array:
    """Rows that each hold the `values` with random signs."""
    return np.where(rng.random(shape) < 0.5, -values, values)


def draw_permuted(
    values: Array, rng: np.random.Generator, shape: tuple[int, int]
) -> Array:
    """Rows that each hold the columns of `values`, (series, dates), in a new order."""
    rows, dates = shape[0], values.shape[1]
    order = rng.permuted(np.broadcast_to(np.arange(dates), (rows, dates)), axis=1)
    return values.take(order, axis=1).swapaxes(0, 1).reshape(rows, -1)
