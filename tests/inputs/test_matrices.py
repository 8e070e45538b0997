"""Correlations as pairs, as labelled matrices of other sizes, and as rounded numbers."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import stats
from support import random_correlation, seeds

import corrsens as cs

ABC = dict.fromkeys("abc", stats.norm())
A_WITH_C = [[1, 0, 0.5], [0, 1, 0], [0.5, 0, 1]]
ROUNDED = [[1, 0.97, 0.87], [0.97, 1, 0.72], [0.87, 0.72, 1]]


def labelled(matrix, labels):
    return pd.DataFrame(matrix, list(labels), list(labels))


@pytest.mark.parametrize(
    "correlation", [{("c", "a"): 0.5}, [("a", "c", 0.5)], labelled([[1, 0.5], [0.5, 1]], "ca")]
)
def test_inputs_that_are_not_named_are_independent(correlation):
    assert cs.Inputs(ABC, correlation).correlation.tolist() == A_WITH_C
    problem = {"names": list("abc"), "bounds": [[0, 1]] * 3}
    assert cs.Inputs.from_salib(problem, correlation).correlation.tolist() == A_WITH_C


@pytest.mark.parametrize(
    ("correlation", "cause"),
    [
        ({("a", "d"): 0.5}, "unknown input 'd'"),
        ({("a", "a"): 0.5}, "'a' twice"),
        ({("a", "b"): 0.5, ("b", "a"): 0.4}, "two correlations"),
        ({("a", "b"): 50}, r"in \(-1, 1\)"),
        ({"ab": 0.5}, "pairs of names"),
        (labelled(np.eye(2), "aC"), "unknown 'C'"),
    ],
)
def test_unsound_pairs_and_labels_are_refused(correlation, cause):
    with pytest.raises(cs.CorrsensError, match=cause):
        cs.Inputs(ABC, correlation)


def test_a_larger_covariance_is_cut_to_the_estimates():
    covariance = labelled([[9, 1, 3], [1, 1, 0], [3, 0, 4]], "abc")
    with pytest.warns(cs.CorrsensWarning, match="also has 'b'"):
        inputs = cs.Inputs.normal(pd.Series({"c": 1, "a": 2}), covariance)
    assert inputs.names == ("c", "a")
    assert inputs.correlation[0, 1] == 0.5


@given(seeds)
def test_single_precision_is_taken(seed):
    x = np.random.default_rng(seed).normal(size=(50, 3)).astype("float32")
    inputs = cs.Inputs(ABC, np.corrcoef(x.T, dtype="float32"))
    np.testing.assert_allclose(inputs.correlation, np.corrcoef(x.T), atol=1e-5)


def test_a_last_digit_may_differ_but_no_earlier_one():
    assert cs.Inputs.normal([0, 0], [[400, 61.24], [61.25, 900]]).correlation[0, 1] == 61.245 / 600
    assert cs.Inputs([stats.norm()] * 2, [[0.999, 0.312], [0.313, 1]]).correlation[0, 0] == 1
    with pytest.raises(cs.CorrsensError, match="not symmetric"):
        cs.Inputs.normal([0, 0], [[400, 61.24], [61.42, 900]])


def test_rounding_is_blamed_only_where_it_can_be_the_cause():
    with pytest.raises(cs.CorrsensError, match=r"rounding to the digits.*nearest_correlation"):
        cs.Inputs(ABC, ROUNDED)
    with pytest.raises(cs.CorrsensError, match="contradict each other"):
        cs.Inputs(ABC, [[1, 0.97, 0.87], [0.97, 1, 0.62], [0.87, 0.62, 1]])


@given(seeds)
def test_a_valid_covariance_that_was_rounded_is_never_called_contradictory(seed):
    rng = np.random.default_rng(seed)
    factor = rng.normal(size=(5, 3)) * np.geomspace(1e-3, 1e3, 5)[:, None]
    printed = np.char.mod("%.2e", factor @ factor.T).astype(float)
    try:
        cs.Inputs.normal(np.zeros(5), printed)
    except cs.CorrsensError as error:
        said = str(error)
    else:
        said = "valid"
    assert "rounding" in said or "redundant" in said or said == "valid"


def test_the_nearest_matrix_is_the_one_that_higham_prints():
    """Higham (2002), section 4. A fourth input stays independent."""
    matrix = [[1, 1, 0, 0], [1, 1, 1, 0], [0, 1, 1, 0], [0, 0, 0, 1]]
    with pytest.warns(cs.CorrsensWarning, match="largest change is 0.24"):
        found = cs.Inputs([stats.norm()] * 4, matrix, nearest_correlation=True).correlation
    np.testing.assert_allclose(found[0], [1, 0.7607, 0.1573, 0], atol=5e-5)
    assert found[3].tolist() == [0, 0, 0, 1]


def test_a_valid_matrix_is_its_own_nearest():
    matrix = random_correlation(3, np.random.default_rng(0))
    found = cs.Inputs(ABC, matrix, nearest_correlation=True).correlation
    np.testing.assert_array_equal(found, cs.Inputs(ABC, matrix).correlation)


def test_valid_rank_correlations_that_no_copula_has_are_said_to_be_so():
    ranks = {("a", "b"): 0.7, ("a", "c"): 0.7}
    with pytest.raises(cs.CorrsensError, match=r"valid Spearman.*correlation_kind: copula"):
        cs.Inputs(ABC, ranks, correlation_kind="spearman")
    with pytest.warns(cs.CorrsensWarning, match="converted from Spearman's"):
        cs.Inputs(ABC, ranks, correlation_kind="spearman", nearest_correlation=True)
