"""The omnibus test's rows. This module does not load numba."""

from collections.abc import Sequence

from ..._core.error_nulls import ErrorNull
from ..._inputs import arguments
from ..garch_errors import ERROR_NULLS

# Where GARCH fits far better than regimes, the statistic falls with the sample's length
# at a rate that depends on the GARCH's exact parameters, and its rank means nothing.
# So the statistic is bounded below. At the bound it ties with or falls below every
# simulated value, and the p-value is 1.
GARCH_BOUND = -5.0


def chosen_nulls(errors: str | Sequence[str]) -> list[ErrorNull]:
    """A null for each row, from the narrowest to the widest."""
    return [
        ERROR_NULLS[row] for row in arguments.choices("errors", errors, [*ERROR_NULLS])
    ]
