"""A switching model and its estimates, in words and labels."""

from itertools import compress

import numpy as np

from .._core.arrays import Array
from .._core.formatting import counted, joined, listed, plural, show
from .._core.sentences import with_advice
from .._inputs.new_data.model_data import ModelData
from .._inputs.sample import Sample
from .._inputs.switching import SwitchingSpecification
from .estimates import Estimates, coefficients, equation_of
from .estimator import FitOptions
from .extreme_values import ExtremeRule
from .fitted_model import FittedModel, filter_inputs
from .handover import statsmodels_arguments
from .labels import parameter_table
from .model import SwitchingModel


def _switching_parts(sample: Sample, model: SwitchingModel) -> list[tuple[str, int]]:
    """Each thing that switches, in words, and how many numbers it stands for."""
    q, lags = len(sample.names), sample.data.lag_names
    parts = []
    if model.mean:
        level = "mean" if model.mean_form or not lags else "intercept"
        parts.append((plural(level, q), q))
    if model.variance:
        parts.append(("covariance" if q > 1 else "variance", 1))
    slopes: list[str] = []
    if lags and model.ar.all():
        parts.append((plural("AR coefficient", q * len(lags)), q * len(lags)))
    else:
        slopes += compress(lags, model.ar)
    for group in (model.intercept_exog, model.mean_exog):
        slopes += compress(group.names, group.switching)
    if count := q * len(slopes):
        parts.append((f"{plural('slope', count)} of {listed(slopes)}", count))
    return parts


def what_switches(sample: Sample, model: SwitchingModel, k: int | str) -> str:
    """A sentence such as "The mean and the variance switch between 2 regimes."."""
    parts, counts = zip(*_switching_parts(sample, model), strict=True)
    subject = joined([parts[0], *(f"the {part}" for part in parts[1:])])
    verb = "switch" if sum(counts) > 1 else "switches"
    text = f"The {subject} {verb} between {k} regimes"
    if model.tvtp.names:
        text += f", with transitions that depend on {listed(model.tvtp.names)}"
    return f"{text}."


def where_lines_meet(sample: Sample, model: SwitchingModel) -> str:
    """Where a slope switches but the mean does not, the point that all regimes share.

    The answer is a clause such as "x is zero", or empty for any other model. The point
    is a restriction of the model; `constraints._switching_coefficients` imposes it.
    """
    groups = model.intercept_exog, model.mean_exog
    names = [name for x in groups for name in compress(x.names, x.switching)]
    if model.mean or not names:
        return ""
    if not model.mean_form:  # The lags are then regressors like the others.
        names += compress(sample.data.lag_names, model.ar)
    several = len(names) > 1
    if model.mean_form and model.intercept_exog.switching.any():
        point = "are at their sample means" if several else "is at its sample mean"
    else:
        point = "are zero" if several else "is zero"
    return f"{listed(names)} {point}"


def aside_notes(sample: Sample, aside: Array) -> list[str]:
    """Name the extreme dates that errors="iid" left out."""
    dates = [show(date) for date in sample.data.index[aside]]
    if not dates:
        return []
    lags = sample.data.lags
    later = ", with the dates that have them as lags" if lags else ""
    return [
        f"Set aside as extreme: {listed(dates)}. The test and the estimates leave them "
        f"out{later}. The regimes' probabilities include them."
    ]


def convergence_notes(found: Estimates) -> list[str]:
    """Say if the search stopped short, for this model or for a restricted one."""
    notes, k = [], len(found.on_floor)
    model = f"the model with {counted(k, 'regime')}"
    advice = "Try more starts, fewer regimes, or a model in which less switches."
    if not found.converged:
        fact = (
            f"The maximization did not converge for {model}. Its log likelihood may be "
            "too low, and its estimates and standard errors are unreliable."
        )
        notes.append(with_advice(fact, advice))
    if not found.maximum.restricted_converged:
        fact = (
            f"The maximization did not converge for a restricted version of {model}. "
            "A likelihood ratio between the two may be too large."
        )
        notes.append(with_advice(fact, "" if notes else advice))
    return notes


def _floor_notes(model: SwitchingModel, found: Estimates) -> list[str]:
    """Name the variances that are on their lower bound, and say what that suggests.

    With several series the bound holds for every linear combination of the errors, so
    it may bind while each series' own sigma is far above it.
    """
    several = found.values.sigmas.shape[1] > 1
    subject, size = "The sigma", f", {model.floor:g} times the linear model's."
    if several:
        subject = "The error covariance"
        size = (
            f": some combination of the series has {model.floor:g} times the sigma "
            "that it has in the linear model."
        )
    if not model.variance and found.on_floor.any():
        fact = (
            f"{subject}, which all regimes share, sits on its floor{size} The regimes "
            "explain nearly all of that variance, and the floor overstates the rest:"
        )
        return [with_advice(fact, "try a smaller min_sigma.")]
    cause = "Such a regime often fits just a few points:"
    advice = "try a larger min_sigma before you interpret it."
    if several:
        cause = (
            "Either the regime fits just a few points, or its errors are nearly "
            "collinear or small, and the floor distorts their sigmas and correlations:"
        )
        advice = "try a larger min_sigma if it has few dates, and else a smaller one."
    return [
        with_advice(f"{subject} of regime {i} sits on its floor{size} {cause}", advice)
        for i in np.flatnonzero(found.on_floor)
    ]


def _redundant_tvtp(
    switching: SwitchingSpecification, model: SwitchingModel
) -> list[str]:
    """The dropped columns of `exog_tvtp`, except for statsmodels' column of ones."""
    given, kept = switching.tvtp, model.tvtp
    if given is None:
        return []
    ones = (given.values[model.design.positions] == 1).all(axis=0)
    dropped = ~np.isin(np.arange(len(ones)), kept.columns) & ~ones
    return list(compress(given.names, dropped))


def _meaning_notes(
    sample: Sample, switching: SwitchingSpecification, found: Estimates
) -> list[str]:
    """The notes that the fit's summary and those of the likelihood tests share."""
    model = found.maximum.likelihood.model
    notes = [*convergence_notes(found), *_floor_notes(model, found)]
    notes += [
        f"The autoregression of regime {regime} is not stationary, so that regime has "
        "no long-run mean."
        for regime in np.flatnonzero(~found.stationary)
    ]
    kept = {"const", "Intercept", *model.intercept_exog.names, *model.mean_exog.names}
    if dropped := [x for x in sample.data.x_names if x not in kept]:
        notes.append(
            f"Left out as redundant beside const and the others: {listed(dropped)}. If "
            "that is a dummy, the other dummies measure differences from it."
        )
    if len(found.on_floor) > 1 and (dropped := _redundant_tvtp(switching, model)):
        notes.append(
            "Left out of exog_tvtp as redundant beside its constant and the other "
            f"columns: {listed(dropped)}."
        )
    if len(found.on_floor) > 1 and (point := where_lines_meet(sample, model)):
        notes.append(
            with_advice(
                "The constant does not switch, so the regimes' regression lines are "
                f"forced to meet where {point}.",
                "To free that, add 'mean' to switching, or give a statsmodels Markov "
                "model switching_trend=True.",
            )
        )
    if model.design.lags and not model.mean_form and len(found.on_floor) > 1:
        notes.append(
            "In the intercept form, a regime's mean is where the series would settle "
            "if the regime lasted. Near a unit root it says little."
        )
    if model.tvtp.names and len(found.on_floor) > 1:
        notes.append(
            "The transition probabilities vary; the table has their means. Their "
            "regressors are taken as given, in any simulations too."
        )
    return notes


def _error_notes(model: SwitchingModel, found: Estimates, robust: bool) -> list[str]:
    notes = []
    if len(found.on_floor) > 1:
        law = "are robust, but assume" if robust else "assume normal errors and"
        notes.append(
            f"The standard errors {law} this number of regimes. They mean little "
            "unless fewer regimes are rejected, and no z or Wald test can show that."
        )
    if found.undetermined:
        notes.append(
            "The likelihood is flat along some parameters, as when two regimes are "
            "alike, or a regressor predicts their moves perfectly. Those have no "
            "standard error."
        )
    elif found.on_floor.any() or np.isnan(found.stderr.chain).any():
        spread = "covariance" if found.values.sigmas.shape[1] > 1 else "sigma"
        notes.append(
            f"A probability of 0 or 1, or a {spread} on its floor, has no standard "
            "error: the normal approximation fails on a bound."
        )
    if model.mean_form and model.intercept_exog.names:
        notes.append("const is the mean with the regressors at their sample means.")
    return notes


def _dating_notes(model: SwitchingModel, k: int) -> list[str]:
    """Only where the regimes may stand for episodes of low and high growth."""
    regression = model.has_slopes or model.intercept_exog.names or model.mean_exog.names
    if regression or not (k > 1 and model.mean and model.design.lags):
        return []
    advice = (
        "To date episodes such as recessions, compare fit(switching='mean', lags=0): "
        "lags take over persistence that the regimes would carry."
    )
    return [with_advice("", advice)]


def _extreme_rule(extreme: Array, found: Estimates, data: ModelData) -> ExtremeRule:
    """The rule for new values, from the linear model without the extreme dates."""
    likelihood = found.maximum.likelihood.with_regimes(1)
    model = likelihood.model
    linear = equation_of(model, coefficients(likelihood, likelihood.least_squares()))
    no_tvtp = np.zeros(data.tvtp.shape[1])
    whole = filter_inputs(data, linear.lags, no_tvtp)
    trimmed = filter_inputs(data, linear.lags, no_tvtp, without=extreme)
    return ExtremeRule.of(linear, whole, trimmed, extreme)


def fitted_model(
    sample: Sample,
    switching: SwitchingSpecification,
    options: FitOptions,
    aside: Array,
    found: Estimates,
) -> tuple[FittedModel, ModelData]:
    """Label the estimates, and gather the data that the model reads."""
    model, (k, q) = found.maximum.likelihood.model, found.values.means.shape
    # With one regime, nothing is left for the transitions' regressors to do.
    tvtp, in_use = model.tvtp, len(model.tvtp.names) if k > 1 else 0
    regressors = (*model.intercept_exog.names, *model.mean_exog.names)
    data = ModelData.of(sample, switching, regressors, tvtp.columns[:in_use])
    title, parameters = sample.model_name, parameter_table(sample, model, found)
    if k > 1 and model.design.lags:
        title += ", mean form" if model.mean_form else ", intercept form"
    fitted = FittedModel(
        title=title,
        parameters=parameters,
        k_params=model.count_parameters(k, q),
        means=np.where(found.stationary[:, None], found.values.means, np.nan),
        sigmas=found.values.sigmas,
        correlations=found.values.correlations,
        transition=found.transition,
        notes=tuple(_meaning_notes(sample, switching, found)),
        fit_notes=(
            *_error_notes(model, found, options.robust),
            *_dating_notes(model, k),
        ),
        for_statsmodels=statsmodels_arguments(
            sample, model, found, parameters, options.robust
        ),
        equation=equation_of(model, found.values),
        tvtp_means=tvtp.values[tvtp.used, :in_use].mean(axis=0),
        options=options,
        extreme_rule=_extreme_rule(aside, found, data) if options.iid_errors else None,
    )
    return fitted, data
