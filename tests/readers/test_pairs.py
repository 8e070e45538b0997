"""A matrix may be a file of pairs."""

import pandas as pd
import pytest

import corrsens as cs
from corrsens._readers.parameters import read_matrix

NAMES = ["a", "b", "c", "d"]
CORRELATION = [[1, 0.5, -0.2, 0], [0.5, 1, 0, 0], [-0.2, 0, 1, 0], [0, 0, 0, 1]]


@pytest.mark.parametrize(
    "content",
    [
        "first,second,r\na,b,0.5\na,c,-0.2\n",
        "# pairs\nB a 0.5\nc a -0.2\n",
        "a;b;0,5\na;c;-0,2\nb;a;0,5\n",
        '"","Var1","Var2","Freq"\n"1","a","b",0.5\n"2","a","c",-0.2\n',
        pd.DataFrame(CORRELATION, NAMES, NAMES).stack().to_csv(),
    ],
)
def test_pairs_that_are_left_out_are_uncorrelated(content, saved):
    assert read_matrix(saved(content), NAMES, unit_diagonal=True).tolist() == CORRELATION


def test_the_pairs_of_a_covariance_include_the_variances(saved):
    found = read_matrix(saved("b,b,9\na,b,3\na,a,4\n"), ["a", "b"], unit_diagonal=False)
    assert found.tolist() == [[4, 3], [3, 9]]
    with pytest.raises(cs.CorrsensError, match="the entry for 'a' and 'a' is missing"):
        read_matrix(saved("b,b,9\na,b,3\n"), ["a", "b"], unit_diagonal=False)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a,b,0.5\na,c,\n", "line 2: expected two names and a number"),
        ("a,c,high\na,b,0.5\n", "line 1: expected two names and a number"),
        ("a,c,0,2\na,b,0.5\n", "line 1: expected two names and a number"),
        ("a,b,0.5\na,b,0.4\n", "line 2: 'a' and 'b' appear again"),
    ],
)
def test_a_faulty_pair_is_refused(content, cause, saved):
    with pytest.raises(cs.CorrsensError, match=cause):
        read_matrix(saved(content), NAMES, unit_diagonal=True)
