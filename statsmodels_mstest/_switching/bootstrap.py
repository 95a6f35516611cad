"""Samples from a fitted model, and the model's estimates on them.

With few spells the normal approximation fails, so the intervals of the parameters and
of the forecasts rest on such refits. So do the p-values of `diagnostics.py`.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._core.linear_model import LinearModel
from .._core.markov_chain import ergodic_probabilities, regime_paths
from .._core.monte_carlo import Purpose, stream
from .._inputs.sample import Sample
from .equation import Data, SwitchingEquation
from .estimates import Coefficients, coefficients, equation_of, matched_to
from .fitting import maximum_with
from .labels import labelled
from .likelihood import Likelihood
from .model import SwitchingModel
from .predictive import finite

DRAWS = 199
LEAST_ALPHA = 0.01  # beyond that, an interval would rest on the one furthest draw
_STARTS = 8  # of a refit: as many as the likelihood evaluates at once
_SEED = 0
# Each regime must hold this share of the dates that it holds in the data. Some of so
# many paths all but surely qualifies; if none does, the nearest is taken.
_LEAST_SHARE, _TRIES = 0.25, 20
_BURN_IN = 500
# Wald intervals serve once each regime has so many spells, and there are so many
# observations for each parameter. In 1,200 samples of three designs, the worst
# parameter's 95% interval covered 82-87% with under 15 spells, and 89% with 15-29.
_MANY_SPELLS, _MANY_OBSERVATIONS = 20, 25
# The bootstrap is no default beyond so many states x dates x parameters x (k - 1)^2.
# The last factor is for the longer search. Below that it took 5 seconds at most.
_MOST_WORK = 400_000


def is_default(
    equation: SwitchingEquation, spells: Array, size: int, k_params: float
) -> bool:
    """Whether a fit needs the bootstrap, and can afford it.

    `spells` has the regime of each spell, and `size` is the number of values.
    """
    k = equation.k
    if (k - 1) ** 2 * k**equation.depth * size * k_params > _MOST_WORK:
        return False
    few_spells = k > 1 and np.bincount(spells, minlength=k).min() < _MANY_SPELLS
    return bool(few_spells or size < _MANY_OBSERVATIONS * k_params)


def _paths(equation: SwitchingEquation, tvtp: Array, uniforms: Array) -> Array:
    """A path of regimes for each row of `uniforms`, from the chain's steady state."""
    transitions = equation.transitions(tvtp)
    return regime_paths(transitions, ergodic_probabilities(transitions[0]), uniforms)


def new_series(
    equation: SwitchingEquation,
    data: Data,
    nobs: int,
    rng: np.random.Generator,
) -> Array:
    """A series (nobs, q) from the model, with the first `nobs` rows of the regressors.

    It starts at the data's first values. If every regime is stationary, it forgets them
    in a burn-in, during which the regressors stay at their first values.
    """
    rows = np.arange(-_BURN_IN * equation.stationary.all(), nobs).clip(
        0, len(data.y) - 1
    )
    y, x, tvtp = (pd.DataFrame(part).ffill().bfill().to_numpy()[rows] for part in data)
    y[equation.order :] = np.nan
    regimes = _paths(equation, tvtp, rng.random((1, len(y))))
    errors = rng.standard_normal((1, *y.shape))
    with np.errstate(over="ignore", invalid="ignore"):
        return finite(equation.simulate(regimes, errors, Data(y, x, tvtp))[0, -nobs:])


@dataclass(frozen=True, eq=False)
class Resampler:
    """Draws samples like a fit's own, and estimates its model on them."""

    equation: SwitchingEquation
    model: SwitchingModel
    linear: LinearModel  # of the fit's series
    data: Data
    dates_held: Array  # by each regime in those data

    def _regimes(self, rng: np.random.Generator) -> Array:
        """A path in which every regime occurs.

        A sample without one of them says nothing of its parameters. It would also be
        unlike the data, in which that regime was found.
        """
        uniforms = rng.random((_TRIES, len(self.data.y)))
        best, best_share = uniforms[0], -1.0
        for row in uniforms:
            path = _paths(self.equation, self.data.tvtp, row[None])[0]
            held = np.bincount(path[self.model.design.positions], None, self.equation.k)
            if (share := (held / np.maximum(self.dates_held, 1)).min()) > best_share:
                best, best_share = path, share
            if share >= _LEAST_SHARE:
                break
        return best

    def refit(self, rng: np.random.Generator) -> tuple[Data, Coefficients] | None:
        """A new sample and its estimates, numbered as the fit's; None if degenerate.

        Dates without a residual keep their values, since the likelihood is conditional
        on those.
        """
        model, linear, order = self.model, self.linear, self.equation.order
        missing, regimes = np.isnan(self.data.y), self._regimes(rng)
        given = np.where(missing, linear.location, self.data.y)
        given[model.design.positions] = np.nan
        errors = rng.standard_normal((1, *given.shape))
        y = self.equation.simulate(regimes[None], errors, self.data._replace(y=given))[
            0
        ]
        with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
            standard = np.linalg.solve(linear.scale, (y - linear.location).T)
            sample = Likelihood.of_series(
                model, standard, linear.location, linear.scale
            )
            if np.isfinite(sample.linear.fit.resid).all():
                best = maximum_with(self.equation.k, sample, _STARTS)
                truth = np.eye(self.equation.k)[regimes[order:]]
                best = matched_to(best, truth[: model.design.span])
                simulated = self.data._replace(y=np.where(missing, np.nan, y))
                return simulated, coefficients(best.likelihood, best.theta)
        return None


class Draws(NamedTuple):
    """The estimates on the bootstrap's samples."""

    params: Array  # (draws, parameters), as in `SwitchingFit.params`; studentized
    equations: list[SwitchingEquation]


def _studentizers(resampler: Resampler, draw: Coefficients) -> Coefficients:
    """By what to multiply each coefficient's error in a draw.

    The error of a constant or a slope is proportional to its regime's sigma, which a
    regime of few dates estimates badly. Measuring it in the draw's own sigma allows for
    that, as Student's t does.
    """
    model, ratios = resampler.model, resampler.equation.sigmas / draw.sigmas
    common = np.exp(np.log(ratios).mean(axis=0))
    constants = ratios if model.mean else np.broadcast_to(common, ratios.shape)
    switching = np.r_[model.intercept_exog.switching, model.mean_exog.switching]
    slopes = np.where(switching, ratios[..., None], common[:, None])
    ones = Coefficients(*map(np.ones_like, draw))
    return ones._replace(constants=constants, slopes=slopes * ones.slopes)


def bootstrap(resampler: Resampler, sample: Sample, params: Array) -> Draws:
    """Refit `DRAWS` samples of the fit with these `params`.

    The seed is fixed, so that the intervals never vary.
    """
    refits = (resampler.refit(stream(_SEED, Purpose.SAMPLE, i)) for i in range(DRAWS))
    model, estimates = resampler.model, [refit[1] for refit in refits if refit]
    drawn = np.array([labelled(sample, model, values) for values in estimates])
    factors = np.array(
        [labelled(sample, model, _studentizers(resampler, x)) for x in estimates]
    )
    with np.errstate(invalid="ignore"):  # a variance in extreme units is infinite
        drawn = np.where(factors == 1, drawn, params + (drawn - params) * factors)
    return Draws(drawn, [equation_of(model, values) for values in estimates])


def for_forecasts(
    estimate: SwitchingEquation, draws: list[SwitchingEquation]
) -> list[SwitchingEquation]:
    """The draws as models that might have made the data.

    Maximum likelihood understates sigma, and a refit understates it once more. Since
    sigma / estimate is distributed about as estimate / refit, the draws' sigmas are
    scaled until their mean logarithm is as far above the estimate as it was below.

    A draw with an explosive regime would swamp distant forecasts. As by Kilian (1998),
    that is only allowed where the estimate has it too.
    """
    stationary = estimate.stationary
    draws = [draw for draw in draws if draw.stationary[stationary].all()] or [estimate]
    bias = np.mean([np.log(draw.sigmas / estimate.sigmas) for draw in draws], axis=0)
    return [replace(draw, sigmas=draw.sigmas * np.exp(-2 * bias)) for draw in draws]
