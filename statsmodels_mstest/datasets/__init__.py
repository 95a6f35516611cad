"""Data that ship with the package."""

from importlib.resources import files

import pandas as pd

__all__ = ["load_hamilton_gnp"]


def load_hamilton_gnp() -> pd.Series:
    """Load the growth of US real GNP, 1951Q2 to 1984Q4, from Hamilton (1989).

    Returns
    -------
    Series
        135 values of 100 times the change in log GNP, on a quarterly PeriodIndex.

    See Also
    --------
    statsmodels.datasets.macrodata : US output and other series, up to 2009.

    Notes
    -----
    These are US government figures, in the copy that statsmodels distributes.

    References
    ----------
    Hamilton, J. D. (1989). A new approach to the economic analysis of
    nonstationary time series and the business cycle. Econometrica 57, 357-384.

    Examples
    --------
    >>> import statsmodels_mstest as mst
    >>> mst.datasets.load_hamilton_gnp().index[[0, -1]].astype(str).tolist()
    ['1951Q2', '1984Q4']
    """
    with files(__name__).joinpath("hamilton_gnp.csv").open() as file:
        table = pd.read_csv(file)
    index = pd.PeriodIndex(table["quarter"], freq="Q")
    return pd.Series(table["gnp_growth"].to_numpy(), index, name="gnp_growth")
