"""What holds data is used or refused, and what is skipped or assumed is said."""

import re
import zipfile

import numpy as np
import openpyxl
import pytest

import corrsens as cs
from corrsens._readers.parameters import read_estimates, read_matrix
from corrsens._readers.runs import read_data, read_numbers, read_outputs

ERRORS = "#VALUE! #REF! #NAME? #DIV/0! #N/A #WERT! #NV #ZAHL! #¡VALOR! #ЗНАЧ! #Н/Д Err:502 ####"


def said(text):
    return pytest.warns(cs.CorrsensWarning, match=f"file.csv.*{text}")


def outputs(path, count=3):
    found = read_outputs(path, np.arange(count), ["a"], np.zeros((count, 1)))
    return dict(zip(found.names, found.y.T.tolist(), strict=True))


def data(path, gaps=False):
    inputs, x, names, y = read_data(path, None, None, gaps=gaps)
    return dict(zip(inputs + names, np.hstack([x, y]).T.tolist(), strict=True))


def matrix(path, names=("a", "b", "c")):
    return read_matrix(path, names, unit_diagonal=True).tolist()


@pytest.mark.parametrize("separator", ",;\t ")
@pytest.mark.parametrize("gap", [*ERRORS.split(), ".", ".a"])
def test_an_error_is_a_gap_in_any_column(gap, separator, saved):
    if (gap, separator) == ("####", " "):
        gap = "NA"  # With a space after it, it starts a comment.
    path = saved(f"p,q\n{gap},5\n7,{gap}\n9,4\n".replace(",", separator))
    np.testing.assert_equal(data(path, gaps=True), {"p": [np.nan, 7, 9], "q": [5, np.nan, 4]})
    with pytest.raises(cs.CorrsensError, match="line 2: column 'p' has no finite value"):
        data(path)


def test_an_error_alone_in_its_line_is_a_failed_run(saved):
    np.testing.assert_equal(outputs(saved("#VALUE!\n2.5\n#WERT!\n")), {"y": [np.nan, 2.5, np.nan]})


@pytest.mark.parametrize("comment", ["#NOTE! see the log", "#####", "### Results ###", "# v1.2"])
def test_a_comment_of_words_needs_no_warning(comment, saved):
    assert data(saved(f"p,q\n1.5,5\n{comment}\n7,2\n")) == {"p": [1.5, 7], "q": [5, 2]}


def test_rows_behind_a_comment_sign_get_one_warning(saved):
    with said("lines 3, 5: what follows # looks like data") as warnings:
        assert data(saved("p,q\n1.5,5\n#3,4\n7,2\n# 8,1\n")) == {"p": [1.5, 7], "q": [5, 2]}
    assert len(warnings) == 1


@pytest.mark.parametrize("entry", [*ERRORS.split(), "inf", "1e999"])
def test_a_mirror_cell_does_not_hide_an_error(entry, saved):
    with pytest.raises(cs.CorrsensError, match=f"line 2: entry 1 is '{re.escape(entry)}'"):
        matrix(saved(f"1,0.5,0\n{entry},1,0\n0,0,1\n"))


def test_a_single_gap_in_a_matrix_is_said(saved):
    with said("line 2: a missing entry is taken from its mirror cell"):
        assert matrix(saved("1,0.5,0\n,1,0\n0,0,1\n"))[1] == [0.5, 1, 0]


@pytest.mark.parametrize("read", [data, outputs])
@pytest.mark.parametrize("separator", ",;\t ")
@pytest.mark.parametrize("units", ["m3/s,m", "[l],[ft]", "-,%", "m,m", "litres,days", "s,K"])
@pytest.mark.parametrize("line", [1, 2])
def test_units_above_or_below_the_header_are_skipped(read, separator, units, line, saved):
    top = [units, "flow,head"][:: 1 if line == 1 else -1]
    with said(f"line {line}: .* skipped as a title or units; the header is line {3 - line}"):
        found = read(saved("\n".join([*top, "15,5", "7,2", "4,9"]).replace(",", separator)))
    assert found == {"flow": [15, 7, 4], "head": [5, 2, 9]}


@pytest.mark.parametrize(
    "top", ["Results, second try\nm,g", "Run of Monday\nm g", "Results\nm\tg", "Masses,\nm,g"]
)
def test_names_that_could_be_units_stay_the_header_below_a_title(top, saved):
    with said("line 1: .* the header is line 2"):
        assert data(saved(f"{top}\n1.5{top[-2]}5\n7{top[-2]}2\n")) == {"m": [1.5, 7], "g": [5, 2]}


def test_one_clear_unit_marks_a_row_of_units(saved):
    with said("line 2: .* the header is line 1"):
        assert list(data(saved("p,q,r\nm³/s,fathoms,bushels\n1.5,5,4\n"))) == ["p", "q", "r"]


def test_a_note_between_header_and_rows_does_not_cost_the_header(saved):
    with pytest.raises(cs.CorrsensError, match="line 2: 'second try' in column 'flow'"):
        data(saved("flow,head\nsecond try\n1.5,5\n7,2\n"))


def test_rows_above_the_header_are_refused(saved):
    with pytest.raises(cs.CorrsensError, match="line 1: this row of numbers stands above"):
        outputs(saved("0,1.5\nrun,y\n1,2.5\n2,3.5\n"))


def test_a_repeated_header_is_said(saved):
    with said("line 3: 'run y' is skipped as a repeated header"):
        assert outputs(saved("run,y\n0,1.5\nrun,y\n1,2.5\n"), 2) == {"y": [1.5, 2.5]}


def test_a_gap_between_spaces_is_said(saved):
    with said("line 2: cells are missing"):
        outputs(saved("run p q\n0    1.5\n1 2.5 3.5\n"), 2)


@pytest.mark.parametrize(
    ("read", "content", "expected"),
    [
        (read_estimates, "name,mean\na,1.5\nb,2\nTotal,3.5\n", {"a": 1.5, "b": 2}),
        (read_estimates, "a,1\nb,2\nc,2\nMean,1.67\nMax,2\n", {"a": 1, "b": 2, "c": 2}),
        (outputs, "run,y\n0,1.5\n1,2\n2,4\nSum,7.5\n", {"y": [1.5, 2, 4]}),
        (data, ",p,q\nlo,1.5,5\nhi,7,2\nTOTAL:,8.5,7\n", {"p": [1.5, 7], "q": [5, 2]}),
        (data, "p;q\n1,5;5\n7;2\nSumme;7\n", {"p": [1.5, 7], "q": [5, 2]}),
    ],
)
def test_a_row_of_totals_is_skipped(read, content, expected, saved):
    with said("skipped as a summary"):
        assert read(saved(content)) == expected


def test_a_total_does_not_stand_in_for_a_missing_run(saved):
    with said("summary"), pytest.raises(cs.CorrsensError, match="expected 3 rows"):
        outputs(saved(",y\n1,1.5\n2,2.5\nTotal,4\n"))


def test_sums_without_a_label_are_refused_but_a_centre_point_is_not(saved):
    with pytest.raises(cs.CorrsensError, match="line 5: this row is the sum"):
        data(saved("p,q\n1.5,5\n7,2\n1,1.5\n9.5,8.5\n"))
    assert data(saved("p,q\n-1,5\n1,2\n0,-7\n0,0\n"))["p"] == [-1, 1, 0, 0]


def test_inputs_may_be_called_like_statistics(saved):
    assert read_estimates(saved("a,1\nb,1\nmean,1\n")) == {"a": 1, "b": 1, "mean": 1}
    with said("line 3: this is labelled like a summary of the other rows, but is used"):
        assert read_estimates(saved("a,1\nb,2\nTotal,9\n"))["Total"] == 9


def test_a_further_column_of_estimates_is_said(saved):
    with said("column 'se' is not used"):
        assert read_estimates(saved(",name,mean,se\n0,a,1,0.1\n1,b,2,0.3\n")) == {"a": 1, "b": 2}


@pytest.mark.parametrize("separator", ",;\t ")
@pytest.mark.parametrize("first", ["a,oops", "a,1.5x", "beta,tbd", "factor,0.5x", "a,1/2", "a,?"])
def test_a_first_estimate_with_a_mistake_is_no_header_in_silence(first, separator, saved):
    with said(re.escape(f"{first.replace(',', ' ')!r} is taken for the header")):
        found = read_estimates(saved(f"{first}\nb,2\nc,3\n".replace(",", separator)))
    assert found == {"b": 2, "c": 3}


@pytest.mark.parametrize("first", ["a,", "a", "seed=42"])
def test_a_lone_cell_above_the_estimates_is_said(first, saved):
    with said("above the estimates, is taken for a title"):
        assert read_estimates(saved(f"{first}\nb,2\nc,3\n")) == {"b": 2, "c": 3}


@pytest.mark.parametrize("title", ["seed,42", "Version,3", "N:,500", "Results of May,2024"])
def test_a_title_with_a_number_is_no_estimate_in_silence(title, saved):
    with said("line 1: .* is read as an input, but looks like a title"):
        assert len(read_estimates(saved(f"{title}\nb,2\nc,3\n"))) == 3


@pytest.mark.parametrize(
    "start",
    [
        "variable,coef\nn,42",
        '"","x"\nn,42',
        ",0\nn,42",
        ",price\nn,42",
        '"x"\nn,42',
        "term,b\nn,42",
        "name,mean\nseed,42",
        "n,42",
        "seed,0.5",
    ],
)
def test_sound_estimates_raise_no_alarm(start, saved):
    assert len(read_estimates(saved(f"{start}\nb,2\nc,3\n"))) == 3  # A warning would be an error.


def test_a_matrix_of_too_few_columns_is_refused(saved):
    with pytest.raises(cs.CorrsensError, match="line 2: the entry for 'b' and 'b' is missing"):
        matrix(saved("1\n0.5\n"), ["a", "b"])


CODE_PAGES = {
    "cp1251": ["глубина", "ширина"],
    "cp932": ["深さ", "表面"],
    "gbk": ["深度", "宽度"],
    "mac_roman": ["café", "größe"],
    "cp1250": ["głębokość", "šířka"],
    "cp1252": ["café", "größe"],
}


@pytest.mark.parametrize("page", CODE_PAGES)
def test_the_expected_names_show_the_code_page(page, saved):
    first, second = CODE_PAGES[page]
    path = saved(f"{second},{first}\n4,0.5\n0.5,9\n".encode(page))
    assert matrix(path, [first, second]) == [[9, 0.5], [0.5, 4]]


@pytest.mark.parametrize("page", CODE_PAGES)
def test_no_name_is_garbled_in_silence(page, saved):
    path = saved("{},1\n{},2\n".format(*CODE_PAGES[page]).encode(page))
    # The suite turns a warning into an error.
    with pytest.raises((cs.CorrsensError, cs.CorrsensWarning), match=r"line.* 1.*save .*as UTF-8"):
        read_estimates(path)


def workbook(folder, rows, *edits):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(folder / "whole.xlsx")
    path = folder / "file.xlsx"
    with zipfile.ZipFile(folder / "whole.xlsx") as old, zipfile.ZipFile(path, "w") as new:
        parts = {name: old.read(name).decode() for name in old.namelist()}
        for pattern, replacement in edits:
            (name,) = [name for name, part in parts.items() if re.search(pattern, part)]
            parts[name] = re.sub(pattern, replacement, parts[name])
        for name, part in parts.items():
            new.writestr(name, part)
    return path


@pytest.mark.parametrize("size", ["A1", "A1:B2", "B2:C3", "A1:XFD1048576"])
def test_the_stored_size_of_a_sheet_is_not_trusted(size, tmp_path):
    rows = [[0.5, 1, 2], [3, 4, 5], [6, 7, 8]]
    path = workbook(tmp_path, rows, ('dimension ref="A1:C3"', f'dimension ref="{size}"'))
    assert read_numbers(path).tolist() == rows


def test_a_table_may_start_anywhere_in_its_sheet(tmp_path):
    path = workbook(tmp_path, [[], [None, None, "p", "q"], [None, None, 0.5, 2]])
    assert data(path) == {"p": [0.5], "q": [2]}


FORMULA = [[1, "=A2"], [0.5, 1]]
NO_VALUE = r"</f><v ?/>|</f><v></v>"


@pytest.mark.parametrize("edits", [[], [(NO_VALUE, "</f><v>0</v>")]])
def test_a_formula_that_was_never_calculated_is_refused(edits, tmp_path):
    with pytest.raises(cs.CorrsensError, match="no value is stored for the formula in 'Sheet!B1'"):
        matrix(workbook(tmp_path, FORMULA, *edits), ["a", "b"])


def test_a_calculated_formula_gives_its_value(tmp_path):
    path = workbook(tmp_path, FORMULA, (NO_VALUE, "</f><v>0</v>"), (' fullCalcOnLoad="1"', ""))
    assert read_numbers(path).tolist() == [[1, 0], [0.5, 1]]
    path = workbook(tmp_path, FORMULA, ('<c r="B1"', '<c r="B1" t="str"'))  # It gave "".
    assert matrix(path, ["a", "b"]) == [[1, 0.5], [0.5, 1]]
