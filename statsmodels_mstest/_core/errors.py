"""The package's error, and its way of warning."""

import sys
import warnings
from types import FrameType
from typing import TypeVar

import numpy as np

_PACKAGE = __name__.partition(".")[0]
_Part = TypeVar("_Part")


class InputError(ValueError):
    """The data or an argument cannot give a meaningful p-value.

    The message names the cause and the remedy.

    See Also
    --------
    screen : Puts each column's message in its table, and goes on.

    Examples
    --------
    >>> import statsmodels_mstest as mst
    >>> data = mst.datasets.load_hamilton_gnp().to_frame("y")
    >>> try:
    ...     mst.LinearityTest.from_formula("Y ~ 1", data, lags=4)
    ... except mst.InputError as error:
    ...     print(error)
    There is no column 'Y'. The columns are 'y'. Did you mean 'y'?
    """


class ArgumentError(InputError):
    """An argument is wrong whatever the data, so trying other series is pointless."""


def held(part: _Part | None, what: str) -> _Part:
    """A part of a result, unless the release that stored the result kept none."""
    if part is None or (isinstance(part, np.ndarray) and np.isnan(part).all()):
        raise InputError(
            f"This result was stored by an earlier release, which did not keep {what}. "
            "Compute it again."
        )
    return part


def warn(message: str, category: type[Warning]) -> None:
    """Warn at the user's own line, however deep in the package we are."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] == _PACKAGE:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
