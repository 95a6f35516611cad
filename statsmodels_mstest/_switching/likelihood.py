"""A switching model together with one sample: its likelihood, ready to evaluate."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from .._core.arrays import Array
from .._core.linear_model import LinearModel, stacked_columns
from .kernels import implementation, plain
from .kernels.layout import FilterInputs, Objective, Parameters, Sizes, blank, unpack
from .model import SwitchingModel


class FilterOutput(NamedTuple):
    """What the filter finds at each point, for each date of the design's span."""

    log_densities: Array  # (points, dates): given the past; zero where excluded
    filtered: Array  # (points, dates, k)
    smoothed: Array


def _canonical_axes(resid: Array) -> Array:
    """A rotation of white residuals that their fourth and third moments determine.

    Its rows are the eigenvectors of the sum of |e|^2 e e', signed to make each skewness
    positive. Whitening alone leaves a rotation that depends on the series' order. After
    this one, the search is the same for any order, units or mix of the series.
    """
    axes = np.linalg.eigh(resid * (resid**2).sum(axis=0) @ resid.T)[1].T
    return axes * np.copysign(1, ((axes @ resid) ** 3).sum(axis=1, keepdims=True))


def _regimes_at(lags: Array, k: int, memory: int) -> Array:
    """For each state, the regime at each lag; beyond `memory`, the oldest one known.

    A state's digits in base k are its regimes, newest first.
    """
    oldest = max(memory, 1)
    places = k ** (oldest - np.minimum(lags, memory))
    return (np.arange(k ** (oldest + 1)) // places[:, None] % k).astype(np.uintp)


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The likelihood of `k` regimes, for the series of a standardized linear model.

    `kernels.plain` has the model's equation. The series is centred and whitened by the
    linear model, and the least-squares effect `exog_effect` of the mean's regressors is
    taken out. So the parameters are of order 1, whatever the data's units.
    """

    model: SwitchingModel
    linear: LinearModel
    exog_effect: Array  # (q, mean_exog)
    k: int

    @classmethod
    def of_series(
        cls, model: SwitchingModel, y: Array, location: Array, scale: Array
    ) -> "Likelihood":
        """The likelihood with one regime, for the data ``location + scale @ y``."""
        mean_exog = model.mean_exog.standardized
        effect = y @ mean_exog / model.mean_exog.used.sum()
        linear = LinearModel.standardized(
            model.design, y - effect @ mean_exog.T, location, scale
        )
        if len(y) > 1:
            linear = linear.on_axes(_canonical_axes(linear.fit.resid).T)
        return cls(model, linear, np.linalg.solve(linear.scale, scale @ effect), 1)

    @classmethod
    def of_linear(cls, model: SwitchingModel, linear: LinearModel) -> "Likelihood":
        """The likelihood with one regime, for the series of a linear model."""
        return cls.of_series(model, linear.y, linear.location, linear.scale)

    def with_regimes(self, k: int) -> "Likelihood":
        """The same likelihood with `k` regimes."""
        return replace(self, k=k)

    @cached_property
    def sizes(self) -> Sizes:
        """The dimensions of the parameters."""
        model, q = self.model, len(self.linear.y)
        widths = len(self.regressors), self.exog_effect.shape[1]
        return Sizes(self.k, q, *widths, model.tvtp_columns.shape[1])

    @cached_property
    def regressors(self) -> Array:
        """The regressors of the optimizer's `coefficients`, with a row for each.

        First come the lags, with the constant and `intercept_exog` partialled out. Then
        comes an orthogonal basis of those, which starts with the constant 1.
        """
        design = self.model.design
        return np.concatenate([self.linear.fit.lagged, design.basis * design.nobs**0.5])

    @cached_property
    def lag_columns(self) -> Array:
        """The lagged series, with a row for each lag and series."""
        return stacked_columns(self.model.design, self.linear.y)[: -self.sizes.q]

    @cached_property
    def inputs(self) -> FilterInputs:
        """All that the filter reads."""
        model = self.model
        lags = np.array((0, *model.design.lags) if model.mean_form else (0,), np.intp)
        tvtp = self._from_lead(model.tvtp_columns)
        return FilterInputs(
            k=self.k,
            observed=self._by_date(np.ones((1, self.linear.nobs)))[:, 0] > 0,
            resid=self._by_date(self.linear.fit.resid),
            regressors=self._by_date(self.regressors),
            mean_exog=self._from_lead(model.mean_exog.standardized),
            slopes_switch=bool(model.mean_exog.switching.any()),
            tvtp=tvtp if tvtp.size else np.empty((1, 0)),
            phi=np.array(self.linear.fit.phi, order="C"),
            lags=lags,
            regimes=_regimes_at(lags, self.k, model.memory),
            floor=float(model.floor),
        )

    def _by_date(self, rows: Array) -> Array:
        """A row for each of the chain's dates, from a column for each residual."""
        model = self.model
        dated = np.zeros((model.lead + model.design.span, len(rows)))
        dated[model.lead :] = model.design.at_dates(rows).T
        return dated

    def _from_lead(self, columns: Array) -> Array:
        """A row for each of the chain's dates, from one for each of the series'."""
        return np.array(columns[self.model.design.order - self.model.lead :], order="C")

    def least_squares(self) -> Array:
        """The parameters that make every regime the linear model."""
        theta, parameters = blank(self.sizes)
        q, phi = self.sizes.q, self.linear.fit.phi
        parameters.cov_factors[:] = np.sqrt(1 - self.model.floor**2) * np.eye(q)
        parameters.sqrt_odds[:] = self.k**-0.5
        if not self.model.level_in_intercept:
            # The total intercept must be zero; `constraints.common_directions` has its
            # formula. So the constant's coefficient, which comes after those of the
            # lags, cancels the least-squares intercept, and the means take its place.
            intercept = self.linear.fixed_part().mean(axis=1)
            parameters.coefficients[:, :, phi.shape[1]] = -intercept
            parameters.means[:] = long_run_level(phi, intercept)
        return theta

    def unpack(self, theta: Array) -> Parameters:
        """Views of the parts of parameter vectors."""
        return unpack(theta, self.sizes)

    def phi(self, parameters: Parameters) -> Array:
        """Each regime's autoregressive coefficients: (k, q, lags * q)."""
        least_squares = self.linear.fit.phi
        return least_squares + parameters.coefficients[..., : least_squares.shape[1]]

    def covariances(self, parameters: Parameters) -> Array:
        """Each regime's error covariance."""
        return plain.covariances(parameters, self.model.floor)

    def transitions(self, parameters: Parameters) -> Array:
        """A transition matrix for each of the chain's dates, or one for all."""
        return plain.transitions(parameters, self.inputs.tvtp)

    def objective(self, memory: int | None = None) -> Objective:
        """The function for the optimizer. It holds work space, so do not share it.

        With `memory`, it is an approximation whose filter keeps only so many past
        regimes, and takes the oldest of them to have held at all longer lags too.
        """
        inputs = self.inputs
        if memory is not None and memory < self.model.memory:
            inputs = inputs._replace(regimes=_regimes_at(inputs.lags, self.k, memory))
        return cast(Objective, implementation().objective(inputs))

    def gradients(self, points: Array) -> Array:
        """The gradient at each point."""
        found = np.empty((len(points), points.shape[1] + 1))
        self.objective()(np.array(points, order="C"), found)
        return found[:, :-1]

    def filter_and_smooth(self, points: Array) -> FilterOutput:
        """Run Hamilton's filter and the smoother at each vector of parameters."""
        k, lead = self.k, self.model.lead
        records = implementation().record(self.inputs, np.array(points, order="C"))
        log_densities = np.diff(records[..., k], prepend=0.0)[:, lead:]
        probabilities = records[:, lead:]
        np.clip(probabilities, 0, 1, out=probabilities)
        return FilterOutput(
            log_densities, probabilities[..., :k], probabilities[..., k + 1 :]
        )


def long_run_level(phi: Array, intercept: Array) -> Array:
    """The long-run mean (I - sum of phi)^-1 c of an autoregression with intercept c."""
    q = intercept.shape[-1]
    persistence = phi.reshape(*phi.shape[:-1], phi.shape[-1] // q, q).sum(axis=-2)
    return (np.linalg.pinv(np.eye(q) - persistence) @ intercept[..., None])[..., 0]
