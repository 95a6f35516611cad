"""The regressors of a linear model, the dates that it uses, and least squares."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array, total
from .errors import InputError

MIN_RESIDUAL_DF = 10
# A column that others explain up to this share of its size is redundant.
COLLINEAR = 1e-10
# Variation below this share of the numbers' size is their rounding error.
ROUNDING = 16 * np.finfo(float).eps


@dataclass(frozen=True, eq=False)
class Design:
    """The regressors: which lags, and an orthonormal basis of the fixed ones.

    A series starts with `order` values that only serve as lags, and `span` dates
    follow. Each of these has a residual, unless it is excluded or has an excluded date
    as a lag.
    """

    lags: tuple[int, ...]
    basis: Array  # (rank, nobs); the first row is the constant
    kept: Array | None = None  # (span,): which dates have a residual; None if all do

    @property
    def nobs(self) -> int:
        """The number of residuals."""
        return self.basis.shape[1]

    @property
    def order(self) -> int:
        """The largest lag."""
        return max(self.lags, default=0)

    @property
    def span(self) -> int:
        """The number of dates after the first `order`, with a residual or not."""
        return self.nobs if self.kept is None else len(self.kept)

    @property
    def positions(self) -> Array:
        """Where each residual's date stands in the whole series."""
        return self.order + self.at_residuals(np.arange(self.span))

    def at_residuals(self, dated: Array) -> Array:
        """From a value for each date of the span to one for each residual."""
        return dated if self.kept is None else dated.compress(self.kept, axis=-1)

    def at_dates(self, values: Array, fill: float = 0.0) -> Array:
        """From a value for each residual to one for each date of the span."""
        if self.kept is None:
            return values
        dated = np.full((*values.shape[:-1], self.span), fill)
        dated[..., self.kept] = values
        return dated

    def excluding(self, excluded: Array) -> "Design":
        """The design that also leaves out these dates, a mask over the whole series."""
        left = self.at_residuals(dates_kept(excluded, self.lags))
        check_length(int(left.sum()), len(self.lags) + len(self.basis))
        rows = self.basis[1:, left]
        # The rows had unit length, so a small singular value is a lost dummy.
        _, singular, directions = np.linalg.svd(
            rows - rows.mean(axis=1, keepdims=True), full_matrices=False
        )
        constant = np.full((1, left.sum()), left.sum() ** -0.5)
        basis = np.concatenate([constant, directions[singular > COLLINEAR]])
        return Design(self.lags, basis, self.at_dates(left).astype(bool))

    def partial_out(self, series: Array) -> Array:
        """The residuals of a regression on the fixed regressors."""
        centred = series - total(series)[..., None] / self.nobs
        if len(self.basis) > 1:
            centred -= (centred @ self.basis[1:].T) @ self.basis[1:]
        return centred

    def columns(self, y: Array) -> Array:
        """The lags of `y`, then `y` itself: shape (..., lags + 1, nobs)."""
        starts = [self.order - lag for lag in (*self.lags, 0)]
        dated = np.stack([y[..., i : i + self.span] for i in starts], axis=-2)
        return self.at_residuals(dated)


def dates_kept(excluded: Array, lags: tuple[int, ...]) -> Array:
    """Which dates after the first lags are neither excluded nor have such a lag."""
    order = max(lags, default=0)
    span = max(len(excluded) - order, 0)
    return ~np.any([excluded[order - lag :][:span] for lag in (0, *lags)], axis=0)


def least_squares(
    columns: Array, count: int, size: Array
) -> tuple[Array, Array, Array]:
    """Regress the other rows of `columns` on the first `count`.

    Returns a row of coefficients and of residuals for each, and a matrix whose
    transpose makes the regressors orthonormal. All are NaN if the regressors are
    collinear, which is judged against the length `size` of the raw series.
    """
    r = np.asarray(np.linalg.qr(columns.swapaxes(-1, -2), mode="r"))
    square = r[..., :count, :count]
    pivots = np.abs(np.diagonal(square, axis1=-2, axis2=-1))
    sound = (pivots > COLLINEAR * size[..., None]).all(axis=-1)[..., None, None]
    inverse = np.linalg.inv(np.where(sound, square, np.eye(count)))
    whitener = np.where(sound, inverse, np.nan)
    coefficients = (whitener @ r[..., :count, count:]).swapaxes(-1, -2)
    resid = columns[..., count:, :] - coefficients @ columns[..., :count, :]
    return coefficients, resid, whitener


def check_length(nobs: int, coefficients: int) -> None:
    """Refuse a sample that leaves too few residual degrees of freedom."""
    if nobs - coefficients < MIN_RESIDUAL_DF:
        raise InputError(
            f"Too few observations: {max(nobs, 0)} after the lags, for {coefficients} "
            f"coefficients. The tests need at least {MIN_RESIDUAL_DF} residual degrees "
            "of freedom. Use a longer sample, or fewer lags and regressors."
        )


def centre(rows: Array) -> tuple[Array, Array, Array]:
    """Centre rows in units of their largest value: (centred, mean, unit)."""
    # A power of two divides without rounding.
    unit = np.ldexp(0.5, np.frexp(np.abs(rows).max(axis=-1, keepdims=True))[1])
    scaled = rows / unit
    mean = scaled.mean(axis=-1, keepdims=True)
    centred = scaled - mean
    return centred - centred.mean(axis=-1, keepdims=True), mean, unit


def orthonormal_basis(fixed: Array) -> Array:
    """Orthonormal rows that span a constant and the columns of `fixed`."""
    constant = np.full((1, len(fixed)), len(fixed) ** -0.5)
    rows = centre(fixed.T)[0]
    rows = rows[np.abs(rows).max(axis=1) > ROUNDING]
    if not len(rows):
        return constant
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    _, singular, directions = np.linalg.svd(rows, full_matrices=False)
    return np.concatenate([constant, directions[singular > COLLINEAR]])


def independent_rows(rows: Array) -> Array:
    """The positions of the rows that are no combination of those before them."""
    # The rows of R' have the same inner products, however long the sample is.
    rows = np.asarray(np.linalg.qr(rows.T, mode="r")).T
    basis, kept = rows[:0], []
    for i, row in enumerate(rows):
        rest = row
        for _ in range(2):  # Gram-Schmidt twice, since once leaves rounding error
            rest = rest - basis @ rest @ basis
        if np.linalg.norm(rest) > 2 * COLLINEAR * np.linalg.norm(row):
            basis = np.concatenate([basis, [rest / np.linalg.norm(rest)]])
            kept.append(i)
    return np.array(kept, dtype=int)


def varying_rows(centred: Array, preferred: Array) -> Array:
    """The positions of the rows that add to a constant and to each other.

    Of collinear rows, the `preferred` ones are the last to be dropped.
    """
    order = np.argsort(~preferred, kind="stable")
    order = order[np.abs(centred[order]).max(axis=1) > ROUNDING]
    return np.sort(order[independent_rows(centred[order])])


def spans_constant(fixed: Array) -> bool:
    """Whether a constant is a combination of these columns."""
    if ((fixed == fixed[0]) & (fixed != 0)).all(axis=0).any():
        return True
    # With a row of zeros added, a constant no longer comes for free: the rank
    # rises only if the columns held one themselves.
    padded = np.concatenate([fixed, np.zeros((1, fixed.shape[1]))])
    return len(orthonormal_basis(padded)) > len(orthonormal_basis(fixed))


def make_design(fixed: Array, lags: tuple[int, ...], excluded: Array) -> Design:
    """The design for a row of `fixed` at each date of the span, and a mask of dates."""
    kept = dates_kept(excluded, lags)
    check_length(int(kept.sum()), len(lags) + 1)
    if kept.all():
        return Design(lags, orthonormal_basis(fixed))
    return Design(lags, orthonormal_basis(fixed[kept]), kept)
