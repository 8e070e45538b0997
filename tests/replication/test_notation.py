import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import THESIS_R

from replication.notation import cell, in_full, rounded
from replication.settings import Linear


def read(text):
    return float(text.replace(r"\cdot10^{", "e").replace("10^{", "1e").replace("}", ""))


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_setting_keeps_every_digit(value):
    assert read(in_full(value)) == value


@given(st.floats(-1e300, 1e300), st.integers(1, 3))
def test_a_result_is_short_and_keeps_its_size_and_sign(value, decimals):
    text = rounded(value, decimals)
    assert read(text) == pytest.approx(value, rel=0.11, abs=0)
    assert len(text) <= len(r"-1.23\cdot10^{-300}")


@pytest.mark.parametrize(
    ("value", "coefficient", "text"),
    [
        (0.096, 1, "0.10"),
        (2e-12, 1, "0.00"),
        (2e-12, 1e-12, r"$2.00\cdot10^{-12}$"),
        (1, 1e15, "1.00"),
        (2.3e15, 1e15, r"$2.30\cdot10^{15}$"),
    ],
)
def test_a_cell_hides_rounding_errors_but_no_measure(value, coefficient, text):
    assert cell(value, Linear([coefficient, 0, 0], THESIS_R.tolist())) == text
