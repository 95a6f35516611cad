"""A sample's model with other lags."""

from dataclasses import replace

import numpy as np

from ..._core.aliases import Lags
from ..._core.errors import ArgumentError
from ..ar_errors import with_regressor_lags
from ..sample import Sample, build_sample, build_vector_sample
from ..source import regressor_values, rows_between
from ..specification import lag_list
from ..switching import Columns, SwitchingSpecification


def with_lags(sample: Sample, lags: Lags) -> Sample:
    """The sample that the user's data would have given with these lags."""
    y, old = sample.series_as_read, sample.data
    as_read = sample.specification_as_read
    count, lags = y.shape[-1], lag_list(lags, y.shape[-1])
    if lags == old.lags:
        return sample
    order = max(lags, default=0)
    if len(sample.names) > 1 and len(lags) < order:
        raise ArgumentError(f"A VAR has all lags up to its order: pass lags={order}.")
    # These terms lack any that were lags of the series.
    terms = [term for term in old.terms if not (as_read.nests_ar_errors and term.lag)]
    x = regressor_values(terms, as_read.source, as_read.start, as_read.start + count)
    known = ~np.isnan(x).any(axis=1) | as_read.excluded
    held_back = as_read.source.hold_back - as_read.start  # from source to index rows
    first = max(order, held_back, int(known.argmax()))
    spec = replace(
        as_read, lags=lags, lag_names=(), terms=tuple(terms), fixed=x[first:]
    )
    note = f"With the lags that were asked for, {old} becomes {spec}."
    spec = replace(spec, notes=(*spec.notes, note))
    if as_read.nests_ar_errors:
        spec = with_regressor_lags(y, x, replace(spec, fixed=x[order:]))
    if len(sample.names) > 1:
        return build_vector_sample(y, sample.names, spec, sample.described)
    return build_sample(y, sample.name, spec, sample.described)


def switching_with_lags(
    switching: SwitchingSpecification, old: Sample, new: Sample
) -> SwitchingSpecification:
    """What switches in a Markov-switching model, once `new` has replaced its lags.

    A new lag switches if all the old ones did. Without lags there is only one form; a
    model that gains its first keeps its regressors in the intercept.
    """
    before, spec = old.data, new.data
    count, shift = len(spec.index), spec.start - before.start
    ar = dict(zip(before.lags, switching.ar, strict=True))
    default = bool(len(ar) and all(ar.values()))
    slopes = dict(zip(before.x_names, switching.slopes, strict=True))
    mean_exog, tvtp = None, switching.tvtp
    if switching.mean_exog is not None and spec.lags:
        x = regressor_values(spec.terms, spec.source, spec.start, spec.start + count)
        mean_exog = Columns(x, spec.x_names)
    if tvtp is not None:
        tvtp = Columns(rows_between(tvtp.values, shift, shift + count), tvtp.names)
    return switching._replace(
        mean_form=switching.mean_form and bool(spec.lags),
        ar=np.array([ar.get(lag, default) for lag in spec.lags], dtype=bool),
        slopes=np.array([slopes[name] for name in spec.x_names], dtype=bool),
        tvtp=tvtp,
        mean_exog=mean_exog,
    )
