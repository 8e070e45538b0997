"""A cost without an upper bound is shown as no more than is known."""

import math

import pytest

from corrsens._reports.labels import cost
from corrsens._results.decisions import Verdict


@pytest.mark.parametrize(
    ("numbers", "shown"),
    [
        ((0.77, 0.2, 3), "77%"),
        ((0.77, 0.2, math.inf), "at least 20%"),
        ((0, 0, math.inf), "unknown"),
        ((math.inf, math.inf, math.inf), "unbounded"),
    ],
)
def test_the_card_shows_the_lower_bound_where_there_is_no_upper(numbers, shown):
    assert cost(Verdict("a", "matters", *numbers, only_correlated=False)) == shown
