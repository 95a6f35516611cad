"""Does US output growth switch between regimes? Three tests on two real series."""

import numpy as np
import pandas as pd
from statsmodels.datasets import macrodata
from statsmodels.tsa.ar_model import AutoReg

import statsmodels_mstest as mst

gnp_growth = mst.datasets.load_hamilton_gnp()

gdp = macrodata.load_pandas().data["realgdp"]
gdp.index = pd.period_range("1959Q1", periods=len(gdp), freq="Q")
gdp_growth = 100 * np.log(gdp).diff().dropna().rename("gdp_growth")

for growth in (gnp_growth, gdp_growth):
    results = AutoReg(growth, 4).fit()
    for method in ("lmc", "mmc", "chp_bootstrap"):
        print(results.test_markov_switching(method, rng=0).summary(), end="\n\n\n")
