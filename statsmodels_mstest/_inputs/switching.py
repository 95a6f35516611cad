"""What the user wants to switch in a sample's model."""

from typing import NamedTuple

import numpy as np

from .._core.arrays import Array
from .dataset import Columns, Dataset


class SwitchingSpecification(NamedTuple):
    """What switches. The masks run over the dataset's lags and terms.

    With regime s_t, the lags enter in one of three ways (shown for one lag):

        intercept form (MSI)   y_t = c(s_t) + x_t'b + phi y_{t-1} + e_t
        mean form (MSM)        y_t - mu(s_t) = x_t'b + phi (y_{t-1} - mu(s_{t-1})) + e_t
        `Dataset.in_mean`      y_t = mu(s_t) + x_t'b + u_t,  u_t = phi u_{t-1} + e_t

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

    def moved(self, old: Dataset, new: Dataset) -> "SwitchingSpecification":
        """The same for a dataset with other dates, lags or terms.

        A new lag switches if all the old ones did, and a new constant if the mean did.
        """
        ar = dict(zip(old.lags, self.ar, strict=True))
        slopes = dict(zip(old.terms, self.slopes, strict=True))
        return self._replace(
            ar=np.array(
                [ar.get(x, bool(ar) and self.ar.all()) for x in new.lags], bool
            ),
            slopes=np.array([slopes.get(x, self.mean) for x in new.terms], bool),
            tvtp=tvtp_of(new),
        )


def tvtp_of(data: Dataset) -> Columns | None:
    """All of the transitions' regressors that the data hold, if any."""
    names = data.recipe.tvtp_names
    return Columns(data.table.tvtp[data.rows], names) if names else None
