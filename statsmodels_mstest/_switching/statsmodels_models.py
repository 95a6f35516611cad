"""The subclasses of statsmodels' models and results that `to_statsmodels` returns.

Its Markov models label the parameters anew whenever they filter, and invert their
information by a pseudo-inverse, which drops a direction whose units are large. These
subclasses keep statsmodels' names, since summaries print them. Users' pickles of
what `to_statsmodels` returns refer to this module.
"""

from functools import cached_property
from typing import Any

import numpy as np
from patsy import DesignInfo
from statsmodels.regression import linear_model
from statsmodels.tools.numdiff import approx_hess_cs
from statsmodels.tsa.regime_switching import markov_autoregression, markov_regression

from .._core.arrays import Array

_STEP = 1e-4  # of the numerical Hessian, in about standard errors


def _product(left: Array, right: Array) -> Array:
    """A matrix product in which zero times NaN is zero."""
    lost = (np.isnan(left) @ (right != 0)) | ((left != 0) @ np.isnan(right))
    return np.where(lost, np.nan, np.nan_to_num(left) @ np.nan_to_num(right))


class _Results:
    """Covariances that do not depend on the units; NaN for a parameter on a bound."""

    model: Any
    params: Array
    cov_params_default: Array

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        # Else the summary calls the covariance singular, for its units alone.
        self._rank = len(self.params)
        # t_test and f_test read this, which statsmodels does not set.
        self.df_resid = self.model.nobs - len(self.params)

    @property
    def _at_estimates(self) -> bool:
        return np.array_equal(self.params, self.model.estimates)

    def _has_our_covariance(self, robust: bool) -> bool:
        stored = self.model.covariance is not None and self.model.robust == robust
        return stored and self._at_estimates

    @property
    def _free(self) -> Array:
        return self.model.free if self._at_estimates else np.eye(len(self.params))

    @cached_property
    def _scores(self) -> Array:
        """Each date's score; zero for a parameter that has no standard error."""
        return np.where(self._free.any(axis=0), self.model.score_obs(self.params), 0)

    @cached_property
    def _units(self) -> Array:
        """A row for each free direction: a move of about a standard error."""
        sizes = np.linalg.norm(self._scores @ self._free.T, axis=0)
        return self._free[sizes > 0] / sizes[sizes > 0, None]

    def _inverse(self, information: Array) -> Array:
        """The covariance, from the information in `_units`."""
        known = self._units.any(axis=0)
        covariance = self._units.T @ np.linalg.pinv(information) @ self._units
        return np.where(np.outer(known, known), covariance, np.nan)

    @cached_property
    def cov_params_approx(self) -> Array:
        """The covariance from the Hessian."""
        if self._has_our_covariance(robust=False):
            return self.model.covariance.copy()
        hessian = approx_hess_cs(
            np.zeros(len(self._units)),
            lambda move: self.model.loglike(self.params + move @ self._units),
            _STEP,
        )
        return self._inverse(-hessian)

    @cached_property
    def cov_params_opg(self) -> Array:
        """The covariance from the outer product of the scores."""
        scores = self._scores @ self._units.T
        return self._inverse(scores.T @ scores)

    @cached_property
    def cov_params_robust(self) -> Array:
        """The sandwich of the other two."""
        if self._has_our_covariance(robust=True):
            return self.model.covariance.copy()
        influence = _product(self._scores, self.cov_params_approx)
        return influence.T @ influence

    def cov_params(
        self,
        r_matrix: Any = None,
        column: Any = None,
        scale: Any = None,
        cov_p: Any = None,
        other: Any = None,
    ) -> Any:
        """As in statsmodels, but a NaN spoils only the contrasts that it enters."""
        if r_matrix is None or column is not None or cov_p is not None:
            return super().cov_params(r_matrix, column, scale, cov_p, other)  # type: ignore[misc]
        right = np.transpose(r_matrix if other is None else other)
        return _product(np.asarray(r_matrix), _product(self.cov_params_default, right))

    def wald_test(
        self, r_matrix: Any, cov_p: Any = None, invcov: Any = None, *a: Any, **k: Any
    ) -> Any:
        """As in statsmodels, with each restriction in its own standard errors."""
        if invcov is None:
            given = DesignInfo(self.model.param_names).linear_constraint(r_matrix)
            errors = np.sqrt(np.diag(self.cov_params(given.coefs, cov_p=cov_p)))
            errors = np.where(errors > 0, errors, 1.0)[:, None]
            r_matrix = given.coefs / errors, given.constants / errors
        return super().wald_test(r_matrix, cov_p, invcov, *a, **k)  # type: ignore[misc]


class MarkovRegressionResults(_Results, markov_regression.MarkovRegressionResults):
    """statsmodels' results of this name."""


class MarkovAutoregressionResults(
    _Results, markov_autoregression.MarkovAutoregressionResults
):
    """statsmodels' results of this name."""


class OLSResults(linear_model.OLSResults):
    """statsmodels' results of this name, with the variance counted as a parameter."""

    def info_criteria(self, crit: str, dk_params: int = 0) -> float:
        """As in statsmodels. Its `aic` and `bic` come from here."""
        return float(super().info_criteria(crit, dk_params + 1))


class _ModelWithEstimates:
    """A model that knows our estimates of it."""

    labels: tuple[str, ...]
    estimates: Array
    free: Array  # a row for each direction in which no bound holds them
    covariance: Array | None  # an earlier release stored none
    robust = False  # whether that is the sandwich

    @property
    def param_names(self) -> list[str]:
        """The parameters' labels."""
        return list(self.labels)

    def predict(self, params: Any, start: Any = None, *a: Any, **k: Any) -> Any:
        """As in statsmodels, which would take the first label for a position."""
        return super().predict(params, 0 if start is None else start, *a, **k)  # type: ignore[misc]


class MarkovRegression(_ModelWithEstimates, markov_regression.MarkovRegression):
    """statsmodels' model of this name."""

    @property
    def _res_classes(self) -> dict[str, Any]:
        return {"fit": (MarkovRegressionResults, super()._res_classes["fit"][1])}


class MarkovAutoregression(
    _ModelWithEstimates, markov_autoregression.MarkovAutoregression
):
    """statsmodels' model of this name."""

    @property
    def _res_classes(self) -> dict[str, Any]:
        return {"fit": (MarkovAutoregressionResults, super()._res_classes["fit"][1])}
