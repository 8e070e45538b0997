"""A row is joined to its own run or refused, and an id is never analysed in silence."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import corrsens as cs
from corrsens._readers.runs import read_data, read_numbers, read_outputs


def outputs(path, runs):
    return read_outputs(path, np.array(runs), ["a"], np.zeros((len(runs), 1)))


@settings(max_examples=400)
@given(
    data=st.data(),
    runs=st.sampled_from([[7], [20, 21, 25], [0, 1, 2], [*range(8)], [*range(40, 54, 2)]]),
    name=st.sampled_from(["run_id", "ID", "index", "case", "Unnamed: 0", "X", "V1", "key", None]),
    offset=st.sampled_from([0, 1]),
    is_first=st.booleans(),
    form=st.sampled_from(["{}", "{}.0", "{:.6e}"]),
)
def test_no_form_of_id_puts_a_value_at_another_run(
    tmp_path_factory, data, runs, name, offset, is_first, form
):
    rows = [[form.format(run + offset), f"{run}.5"] for run in data.draw(st.permutations(runs))]
    lines = [[name, "y"], *rows] if name else rows
    path = tmp_path_factory.getbasetemp() / "ids.csv"
    path.write_text("".join(",".join(line[:: 1 if is_first else -1]) + "\n" for line in lines))
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        try:
            found = outputs(path, runs)
        except cs.CorrsensError:
            assert name not in ("run_id", "ID", "index", "case")
            return
    assert [run + 0.5 for run in runs] in found.y.T.tolist()
    # One whole number, in no special place, is most likely a count.
    assert len(found.names) == 1 or said or (len(runs) == 1 and not is_first)


@pytest.mark.parametrize(
    ("content", "runs", "y"),
    [
        ("run_id,y\n2,2.5\n0,0.5\n1,1.5\n", [0, 1, 2], [0.5, 1.5, 2.5]),
        ("y,Case No.\n2.5,3\n0.5,1\n1.5,2\n", [20, 21, 25], [0.5, 1.5, 2.5]),
        ("case,y\ncase_25,2.5\ncase_20,0.5\ncase_21,1.5\n", [20, 21, 25], [0.5, 1.5, 2.5]),
        ("id,y\n25,2.5\n20,0.5\n", [20, 21, 25], [0.5, np.nan, 2.5]),
        ("id,y\n1,0.5\n", [7], [0.5]),
        ("job_id,y\n9001,0.5\n9007,1.5\n", [0, 1], [0.5, 1.5]),
        ("id,run,y\n1,21,1.5\n2,20,0.5\n", [20, 21], [0.5, 1.5]),
    ],
)
def test_a_column_named_like_an_id_is_no_output(content, runs, y, saved):
    with pytest.warns(cs.CorrsensWarning, match="file.csv: .*is no output"):
        found = outputs(saved(content), runs)
    assert found.names == ("y",)
    np.testing.assert_array_equal(found.y[:, 0], y)


@pytest.mark.parametrize(
    ("content", "runs", "cause"),
    [
        ("run_id,y\n1,0.5\n2,1.5\n", [0, 1, 2], "from 0 and from 1"),
        ("index,y\n0,0.5\n1,1.5\n", [0, 1, 2], "which runs are missing"),
        ("id,y\n0,0.5\n1,1.5\n1,2.5\n", [0, 1, 2], "duplicate run 1"),
        ("id,y\n93,0.5\n91,1.5\n92,2.5\n", [0, 1, 2], "order is unknown"),
        ("id,y\nfa,0.5\nbe,1.5\nce,2.5\n", [0, 1, 2], "order is unknown"),
        ("case,y\n2,0.5\n#REF!,1.5\n0,2.5\n", [0, 1, 2], "order is unknown"),
        ("Unnamed: 0,y\n2,0.5\n0,1.5\n1,2.5\n", [0, 1, 2], "order is unknown"),
        ("3,0.5\n1,1.5\n2,2.5\n", [0, 1, 2], "first column is ambiguous"),
        ("X,y\n3,0.5\n1,1.5\n2,2.5\n", [20, 21, 25], "'X' is ambiguous"),
        ("y,key\n0.5,25\n1.5,20\n2.5,21\n", [20, 21, 25], "'key' is ambiguous"),
    ],
)
def test_ids_that_leave_the_runs_in_doubt_are_refused(content, runs, cause, saved):
    with pytest.raises(cs.CorrsensError, match=f"file.csv.*{cause}"):
        outputs(saved(content), runs)


@pytest.mark.parametrize(
    ("content", "runs", "y"),
    [
        ("failed,y\n1,0.5\n0,1.5\n", [0, 1], [[1, 0.5], [0, 1.5]]),
        ("steps,y\n17,0.5\n12,1.5\n13,2.5\n", [0, 1, 2], [[17, 0.5], [12, 1.5], [13, 2.5]]),
        ("V1,V2\n5,0.5\n0,1.5\n", [0, 1], [[5, 0.5], [0, 1.5]]),
        ("case,y\n1,0.5\n1,1.5\n", [0, 1], [[1, 0.5], [1, 1.5]]),
        ("run,index,y\n0,1,0.5\n1,0,1.5\n", [0, 1], [[1, 0.5], [0, 1.5]]),
        ("index,y\n0.25,0.5\n", [7], [[0.25, 0.5]]),
        ("2\n0\n1\n", [0, 1, 2], [[2], [0], [1]]),
        (pd.DataFrame({"y": [0.5, 1.5]}, index=[20, 25]).to_csv(), [20, 25], [[0.5], [1.5]]),
        ('"","y"\n"1",0.5\n"2",1.5\n', [20, 25], [[0.5], [1.5]]),
    ],
)
def test_true_outputs_and_plain_row_names_raise_no_alarm(content, runs, y, saved):
    assert outputs(saved(content), runs).y.tolist() == y


def table_with(name, values):
    return pd.DataFrame({name: values, "a": np.arange(6) / 4, "y": np.arange(6) / 8 + 0.1})


@pytest.mark.parametrize("name", ["id", "index", "Case", "sample_no"])
def test_a_named_counter_is_no_input_unless_the_study_names_it(name, saved):
    path = saved(table_with(name, [3, 1, 2, 7, 5, 6]).to_csv(index=False))
    with pytest.warns(cs.CorrsensWarning, match=f"'{name}' numbers the rows, and is left out"):
        assert read_data(path, None, None, gaps=False)[0] == ["a"]
    assert read_data(path, [name, "a"], ["y"], gaps=False)[0] == [name, "a"]


@pytest.mark.parametrize("values", [range(6), [3, 1, 2, 7, 5, 6], [1, 20, 21, 50, 77, 90]])
def test_a_counter_of_any_other_name_is_said(values, saved):
    with pytest.warns(cs.CorrsensWarning, match="'key' is analysed, but may only number"):
        found = read_data(saved(table_with("key", values).to_csv()), None, None, gaps=False)
    assert found[0] == ["key", "a"]


def test_a_column_that_the_study_does_not_name_is_said(saved):
    path = saved(table_with("n", [5, 5, 1, 2, 9, 1]).to_csv())
    assert read_data(path, None, None, gaps=False)[0] == ["n", "a"]
    with pytest.warns(cs.CorrsensWarning, match="names 'n', which is not used"):
        read_data(path, ["a"], ["y"], gaps=False)


def test_bare_numbers_with_shuffled_row_names_are_refused(saved):
    with pytest.raises(cs.CorrsensError, match="do not ascend"):
        read_numbers(saved(",y\n1,0.5\n0,1.5\n"))
