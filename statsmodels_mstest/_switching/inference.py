"""Intervals and Wald tests for a fit's parameters, from the normal approximation."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations, compress
from typing import Any

import numpy as np
from patsy import DesignInfo, PatsyError
from scipy import special, stats
from statsmodels.stats.contrast import ContrastResults
from statsmodels.tools.sm_exceptions import SpecificationWarning

from .._core.arrays import Array
from .._core.errors import ArgumentError, InputError, warn
from .._core.formatting import listed

_ROUNDING = 1e-9
_NUMBER = re.compile(r"[-+]?[\d.]+([eE][-+]?\d+)?")
_FEWER_REGIMES = (
    "This hypothesis makes two regimes identical, so it is one of fewer regimes. The "
    "transition probabilities are then not identified, and a t or Wald statistic has "
    "no standard law, so the p-value is NaN. Run likelihood_ratio() instead."
)
_ON_BOUND = (
    "This hypothesis puts a probability, a variance or a correlation on its bound or "
    "beyond, where the normal approximation fails, so the p-value is NaN. To test the "
    "number of regimes, run likelihood_ratio()."
)


class _ZTests(ContrastResults):
    """statsmodels' results, whose table would round a small p-value to 0.000."""

    def summary(self, *args: Any, **options: Any) -> Any:
        table = super().summary(*args, **options)
        for row, pvalue in zip(table[1:], np.atleast_1d(self.pvalue), strict=True):
            if pvalue < 0.001:
                row[4].data = "<0.001"
        return table

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle names statsmodels' class, and so does not depend on this module.
        return object.__new__, (ContrastResults,), vars(self)


@dataclass(frozen=True, eq=False)
class ParameterTable:
    """The labelled estimates with their standard errors."""

    labels: tuple[str, ...]
    values: Array
    errors: Array  # NaN for a parameter on its bound, or not identified
    # The estimates' correlations, which unlike their covariances cannot overflow.
    correlations: Array
    bounds: Array  # (2, parameters): the lowest and the highest possible value
    by_regime: Array  # (switching parameters, k): where each regime's copy stands

    def covariance(self) -> Array:
        """The covariance of the estimates; NaN for those without a standard error."""
        with np.errstate(over="ignore", invalid="ignore"):  # in extreme units
            return self.correlations * np.outer(self.errors, self.errors)

    def tvalues(self) -> Array:
        """Each estimate over its standard error."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.values / self.errors

    def pvalues(self) -> Array:
        """Two-sided, for a true value of zero; NaN where zero is the lower bound."""
        pvalues = 2 * special.ndtr(-np.abs(self.tvalues()))
        return np.where(self.bounds[0] < 0, pvalues, np.nan)

    def intervals(self, alpha: float) -> Array:
        """The limits, as (2, parameters).

        Each interval is symmetric on a scale without bounds, with the standard error of
        the delta method: the logit of a probability, the log of a variance, and
        Fisher's z of a correlation, which is a logit too.
        """
        reach = stats.norm.isf(alpha / 2) * np.outer([-1, 1], self.errors)
        low, width = self.bounds[0], self.bounds[1] - self.bounds[0]
        with np.errstate(all="ignore"):
            share = (self.values - low) / width
            logit = special.logit(share) + reach / (width * share * (1 - share))
            return np.select(
                [np.isfinite(width), np.isfinite(low)],
                [
                    low + width * special.expit(logit),
                    self.values * np.exp(reach / self.values),
                ],
                self.values + reach,
            )

    def bootstrap_intervals(self, draws: Array, alpha: float) -> Array:
        """The limits, as (2, parameters), from the estimates on simulated samples.

        They are Hall's (1988) symmetric ones: each reaches as far on both sides as all
        but `alpha` of the draws lie from the estimate. Plain percentiles repeat the
        estimates' bias, and held a rare regime's variance in only 76% of short samples.
        A variance is on the log scale. A probability or a correlation is on the arcsine
        scale, which unlike the logit stays finite at the bounds that draws reach.
        """
        low, width = self.bounds[0], self.bounds[1] - self.bounds[0]
        kinds = [np.isfinite(width), np.isfinite(low)]
        pooled = np.vstack([self.values, draws])
        with np.errstate(all="ignore"):
            angles = np.arcsin(np.sqrt(((pooled - low) / width).clip(0, 1)))
            scaled = np.select(kinds, [angles, np.log(pooled)], pooled)
            distances = np.abs(scaled[1:] - scaled[0])
            reach = np.quantile(distances, 1 - alpha, axis=0, method="weibull")
            ends = scaled[0] + np.outer([-1, 1], reach)
            bounded = low + width * np.sin(ends.clip(0, np.pi / 2)) ** 2
            return np.select(kinds, [bounded, np.exp(ends)], ends)

    def bootstrap_pvalues(self, draws: Array) -> Array:
        """As `pvalues`: the level at which `bootstrap_intervals` just reaches zero."""
        with np.errstate(invalid="ignore"):  # in extreme units
            beyond = (np.abs(draws - self.values) >= np.abs(self.values)).sum(axis=0)
        return np.where(
            self.bounds[0] == -np.inf, (1 + beyond) / (1 + len(draws)), np.nan
        )

    def t_test(self, hypotheses: Any) -> ContrastResults:
        """Test each row of R b = q on its own, by z = (R b - q) / se(R b)."""
        matrix, constants = self._restrictions(hypotheses)
        effects, errors, _ = self._contrasts(matrix)
        results = _ZTests(
            effect=effects,
            statistic=(effects - constants) / errors,
            sd=errors,
            distribution="norm",
        )
        rows = zip(matrix[:, None], constants[:, None], strict=True)
        reasons = [self._why_nonstandard(*row) for row in rows]
        results.pvalue = np.squeeze(
            np.where(list(map(bool, reasons)), np.nan, results.pvalue)
        )
        for reason in filter(None, dict.fromkeys(reasons)):
            warn(reason, SpecificationWarning)
        return results

    def wald_test(self, hypotheses: Any, scalar: bool) -> ContrastResults:
        """Test R b = q by (R b - q)' (R V R')^-1 (R b - q), which is chi-squared."""
        matrix, constants = self._restrictions(hypotheses)
        if (lacking := matrix.any(axis=0) & np.isnan(self.errors)).any():
            names = listed(list(compress(self.labels, lacking)))
            raise InputError(
                f"There is no standard error for {names}; summary() says why. Leave it "
                "out of the hypothesis."
            )
        effects, errors, correlations = self._contrasts(matrix)
        z = (effects - constants) / errors
        if not np.isfinite(z).all():
            raise InputError(
                "A restriction has no variance, since its parameters are held by a "
                "bound. Leave it out of the hypothesis."
            )
        # A restriction that follows from the others adds no degree of freedom.
        sizes, axes = np.linalg.eigh(correlations)
        free, along = sizes > 1e-12, z @ axes
        if (np.abs(along[~free]) > 1e-4 * (1 + np.abs(z).max())).any():
            raise ArgumentError("These restrictions contradict each other. Drop one.")
        statistic = (along[free] ** 2 / sizes[free]).sum()
        results = ContrastResults(
            statistic=statistic if scalar else np.array([[statistic]]),
            df_denom=int(free.sum()),
            distribution="chi2",
            dist_args=(int(free.sum()),),
        )
        if reason := self._why_nonstandard(matrix, constants):
            results.pvalue = np.nan * results.pvalue
            warn(reason, SpecificationWarning)
        return results

    def _restrictions(self, hypotheses: Any) -> tuple[Array, Array]:
        """R and q, from any form that statsmodels takes.

        In text a number is a number. A parameter that is named 0 is written Q("0").
        """
        labels = list(self.labels)
        if not isinstance(hypotheses, Mapping):
            labels = [f'Q("{x}")' if _NUMBER.fullmatch(x) else x for x in labels]
        try:
            constraint = DesignInfo(labels).linear_constraint(hypotheses)
        except (PatsyError, ValueError, TypeError) as error:
            raise ArgumentError(
                f"The hypothesis cannot be read ({getattr(error, 'message', error)}). "
                f"Write one such as '{labels[-1]} = 1', or give a matrix with a "
                f"column for each of: {listed(labels, 30)}."
            ) from None
        matrix, constants = constraint.coefs, constraint.constants[:, 0]
        if not (
            np.isfinite(np.c_[matrix, constants]).all() and matrix.any(axis=1).all()
        ):
            raise ArgumentError(
                "Each restriction must involve a parameter, and hold finite numbers."
            )
        return matrix, constants

    def _contrasts(self, matrix: Array) -> tuple[Array, Array, Array]:
        """R b, its standard errors and its correlations; NaN where an error lacks."""
        # With W = R diag(errors) and C the estimates' correlations, R V R' = W C W'.
        weights = np.where(matrix != 0, matrix * self.errors, 0)
        effects = np.where(matrix != 0, matrix * self.values, 0).sum(axis=1)
        unit = np.abs(weights).max(axis=1)  # whose square might overflow
        with np.errstate(divide="ignore", invalid="ignore"):
            weights /= unit[:, None]
            products = weights @ np.nan_to_num(self.correlations) @ weights.T
            sizes = np.sqrt(np.diag(products))
            sizes = np.where(sizes > 1e-7, sizes, np.nan)
        return effects, unit * sizes, products / np.outer(sizes, sizes)

    def _why_nonstandard(self, matrix: Array, constants: Array) -> str | None:
        """Why R b = q cannot be tested with the usual laws, if that is so."""
        unit, k = np.eye(len(self.labels)), self.by_regime.shape[1]
        for i, j in combinations(self.by_regime.T, 2):
            if (_implied(unit[i] - unit[j], matrix, constants) == 0).all():
                return _FEWER_REGIMES
        values = _implied(unit, matrix, constants)
        # The parameters include p[i->j] only for j < k - 1, since each row of the
        # transition matrix sums to 1. They are the only ones bounded by 0 and 1, and
        # are ordered by j, then by i. Row i of `sums` adds them over j. A hypothesis
        # that sets such a sum to 1 puts the omitted p[i->k-1] on its bound of zero.
        probabilities = unit[(self.bounds.T == [0, 1]).all(axis=1)]
        sums = probabilities.reshape(-1, k, len(unit)).sum(axis=0)
        outside = (values <= self.bounds[0]) | (values >= self.bounds[1] - _ROUNDING)
        if outside.any() or (_implied(sums, matrix, constants) > 1 - _ROUNDING).any():
            return _ON_BOUND
        return None


def _implied(contrasts: Array, matrix: Array, constants: Array) -> Array:
    """The value that R b = q gives each contrast of b; NaN if it leaves it free."""
    lengths = np.abs(matrix).max(axis=1)
    matrix, constants = matrix / lengths[:, None], constants / lengths
    weights = contrasts @ np.linalg.pinv(matrix)
    weights[np.abs(weights) < _ROUNDING] = 0
    values = weights @ constants
    values[np.abs(values) <= _ROUNDING * np.abs(weights) @ np.abs(constants)] = 0
    fixed = (np.abs(weights @ matrix - contrasts) < 10 * _ROUNDING).all(axis=1)
    return np.where(fixed, values, np.nan)
