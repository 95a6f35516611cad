"""The words for a test of which coefficients switch."""

from typing import NamedTuple

from ..._core.formatting import joined, listed, plural
from ..._core.sentences import with_advice
from ..._inputs.sample import Sample
from ..._switching.describing import where_lines_meet
from ..._switching.model import SwitchingModel
from ..._switching.specifying import takes_mean_form
from .models import switching_names

ANY_SWITCHING = (
    "Against the linear model, a moving variance or mean can cause a rejection even if "
    "no slope switches."
)


class Restriction(NamedTuple):
    """What the null of `null_switching` holds equal across regimes. It is pickled."""

    words: str  # such as "the variance and the coefficient of x"
    labels: tuple[str, ...]  # of these parameters in the fitted alternative
    df: int


def restriction_words(
    sample: Sample, full: SwitchingModel, restricted: SwitchingModel
) -> str:
    """What switches in the full model alone."""
    several = len(sample.names) > 1
    parts = []
    if full.mean and not restricted.mean:
        level = "mean" if full.mean_form or not len(full.ar) else "intercept"
        parts.append(f"the {plural(level, len(sample.names))}")
    if full.variance and not restricted.variance:
        parts.append("the covariance" if several else "the variance")
    if slopes := switching_names(sample, full, but=restricted)[len(parts) :]:
        if not (several or full.mean_form):  # the lags are then named as regressors
            dataset = sample.data
            own = {
                f"ar.L{lag}": dataset.lag_names[i] for i, lag in enumerate(dataset.lags)
            }
            slopes = [own.get(name, name) for name in slopes]
        noun = plural("coefficient", len(slopes) + several)
        parts.append(f"the {noun} of {listed(slopes)}")
    return joined(parts)


def null_model_notes(
    sample: Sample, full: SwitchingModel, null: SwitchingModel, mean_form_asked: bool
) -> list[str]:
    """Say where the null's lines meet, and if `fit` would give another model for it.

    The null has the form of the `full` model. A fit in which the same things switch
    chooses its own form, which may be the other one.
    """
    notes, point = [], where_lines_meet(sample, null)
    if point and full.mean:  # Otherwise the alternative's own note names the point.
        notes.append(
            f"Under H0 the regimes' regression lines are forced to meet where {point}."
        )
    own_form = takes_mean_form(mean_form_asked, null.mean, null.ar, null.intercept_exog)
    if null.mean_form and not own_form:
        difference = (
            "H0 keeps the mean form so that H1 nests it, and its lines meet where "
            f"{point}. Those of that fit meet at zero."
        )
    elif own_form and not null.mean_form and null.tvtp.names:
        # Only the variance switches, so the forms differ just in the chain's start.
        difference = (
            "H0 keeps the intercept form so that H1 nests it, and its chain starts "
            "after the first lags. That of the fit starts before them."
        )
    else:
        return notes
    names = switching_names(sample, null)
    call = f"fit(switching={names[0] if len(names) == 1 else tuple(names)!r})"
    fact = f"H0 is not the model of {call}. {difference}"
    return [*notes, with_advice(fact, "With form='intercept' the two are the same.")]


def slope_warning(sample: Sample, model: SwitchingModel, from_markov_fit: bool) -> str:
    """For slopes that were tested against the linear model: the call that tests them.

    A model that comes `from_markov_fit` has no argument `switching`.
    """
    kept = ("mean", "variance") if model.mean else ("variance",)
    null = f"null_switching={kept if model.mean else kept[0]!r}"
    if from_markov_fit:
        refit = "" if model.variance else "refit with switching_variance=True and "
        call = f"{refit}run likelihood_ratio({null})"
    else:
        slopes = switching_names(sample, model)[model.mean + model.variance :]
        if model.ar.all() and len(model.ar) > 1:
            slopes[: len(model.ar)] = ["ar"]
        form_matters = len(model.ar) and (model.mean or model.ar.any())
        form = ", form='intercept'" if form_matters and not model.mean_form else ""
        call = f"run likelihood_ratio(switching={(*slopes, *kept)}, {null}{form})"
    return with_advice(ANY_SWITCHING, f"To test the slopes themselves, {call}.")
