"""The size and power of the tests, by simulation."""

from collections.abc import Callable
from functools import partial
from types import EllipsisType
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._api import catalog
from .._api.docstrings import documented
from .._core import limits
from .._core.aliases import Distribution, Lags, Seed
from .._core.arrays import Array
from .._core.errors import ArgumentError
from .._core.monte_carlo import Purpose, stream
from .._core.workers import split
from .._inputs import arguments
from .._inputs.autoreg import bare_model, lag_list, read_array
from .._inputs.dataset import Dataset
from .._inputs.sample import Sample
from .._methods.moments.statistics import SharedDraws
from .._switching.fit import SwitchingFit, dataset_of
from .._switching.fit_data import with_series
from .batch import BatchTest, warn_of_troubles

Reader = Callable[[Array], Dataset]


class Process(Protocol):
    """Whatever simulates series as `MarkovSwitchingProcess` does."""

    @property
    def generate_sample(self) -> Callable[..., ArrayLike]: ...


def _sample(values: ArrayLike, nobs: int, read: Reader) -> Sample:
    """The sample for one series, or for the columns of several."""
    y = np.asarray(values, dtype=float)
    if y.ndim > 2 or y.shape[:1] != (nobs,) or not y.size:
        raise ArgumentError(
            "generate_sample must return one series of nobs values, or a column of "
            f"them for each of several, not the shape {y.shape}."
        )
    return Sample.of(read(y.reshape(nobs, -1)), described=False)


def _tested_model(
    process: Process, nobs: int | None, lags: Lags | EllipsisType, model: dict[str, Any]
) -> tuple[int, Reader]:
    """The length of a sample, and its linear model. A fit supplies its own."""
    data = dataset_of(process) if isinstance(process, SwitchingFit) else None
    if data and nobs is None:
        nobs = len(data.y)
    nobs = arguments.integer("nobs", nobs, 1, limits.OBSERVATIONS)
    if lags is ...:
        lags = list(data.lags) or None if data else 1
    if data and data.terms and not model:
        return nobs, partial(with_series, data, lag_list(lags, nobs))
    recipe, exog = bare_model(nobs, lags, **model)
    return nobs, partial(read_array, recipe=recipe, exog=exog)


def _count_rejections(
    generate: Callable[..., ArrayLike],
    model: tuple[int, Reader],
    plan: dict[str, tuple[str, dict[str, Any]]],
    level: float,
    seed: int,
    samples: range,
) -> tuple[dict[tuple[str, str], int], int]:
    """Rejections by method and statistic, and the tests with failed replications."""
    counts: dict[tuple[str, str], int] = {}
    shared: SharedDraws = {}
    troubled = 0
    for number in samples:
        rng = stream(seed, Purpose.SAMPLE, number)
        test_seed = arguments.seed(rng)
        test = BatchTest(_sample(generate(rng=rng), *model), shared)
        for label, (method, options) in plan.items():
            results = getattr(test, method)(**options, rng=test_seed, progress=False)
            for row, pvalue in results.pvalues.items():
                counts[label, row] = counts.get((label, row), 0) + (pvalue <= level)
        troubled += test.troubled
    return counts, troubled


@documented
def rejection_rates(
    process: Process,
    nobs: int | None = None,
    lags: Lags | EllipsisType = ...,
    methods: catalog.Methods = "lmc",
    nsim: int = 1000,
    *,
    level: float = 0.05,
    dist: Distribution | None = None,
    exact: bool = False,
    rng: Seed = None,
    n_jobs: int | None = 1,
    progress: bool | None = None,
    **model: Any,
) -> pd.DataFrame:
    """Estimate how often tests reject on series from a process.

    With one regime that is their size, and with more their power.

    Parameters
    ----------
    process : MarkovSwitchingProcess or SwitchingFit
        Or any object whose ``generate_sample(nobs, rng=...)`` returns a series,
        or a column for each of several. Those are tested together, as a VAR.
    nobs : int
        The length of each series, with the values that serve as lags. For a fit it
        is by default that of its data.
    lags : int, list of int or None
        The lags of the tested model, as in AutoReg. By default 1, or a fit's own.
    methods : str, list of str or mapping
        The tests, as in `LinearityTest.report`.
    nsim : int
        The number of series.
    level : float
        A test rejects if its p-value is at most this.
    dist : frozen scipy.stats distribution, optional
        The law of the process's errors; normal by default.
    exact : bool
        Whether to run every test with ``exact=True``.
    %(simulation)s
    **model
        Other arguments of AutoReg, such as ``trend="ct"``. Without any, a fit's
        samples are tested with its own trend, seasons and regressors.

    Returns
    -------
    DataFrame
        Columns rate and stderr, indexed by method and statistic. The seed is in
        ``attrs["seed"]``.

    See Also
    --------
    MarkovSwitchingProcess : What to simulate.
    LinearityTest.report : The same tests on data.

    Notes
    -----
    All methods see the same series, and each series gets its own null draws.

    Examples
    --------
    >>> import statsmodels_mstest as mst
    >>> process = mst.MarkovSwitchingProcess(
    ...     sigma=[1, 3], ar=[0.5], transition=[[0.9, 0.1], [0.1, 0.9]]
    ... )
    >>> methods = {"lmc": {"reps": 99}}
    >>> rates = mst.rejection_rates(process, 200, 1, methods, nsim=100, rng=0)
    >>> bool(rates.loc[("lmc", "prod"), "rate"] > 0.9)
    True
    """
    if not callable(getattr(process, "generate_sample", None)):
        raise TypeError(
            "process must be a MarkovSwitchingProcess, or have a generate_sample "
            f"method like it; got {type(process).__name__}."
        )
    if isinstance(process, SwitchingFit) and dist is not None:
        raise ArgumentError("A fit's samples have normal errors. Leave out dist.")
    nobs, read = _tested_model(process, nobs, lags, model)
    nsim = arguments.integer("nsim", nsim, 1, limits.SAMPLES)
    level = arguments.between("level", level, 0, 1)
    plan = catalog.methods(methods, exact)
    if any({"rng", "progress"} & set(options) for _, options in plan.values()):
        raise ArgumentError(
            "Pass rng and progress to rejection_rates, not to a method."
        )
    seed, workers = arguments.seed(rng), arguments.workers(n_jobs, progress)
    errors = {} if dist is None else {"dist": dist}
    generate = partial(process.generate_sample, nobs, **errors)

    count = partial(_count_rejections, generate, (nobs, read), plan, level, seed)
    tasks = [partial(count, samples) for samples in split(nsim)]
    counts, troubled = zip(*workers.run(tasks, "Samples"), strict=True)
    warn_of_troubles(sum(troubled))
    index = pd.MultiIndex.from_tuples(counts[0], names=["method", "statistic"])
    rate = np.sum([list(part.values()) for part in counts], axis=0) / nsim
    table = pd.DataFrame(
        {"rate": rate, "stderr": np.sqrt(rate * (1 - rate) / nsim)}, index
    )
    table.attrs["seed"] = seed
    return table
