"""Which tests a report runs if the user names none."""

from typing import Any

from .._core.errors import InputError
from .._core.sentences import Note
from .._inputs.sample import Sample
from .._results.base import MonteCarloResults
from . import catalog

# In a report on several series, the likelihood ratio should take seconds. The mean
# form's cost doubles with each lag, and either's grows as dates times coefficients.
_MEAN_FORM_LAGS = 2
_AFFORDABLE = 30_000


def default_tests(
    test: object, sample: Sample, common: dict[str, Any], exact: bool
) -> dict[str, MonteCarloResults]:
    """Run them with the `common` options. One that cannot run leaves a note instead."""
    names = [name for name in catalog.REPORTED if name in catalog.EXACT or not exact]
    plan: dict[str, dict[str, Any]] = {name: {} for name in names}
    notes: list[Note] = []
    if len(sample.names) > 1:
        plan, notes = _for_several_series(sample, exact)
    results, errors = {}, []
    for name, (_, options) in catalog.methods(plan, exact).items():
        try:
            results[name] = getattr(test, name)(**options, **common)
        except InputError as error:
            errors.append(error)
            notes.append(Note(f"{name} was left out.", str(error)))
    if not results:
        raise errors[0]
    first = next(iter(results))
    for note in notes:
        results[first] = results[first]._with_note(note)
    return results


def _for_several_series(
    sample: Sample, exact: bool
) -> tuple[dict[str, dict[str, Any]], list[Note]]:
    """The moment test and, where it is quick, the likelihood ratio; and any notes."""
    design, q = sample.model.design, len(sample.names)
    form = "mean" if design.order <= _MEAN_FORM_LAGS else "intercept"
    coefficients = q * (q * (design.order + 1) + len(design.basis))
    # Exact samples of several series are slow to draw.
    moments = {"reps": 999} if exact else {}
    if design.nobs * coefficients <= _AFFORDABLE:
        ratio = {"reps": 99, "form": form, "errors": "normal" if exact else "iid"}
        return {"lmc": moments, "likelihood_ratio": ratio}, []
    note = Note(
        "likelihood_ratio was left out. It may take minutes on a model this large.",
        "Run it by itself.",
    )
    return {"lmc": moments}, [note]
