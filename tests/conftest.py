import matplotlib
import numpy as np
import pytest
import statsmodels.api as sm
from common import reference_growth
from hypothesis import settings
from matplotlib import pyplot

import statsmodels_mstest as mst

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


@pytest.fixture
def gnp():
    return mst.datasets.load_hamilton_gnp()


@pytest.fixture
def series(request):
    """Growth rates by name: two that ship with the code, or a reference file."""
    if request.param == "hamilton":
        return mst.datasets.load_hamilton_gnp()
    if request.param == "macrodata":
        levels = sm.datasets.macrodata.load_pandas().data["realgdp"]
        return 100 * np.diff(np.log(levels.to_numpy()))
    growth = reference_growth(request.param)
    if growth is None:
        pytest.skip(
            "needs the reference data, in the folder MSTEST_REFERENCE_DATA names"
        )
    return growth
