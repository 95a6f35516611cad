"""The null of GARCH(1,1) errors, and the table of all the error nulls.

    e_t = sigma_t z_t,    with i.i.d. innovations z_t of any distribution,

where sigma_t^2 follows the recursion of `switching/kernels/garch.py` (Bollerslev, 1986,
with a leverage term). Simulations permute the fitted innovations. This module stands
apart from `core/error_nulls.py` because the fit is compiled.
"""

from functools import partial

import numpy as np

from .._core.arrays import Array, unit_variance
from .._core.design import Design
from .._core.error_nulls import IID, NORMAL, ErrorNull, draw_permuted
from .._core.linear_model import LinearModel
from .._core.monte_carlo import Draw


class GarchErrors(ErrorNull):
    """The fitted GARCH(1,1), driven by its standardized residuals, permuted."""

    name = "garch"

    def fit(self, model: LinearModel) -> Draw:
        from .._switching.kernels.garch import fit_garch

        (params,), volatility = fit_garch(model.design, model.fit.resid)
        innovations = model.fit.resid / volatility
        innovations = unit_variance(innovations - innovations.mean())
        return partial(_draw, model.design, params, innovations)

    def __str__(self) -> str:
        return "i.i.d. or GARCH(1,1) errors of any law"


def _draw(
    design: Design,
    params: Array,
    innovations: Array,
    rng: np.random.Generator,
    shape: tuple[int, int],
) -> Array:
    from .._switching.kernels.garch import garch_errors

    return garch_errors(design, params, draw_permuted(innovations, rng, shape))


GARCH = GarchErrors()
# From the narrowest to the widest.
ERROR_NULLS: dict[str, ErrorNull] = {null.name: null for null in (NORMAL, IID, GARCH)}
