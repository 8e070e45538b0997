"""Reducing a series to numbers."""

import numpy as np
import pytest

import corrsens as cs
from corrsens._store.selection import Selection

WORDS = ["last", "integral", "argmax", "argmin"]


def reduced(names, row, **options):
    found, y = Selection(reduce=WORDS, **options).apply(names, np.array([row], dtype=float))
    return dict(zip(found, y[0].tolist(), strict=True))


def test_reductions_go_by_the_abscissa_and_not_by_the_order_of_the_columns():
    names, row = ["T[1e1]", "cost", "T[-1]", "T[0.5]"], [2, 9, 1, 5]
    area = 1.5 * 3 + 9.5 * 3.5
    expected = {"T_last": 2, "T_integral": area, "T_argmax": 0.5, "T_argmin": -1}
    assert reduced(names, row) == {"cost": 9} | expected
    assert reduced(names, row, outputs=["t"]) == expected


def test_columns_without_brackets_are_one_series():
    assert list(reduced(["a", "b", "c"], [1, 3, 2]).values()) == [2, 4.5, 1, 0]
    assert list(reduced(["0", "2", "4.0"], [1, 3, 2]).values()) == [2, 9, 2, 0]


def test_runs_with_other_abscissae_give_the_same_outputs():
    for points in (2, 7):
        t = np.linspace(0, 3, points)
        found = reduced([f"T[{each}]" for each in t], 2 * t)
        assert found == pytest.approx({"T_last": 6, "T_integral": 9, "T_argmax": 3, "T_argmin": 0})


@pytest.mark.parametrize("gap", [np.nan, np.inf])
def test_a_gap_in_a_curve_never_becomes_a_number(gap):
    assert not np.isfinite(list(reduced(["T[0]", "T[1]", "T[2]"], [1, gap, 2]).values())).any()


def test_a_reduction_never_replaces_an_output():
    with pytest.raises(cs.CorrsensError, match="'T_last', but the model has one"):
        reduced(["T[0]", "T[1]", "T_last"], [1, 2, 3])
