"""A switching model's specification: which of its coefficients switch.

`equation.py` has the equation itself, and holds the coefficients' values.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._core.arrays import Array
from .._core.design import Design, orthonormal_basis

# No step of the optimizer moves a parameter by more than 1. Where a regressor predicts
# the transitions perfectly its logit runs into the hundreds, so logits have this unit.
LOGIT_UNIT = 16.0


@dataclass(frozen=True, eq=False)
class Regressors:
    """Linearly independent regressors besides the constant, with the user's names."""

    values: Array  # (dates of the whole series, count); zero where `used` is not
    used: Array  # (dates,)
    names: tuple[str, ...]
    switching: Array  # (count,)
    given: tuple[str, ...] = ()  # the names of all columns, redundant ones too
    columns: tuple[int, ...] = ()  # where these stand among them

    @classmethod
    def none(cls, used: Array) -> "Regressors":
        """No regressors, on these dates."""
        return cls(np.empty((len(used), 0)), used, (), np.empty(0, dtype=bool))

    @cached_property
    def standardized(self) -> Array:
        """Uncorrelated columns of mean 0 and variance 1 that span the same space."""
        rows = orthonormal_basis(self.values[self.used])[1:]
        columns = np.zeros((len(self.used), len(rows)))
        columns[self.used] = rows.T * np.sqrt(self.used.sum())
        return columns


@dataclass(frozen=True, eq=False)
class SwitchingModel:
    """What switches and how, for any number of regimes and any series.

    In the mean form, the autoregression is in the deviations from each date's own
    regime's mean. In the intercept form it is in the series itself.

    Regressors x_t enter in one of two ways, shown here for one lag:

        intercept_exog   y_t = c + b'x_t + phi y_{t-1} + e_t
        mean_exog        y_t = mu + b'x_t + u_t,  u_t = phi u_{t-1} + e_t

    The second is a regression with AR errors. It arises only where `RegimeTest` is
    given a MarkovAutoregression with regressors. `LinearityTest` always uses the first,
    and represents AR errors by adding lags of x_t with free coefficients. So the code
    relies on this: a model with `mean_exog` has a single series, is in the mean form,
    and has no `intercept_exog`.
    """

    design: Design  # its basis spans the constant and `intercept_exog`
    mean_form: bool
    mean: bool  # whether the mean or the intercept switches
    variance: bool
    ar: Array  # whether each lag's coefficients switch
    intercept_exog: Regressors  # They shift the intercept; the lags do not act on them.
    mean_exog: Regressors  # They shift the mean, so the lags act on them too.
    tvtp: Regressors  # of time-varying transition probabilities
    floor: float  # the least sigma, in any direction, as a share of the linear model's
    # Whether unequal sigmas count against a local maximum. See `fitting.penalties`.
    penalized: bool = False

    @property
    def lead(self) -> int:
        """The number of dates on which the chain runs before the first residual."""
        return self.design.order if self.mean_form else 0

    @property
    def memory(self) -> int:
        """The number of past regimes on which the density of y_t depends."""
        return self.lead if self.mean or self.mean_exog.switching.any() else 0

    @cached_property
    def tvtp_columns(self) -> Array:
        """A constant and the standardized `tvtp`, in `LOGIT_UNIT`s; or nothing."""
        columns = self.tvtp.standardized
        if not columns.size:
            return columns
        return LOGIT_UNIT * np.c_[np.ones(len(columns)), columns]

    @property
    def has_slopes(self) -> bool:
        """Whether the coefficient of any lag or regressor switches."""
        return any(
            map(
                np.any,
                (self.ar, self.intercept_exog.switching, self.mean_exog.switching),
            )
        )

    @property
    def level_in_intercept(self) -> bool:
        """Whether the optimizer holds the regimes' common level as an intercept c.

        Every model has a constant; this only chooses its parametrization. With common
        AR coefficients, a common mean mu is equivalent to c = (I - sum of phi) mu, and
        c is better determined near a unit root. If phi switches in the mean form, no
        common c is equivalent to a common mu. Then c is held at zero, and each regime's
        mean carries the whole level.
        """
        return not (self.mean_form and self.ar.any())

    def count_parameters(self, k: int, q: int) -> int:
        """The free parameters with `k` regimes and `q` series."""
        switches = np.r_[
            np.repeat(
                [self.mean, *self.intercept_exog.switching, *self.mean_exog.switching],
                q,
            ),
            np.repeat(self.ar, q * q),
            np.repeat(self.variance, q * (q + 1) // 2),
        ]
        chain = k * (k - 1) * (1 + len(self.tvtp.names))
        return len(switches) + (k - 1) * int(switches.sum()) + chain
