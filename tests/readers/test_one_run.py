"""The file that a simulator writes for a single run."""

import numpy as np
import pytest

from corrsens import CorrsensError
from corrsens._readers.one_run import read_one_run


def read(text, folder):
    (folder / "out").write_text(text)
    found = read_one_run(folder / "out")
    return found and dict(zip(found[0], found[1].tolist(), strict=True))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("t,T\n0,5\n0.5,6\n", {"T[0.0]": 5, "T[0.5]": 6}),
        (" 1.0e+02  -3 \n 1.0e+03  -20 \n", {"y[100.0]": -3, "y[1000.0]": -20}),
        ("t;T\n2;5,5\n1;6\n", {"T[2.0]": 5.5, "T[1.0]": 6}),
        ("t S I\n1 9 1\n2 7 3\n", {"S[1.0]": 9, "S[2.0]": 7, "I[1.0]": 1, "I[2.0]": 3}),
        ("f a f b\n1 9 1 1\n2 7 2 3\n", {"a[1.0]": 9, "a[2.0]": 7, "b[1.0]": 1, "b[2.0]": 3}),
        ("peak = 1.5D+01\n\nv(out) = -2\n", {"peak": 15, "v(out)": -2}),
    ],
)
def test_curves_and_named_values(text, expected, tmp_path):
    assert read(text, tmp_path) == expected


@pytest.mark.parametrize("text", ["1 2\n", "a,b\n1,2\n", "run,y\n0,1\n1,2\n", ""])
def test_a_table_of_runs_is_left_to_its_own_reader(text, tmp_path):
    assert read(text, tmp_path) is None


def test_a_missing_value_stays_missing(tmp_path):
    assert np.isnan(read("t,T\n0,5\n1,nan\n", tmp_path)["T[1.0]"])
    assert np.isnan(read("peak = nan\n", tmp_path)["peak"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,T\n0,5\n1,6\n1,7\n", "line 4.*rise or fall"),
        ("t,T\n0,5\n2,6\n1,7\n", "line 4.*rise or fall"),
        ("t,T\n0,5\nnan,6\n", "line 3.*rise or fall"),
        ("1\n2\n", "a column of 2 values"),
        ("peak = failed\n", "'peak = failed' gives no number"),
        ("peak = 1\npeak = 2\n", "peak"),
    ],
)
def test_what_is_no_curve_is_named(text, message, tmp_path):
    with pytest.raises(CorrsensError, match=message):
        read(text, tmp_path)
