"""The steps of the search, for a batch of samples."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, dot

_CANDIDATES = 1024  # the size of a grid, and the most candidates that a segment spans
_DATES_AT_ONCE = 128  # when a date moves
_PASSES = 6  # the most alternations from one start, and moves of each date
_TIED = 1e-9  # a difference that is this share of the largest is rounding error
_BETTER = 1e-9  # a smaller gain in log likelihood is rounding error


class BreakRegression(NamedTuple):
    """A regression for each sample, in the coordinates that the search needs."""

    # (samples, rows, nobs), orthonormal: z, then x, then the residual without breaks.
    rows: Array
    k_breaking: int  # the number of rows of z
    # (samples, rows): the search's second start, which has the lags' coefficients at
    # zero. It is that residual as a combination of the rows; None if x has no lags.
    lagless: Array | None

    @classmethod
    def of(cls, columns: Array, k_breaking: int, k_lags: int) -> "BreakRegression":
        """From rows of full rank: z, then x with `k_lags` lags at its end, then y."""
        q, r = np.linalg.qr(columns.swapaxes(1, 2))
        lagless = r[..., -1] / r[:, -1:, -1]
        lagless[:, : -1 - k_lags] = 0
        return cls(q.swapaxes(1, 2), k_breaking, lagless if k_lags else None)


class SegmentLimits(NamedTuple):
    """The fewest observations in the first segment, and in any other."""

    first: int
    other: int

    def most_breaks(self, nobs: int) -> int:
        """How many breaks there is room for."""
        return max((nobs - self.first) // self.other, 0)


class Partitions(NamedTuple):
    """Break dates and their fits. The last axis, or the last but one, is the sample."""

    bounds: Array  # 0, the dates, nobs, and padding
    counts: Array  # of breaks
    ssr: Array  # as a share of the sum of squares without breaks
    score: Array  # the log likelihood ratio to no break, less any penalties
    coefficients: Array  # the combination of the rows that is y - x'b

    def dates(self, row: int, sample: int = 0) -> Array:
        """The break dates in this row of `find_breaks`' result."""
        return self.bounds[row, sample, 1 : 1 + self.counts[row, sample]].copy()


class Segments:
    """Fits any partition of a batch of samples, from their cumulative sums."""

    def __init__(
        self, regression: BreakRegression, limits: SegmentLimits, penalty: Array | None
    ) -> None:
        rows, q = regression.rows, regression.k_breaking
        samples, size, self.nobs = rows.shape
        self.sums = np.zeros((samples, q, size, self.nobs + 1))
        np.multiply(rows[:, :q, None], rows[:, None], out=self.sums[..., 1:])
        np.cumsum(self.sums, axis=-1, out=self.sums)
        self.limits = int(limits.first), int(limits.other)
        self.penalty = np.zeros(self.nobs + 1) if penalty is None else penalty.copy()
        self._scratch = (  # `fit_partitions` says what each holds
            np.zeros((size, size)),  # gram
            np.zeros((size, size)),  # solved
            np.empty((q + 1, q + 1, _DATES_AT_ONCE + 8)),  # cross
            np.empty((q, size, _DATES_AT_ONCE + 8)),  # with_old
            np.ones(_DATES_AT_ONCE),
        )

    def fit(
        self,
        samples: Array,
        bounds: Array,
        counts: Array,
        moves: int = 0,
        profile: Array | None = None,
    ) -> Partitions:
        """Fit a partition of each of these samples, after moving its dates in place."""
        from .kernels import fit_partitions

        coefficients = np.zeros((len(samples), self.sums.shape[2]))
        ssr, score = np.empty(len(samples)), np.empty(len(samples))
        found = Partitions(bounds, counts, ssr, score, coefficients)
        outputs = *found, np.empty((0, 0, 0)) if profile is None else profile
        limits = *self.limits, moves, self.penalty
        fit_partitions(self.sums, samples, limits, self._scratch, outputs)
        return found

    def fit_at(self, dates: Array, profile: Array | None = None) -> Partitions:
        """Fit every sample at the same dates, and fill in any `profile` of them."""
        samples = np.arange(len(self.sums))
        bounds = np.tile(np.array([0, *dates, self.nobs], np.int64), (len(samples), 1))
        counts = np.full(len(samples), len(dates), np.int64)
        return self.fit(samples, bounds, counts, int(profile is not None), profile)


class _Search:
    """The best partitions so far, and the two ways to improve on them."""

    def __init__(self, segments: Segments, most: int, grid: Array) -> None:
        """`grid` has a 1 at each of the dates 0 to n that is always a candidate."""
        self.segments, self.grid = segments, grid
        (samples, q, _, _), n = segments.sums.shape, segments.nobs
        self.everyone = np.arange(samples)
        limits = SegmentLimits(*segments.limits)
        room = limits.most_breaks(n) if segments.penalty.any() else most
        # Begin with the shortest segments, end to end. With their bounds among the
        # candidates, the programme finds a partition for every number of breaks.
        bounds = np.zeros((most + 1, samples, room + 2), np.int64)
        dates = limits.first + limits.other * np.arange(most)
        for row in range(most + 1):
            bounds[row, :, 1 : row + 2] = *dates[:row], n
        grid[0] = grid[dates] = grid[n] = 1
        counts = np.repeat(np.arange(most + 1), samples).reshape(most + 1, samples)
        self.best = self._fit_rows(self.everyone, bounds, counts)
        self._scratch = (  # `best_partitions` says what each holds
            np.empty(n + 1, np.int64),  # dates
            np.empty((q, q + 1, n + 1)),  # sums_at
            np.empty((q + 1, q + 1, min(n, _CANDIDATES) + 8)),  # cross
            np.empty((most + 1, n + 1)),  # values
        )

    def _fit_rows(self, samples: Array, bounds: Array, counts: Array) -> Partitions:
        flat = bounds.reshape(counts.size, -1), counts.ravel()
        found = self.segments.fit(np.tile(samples, len(counts)), *flat)
        return Partitions(*(x.reshape(*counts.shape, *x.shape[1:]) for x in found))

    def alternate(
        self, row: int, samples: Array, coefficients: Array, ssr: Array, score: Array
    ) -> None:
        """Alternate the programme with least squares, while this row's score rises."""
        from .kernels import best_partitions

        segments, best = self.segments, self.best
        limits = *segments.limits, self.grid, segments.penalty
        for _ in range(_PASSES):
            bounds, counts = (x.take(samples, axis=1) for x in best[:2])
            given = coefficients, ssr, bounds, counts
            best_partitions(segments.sums, samples, limits, self._scratch, given)
            found = self._fit_rows(samples, bounds, counts)
            rows, at = np.nonzero(found.score > best.score[:, samples] + _BETTER)
            for kept, new in zip(best, found, strict=True):
                kept[rows, samples[at]] = new[rows, at]
            # The same coefficients and variance would only give the same dates again.
            changed = (found.coefficients[row] != coefficients).any(axis=1)
            going = found.score[row] > score + _BETTER
            going &= changed | segments.penalty.any()
            if not going.any():
                return
            samples, (ssr, score, coefficients) = (
                samples[going],
                (x[row, going] for x in found[2:]),
            )

    def move_dates(self, row: int, samples: Array) -> Array:
        """Move this row's dates one by one. Returns the samples that gained by it."""
        best = self.best
        start = best.bounds[row, samples], best.counts[row, samples]
        found = self.segments.fit(samples, *start, _PASSES)
        gained = found.score > best.score[row, samples] + _BETTER
        for kept, new in zip(best, found, strict=True):
            kept[row, samples[gained]] = new[gained]
        return samples[gained]


def _ssr_between_steps(resid: Array) -> Array:
    """A first guess at the sum of squares, against which penalties are weighed.

    Steps inflate the residuals, but hardly the median of their absolute differences,
    which is 0.954 sigma for normal errors. Where most of those are zero, as in a series
    of rare events, the mean of their squares must do.
    """
    differences = np.abs(np.diff(resid))
    middle = differences.shape[1] // 2
    median = np.partition(differences, middle)[:, middle]
    tied = median <= _TIED * differences.max(axis=1)
    robust = resid.shape[1] * (median / 0.954) ** 2
    return np.where(tied, dot(differences, differences) / 2, robust)


def find_breaks(
    regression: BreakRegression,
    limits: SegmentLimits,
    most: int,
    penalty: Array | None = None,
) -> Partitions:
    """The best dates: a row for no break, for one, and so on up to `most`.

    There must be room for that many. ``penalty[length]`` is taken from the log
    likelihood for each segment. With a penalty, `most` is no limit: the last row has
    the best partition with that many breaks or more, among the peaks of CUSUMs.
    """
    rows = regression.rows
    samples, size, nobs = rows.shape
    grid = np.zeros(nobs + 1, np.int64)
    if penalty is None:
        spacing = -(-(nobs - sum(limits) + 1) // (_CANDIDATES - most))
        grid[limits.first : nobs - limits.other + 1 : spacing] = 1
    search = _Search(Segments(regression, limits, penalty), most, grid)
    best, everyone = search.best, search.everyone

    starts = [np.eye(size)[np.full(samples, -1)]]
    if regression.lagless is not None:
        starts.append(np.ascontiguousarray(regression.lagless))
    for start in starts:
        # The programme needs an SSR to turn penalties into sums of squares. The fit
        # without breaks has 1. The last start is to find large steps, which inflate
        # that, so it takes the SSR that would be left between them.
        ssr = np.ones(samples)
        if penalty is not None and start is starts[-1]:
            ssr = _ssr_between_steps((start[:, None] @ rows)[:, 0])
        search.alternate(most, everyone, start, ssr, np.full(samples, -np.inf))

    search.move_dates(1, everyone)
    for row in range(2, most + 1):
        moved = search.move_dates(row, everyone)
        # The programme has only run with the b of the fit with `most` breaks. So where
        # there is a b, each smaller number of breaks now gets a turn with its own.
        # Otherwise only a move can have opened the way to a better partition.
        again = everyone if row < most and size > regression.k_breaking + 1 else moved
        if len(again):
            before = best.score[row, again]
            fits = best.coefficients[row, again], best.ssr[row, again]
            search.alternate(row, again, *fits, before)
            search.move_dates(row, again[best.score[row, again] > before])
    # A simulated sample with collinear lags is NaN, and must not pass for a fit.
    failed = np.isnan(rows[:, :, 0]).any(axis=1)
    best.ssr[:, failed] = best.score[:, failed] = np.nan
    return best
