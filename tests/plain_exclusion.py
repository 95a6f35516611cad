"""The regression that is left when dates are excluded, for the plain loops."""

import numpy as np


def regression(fitted, excluded=()):
    """AutoReg's regressors and series at the dates that keep a residual, and those."""
    model = fitted.model
    dates = np.arange(model.hold_back, len(model.endog))
    touched = [date + lag for date in excluded for lag in (0, *(model.ar_lags or ()))]
    kept = ~np.isin(dates, touched)
    return model._x[kept], model._y[kept, 0], dates[kept]
