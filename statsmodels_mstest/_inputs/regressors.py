"""The fixed regressors: which of them have slopes, and which is a trend."""

from itertools import compress
from typing import NamedTuple

import numpy as np

from .._core.arrays import Array
from .._core.design import Design
from .dataset import Dataset

_LONGEST_SEASON = 366
_TREND_DEGREE = 3
_EXACT = 1e-9  # as a share of a column's range


class FixedRegressors(NamedTuple):
    """The regressors other than lags, as rows with a value for each residual."""

    of_time: Array  # the constant, trends and seasons, which have no slopes
    explanatory: Array
    names: tuple[str, ...]  # of the explanatory rows
    trends: tuple[str, ...]  # the names of the rows that are polynomials in time

    @classmethod
    def of(cls, dataset: Dataset, design: Design) -> "FixedRegressors":
        """Sort them by their values too: users make their own trends and seasons."""
        rows = design.at_residuals(dataset.x[dataset.order :].T)
        seasons = np.array([_repeats(design, row) for row in rows], dtype=bool)
        trends = np.array([_is_polynomial(design, row) for row in rows], dtype=bool)
        slopes = np.array([term.has_slope for term in dataset.terms], dtype=bool)
        slopes &= ~(seasons | trends)
        names = (
            tuple(compress(dataset.x_names, x)) for x in (slopes, trends & ~seasons)
        )
        return cls(rows[~slopes], rows[slopes], *names)


def _repeats(design: Design, row: Array) -> bool:
    """Whether the values repeat exactly, as a season's dummy does, or are constant."""
    dated, margin = design.at_dates(row, np.nan), _EXACT * np.ptp(row)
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
