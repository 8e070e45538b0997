"""The exact values against figures that were computed independently of this project."""

import numpy as np
import pytest

from replication import exact
from replication.comparison import judge
from replication.settings import THESIS_MODEL, Linear
from replication.verdicts import DIFFERS, IDENTICAL, WITHIN_ERROR

FINE = exact.grid_slope(24, 1e-8)


def test_gains_and_grid_slopes():
    gains = exact.gains(THESIS_MODEL, "unit")
    np.testing.assert_allclose(gains["full"], [2.30, 1.91, 1.41])
    np.testing.assert_allclose(gains["ind"], [0.192623, 0.210159, 0.441886], atol=5e-7)
    assert exact.grid_slope(4, 1e-5) == (pytest.approx(7.04343, abs=5e-6), 0, 0)
    assert FINE[:2] == pytest.approx((4.33360, 2.93335), abs=5e-6)
    assert [FINE.error(s, 10_000) for s in ("mu_star", "sigma")] == pytest.approx(
        [0.0293, 0.0259], abs=5e-5
    )


def test_terms_that_cancel_leave_no_gain_and_a_small_one_stays():
    matrix = [[1, 0.5, 0.5], [0.5, 1, 0], [0.5, 0, 1]]
    assert exact.gains(Linear([-0.15, 0.1, 0.2], matrix), "unit")["full"][0] == 0
    small = exact.signed_gains(Linear([-0.15 - 1e-12, 0.1, 0.2], matrix), "unit")["full"][0]
    assert small == pytest.approx(-1e-12, rel=1e-3, abs=0)


def test_the_radial_slope_has_a_mean_but_no_second_moment():
    assert exact.radial_mean() == pytest.approx(3.612789, abs=5e-7)
    moments = [exact.radial_moment(2, reach) for reach in (3, 6, 12, 24)]
    assert moments == pytest.approx([17.0, 27.0, 36.3, 45.5], abs=0.05)


@pytest.mark.parametrize(
    ("printed", "value", "slope", "verdict"),
    [
        ("0.57", 0.574, None, IDENTICAL),
        ("0.57", 0.576, None, DIFFERS),
        ("0.57", np.nan, None, DIFFERS),
        ("1.00", 1.0, exact.CONSTANT, IDENTICAL),
        ("1.00", 1.004, exact.CONSTANT, DIFFERS),
        ("4.33", 4.33, FINE, WITHIN_ERROR),
        ("4.33", 4.3336 + 3.9 * 0.0293, FINE, WITHIN_ERROR),
        ("4.33", 4.3336 + 4.1 * 0.0293, FINE, DIFFERS),
        ("5.00", 4.33, FINE, DIFFERS),
    ],
)
def test_a_cell_gets_the_verdict_that_it_deserves(printed, value, slope, verdict):
    assert judge(printed, value, 1.0, slope, "mu_star", 10_000).verdict == verdict
