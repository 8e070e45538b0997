"""The file that a simulator writes for a single run."""

import numpy as np
import pandas as pd
import pytest

from corrsens import CorrsensError, CorrsensWarning
from corrsens._readers.one_run import read_one_run
from corrsens._store.selection import Selection

PEAK_AND_AREA = {"peak": 1.5, "area": 3}
CURVE = {"y[0.0]": 2, "y[0.5]": 3, "y[10.0]": 4}
FRAME = pd.DataFrame({"t": [0, 0.5, 10], "y": [2, 3, 4]})
NEW_YEAR = pd.date_range("2020-12-30", periods=4)


def read(text, folder, wanted=(), stored=()):
    (folder / "out").write_text(text)
    found = read_one_run(folder / "out", wanted, lambda: stored)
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


@pytest.mark.parametrize(
    "text", ["1 2\n", "a,b\n1,2\n", "run,y\n0,1\n1,2\n", "", "1 NaN\n", "1 True\n"]
)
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
        ("t,site,y\n0,1,5\n0,2,6\n1,1,7\n1,2,8\n", "line 3.*rise or fall"),
        ("date,y\n01/02/2021,5\n02/02/2021,6\n", "line 2.*'01/02/2021' is not a date such as"),
        ("date,y\n2021-02-28,5\n2021-02-30,6\n", "line 3.*'2021-02-30' is not a date"),
        ("{'peak': 1.5}", "line 1: this is no JSON"),
        ('{"peak": 1, "peak": 2}', "'peak' appears more than once"),
        ('{"t": [0, 1], "y": [1]}', "'y' is not as long as the abscissa 't'"),
        ('{"y": [[0, 1], [2, 3]]}', "'y' is a list of lists"),
    ],
)
def test_what_is_no_curve_is_named(text, message, tmp_path):
    with pytest.raises(CorrsensError, match=message):
        read(text, tmp_path)


def reduced(outputs, how):
    names, y = Selection(reduce=[how]).apply(list(outputs), np.array([list(outputs.values())]))
    return dict(zip(names, y[0].tolist(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "# results\npeak = 1.5\narea = 3  # in all\n",
        "peak=1.5, area=3\n",
        "1.5 peak\n3.0e+00 area\n",
        '{"peak": 1.5, "area": 3}',
        '{\n  "run": 7,\n  "peak": "1.5",\n  "area": 3\n}\n',
        '[{"peak": 1.5, "area": 3}]',
    ],
)
def test_named_values_have_several_forms(text, tmp_path):
    assert read(text, tmp_path) == PEAK_AND_AREA


def test_units_are_skipped_and_said(tmp_path):
    with pytest.warns(CorrsensWarning, match="the units 'V', 'm2' are skipped"):
        assert read("peak = 1.5 V\narea = 3 m2\n", tmp_path) == PEAK_AND_AREA


@pytest.mark.parametrize("rest", ["e-3", "000", "2.5"])
def test_the_rest_of_a_number_is_no_unit(rest, tmp_path):
    with pytest.raises(CorrsensError):
        read(f"peak = 1 {rest}\narea = 3 {rest}\n", tmp_path)


def test_a_word_after_a_number_is_no_name_if_the_study_wants_others(tmp_path):
    assert read("1.5 ok\n", tmp_path, ["y1"]) is None


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('{"stress": {"peak": 2}, "held": true}', {"stress.peak": 2, "held": 1}),
        ("[1.5, 3]", {"y1": 1.5, "y2": 3}),
        ('{"y": [5, 4], "top": 5}', {"top": 5, "y[0]": 5, "y[1]": 4}),
        ('{"y": [2, 3, 4], "t": [0, 0.5, 10]}', CURVE),
        (FRAME.to_json(orient="records"), CURVE),
        ('{"date": ["1970-01-02", "1970-02-01"], "y": [5, 6]}', {"y[1.0]": 5, "y[31.0]": 6}),
        ('{"peak": null, "area": NaN, "top": 1}', {"peak": np.nan, "area": np.nan, "top": 1}),
    ],
)
def test_json_gives_numbers_and_curves(text, expected, tmp_path):
    np.testing.assert_equal(read(text, tmp_path), expected)


def test_text_in_json_is_a_gap(tmp_path):
    with pytest.warns(CorrsensWarning, match="'status' is text; to leave it out, list"):
        assert np.isnan(read('{"status": "ok", "peak": 1}', tmp_path)["status"])
    np.testing.assert_equal(read('{"error": "diverged"}', tmp_path, ["peak"]), {"peak": np.nan})


@pytest.mark.parametrize(
    "text",
    [
        FRAME.to_csv(),
        FRAME.set_axis([10, 20, 40]).to_csv(),
        FRAME.reset_index().to_csv(index=False),
        FRAME.to_string(),
        '"t" "y"\n"1" 0 2\n"2" 0.5 3\n"3" 10 4\n',
    ],
)
def test_the_numbers_of_rows_are_no_abscissa(text, tmp_path):
    with pytest.warns(CorrsensWarning, match="numbers the rows, so 't' is taken as the abscissa"):
        assert read(text, tmp_path) == CURVE


@pytest.mark.parametrize("header", [",depth,y\n", "step,time,y\n", ""])
def test_a_count_before_what_may_be_the_abscissa_is_said(header, tmp_path):
    with pytest.warns(CorrsensWarning, match="first column is taken as the abscissa, but may only"):
        assert len(read(header + "0,0,2\n1,0.5,3\n2,10,4\n", tmp_path)) == 6


@pytest.mark.parametrize("text", [",S,I\n0,5,1\n1,7,2\n2,6,3\n", "day,S,I\n0,5,1\n1,6,2\n2,7,3\n"])
def test_a_count_that_is_the_only_abscissa_is_taken_in_silence(text, tmp_path):
    assert read(text, tmp_path)["I[2.0]"] == 3


@pytest.mark.parametrize("separator", ", ")
@pytest.mark.parametrize(
    "form", ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%Y-%m-%d %H:%M", "%Y-%m-%dT01:00:00+01:00"]
)
def test_dates_count_in_days(form, separator, tmp_path):
    header = "date time flow" if separator == " " and " " in form else f"date{separator}flow"
    rows = [f"{day:{form}}{separator}2" for day in NEW_YEAR]
    found = read("\n".join([header, *rows]), tmp_path)
    assert found == {f"flow[{day}.0]": 2 for day in NEW_YEAR.to_numpy("M8[D]").astype(int)}


@pytest.mark.parametrize("form", ["%Y%m%d", "%Y%m%d%H%M", "%Y%j"])
def test_dates_that_are_written_as_numbers_count_in_days(form, tmp_path):
    text = "date,flow\n" + "".join(f"{day:{form}},2\n" for day in NEW_YEAR)
    with pytest.warns(CorrsensWarning, match="read as dates"):
        assert reduced(read(text, tmp_path), "integral") == {"flow_integral": 6}


def test_an_abscissa_that_is_not_the_first_column_is_said(tmp_path):
    with pytest.warns(CorrsensWarning, match="'y' is taken as the abscissa; if that is 't'"):
        read("y,t\n1,0\n2,1\n4,2\n", tmp_path)
    assert read("size,time\n10,0.1\n100,0.7\n1000,9\n", tmp_path)["time[10.0]"] == 0.1


def test_dates_may_follow_the_numbers_of_rows(tmp_path):
    with pytest.warns(CorrsensWarning, match="'when' is taken as the abscissa"):
        found = read(pd.DataFrame({"when": NEW_YEAR, "flow": 2}).to_csv(), tmp_path)
    assert reduced(found, "integral") == {"flow_integral": 6}


def test_large_numbers_are_no_dates(tmp_path):
    assert "y[20000000.0]" in read("f,y\n20000000,1\n20010101,2\n", tmp_path)
    with pytest.warns(CorrsensWarning, match="'date' is read as plain numbers"):
        read("date,y\n201230,1\n201231,2\n210101,3\n", tmp_path)


@pytest.mark.parametrize(
    ("text", "stored"),
    [
        (",t,y\n0,0,2\n1,0.5,3\n", ["t[0.0]", "t[1.0]", "y[0.0]", "y[1.0]"]),
        ("date,y\n20201231,2\n20210101,3\n", ["y[20201231.0]", "y[20210101.0]"]),
    ],
)
def test_a_run_is_read_like_the_stored_ones_and_that_is_said(text, stored, tmp_path):
    with pytest.warns(CorrsensWarning, match="The model's runs are stored"):
        assert list(read(text, tmp_path, stored=stored)) == stored
    with pytest.warns(CorrsensWarning, match=r"read as dates|taken as the abscissa"):
        today = list(read(text, tmp_path))
    with pytest.warns(CorrsensWarning, match=r"read as dates|taken as the abscissa"):
        assert list(read(text, tmp_path, stored=today)) == today != stored


def test_an_event_repeats_its_time_with_the_values_before_and_after(tmp_path):
    found = read("time,y\n0,0\n1,2\n1,4\n2,1\n", tmp_path)
    assert reduced(found, "max") == {"y_max": 4}
    assert reduced(found, "integral") == {"y_integral": pytest.approx(1 + 2.5)}


def test_a_comment_that_has_the_studys_outputs_names_the_curves(tmp_path):
    found = read("# t I S\n0.5 1 9\n2 3 7\n", tmp_path, ["S", "I"])
    assert (found["S[2.0]"], found["I[2.0]"]) == (7, 3)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("t,species,n|0,1,2|1,1,2|2,1,2|2,2,100|3,1,2", "as in a long table"),
        ("i,x,C|1,0,2|2,1,4|3,10,3", "if 'x' is the abscissa"),
        ("Step Time Temp|0 0 2|100 0.1 4|200 10 3", "if 'Time' is the abscissa"),
        (",S,I,time|0,9,1,0|1,8,2,1|2,9,1,10", "if 'time' is the abscissa"),
        (",depth,C|5,0,2|6,1,4|7,10,3", "if 'depth' is the abscissa"),
        (",hours,wage|0,30,2|1,31,4|2,35,3", "if 'hours' is the abscissa"),
        ("time,Q|202011,2|202012,2|202101,2", "write dates as"),
        ("DATE,Q|98364,2|98365,2|99001,2", "write dates as"),
        ('{"time": [0, 1, 10], "out": {"T": [2, 4, 3]}}', "if 'time' is their abscissa"),
        ('{"T": [2, 4, 3], "x": [0, 1, 10]}', "if 'x' is their abscissa"),
    ],
)
def test_an_abscissa_that_may_be_the_wrong_one_gets_a_warning(text, doubt, tmp_path):
    (tmp_path / "out").write_text(text.replace("|", "\n") + "\n")
    with pytest.warns(CorrsensWarning, match=doubt):
        read_one_run(tmp_path / "out")


@pytest.mark.parametrize(
    ("text", "wanted", "first"),
    [
        ("# lift coefficient|0 2|1 5|2 7", ["lift"], "y[0.0]"),
        (",hours,wage|0,30,2|1,41,4|2,35,3", [], "hours[0.0]"),
        ("depth,a,b|0,1,2|10,2,4|20,3,3", [], "a[0.0]"),
        ("time,Q|0,2|1,2|1000,2", [], "Q[0.0]"),
    ],
)
def test_a_plain_first_column_stays_the_abscissa_in_silence(text, wanted, first, tmp_path):
    (tmp_path / "out").write_text(text.replace("|", "\n") + "\n")
    assert read_one_run(tmp_path / "out", wanted)[0][0] == first
