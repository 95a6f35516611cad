"""Data that ship with the package."""

from importlib.resources import files

import pandas as pd

from .._inputs import arguments

__all__ = ["load_hamilton_gnp", "load_nber_recessions"]


def _read(name: str) -> pd.DataFrame:
    with files(__name__).joinpath(f"{name}.csv").open() as file:
        return pd.read_csv(file)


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
    table = _read("hamilton_gnp")
    index = pd.PeriodIndex(table["quarter"], freq="Q")
    return pd.Series(table["gnp_growth"].to_numpy(), index, name="gnp_growth")


def load_nber_recessions(freq: str = "M") -> pd.DataFrame:
    """Load the peaks and troughs of the twelve US recessions from 1948 to 2020.

    Parameters
    ----------
    freq : "M" or "Q"
        The months or the quarters of the turning points. The NBER dates each
        separately, so a peak's quarter need not contain its month.

    Returns
    -------
    DataFrame
        A row for each recession, with the Periods `peak` and `trough`. A recession
        runs from the date after its peak through its trough.

    See Also
    --------
    SwitchingFit.plot : Its `shade` takes this table.

    Notes
    -----
    The dates are those of the Business Cycle Dating Committee of the National Bureau
    of Economic Research.

    Examples
    --------
    >>> import statsmodels_mstest as mst
    >>> mst.datasets.load_nber_recessions().iloc[-1].astype(str).to_dict()
    {'peak': '2020-02', 'trough': '2020-04'}
    """
    unit = {"M": "month", "Q": "quarter"}[arguments.choice("freq", freq, ("M", "Q"))]
    table = _read("nber_recessions")
    recessions = pd.DataFrame(
        {
            point: pd.PeriodIndex(table[f"{point}_{unit}"], freq=freq)
            for point in ("peak", "trough")
        }
    )
    recessions.attrs["name"] = "NBER recessions"  # what a chart's legend calls them
    return recessions
