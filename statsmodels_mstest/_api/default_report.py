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
    test: object, sample: Sample, common: dict[str, Any]
) -> dict[str, MonteCarloResults]:
    """Run them with the `common` options. One that cannot run leaves a note instead."""
    plan: dict[str, dict[str, Any]] = {name: {} for name in catalog.REPORTED}
    notes: list[Note] = []
    if len(sample.names) > 1:
        plan, notes = _for_several_series(sample)
    results, errors = {}, []
    for name, options in plan.items():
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


def _for_several_series(sample: Sample) -> tuple[dict[str, dict[str, Any]], list[Note]]:
    """The moment test and, where it is quick, one that assumes no law; any notes."""
    design, q = sample.model.design, len(sample.names)
    form = "mean" if design.order <= _MEAN_FORM_LAGS else "intercept"
    coefficients = q * (q * (design.order + 1) + len(design.basis))
    if design.nobs * coefficients <= _AFFORDABLE:
        ratio = {"reps": 99, "form": form, "errors": "iid"}
        return {"lmc": {}, "likelihood_ratio": ratio}, []
    note = Note(
        "likelihood_ratio was left out. It may take minutes on a model this large.",
        f'Run likelihood_ratio(errors="iid", form="{form}") by itself.',
    )
    return {"lmc": {}}, [note]
