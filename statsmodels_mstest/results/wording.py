"""Small pieces of sentences."""

from collections.abc import Sequence

from ..core.monte_carlo import reps_needed
from .tables import percent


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
