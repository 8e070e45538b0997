"""SALib's parameter files, as people extend them."""

import numpy as np
import pytest

import corrsens as cs
from corrsens._readers.parameters import read_salib

PLAIN = {
    "names": ["a", "b"],
    "bounds": [[0, 1], [2, 5]],
    "groups": [None, None],
    "dists": ["unif", "unif"],
}


@pytest.mark.parametrize(
    "content",
    [
        "name min max\na 0 1\nb 2 5\n",
        "# Name  Lower Bound  Upper Bound\na 0 1\nb 2 5\n",
        "parameter,upper_bound,lower_bound\na,1,0\nb,5,2\n",
        "low;high;name\n0;1,0;a\n2;5,0;b\n",
        "name,low,high,dist\na,0,1,unif\nb,2,5,unif\n",
        "# see the mean and sd\n\na 0 1\nb 2 5 NA unif\n",
        *(f"a,0,1,{none},unif\nb,2,5,{none},unif\n" for none in ["", "-", "none", "N/A", "nan"]),
    ],
)
def test_a_header_is_followed_and_a_placeholder_is_no_group(content, saved):
    assert read_salib(saved(content)) == PLAIN


@pytest.mark.parametrize(
    ("content", "text"),
    [
        ("name min nominal max\na 0 0.5 1\nb 2 3 5\n", "line 1: column 'nominal' is not used"),
        ("# name min nominal max\na 0 0.5 1\nb 2 3 5\n", "line 1: column 'nominal' is not used"),
        ("name,min,max,unit\na,0,1,m\nb,2,5,s\n", "line 1: column 'unit' is not used"),
        ("Ishigami function parameters\na 0 1\nb 2 5\n", "line 1: 'Ishigami.* is skipped"),
        ("name,min,max\n-,m,m\na,0,1\nb,2,5\n", "line 2: '-,m,m' is skipped"),
        ("a 0 1\n#c 3 4\nb 2 5\n", "line 2: what follows # looks like a parameter"),
        ("a 0 1\nb 2 5\nTotal 2 6\n", "line 3: 'Total 2 6' is skipped"),
        ("x lo hi\na 0 1\nb 2 5\n", "line 1: 'x', 'lo', 'hi' are taken for the header"),
        ("name;min;guess;max;source\na;0;0;1\nb;2;3;5\n", "'guess', 'source' is not used"),
        ("a 0 1 all\nb 2 5 all\n", "the group 'all' is ignored"),
    ],
)
def test_what_is_left_out_is_said(content, text, saved):
    with pytest.warns(cs.CorrsensWarning, match=f"file.csv.*{text}"):
        assert read_salib(saved(content)) == PLAIN


def test_a_distribution_in_the_fourth_column_is_no_group(saved):
    with pytest.warns(cs.CorrsensWarning, match="fourth column is read as the distribution"):
        assert read_salib(saved("a 0 1 unif\nb 2 5 norm\n")) == PLAIN | {"dists": ["unif", "norm"]}


def test_mean_and_sd_are_the_bounds_of_a_normal_distribution(saved):
    assert read_salib(saved("name,sd,mean,dist\na,3,1,norm\n"))["bounds"] == [[1, 3]]
    assert read_salib(saved("# name mean sd\na 1 3 NA norm\n"))["bounds"] == [[1, 3]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("x1 -pi pi\nx2 0 1\n", "line 1: expected a name, two bounds"),
        ("x1 -L L\nx2 0 1\n", "line 1: expected a name, two bounds"),
        ("x1,1/3,2/3\nx2,0,1\n", "line 1: expected a name, two bounds"),
        ("x1 -inf inf\nx2 0 1\n", "line 1: expected a name, two bounds"),
        ("x1,#REF!,#REF!\nx2,0,1\n", "line 1: expected a name, two bounds"),
        ("#REF!,0,1\nx2,0,1\n", "line 1: a spreadsheet's error"),
        ("x1 1,000 2,000\n", "line 1: '1,000' is ambiguous"),
        ("x1 1,000 2,000\nx2 0.5 1\n", "line 1: '1,000' is ambiguous"),
        ("x1;1.000;2.000\n", "line 1: '1.000' is ambiguous"),
        ("x1 0 0.5 1.5\n", "line 1: .* is ambiguous"),
        ("name,mean,sd\ndepth,1,2\n", "line 1: the columns are 'name', 'mean', 'sd'"),
        ("name,mean,sd,dist\ndepth,1,2,unif\n", "line 2: a mean and an sd"),
        ("a 0 1 soil\nb 2 5 norm\n", "line 2: the fourth column is the group"),
    ],
)
def test_a_doubtful_line_is_refused(content, cause, saved):
    with pytest.raises(cs.CorrsensError, match=f"file.csv, {cause}"):
        read_salib(saved(content))


def measured(labels):
    problem = {"bounds": [[0, 1]] * len(labels), "groups": labels}
    plan = cs.plan_screening(cs.Inputs.from_salib(problem), 8, rng=0)
    # What gets a measure: each group, and each input outside any.
    return set(plan.run(lambda x: x.sum(axis=1)).to_frame()["input"])


@pytest.mark.parametrize("none", [None, "", "NA", "-", "None", np.nan])
def test_a_problems_placeholder_is_no_group(none):
    assert measured([none, "Na", none, "Na"]) == {"x1", "Na", "x3"}


def test_one_group_for_a_whole_problem_is_ignored():
    with pytest.warns(cs.CorrsensWarning, match="'g' is ignored"):
        assert measured(["g", "g"]) == {"x1", "x2"}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("a 0 1 # porosity, 2 to 3\nb 2 5 #depth\n", [None, None]),
        ("a,0,1,g,# porosity\nb,2,5,#N/A ## depth\n", ["g", None]),
        ("a 0 1 #1\nb 2 5 #2 # depth\n", ["#1", "#2"]),
        ("a,0.0,1,1\nb,2,5,2\n", ["1", "2"]),
        ("a;0;1,0;1\nb;2;5;2\n", ["1", "2"]),
        ("name,low,high,group\na,0,1,1\nb,2,5,2\n", ["1", "2"]),
    ],
)
def test_comments_may_trail_and_groups_may_be_numbered(content, expected, saved):
    problem = read_salib(saved(content))
    assert (problem["bounds"], problem["groups"]) == ([[0, 1], [2, 5]], expected)


def test_a_numbered_group_that_may_be_a_decimal_is_said(saved):
    with pytest.warns(cs.CorrsensWarning, match="the fourth number is read as a group"):
        assert read_salib(saved("a,0,1,1\nb,2,5,2\n"))["groups"] == ["1", "2"]
    with pytest.raises(cs.CorrsensError, match="line 1: 'a,0,1,5' is ambiguous"):
        read_salib(saved("a,0,1,5\nb,2,5\n"))
