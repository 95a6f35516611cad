"""What happens on one series, for the cells that `rejection_rates` cannot express."""

from cells import LEVEL
from change_designs import Case, first_after
from statsmodels.tsa.api import VAR, AutoReg, MarkovAutoregression

import statsmodels_mstest as mst


def rejections(results: mst.MonteCarloResults) -> dict[str, bool]:
    return (results.pvalues <= LEVEL).to_dict()


def what_changes(y, lags, case: Case, **options) -> dict[str, bool]:
    """Also, for each true break that is found, whether its interval holds its date."""
    fitted = AutoReg(y, lags, **(case.design(len(y)).model or {})).fit()
    test = mst.LinearityTest(fitted, exclude=list(case.excluded) or None)
    results = test.changes(**options)
    covered, breaks = {}, results.breaks
    for part, shares in (case.breaks or {}).items():
        found = breaks[breaks.index == part]
        if len(found) == len(shares):
            dates = [first_after(share, len(y)) for share in shares]
            inside = (found["lower"] <= dates) & (dates <= found["upper"])
            covered[f"{part} covered"] = inside.mean()
        else:
            covered[f"{part} covered"] = float("nan")
    return covered | rejections(results)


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
