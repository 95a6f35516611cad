"""Opening a likelihood ratio that the first release pickled."""

from typing import Any

import numpy as np

from .._switching.fit import SwitchingFit
from .._switching.records import fit_fields
from .fits import migrated_fit

_AGAIN = "this result was stored by an earlier release. Run the test again."


def likelihood_ratio_from_version_1(state: dict[str, Any]) -> dict[str, Any]:
    """Gather the estimates, which were fields of the results, into a `SwitchingFit`."""
    state = dict(state)
    lags, phi, means, sigmas, transition, index, series, smoothed = (
        state.pop(f"_{name}")
        for name in [
            "lags",
            "phi",
            "means",
            "sigmas",
            "transition",
            "index",
            "series",
            "smoothed",
        ]
    )
    k = len(means)
    params = {f"p[{i}->{j}]": transition[i, j] for j in range(k - 1) for i in range(k)}
    for name, part, values in (
        ("const", "mean", means),
        ("sigma2", "variance", sigmas**2),
    ):
        if part in state["alternative_hypothesis"]:
            params |= {f"{name}[{regime}]": x for regime, x in enumerate(values)}
        else:
            params[name] = values[0]
    params |= {f"ar.L{lag}": x for lag, x in zip(lags, phi, strict=True)}
    has_regressors = any("Fixed regressors" in note for note in state["_sample_notes"])
    version_2 = {
        "llf": state["llf"],
        "nobs": state["nobs"],
        "_names": (state["_name"],),
        "_model": state["_model"],
        "_k_params": np.nan if has_regressors else len(params),
        "_labels": tuple(params),
        "_params": np.array(list(params.values())),
        "_bse": np.full(len(params), np.nan),
        "_means": means[:, None],
        "_sigmas": sigmas[:, None],
        "_correlations": np.ones((k, 1, 1)),
        "_transition": transition,
        "_index": index,
        "_series": series[None],
        "_filtered": np.full_like(smoothed, np.nan),
        "_smoothed": smoothed,
        "_sample_notes": state["_sample_notes"],
        "_notes": (),
        "_error_notes": (
            "There are no standard errors, filtered probabilities or slopes of "
            f"regressors: {_AGAIN}",
        ),
        "_recipe": _AGAIN,
    }
    state["fit"] = SwitchingFit(**fit_fields(migrated_fit(version_2)))
    state["_ar_labels"] = tuple(f"{state['_name']}.L{lag}" for lag in lags)
    state["_ar"] = phi
    state["null_regimes"] = 1 if "linear" in state["null_hypothesis"] else k - 1
    return state
