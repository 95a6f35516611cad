"""How well fits date US recessions: the table and the chart of business-cycles.md.

It needs fred_md.csv and us_gdp_1947_2024.csv in the folder MSTEST_REFERENCE_DATA.
"""

import warnings

import numpy as np
import pandas as pd
from common import DOCS, markdown, publish, reference_growth, reference_table
from scipy import stats
from statsmodels.tools.sm_exceptions import SpecificationWarning
from statsmodels.tsa.api import VAR, AutoReg

import statsmodels_mstest as mst

COINCIDENT = ["PAYEMS", "INDPRO", "W875RX1", "CMRMTSPLx"]
MONTHS = slice("1967-06", "2023-08")
DATING = {"switching": "mean", "lags": 0}


def coincident_series(standardized_to: str = "2019") -> pd.DataFrame:
    """The growth of employment, production, income and sales, each standardized."""
    four = reference_table("fred_md", "M")[COINCIDENT].dropna()
    base = four[:standardized_to]
    return ((four - base.mean()) / base.std())[MONTHS]


def fit(y: pd.Series | pd.DataFrame, **options: object) -> mst.SwitchingFit:
    linear = AutoReg(y, 1).fit() if y.ndim == 1 else VAR(y).fit(1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SpecificationWarning)  # 2020 is no mistake
        return mst.LinearityTest(linear).fit(**DATING | options)


def scores(chances: pd.Series) -> tuple[float, float, int, int]:
    """The ROC curve's area, the Brier score, and the recessions found and in all."""
    dates = chances.index
    cycles = mst.datasets.load_nber_recessions(dates.freqstr[0])
    spans = [(dates > peak) & (dates <= trough) for peak, trough in cycles.to_numpy()]
    spans = [span for span in spans if span.any()]
    recession = np.any(spans, axis=0)
    inside, outside = chances[recession], chances[~recession]
    area = stats.mannwhitneyu(inside, outside).statistic / len(inside) / len(outside)
    found = sum(chances[span].max() > 0.5 for span in spans)
    return area, ((chances - recession) ** 2).mean(), found, len(spans)


def low_regime() -> dict[str, pd.Series]:
    """For each row of the table, the probability of the regime with the lower mean."""
    gdp, four = reference_growth("us_gdp_1947_2024"), coincident_series()
    index, early = four.mean(axis=1), coincident_series("1999").mean(axis=1)
    later = fit(early[:"1999"]).append(early["2000":]).filtered_probabilities["2000":]
    monthly = fit(index)
    chances = {
        "GDP, 1947-2024": fit(gdp),
        "GDP, with four lags": fit(gdp, lags=4),
        "GDP, with a switching variance": fit(gdp, switching=["mean", "variance"]),
        "The monthly index, 1967-2023": monthly,
        "The index, with one lag": fit(index, lags=1),
        "Its four series as a vector": fit(four),
    }
    chances = {name: found.smoothed_probabilities for name, found in chances.items()}
    chances["The index, filtered"] = monthly.filtered_probabilities
    chances["The same from 2000, estimated to 1999"] = later
    return {name: frame[0] for name, frame in chances.items()}


if __name__ == "__main__":
    rows = []
    for name, chances in low_regime().items():
        area, brier, found, count = scores(chances)
        rows.append([name, f"{area:.3f}", f"{brier:.3f}", f"{found} of {count}"])
    header = ["series and fit", "area under ROC", "Brier score", "recessions found"]
    publish("business-cycles.md", "scores", markdown(header, rows))
    index = coincident_series().mean(axis=1).rename("coincident index")
    figure = fit(index).plot(shade=mst.datasets.load_nber_recessions())
    figure.savefig(DOCS / "images" / "coincident-index.png", dpi=80)
