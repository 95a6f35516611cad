"""The fixed regressors: which have slopes, and designs with more of them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.design import Design, orthonormal_basis
from ...inputs.specification import Specification

_LONGEST_SEASON = 366
_TREND_DEGREE = 3
_EXACT = 1e-9  # as a share of a column's range
_INDEPENDENT = 1e-5  # the length that a unit row must keep, net of the others


class Regressors(NamedTuple):
    """Rows with a value for each residual."""

    of_time: Array  # the constant, trends and seasons, which have no slopes
    explanatory: Array
    names: tuple[str, ...]  # of the latter
    trending: bool

    @classmethod
    def of(cls, spec: Specification, design: Design) -> "Regressors":
        """Sort them by their values too: users make their own trends and seasons."""
        rows = design.skip_holes(spec.fixed.T)
        seasons = np.array([_repeats(design, row) for row in rows], dtype=bool)
        trends = np.array([_is_polynomial(design, row) for row in rows], dtype=bool)
        slopes = np.array([term.has_slope for term in spec.terms], dtype=bool)
        slopes &= ~(seasons | trends)
        names = tuple(spec.fixed_names[i] for i in np.flatnonzero(slopes))
        return cls(rows[~slopes], rows[slopes], names, bool((trends & ~seasons).any()))

    def slopes_last(self, design: Design) -> tuple[Design, int]:
        """The design with a basis that ends in the explanatory rows, and their rank."""
        first = orthonormal_basis(self.of_time.T)
        rest = design.basis - (design.basis @ first.T) @ first
        _, singular, directions = np.linalg.svd(rest, full_matrices=False)
        last = directions[singular > _INDEPENDENT]
        return replace(design, basis=np.concatenate([first, last])), len(last)


def steps(design: Design, dates: Array) -> Array:
    """A dummy for each of these residuals, which is 1 from there on."""
    return (np.arange(design.nobs) >= dates[..., None]).astype(float)


def extended(design: Design, rows: Array) -> Design:
    """The design with these regressors too."""
    basis = orthonormal_basis(np.concatenate([design.basis[1:], rows]).T)
    return replace(design, basis=basis)


def _repeats(design: Design, row: Array) -> bool:
    """Whether the values repeat exactly, as a season's dummy does, or are constant."""
    dated, margin = design.with_holes(row, np.nan), _EXACT * np.ptp(row)
    first = int(np.isfinite(dated).argmax())
    later = dated[first + 1 :][: min(_LONGEST_SEASON, design.nobs // 2)]
    for period in 1 + np.flatnonzero(~(np.abs(later - dated[first]) > margin)):
        padded = np.append(dated, np.full(-len(dated) % period, np.nan))
        cycles = padded.reshape(-1, period)
        if not (np.fmax.reduce(cycles) - np.fmin.reduce(cycles) > margin).any():
            return True
    return False


def _is_polynomial(design: Design, row: Array) -> bool:
    """Whether the values are a polynomial in time."""
    powers = np.vander(design.positions / design.span, _TREND_DEGREE + 1)
    centred = row - row.mean()
    fitted = powers @ np.linalg.lstsq(powers, centred, rcond=None)[0]
    return bool(np.abs(centred - fitted).max() <= _EXACT * np.ptp(row))
