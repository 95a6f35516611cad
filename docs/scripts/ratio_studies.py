"""The cells that measure `likelihood_ratio` and `select_regimes`."""

from collections.abc import Iterator

import designs
import trials
from cells import Cell
from designs import PHIS, SWITCHING, Design, linear
from processes import regressor, staying
from scipy import stats
from statsmodels.tsa.api import AutoReg

# The fewest that can reject at 5%, for the tests that fit a model to each one.
FEW_REPS = 19
# Further options of likelihood_ratio.
MODELS = {
    "LR ar": {"switching": ("mean", "ar")},
    "LR exog": {"switching": ("mean", "exog")},
    "LR intercept": {"switching": "mean", "form": "intercept"},
    "LR tvtp": {"switching": "mean", "exog_tvtp": regressor(100)[:, None]},
    "LR iid": {"errors": "iid"},
    "LR exact": {"exact": True},
}


def _with_means(means: list[int], df: int | None = None) -> Design:
    k, law = len(means), f"t({df})" if df else "normal"
    chain = {"mu": means, "transition": staying(0.95, k)} if k > 1 else {}
    dist = stats.t(df) if df else law
    return designs.switching(f"means {means}, {law}", 200, dist=dist, ar=[0.3], **chain)


# By their true number of regimes and their errors.
TO_COUNT = {
    (1, "t(4)"): _with_means([0], 4),
    (2, "normal"): _with_means([0, 3]),
    (2, "t(4)"): _with_means([0, 3], 4),
    (3, "normal"): _with_means([0, 3, 6]),
}


def _rejects(y, lags, **options) -> dict[str, bool]:
    """The decision of `likelihood_ratio`, without the samples that cannot change it."""
    fitted = AutoReg(y, lags).fit()
    chosen = fitted.test_markov_switching(
        "select_regimes", max_regimes=2, errors="normal", **options
    )
    return {"LR": chosen.k_regimes == 2}


def ratios() -> Iterator[Cell]:
    """The default test, on the designs of the quick tests."""

    def cell(design: Design, series: int) -> Cell:
        return Cell(design, "LR", {"reps": 99}, series, _rejects)

    yield from (cell(p.design(), 40) for p in SWITCHING if p.nobs == 100)
    yield from (cell(linear("normal", phi, 100), 500) for phi in PHIS)
    laws = "t(5)", "t(3)", "chi2(4)", "outlier", "GARCH", "crash"
    yield from (cell(linear(law, 0.1, 100), 30) for law in laws)


def likelihood() -> Iterator[Cell]:
    """The likelihood ratio's other models, and its other nulls."""

    def ratio(design: Design, test: str, series: int) -> Cell:
        options = {"method": "likelihood_ratio", "reps": FEW_REPS} | MODELS[test]
        return Cell(design, test, options, series)

    yield from (ratio(linear("t(3)", phi, 100), "LR iid", 200) for phi in PHIS)
    for kind in designs.SHIFTS:
        yield ratio(designs.lasting(kind, 0.1), "LR iid", 100)
    yield ratio(designs.RANDOM_WALK, "LR exact", 300)
    yield ratio(designs.lasting("both", 0.1), "LR exact", 100)
    steady = linear("normal", 0.1, 100)
    for test, null, alternative in (
        ("LR ar", steady, designs.SWITCHING_AR),
        ("LR exog", designs.FIXED_SLOPE, designs.SWITCHING_SLOPE),
        ("LR intercept", steady, designs.SWITCHING_INTERCEPT),
        ("LR tvtp", steady, designs.DRIVEN_REGIMES),
    ):
        yield ratio(null, test, 200)
        yield ratio(alternative, test, 100)


def regimes() -> Iterator[Cell]:
    """The choice of the number of regimes, and two against three."""
    options = {"reps": FEW_REPS, "max_regimes": 3}
    for (k, _), design in TO_COUNT.items():
        series = 100 if k == 1 else 50
        yield Cell(design, "select_regimes", options, series, trials.number_of_regimes)
    options = {"reps": FEW_REPS, "switching_variance": False}
    for k, series in {2: 100, 3: 50}.items():
        design = designs.REGIMES[k]
        yield Cell(
            design, "2 against 3 mean", options, series, trials.two_against_three
        )


def maximized() -> Iterator[Cell]:
    """The maximized likelihood ratio, beside the local one."""
    options = {"reps": FEW_REPS, "region": "box"}
    yield Cell(linear("normal", 0.99, 100), "LR box", options, 200, trials.maximized)
    yield Cell(designs.lasting("both", 0.9), "LR box", options, 50, trials.maximized)


def var() -> Iterator[Cell]:
    tests = {
        "VAR lmc": {"method": "lmc"},
        "VAR LR": {"method": "likelihood_ratio"},
        "VAR LR mean": {"method": "likelihood_ratio", "switching": "mean"},
        "VAR LR iid": {"method": "likelihood_ratio", "errors": "iid"},
    }

    def vector(design: Design, test: str, series: int) -> Cell:
        options = tests[test] | {"reps": FEW_REPS}
        return Cell(design, test, options, series, trials.several_series)

    normal, heavy = designs.linear_var(2, 100), designs.linear_var(2, 100, df=5)
    means, variances = (designs.switching_var(2, 100, x) for x in ("mean", "variance"))
    for shape in designs.VAR_SHAPES:
        yield vector(designs.linear_var(*shape), "VAR lmc", 2000)
        for kind in ("mean", "variance"):
            yield vector(designs.switching_var(*shape, kind), "VAR lmc", 500)
    yield vector(heavy, "VAR lmc", 100)
    for test, null, others in (
        ("VAR LR", normal, (heavy, means, variances)),
        ("VAR LR iid", heavy, (means, variances)),
        ("VAR LR mean", normal, (means,)),
    ):
        yield vector(null, test, 100)
        yield from (vector(design, test, 50) for design in others)
