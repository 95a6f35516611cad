"""The parts that several docstrings share. A line ``%(name)s`` stands for one."""

import re
from textwrap import indent
from typing import Any, TypeVar

T = TypeVar("T")

_PLACEHOLDER = re.compile(r"^( *)%\((\w+)\)s$", re.MULTILINE)
_PARTS = {
    "exclude": """\
exclude : label, slice of labels, list of either, or Boolean mask, optional
    Dates to leave out. As in pandas, "2020" is that whole year. A list may
    also hold masks and lists. No result depends on the values there.""",
    "simulation": """\
rng : optional
    Anything that `numpy.random.default_rng` takes. With None a fresh seed
    is drawn. The `seed` kept with the results always repeats them.
n_jobs : int or None
    The number of joblib workers; -1 for all. It does not affect results.
progress : bool, optional
    Whether to show a progress bar. By default one appears in a terminal or
    a notebook, once the work has lasted a second.""",
    "model": """\
form : "mean" or "intercept", optional
    In Hamilton's mean form, the series jumps at once to a new regime's mean,
    and the cost doubles with each lag. The intercept form takes any lags. The
    default is the mean form, unless its filter would need over 4,096 states.
exog_tvtp : array_like, optional
    Regressors of the transition probabilities, besides a constant. A date's
    row drives the move into that date, so lag them yourself.""",
    "region": """\
region : "box", "stationary" or array_like, optional
    If given, the p-value is maximized over the null's parameters. It is the
    region of the autoregressive coefficients, as in `LinearityTest.mmc`.
n_se : float
    The half-width of the box, in standard errors. With several regimes under
    the null, their differences and transitions range over it too.
max_points : int
    The most null models that the search tries. Each costs up to a whole test.""",
    "search": """\
min_sigma : float, optional
    By default the fit is the local maximum with the largest log likelihood
    less 2 log(largest sigma / smallest sigma)^2, which passes over a regime
    that fits a few dates almost exactly. A number asks for the highest
    maximum whose sigmas are at least that share of the linear model's.
starts : int
    The optimizer's starts for two regimes. Each further regime gets six times as
    many, or with `min_sigma` that many for each regime of the smaller model.""",
    "gnp_test": """\
>>> import statsmodels_mstest as mst
>>> from statsmodels.tsa.ar_model import AutoReg
>>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())""",
}


def documented(public: T) -> T:
    """Fill in the docstring of a function, or those of a class and its methods."""
    members: list[Any] = [public, *vars(public).values()]
    for member in members:
        owner = getattr(member, "__func__", member)  # a classmethod wraps its function
        if callable(owner) and owner.__doc__:
            owner.__doc__ = _PLACEHOLDER.sub(
                lambda line: indent(_PARTS[line[2]], line[1]), owner.__doc__
            )
    return public
