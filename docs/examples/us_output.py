"""The paper's three tests on two series of US output; then what changes in three."""

import textwrap

import numpy as np
import pandas as pd
from statsmodels.datasets import macrodata, nile
from statsmodels.tsa.ar_model import AutoReg

import statsmodels_mstest as mst

macro = macrodata.load_pandas().data
macro.index = pd.period_range("1959Q1", periods=len(macro), freq="Q")
gdp_growth = 100 * np.log(macro["realgdp"]).diff().dropna().rename("gdp_growth")

for growth in (mst.datasets.load_hamilton_gnp(), gdp_growth):
    results = AutoReg(growth, 4).fit()
    for method in ("lmc", "mmc", "chp_bootstrap"):
        print(results.test_markov_switching(method, rng=0).summary(), end="\n\n\n")

flow = nile.load_pandas().data["volume"]
flow.index = pd.period_range("1871", periods=len(flow), freq="Y")
models = {
    "The flow of the Nile": AutoReg(flow, 0),
    "US GDP growth": AutoReg(gdp_growth, 4),
    "The change in US unemployment": AutoReg(macro["unemp"].diff().dropna(), 2),
}
print("What changes?")
for name, model in models.items():
    changes = model.fit().test_markov_switching("changes", rng=0)
    verdicts = ", ".join(f"{part}: {found}" for part, found in changes.verdicts.items())
    print(f"\n{name} ({verdicts})")
    print(textwrap.indent(textwrap.fill(changes.conclusion, 74), "    "))
