"""Files as people save them must read like clean ones, or be refused with the cause."""

from contextlib import nullcontext

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from SALib.util import read_param_file

import corrsens as cs
from corrsens._readers import text
from corrsens._readers.parameters import read_estimates, read_matrix, read_salib
from corrsens._readers.runs import read_data, read_numbers, read_outputs
from corrsens._store.atomic import write_points

NAMES = ["a", "café", "50%"]
MATRIX = [[1, 0.25, -0.5], [0.25, 1, 0.125], [-0.5, 0.125, 1]]
POINTS = np.array([[0.1], [0.2], [0.3]])
Y = [[1.5], [-2500], [0.125]]


def outputs(path, **options):
    return read_outputs(path, np.arange(3), ["a"], POINTS, **options)


def matrix(path):
    return read_matrix(path, NAMES, unit_diagonal=True)


CLEAN = {
    "outputs": ("run,y\n0,1.5\n1,-2500\n2,0.125\n", lambda path: outputs(path).y.tolist(), Y),
    "matrix": (
        "name,a,café,50%\na,1,0.25,-0.5\ncafé,0.25,1,0.125\n50%,-0.5,0.125,1\n",
        lambda path: matrix(path).tolist(),
        MATRIX,
    ),
    "bare matrix": (
        "1,0.25,-0.5\n0.25,1,0.125\n-0.5,0.125,1\n",
        lambda p: matrix(p).tolist(),
        MATRIX,
    ),
    "estimates": (
        "name,mean\na,1.5\ncafé,-2500\n50%,0.125\n",
        read_estimates,
        dict(zip(NAMES, np.ravel(Y), strict=True)),
    ),
    "data": (
        "a,y\n0.25,1.5\n2,-2500\n3,0.125\n",
        lambda p: read_data(p, None, None, gaps=False)[3].tolist(),
        Y,
    ),
}
DIALECTS = {
    "bom": lambda s: s.encode("utf-8-sig"),
    "utf-16": lambda s: s.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": lambda s: s.encode("utf-16-be"),
    "windows": lambda s: s.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda s: s.replace("\n", "\r"),
    "semicolons": lambda s: s.replace(",", ";").replace(".", ","),
    "tabs with decimal commas": lambda s: s.replace(",", "\t").replace(".", ","),
    "aligned": lambda s: "".join(
        "".join(f"{c:>12}" for c in line.split(",")) + "\n" for line in s.split()
    ),
    "title": lambda s: "Results of the model, second try\n\n" + s,
    "title with numbers": lambda s: "Exported 12 May 2024 by run 7\n" + s,
    "padded title": lambda s: "Results,,,\n,,,\n" + s,
    "comments": lambda s: "# made by a program, version 1.2\n#\n" + s,
    "empty rows": lambda s: s.replace("\n", "\n,,\n\n"),
    "stray spaces": lambda s: s.replace(",", " , ").replace("\n", " \n"),
    "trailing separators": lambda s: s.replace("\n", ",\n"),
    "quoted": lambda s: "".join('"' + line.replace(",", '","') + '"\n' for line in s.split()),
    "text cells": lambda s: "".join('="' + line.replace(",", '",="') + '"\n' for line in s.split()),
    "fortran": lambda s: s.replace("-2500", "-2.5D+03").replace("0.125", "1.25d-1"),
    "no last line end": lambda s: s.rstrip(),
}


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("kind", CLEAN)
def test_each_dialect_reads_like_the_clean_file(kind, dialect, saved):
    clean, read, expected = CLEAN[kind]
    is_said = "title" in dialect or (kind, dialect) == ("estimates", "windows")
    with pytest.warns(cs.CorrsensWarning, match="file.csv, line") if is_said else nullcontext():
        assert read(saved(DIALECTS[dialect](clean))) == expected


@pytest.mark.parametrize("kind", CLEAN)
def test_a_workbook_reads_like_the_clean_file(kind, tmp_path):
    clean, read, expected = CLEAN[kind]
    book = openpyxl.Workbook()
    for line in ["A title", "", *clean.split()]:
        book.active.append([text.parse_number(c) or c for c in line.split(",")])
    book.save(tmp_path / "file.xlsx")
    with pytest.warns(cs.CorrsensWarning, match="line 1: 'A title' is skipped"):
        assert read(tmp_path / "file.xlsx") == expected


@pytest.mark.parametrize(
    "content",
    [
        "1.5\n-2500\n0.125\n",
        "y\n1.5\n-2500\n0.125\n",
        "y\n1,5\n-2500\n0,125\n",
        " RUN ,Y\n2,0.125\n0,1.5\n1,-2500\n",
        "y,run\n0.125,2.0\n1.5,0.0\n-2500,1.0\n",
        ",run,y\n7,0,1.5\n8,1,-2500\n9,2,0.125\n",
        '"run" "y"\n"1" 0 1.5\n"2" 1 -2500\n"3" 2 0.125\n',
        '"","y"\n"1",1.5\n"2",-2500\n"3",0.125\n',
        ",0\n0,1.5\n1,-2500\n2,0.125\n",
        "# run,y\n2,0.125\n0,1.5\n1,-2500\n",
        "run,a,y\n0,0.1,1.5\n1,0.2,-2500\n2,0.3,0.125\n",
    ],
)
def test_outputs_find_their_runs(content, saved):
    assert outputs(saved(content)).y.tolist() == Y


@pytest.mark.parametrize("gap", ["", "NA", "nan", "-nan(ind)", "#N/A", "Inf", "*******", "1e999"])
def test_a_gap_is_a_failed_run_and_never_a_number(gap, saved):
    found = outputs(saved(f"run,y\n0,{gap}\n1,2\n"))
    np.testing.assert_array_equal(found.y, [[np.nan], [2], [np.nan]])
    assert found.answered.tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("run,y\n0,1\n1,2\n1,3\n", "line 4: duplicate run 1"),
        ("run,y\n1,1\n2,2\n3,3\n", "line 4: unknown run 3"),
        ("run,y\n0,1\n1.5,2\n", "line 3: the run must be a whole number"),
        ("run,y\n0,oops\n1,2\n2,3\n", "line 2: 'oops' in column 'y' is not a number"),
        ("run,y\n0,1\n1,2,5\n2,3\n", "line 3: there are 3 cells"),
        ("run;y\n0;1,5\n1;2.5\n2;3\n", "line 3: '2.5' has another decimal mark"),
        ('run,y\n0,"1,234"\n1,2\n2,3\n', "line 2: '1,234' is ambiguous"),
        ("run;y\n0;1.234\n1;2\n2;3\n", "line 2: '1.234' is ambiguous"),
        ("1,5\n2,5\n3,5\n", "line 1: '1,5' is ambiguous"),
        ("2,1.5\n0,2.5\n1,3.5\n", "first column is ambiguous"),
        (",y\n2,1.5\n0,2.5\n1,3.5\n", "order is unknown"),
        ("1\n2\n", "expected 3 rows"),
        ("run,y,y\n0,1,1\n", "'y' appears more than once"),
        ("run,a,y\n0,0.1,1\n1,0.7,2\n", "line 3: input 'a' is 0.7 here"),
        ("run,a\n0,0.1\n", "no column of outputs"),
        ("run,y\n", "no rows"),
        ("\n\n", "empty"),
        (b"\x00\x01\x02\x81 binary \xff\xfe data", "not text"),
        (b"PK\x03\x04 broken", "no readable xlsx"),
    ],
)
def test_unsound_outputs_are_refused_with_file_line_and_cause(content, cause, saved):
    with pytest.raises(cs.CorrsensError, match=f"file.csv.*{cause}"):
        outputs(saved(content))


def test_the_unfinished_line_of_a_killed_program_does_not_count(saved):
    found = outputs(saved("run,y\n0,1.5\n1,-25"), cut_short=True)
    assert found.answered.tolist() == [True, False, False]


@pytest.mark.parametrize(
    "content",
    [
        "a,café,50%\n1,0.25,-0.5\n0.25,1,0.125\n-0.5,0.125,1\n",
        "A,1,0.25,-0.5\nCAFÉ,0.25,1,0.125\n50%,-0.5,0.125,1\n",
        ",50%,a,café\ncafé,0.125,0.25,1\n50%,1,-0.5,0.125\na,-0.5,1,0.25\n",
        '"a" "café" "50%"\n"a" 1 0.25 -0.5\n"café" 0.25 1 0.125\n"50%" -0.5 0.125 1\n',
        '"","V1","V2","V3"\n"1",1,0.25,-0.5\n"2",0.25,1,0.125\n"3",-0.5,0.125,1\n',
        pd.DataFrame(MATRIX).to_csv(),
        pd.DataFrame(MATRIX).to_csv(index=False),
        "1\n0.25,1\n-0.5,0.125,1\n",
        "1,0.25,-0.5\n,1,0.125\n,,1\n",
        "1 0.25 -0.5\n  1 0.125\n    1\n",
        "1,NA,NA\n0.25,1,NA\n-0.5,0.125,1\n",
        ",a,café,50%\na,1\ncafé,0.25,1\n50%,-0.5,0.125,1\n",
        ",a,café,50%\na,,0.25,-0.5\ncafé,,,0.125\n50%,,,\n",
        "  a café 50%\na 1\ncafé 0.25 1\n50% -0.5 0.125 1\n",
        "  a café 50%\na 1 0.25 -0.5\ncafé 1 0.125\n50% 1\n",
    ],
)
def test_a_matrix_reads_with_or_without_labels_in_any_order_or_as_a_triangle(content, saved):
    assert matrix(saved(content)).tolist() == MATRIX


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("u,v\n1,0\n0,1\n", "lacks 'a', 'café', '50%'; it has the unknown 'u', 'v'"),
        ("1,0\n0,1\n", "expected 3 rows"),
        ("1,,0\n,1,0\n0,0,1\n", "line 1: the entry for 'a' and 'café' is missing"),
        ("1,0,0\n0.5,1,0\n0.5,0.5,1\n", "one triangle is all zeros"),
        ("1,0,0\n0,1,x\n0,0,1\n", "line 2: 'x'"),
    ],
)
def test_an_unsound_matrix_is_refused(content, cause, saved):
    with pytest.raises(cs.CorrsensError, match=f"file.csv.*{cause}"):
        matrix(saved(content))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name,mean\na,1\na,2\n", "line 3: 'a' appears again"),
        ("name,mean\na,oops\nb,2\n", "line 2: 'oops'"),
        ("name,mean\na,\nb,2\n", "line 2: the mean of 'a' is missing"),
        ("name,first,second\na,1,2\n", "one column 'mean'"),
    ],
)
def test_unsound_estimates_are_refused(content, cause, saved):
    with pytest.raises(cs.CorrsensError, match=cause):
        read_estimates(saved(content))


@pytest.mark.parametrize(
    "content", ["a 0.0 1.0\nb -3.5 2.0\nc 1.0 2.0\n", "a,0,1,g,unif\nb,1,2,h,norm\n"]
)
def test_a_parameter_file_reads_as_salib_reads_it(content, saved):
    theirs, ours = (
        read_param_file(saved(content)),
        read_salib(saved(content)),
    )
    assert (ours["names"], ours["bounds"]) == (theirs["names"], theirs["bounds"])
    assert ours["dists"] == (theirs["dists"] or ["unif"] * theirs["num_vars"])
    assert ours["groups"] == (theirs["groups"] or [None] * theirs["num_vars"])


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=9))
def test_points_are_written_at_round_trip_precision(tmp_path_factory, column):
    path = tmp_path_factory.mktemp("points") / "points.csv"
    with path.open("w") as file:
        write_points(file, ["a"], range(len(column)), np.array(column)[:, None])
    assert read_numbers(path)[:, 1].tolist() == column


@pytest.mark.filterwarnings("ignore::corrsens.CorrsensWarning")
@settings(max_examples=300)
@given(
    st.lists(
        st.sampled_from([*'012.,;"# \t\n\n-e', "run", "a", "y", "NA", "café", "50%"]), max_size=30
    )
)
def test_any_text_is_either_read_or_refused_with_the_files_name(tmp_path_factory, pieces):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text("".join(pieces))
    for read in (*(reader for _, reader, _ in CLEAN.values()), read_salib, read_numbers):
        try:
            read(path)
        except cs.CorrsensError as error:
            assert "any.csv" in str(error)  # noqa: PT017


def test_a_typo_in_the_first_row_is_not_taken_for_the_header(saved):
    with pytest.raises(cs.CorrsensError, match="line 2: 'oops'"):
        read_data(saved("a,y\n1,oops\n2,3\n4,5\n"), None, None, gaps=False)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(text.MOST_FILE_BYTES + 2**20)
    with pytest.raises(cs.CorrsensError, match="has 2,049 MiB; the limit is 2,048"):
        outputs(tmp_path / "huge.csv")
