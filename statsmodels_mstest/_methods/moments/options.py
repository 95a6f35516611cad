"""From the moment tests' arguments to the moments, the law and the region."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ..._core import limits
from ..._core.aliases import Distribution
from ..._core.errors import ArgumentError
from ..._inputs import arguments
from . import regions
from .laws import ErrorLaw, KnownDistribution, Normal, StudentFamily
from .statistic import NAMES


def moment_names(moments: Iterable[str]) -> str:
    """The chosen moments, from a string of letters or a list of them."""
    letters = list(moments) if isinstance(moments, str) else moments
    return "".join(arguments.choices("moment", letters, tuple(NAMES)))


def error_law(dist: str | Distribution, df: ArrayLike | None) -> ErrorLaw:
    """The law, or family of laws, of the null's errors."""
    law = arguments.distribution(dist, ("normal", "t"))
    if law != "t":
        if df is not None:
            raise ArgumentError(
                "df is the set that dist='t' searches. Pass dist='t' as well, or "
                "freeze known degrees of freedom, as in dist=stats.t(5)."
            )
        return (
            Normal()
            if law == "normal" or law.dist.name == "norm"
            else KnownDistribution(law)
        )
    if df is None:
        return StudentFamily()
    values = np.unique(arguments.numbers("df", df))
    if not (values.size and (values >= 1).all()):
        raise ArgumentError(
            f"df must hold numbers of at least 1 (np.inf is the normal), not {df!r}."
        )
    if len(values) > limits.DEGREES_OF_FREEDOM:
        raise ArgumentError(
            f"df has {len(values):,} values, and the limit is "
            f"{limits.DEGREES_OF_FREEDOM}. The p-value moves slowly with them: about "
            "ten, closer together at the low end, are enough."
        )
    return StudentFamily(tuple(values.tolist()))


def require_normal(law: ErrorLaw) -> None:
    """Refuse any other law for several series, whose joint law it would leave open."""
    if not isinstance(law, Normal):
        raise ArgumentError(
            "For several series, lmc takes normal errors only. To allow for any other "
            'law, use likelihood_ratio(errors="iid"); to use dist on each series, '
            "screen()."
        )


def search_region(
    estimate: regions.LagCoefficients, region: str | ArrayLike, n_se: float
) -> regions.Region:
    """The coefficients over which MMC maximizes."""
    n_se = arguments.between("n_se", n_se, 0)
    pairs = "a (low, high) pair for each coefficient"
    if isinstance(region, str):
        name = arguments.choice("region", region, ("box", "stationary"), pairs)
        return (regions.box if name == "box" else regions.stationary)(estimate, n_se)
    shape = (len(estimate.lags), 2)
    bounds = arguments.numbers("region", region, f"'box', 'stationary' or {pairs}")
    if bounds.shape == (2,) or bounds.size == shape[0] == 0:
        bounds = np.resize(bounds, shape)
    if bounds.shape != shape:
        raise ArgumentError(
            f"region must be 'box', 'stationary' or {pairs}: this model has "
            f"{shape[0]}, and got {region!r}."
        )
    if not np.isfinite(bounds).all() or (bounds[:, 0] > bounds[:, 1]).any():
        raise ArgumentError(
            f"The bounds in region must be finite, with low <= high, not {region!r}."
        )
    return regions.bounded(estimate, bounds)
