"""A switching model together with one sample: its likelihood, ready to evaluate."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.linear_model import LinearModel, stacked_columns
from .kernels import regression, vector
from .kernels.arrays import Chain, Data
from .kernels.chain import LEAST_ODDS
from .kernels.filter import state_links, state_regimes
from .kernels.layout import Parameters, Sizes, blank, unpack
from .kernels.likelihood import smoother_space
from .model import SwitchingModel


class Record(NamedTuple):
    """What the filter finds at each point, for each date of the design's span."""

    log_densities: Array  # (points, dates): given the past; zero in holes
    filtered: Array  # (points, dates, k)
    smoothed: Array


def _canonical_axes(resid: Array) -> Array:
    """A rotation of white residuals that their fourth and third moments determine.

    Whitening leaves a rotation that depends on the series' order. After this one,
    the search is the same for any order, units or mix of the series.
    """
    axes = np.linalg.eigh(resid * (resid**2).sum(axis=0) @ resid.T)[1].T
    return axes * np.copysign(1, ((axes @ resid) ** 3).sum(axis=1, keepdims=True))


@dataclass(frozen=True, eq=False)
class Problem:
    """The likelihood of `k` regimes, for the series of a standardized linear model.

    That series has had the effect `level_effect` of the level regressors taken out.
    """

    model: SwitchingModel
    linear: LinearModel
    level_effect: Array  # (q, levels)
    k: int

    @classmethod
    def of_series(
        cls, model: SwitchingModel, y: Array, location: Array, scale: Array
    ) -> "Problem":
        """The problem with one regime, for the data ``location + scale @ y``."""
        levels = model.levels.standardized
        effect = y @ levels / model.levels.used.sum()
        linear = LinearModel.standardized(
            model.design, y - effect @ levels.T, location, scale
        )
        if len(y) > 1:
            linear = linear.on_axes(_canonical_axes(linear.fit.resid).T)
        return cls(model, linear, np.linalg.solve(linear.scale, scale @ effect), 1)

    @classmethod
    def of_linear(cls, model: SwitchingModel, linear: LinearModel) -> "Problem":
        """The problem with one regime, for the series of a linear model."""
        return cls.of_series(model, linear.y, linear.location, linear.scale)

    def with_regimes(self, k: int) -> "Problem":
        """The same problem with `k` regimes."""
        return replace(self, k=k)

    @cached_property
    def sizes(self) -> Sizes:
        """The dimensions of the parameters."""
        model, q = self.model, len(self.linear.y)
        widths = len(self.regressors), self.level_effect.shape[1]
        return Sizes(self.k, q, *widths, model.driver_columns.shape[1])

    @cached_property
    def regressors(self) -> Array:
        """The lags net of the fixed regressors, then those, for each residual."""
        design = self.model.design
        return np.concatenate([self.linear.fit.lagged, design.basis * design.nobs**0.5])

    @cached_property
    def lag_columns(self) -> Array:
        """The lags themselves."""
        return stacked_columns(self.model.design, self.linear.y)[: -self.sizes.q]

    @cached_property
    def data(self) -> Data:
        """The model's side of what the compiled code needs."""
        model = self.model
        lags = np.array(model.design.lags if model.mean_form else (), dtype=np.intp)
        ages = np.minimum([0, *lags], model.memory)
        levels = self._from_lead(model.levels.standardized)
        # Rolling wraps around only on the first dates, which have no residual.
        common = (
            np.stack([np.roll(levels.T, lag, axis=1) for lag in (0, *lags)], axis=1)
            if levels.size
            else np.empty((0, 0, 0))
        )
        moving = model.levels.switching.any()
        return Data(
            resid=self._by_date(self.linear.fit.resid),
            regressors=self._by_date(self.regressors),
            levels=levels if moving else np.empty((len(levels), 0)),
            common_levels=np.array(common[:0] if moving else common, order="C"),
            phi=np.array(self.linear.fit.phi, order="C"),
            lags=lags,
            regimes=state_regimes(self.k, model.memory)[:, ages].astype(np.uintp, "C"),
            floor=float(model.floor),
        )

    @cached_property
    def chain(self) -> Chain:
        """The filter's side."""
        drivers = self._from_lead(self.model.driver_columns)
        return Chain(
            observed=self._by_date(np.ones((1, self.linear.nobs)))[:, 0] > 0,
            drivers=drivers if drivers.size else np.empty((1, 0)),
            links=state_links(self.k, self.model.memory),
        )

    def _by_date(self, rows: Array) -> Array:
        """A row for each of the chain's dates, from a column for each residual."""
        model = self.model
        dated = np.zeros((model.lead + model.design.span, len(rows)))
        dated[model.lead :] = model.design.with_holes(rows).T
        return dated

    def _from_lead(self, columns: Array) -> Array:
        """A row for each of the chain's dates, from one for each of the series'."""
        return np.array(columns[self.model.design.order - self.model.lead :], order="C")

    def least_squares(self) -> Array:
        """The parameters that make every regime the linear model."""
        theta, parameters = blank(self.sizes)
        q, phi = self.sizes.q, self.linear.fit.phi
        parameters.spreads[:] = np.sqrt(1 - self.model.floor**2) * np.eye(q)
        parameters.roots[:] = self.k**-0.5
        if not self.model.has_intercept:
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
        spreads, floor = parameters.spreads, self.model.floor
        return spreads @ spreads.swapaxes(-1, -2) + floor**2 * np.eye(self.sizes.q)

    def transitions(self, parameters: Parameters, drivers: Array) -> Array:
        """A transition matrix for each row of `drivers`, as in `driver_columns`."""
        log_odds = np.moveaxis(parameters.logits @ drivers.T, -1, 0)
        odds = np.exp(log_odds - log_odds.max(axis=-1, keepdims=True))
        odds *= parameters.roots**2 + LEAST_ODDS
        return odds / odds.sum(axis=-1, keepdims=True)

    def objective(self) -> "Likelihood":
        """The log likelihood as a function, with its work space."""
        return Likelihood(self)


def long_run_level(phi: Array, intercept: Array) -> Array:
    """Where series with these lag coefficients and intercepts would settle."""
    q = intercept.shape[-1]
    persistence = phi.reshape(*phi.shape[:-1], phi.shape[-1] // q, q).sum(axis=-2)
    return (np.linalg.pinv(np.eye(q) - persistence) @ intercept[..., None])[..., 0]


class Likelihood:
    """A problem's compiled log likelihood."""

    def __init__(self, problem: Problem) -> None:
        data, chain, k = problem.data, problem.chain, problem.k
        work = smoother_space(
            len(data.resid), len(data.regimes), chain.links.shape[1], k
        )
        self._evaluate = (regression if problem.sizes.q == 1 else vector).evaluate
        self._arguments = data, chain, problem.sizes, work
        self._no_records = np.empty((0, 0, 0))
        self._problem = problem

    def __call__(self, points: Array, found: Array) -> None:
        """Fill each row of `found` with a point's gradient, then its value."""
        self._evaluate(*self._arguments, points, found, self._no_records)

    def gradients(self, points: Array) -> Array:
        """The gradient at each point."""
        found = np.empty((len(points), points.shape[1] + 1))
        self(np.array(points, order="C"), found)
        return found[:, :-1]

    def record(self, points: Array) -> Record:
        """The log densities and the regimes' probabilities at each point."""
        k, lead = self._problem.k, self._problem.model.lead
        found = np.empty((len(points), points.shape[1] + 1))
        records = np.empty((len(points), len(self._problem.chain.observed), 2 * k + 1))
        self._evaluate(*self._arguments, np.array(points, order="C"), found, records)
        log_densities = np.diff(records[..., k], prepend=0.0)[:, lead:]
        chances = records[:, lead:]
        np.clip(chances, 0, 1, out=chances)
        return Record(log_densities, chances[..., :k], chances[..., k + 1 :])
