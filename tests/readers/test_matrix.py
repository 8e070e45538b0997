"""A labelled matrix may have more or fewer names than there are inputs."""

import pytest

import corrsens as cs
from corrsens._readers.parameters import read_estimates, read_matrix

WHOLE = ",c,b,a\nc,9,0.1,0.2\nb,0.1,4,0.3\na,0.2,0.3,2\n"


@pytest.mark.parametrize(
    "content", [WHOLE, "c,b,a\n9,0.1,0.2\n0.1,4,0.3\n0.2,0.3,2\n", "c 9\nb 0.1 4\na 0.2 0.3 2\n"]
)
def test_a_larger_matrix_is_cut_to_the_inputs(content, saved):
    with pytest.warns(cs.CorrsensWarning, match="of 'b' are not used"):
        found = read_matrix(saved(content), ["a", "c"], unit_diagonal=False)
    assert found.tolist() == [[2, 0.2], [0.2, 9]]


def test_inputs_that_a_correlation_lacks_are_independent(saved):
    found = read_matrix(saved(",c,a\nc,1,0.5\na,0.5,1\n"), list("abc"), unit_diagonal=True)
    assert found.tolist() == [[1, 0, 0.5], [0, 1, 0], [0.5, 0, 1]]


def test_a_misspelt_label_is_said(saved):
    with pytest.warns(cs.CorrsensWarning) as said:
        read_matrix(saved(",a,dpeth\na,1,0.5\ndpeth,0.5,1\n"), ["a", "depth"], unit_diagonal=True)
    assert any("is 'dpeth' a misspelling of 'depth'" in str(w.message) for w in said)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (WHOLE, "it lacks 'd'; to hold an input"),
        ("1,0\n0,1\n", "expected 4 rows .* found 2 rows of 2 numbers$"),
        ("1,0,0\n0,1,0\n", "found 2 rows of 3 numbers$"),
        (",a,b,c\na,1,0,0\nb,0,1,0\n", "row labels 'a', 'b', under the header 'a', 'b', 'c'"),
        (",a,x\na,1,0\nb,0,1\n", "row labels 'a', 'b', under the header 'a', 'x'"),
    ],
)
def test_a_refusal_says_what_was_found(content, cause, saved):
    with pytest.raises(cs.CorrsensError, match=cause):
        read_matrix(saved(content), list("abcd"), unit_diagonal=False)


def test_refused_estimates_show_their_columns(saved):
    with pytest.raises(cs.CorrsensError, match="found the columns 'name', 'low', 'high'"):
        read_estimates(saved("name,low,high\na,1,2\nb,3,4\n"))
