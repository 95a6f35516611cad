"""What happens on one series, for the cells that `rejection_rates` cannot express."""

from cells import LEVEL
from change_designs import Case, first_after
from statsmodels.tsa.api import VAR, AutoReg, MarkovAutoregression

import statsmodels_mstest as mst


def rejections(results: mst.MonteCarloResults) -> dict[str, bool]:
    return (results.pvalues <= LEVEL).to_dict()


def what_changes(y, lags, case: Case, **options) -> dict[str, bool]:
    """Also the verdicts, and whether the interval of a true break holds its date.

    Further columns of `y` are regressors.
    """
    model = case.design(len(y)).model or {}
    if y.ndim == 2:
        y, model = y[:, 0], {"exog": y[:, 1:]}
    fitted = AutoReg(y, lags, **model).fit()
    test = mst.LinearityTest(fitted, exclude=list(case.excluded) or None)
    results = test.changes(**options)
    breaks = results.breaks
    covered = {
        f"{part} covered": _covered(breaks[breaks.index == part], shares, len(y))
        for part, shares in (case.breaks or {}).items()
    }
    return covered | _verdicts(results) | rejections(results)


def _covered(found, shares: tuple[float, ...], nobs: int) -> float:
    """The share of the intervals that hold their dates; NaN with a wrong count."""
    if len(found) != len(shares):
        return float("nan")
    dates = [first_after(share, nobs) for share in shares]
    return ((found["lower"] <= dates) & (dates <= found["upper"])).mean()


def verdicts(y, lags, **options) -> dict[str, bool]:
    return _verdicts(mst.LinearityTest(AutoReg(y, lags).fit()).changes(**options))


def _verdicts(results: mst.ChangesResults) -> dict[str, bool]:
    """The verdict on the mean, and whether the other parts were said to change."""
    found = results.verdicts
    mean = {x: found["mean"] == x for x in ("none", "break", "regimes", "unclear")}
    return mean | {x: found.get(x, "none") != "none" for x in ("slopes", "variance")}


def counted_breaks(y, lags, case: Case, **options) -> dict[str, float]:
    """Whether `bai_perron` counts the breaks right, and then whether it dates them."""
    results = mst.LinearityTest(AutoReg(y, lags).fit()).bai_perron(**options)
    shares = case.breaks["mean"]
    return {
        "right count": results.k_breaks == len(shares),
        "too many": results.k_breaks > len(shares),
        "covered": _covered(results.breaks, shares, len(y)),
        "UDmax": results.pvalue <= LEVEL,
    }


def several_series(y, lags, method, **options) -> dict[str, bool]:
    return rejections(VAR(y).fit(lags).test_markov_switching(method, **options))


def two_against_three(y, lags, switching_variance, **options) -> dict[str, bool]:
    model = MarkovAutoregression(
        y, 2, lags, switching_ar=False, switching_variance=switching_variance
    )
    # RegimeTest estimates the model anew, so statsmodels' slow fit is not needed.
    unfitted = model.smooth(model.start_params, cov_type="none")
    return rejections(mst.RegimeTest(unfitted).likelihood_ratio(**options))


def number_of_regimes(y, lags, **options) -> dict[str, bool]:
    selection = mst.LinearityTest(AutoReg(y, lags).fit()).select_regimes(**options)
    chosen = {
        "select_regimes": selection.k_regimes,
        "AIC": selection.table["aic"].idxmin(),
        "BIC": selection.table["bic"].idxmin(),
    }
    return {
        f"{rule} picks {k}": choice == k
        for rule, choice in chosen.items()
        for k in selection.table.index
    }


def maximized(y, lags, region, **options) -> dict[str, bool]:
    test = mst.LinearityTest(AutoReg(y, lags).fit())
    local = test.likelihood_ratio(**options).pvalue <= LEVEL
    # With one seed the maximized p-value is never below the local one.
    both = local and test.likelihood_ratio(region=region, **options).pvalue <= LEVEL
    return {"local": local, "maximized": both}
