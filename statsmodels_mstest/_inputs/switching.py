"""What the user wants to switch in a sample's model."""

from typing import NamedTuple

from .._core.arrays import Array


class Columns(NamedTuple):
    """Regressors with a row for each date of a sample's specification."""

    values: Array
    names: tuple[str, ...]


class SwitchingSpecification(NamedTuple):
    """What switches. The masks run over the sample's lags and fixed regressors.

    With regime s_t, the lags enter in one of three ways (shown for one lag):

        intercept form (MSI)   y_t = c(s_t) + x_t'b + phi y_{t-1} + e_t
        mean form (MSM)        y_t - mu(s_t) = x_t'b + phi (y_{t-1} - mu(s_{t-1})) + e_t
        with `mean_exog`       y_t = mu(s_t) + x_t'b + u_t,  u_t = phi u_{t-1} + e_t

    The second is Hamilton's mean-adjusted form. The third is statsmodels'
    MarkovAutoregression, a regression with AR errors. There the regressors are "in the
    mean", which has nothing to do with GARCH-in-mean.
    """

    mean_form: bool  # True for the second and third equations
    mean: bool  # whether mu, or c, switches
    variance: bool
    ar: Array
    slopes: Array
    tvtp: Columns | None = None  # the regressors of the transition probabilities
    # In the third equation, x_t at every date: the presample's u_t need it too.
    mean_exog: Columns | None = None
