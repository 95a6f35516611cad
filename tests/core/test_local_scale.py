import numpy as np
from plain_averages import design_of
from plain_changes import plain_scale
from support import noise

from statsmodels_mstest._core.local_scale import local_scale

DESIGN = design_of(120, [1, 3], [40, 41, 77])


def test_the_scale_discounts_the_other_dates_by_their_distance_in_time():
    at = DESIGN.positions
    resid = noise(len(at), 3) * np.where(at % 40 < 20, 2.5, 1)
    expected = plain_scale(resid, at, 2)
    assert np.ptp(expected) > 0.5
    np.testing.assert_allclose(local_scale(DESIGN, resid, 2), expected)


def test_errors_of_one_size_get_one_scale():
    assert np.ptp(local_scale(DESIGN, np.sign(noise(DESIGN.nobs)))) < 1e-12
