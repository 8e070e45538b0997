"""Truth values and the labels of categorical inputs in tables of runs."""

import numpy as np
import pandas as pd
import pytest

import corrsens as cs
from corrsens._readers.parameters import read_estimates
from corrsens._readers.runs import read_data, read_outputs

POINTS = np.array([[0.1, 1], [0.2, 0], [0.3, 1]])


def outputs(path, labels=("clay", "sand")):
    return read_outputs(path, np.arange(3), ["x", "soil"], POINTS, labels={"soil": labels})


@pytest.mark.parametrize(
    "content",
    [
        "True\nFalse\nFalse\n",
        "ok\nTRUE\nFALSE\nFALSE\n",
        "run,ok\n2,false\n0,true\n1,false\n",
        '"","ok"\n"1",TRUE\n"2",FALSE\n"3",FALSE\n',
        "x;ok\n0,1;True\n0,2;False\n0,3;False\n",
        "soil ok\nsand True\nclay False\nsand False\n",
        "true\n1\n0\n0\n",
        "x,true\n0.1,True\n0.2,False\n0.3,False\n",
    ],
)
def test_true_is_one_and_false_is_zero(content, saved):
    assert outputs(saved(content)).y.tolist() == [[1], [0], [0]]


def test_a_workbook_has_truth_values_too(tmp_path):
    frame = pd.DataFrame({"on": [True, False, False], "y": [0.5, 2.5, 1.5]})
    frame.to_excel(tmp_path / "d.xlsx", index=False)
    assert read_data(tmp_path / "d.xlsx", None, None, gaps=False)[1].tolist() == [[1], [0], [0]]


def test_a_truth_value_is_no_estimate(saved):
    with pytest.raises(cs.CorrsensError, match="'True' in column 'mean' is not a number"):
        read_estimates(saved("name,mean\na,0.5\nb,True\n"))


@pytest.mark.parametrize(
    ("labels", "first", "second"),
    [
        (["clay", "sand"], "clay", "Sand"),
        (["clay", "sand"], "0", "1.0"),
        (["1", "0"], "1", "0"),
        (["True", "False"], "TRUE", "FALSE"),
        (["none", "max"], "none", "max"),
    ],
)
def test_a_repeated_categorical_input_is_checked_by_its_label(labels, first, second, saved):
    text = "x,soil,y\n0.1,{1},5.5\n0.2,{0},7\n0.3,{1},6\n"
    assert outputs(saved(text.format(first, second)), labels).y.tolist() == [[5.5], [7], [6]]
    with pytest.raises(cs.CorrsensError, match=f"line 2: input 'soil' .* but '{labels[1]}' in"):
        outputs(saved(text.format(second, first)), labels)
