"""Sentences, and pieces of them, that several tests share."""

from collections.abc import Sequence

from .._core.monte_carlo import reps_needed
from .tables import percent

NO_EVIDENCE = "There is no evidence against the linear model"


def is_borderline(pvalue: float, alpha: float) -> bool:
    """Whether a p-value misses the level, but not twice the level: 5% to 10%."""
    return alpha < pvalue <= 2 * alpha < 1


def no_conclusion(alpha: float) -> str:
    """The conclusion from too few replications."""
    level, needed = percent(alpha), reps_needed(alpha)
    return f"No conclusion: a test at {level} needs at least {needed} replications."


def too_few_reps(alpha: float) -> str:
    """Why a test whose smallest p-value exceeds `alpha` has no verdict."""
    level, needed = percent(alpha), reps_needed(alpha)
    return f"A test at the {level} level needs at least {needed} replications."


def linear_null(errors: object, series: int = 1) -> str:
    """The null hypothesis of a test of linearity, with this `ErrorNull`."""
    model = "autoregression" if series == 1 else "vector autoregression"
    return f"A linear {model} with {errors}."


def switching_alternative(switching: Sequence[str], regimes: str = "regimes") -> str:
    """The alternative hypothesis that these parameters switch."""
    verb = "switches" if len(switching) == 1 else "switch"
    return f"The {' and the '.join(switching)} {verb} between {regimes}."
