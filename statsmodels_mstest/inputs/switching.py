"""What the user wants to switch in a sample's model."""

from typing import NamedTuple

from ..core.arrays import Array


class Columns(NamedTuple):
    """Regressors with a row for each date of a sample's specification."""

    values: Array
    names: tuple[str, ...]


class SwitchingSpecification(NamedTuple):
    """What switches. The masks run over the sample's lags and fixed regressors."""

    mean_form: bool  # or else the intercept form
    mean: bool
    variance: bool
    ar: Array
    slopes: Array
    tvtp: Columns | None = None  # the regressors of the transition probabilities
    # The fixed regressors with their first rows too, if they enter through the mean.
    mean_exog: Columns | None = None
