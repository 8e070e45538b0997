"""A header counts also where a # stands before it."""

import io

import numpy as np
import pytest

import corrsens as cs
from corrsens._readers.parameters import read_estimates, read_matrix
from corrsens._readers.runs import read_data, read_outputs

# In the order c, a, b, and then in the order a, b, c.
SAVED = [[9, 0.15, 0], [0.15, 0.01, 0], [0, 0, 1]]
COVARIANCE = [[0.01, 0, 0.15], [0, 1, 0], [0.15, 0, 9]]
HEADERS = [
    "c a b",
    "c,a,b",
    "     c,      a,      b",
    "c;a;b",
    "\tc\ta\tb",
    '"c" "a" "b"',
    "c a b\nfrom the fit",
    "Fit of 3 May\n\nc a b\n-----\nm s kg",
    "columns: c, a, b",
    "['c', 'a', 'b']",
]


def savetxt(values, header, delimiter=" "):
    np.savetxt(text := io.StringIO(), values, header=header, delimiter=delimiter)
    return text.getvalue()


def covariance(path):
    return read_matrix(path, list("abc"), unit_diagonal=False).tolist()


def outputs(path, wanted=None):
    found = read_outputs(path, np.arange(2), ["k"], np.zeros((2, 1)), outputs=wanted)
    return dict(zip(found.names, found.y.T.tolist(), strict=True))


@pytest.mark.parametrize("delimiter", " ,\t;")
@pytest.mark.parametrize("header", HEADERS)
def test_a_comment_labels_a_matrix_whatever_its_separator(header, delimiter, saved):
    assert covariance(saved(savetxt(SAVED, header, delimiter))) == COVARIANCE


@pytest.mark.parametrize("wanted", [None, ["b"]])
@pytest.mark.parametrize("header", HEADERS)
def test_a_comment_names_the_columns_of_data(header, wanted, saved):
    inputs, _, names, y = read_data(saved(savetxt(SAVED, header, ",")), None, wanted, gaps=False)
    assert (inputs, names, y[:, 0].tolist()) == (["c", "a"], ["b"], [0, 0, 1])


def test_a_comment_with_the_names_beats_a_title_of_as_many_words(saved):
    with pytest.warns(cs.CorrsensWarning, match="'Posterior covariance matrix' is skipped"):
        found = covariance(saved("Posterior covariance matrix\n" + savetxt(SAVED, "c a b")))
    assert found == COVARIANCE


def test_a_comment_labels_the_columns_beside_row_labels(saved):
    assert covariance(saved("# c a b\na,0.15,0.01,0\nb,0,0,1\nc,9,0.15,0\n")) == COVARIANCE


def test_a_comment_finds_the_column_of_estimates(saved):
    with pytest.warns(cs.CorrsensWarning, match="'se' is not used"):
        assert read_estimates(saved("# name se mean\na,0.1,1\nb,0.2,2\n")) == {"a": 1, "b": 2}


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("covariance of c, a and b", "name 'c', 'a', 'b' in this order"),
        ("1: c\n2: a\n3: b", "name 'c', 'a', 'b' in this order"),
        ("p3 p1 p2", "line 1: the columns count by position"),
    ],
)
def test_a_comment_that_may_label_a_matrix_otherwise_is_said(header, message, saved):
    with pytest.warns(cs.CorrsensWarning, match=message):
        assert covariance(saved(savetxt(SAVED, header))) == SAVED


@pytest.mark.parametrize("header", ["covariance of a, b and c", "from the fit", "a fit", "v 2 b"])
def test_other_comments_leave_a_matrix_alone(header, saved):
    assert covariance(saved(savetxt(SAVED, header, ","))) == SAVED


def test_outputs_are_found_by_the_names_in_a_comment(saved):
    path = saved(savetxt([[1.5, 7.5], [2.5, 8.5]], "area peak", ","))
    assert outputs(path, ["peak", "area"]) == {"area": [1.5, 2.5], "peak": [7.5, 8.5]}


def test_a_comment_that_has_the_outputs_in_another_order_is_said(saved):
    path = saved(savetxt([[1.5, 7.5], [2.5, 8.5]], "area (m2) peak (V)"))
    assert list(outputs(path, ["area", "peak"])) == ["y1", "y2"]
    with pytest.warns(cs.CorrsensWarning, match="name 'area', 'peak' in this order"):
        outputs(path, ["peak", "area"])


def test_outputs_that_the_study_does_not_list_keep_the_names_of_their_stored_runs(saved):
    path = saved(savetxt([[1.5, 7.5], [2.5, 8.5]], "area peak"))
    with pytest.warns(cs.CorrsensWarning, match="by position, and not by the comment 'area', 'pe"):
        assert outputs(path) == {"y1": [1.5, 2.5], "y2": [7.5, 8.5]}


@pytest.mark.parametrize("content", ["# run y\n# today\n1,7.5\n0,6.0\n", "#run,y\n1,7\n0,6\n"])
def test_runs_are_joined_on_a_column_that_a_comment_names(content, saved):
    assert outputs(saved(content))["y"][0] == 6


def test_two_comments_that_may_be_the_header_of_data_are_refused(saved):
    with pytest.raises(cs.CorrsensError, match="lines 1 and 2 may both name the columns"):
        read_data(saved(savetxt(SAVED, "c a b\nsecond model version")), None, None, gaps=False)
