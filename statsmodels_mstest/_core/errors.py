"""The package's error, and its way of warning."""

import sys
import warnings
from types import FrameType

_PACKAGE = __name__.partition(".")[0]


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


def warn(message: str, category: type[Warning]) -> None:
    """Warn at the user's own line, however deep in the package we are."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] == _PACKAGE:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
