"""Each program's export of the same made-up estimates gives the same numbers."""

import contextlib
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import corrsens as cs
from corrsens._readers.parameters import read_estimates, read_matrix

MEANS = [1.5, -0.7, 3.2]
COVARIANCE = [[0.04, 0.006, -0.03], [0.006, 0.09, -0.012], [-0.03, -0.012, 0.25]]
CORRELATION = [[1, 0.1, -0.3], [0.1, 1, -0.08], [-0.3, -0.08, 1]]
PLAIN = ["age", "hours", "_cons"]
FACTORS = ["work:2.town", "work:2.town#c.age", "pay:_cons"]
THETAS = ["THETA1", "THETA2", "OMEGA(1,1)"]
LEVELS = ["delta", "farm.constant", "shop.constant"]

LISTED_B = """\
. matrix list e(b)

e(b)[1,3]
          work:       work:
             2.     2.town#
          town       c.age
y1         1.5         -.7

           pay:

         _cons
y1         3.2
"""
LISTED_V = """\
. matrix list e(V)

symmetric e(V)[3,3]
                         work:       work:
                            2.     2.town#
                         town       c.age
      work:2.town         .04
work:2.town#c.age        .006         .09
        pay:_cons        -.03       -.012

                          pay:

                        _cons
        pay:_cons         .25
"""
VCE = """\
. estat vce

Covariance matrix of coefficients of heckman model

             | work
             |         2.     2.town#
        e(V) |      town       c.age
-------------+-----------------------
work         |
      2.town |       .04
      2.town#|
       c.age |      .006         .09
-------------+-----------------------
pay          |
       _cons |      -.03       -.012

             | pay
        e(V) |     _cons
-------------+-----------
pay          |
       _cons |       .25
"""
PWCORR = """\
. pwcorr age hours_in_a_week pay, sig star(.05)

             |      age hours_~k
-------------+------------------
         age |   1.0000
             |
             |
hours_in_a~k |   0.1000   1.0000
             |   0.3966
             |
         pay |  -0.3000* -0.0800
             |   0.0094   0.4981
             |

             |      pay
-------------+---------
         pay |   1.0000
"""
ESTTAB = """\
="",="(1)"
="",="pay"

="age",="1.500***"
="",="(7.50)"

="hours",="-0.700*"
="",="(-2.33)"

="_cons",="3.200***"
="",="(6.40)"

="N",="74"
="R-sq",="0.293"

="t statistics in parentheses"
="* p<0.05, ** p<0.01, *** p<0.001"
"""
SUMMARY = """\
                 OLS Regression Results
========================================================
Dep. Variable:         pay   R-squared:            0.293
========================================================
                 coef    std err          t      P>|t|
--------------------------------------------------------
I(age + 1)     1.5000      0.200      7.500      0.000
a:C(b, c)     -0.7000      0.300     -2.333      0.022
Level 2        3.2000      0.500      6.400      0.000
========================================================
Omnibus:             7.304   Durbin-Watson:        2.220
========================================================

Notes:
[1] A note.
"""
SUMMARY_CSV = """\
   OLS Regression Results
Dep. Variable:,pay ,  R-squared:,   0.293
          ,   coef   , std err ,    t    ,P>|t|
I(age + 1),    1.5000,    0.200,    7.500, 0.000
a:C(b, c) ,   -0.7000,    0.300,   -2.333, 0.022
Level 2   ,    3.2000,    0.500,    6.400, 0.000
Omnibus:  , 7.304,  Durbin-Watson:,   2.220
"""
FORMULA = ["I(age + 1)", "a:C(b, c)", "Level 2"]
R_TABLE = """\
> coef(summary(fit))
            Estimate Std. Error t value Pr(>|t|)
I(age + 1)       1.5        0.2    7.50  < 2e-16 ***
a:C(b, c)       -0.7        0.3   -2.33    0.022 *
Level 2          3.2        0.5    6.40  1.2e-08 ***
"""
R_VCOV = """\
            (Intercept) poly(x, 2)1
(Intercept)       0.040       0.006
poly(x, 2)1       0.006       0.090
z                -0.030      -0.012
                 z
(Intercept) -0.030
poly(x, 2)1 -0.012
z            0.250
"""
R_COX = """\
         coef exp(coef) se(coef)     z Pr(>|z|)
age    1.5000    4.4817   0.2000 7.500 6.38e-14 ***
hours -0.7000    0.4966   0.3000 -2.33   0.0196 *
_cons  3.2000   24.5325   0.5000 6.400 1.55e-10 ***
"""
STATA_TABLE = """\
           y | Coefficient  Std. err.      t    P>|t|     [95% conf. interval]
-------------+----------------------------------------------------------------
         age |        1.5         .2     7.50   0.000     1.108007    1.891993
"""
EXT = """\
TABLE NO.     1: First Order: Problem=1
 ITERATION    THETA1       THETA2       OMEGA(1,1)   OBJ
            0  1.00000E+00 -1.00000E+00  1.00000E+00    99.5
  -1000000000  1.50000E+00 -7.00000E-01  3.20000E+00    12.5
  -1000000001  2.00000E-01  3.00000E-01  5.00000E-01    0.0
"""
PEST = "3 3 1\n.25 -.03\n-.012\n-.03 .04\n.006\n-.012 .006\n.09\n* row and column names\nC\nA\nB\n"
PAR = "single point\n a 1.5 1.0 0.0\n b -0.7 1.0 0.0\n c 3.2 1.0 0.0\n"
INDEX = pd.MultiIndex.from_tuples(
    [("delta", "delta"), ("farm", "constant"), ("shop", "constant")], names=["category", "name"]
)


def nonmem(values):
    rows = [
        f" {n} " + "".join(f"{v:13.5E}" for v in row) for n, row in zip(THETAS, values, strict=True)
    ]
    return "\n".join(["TABLE NO.     1: First Order", " NAME " + " ".join(THETAS), *rows, ""])


COR = nonmem([[0.2, 0.1, -0.3], [0.1, 0.3, -0.08], [-0.3, -0.08, 0.5]])
ESTIMATES = {
    "e(b)": (LISTED_B, FACTORS),
    "column": ("b[3,1]\n   y1\nage 1.5\nhours -.7\n_cons 3.2\n", PLAIN),
    "esttab": (ESTTAB, PLAIN),
    "esttab with semicolons": (ESTTAB.replace('",="', '";="'), PLAIN),
    "esttab saved again": (ESTTAB.replace('="', '"'), PLAIN),
    "esttab plain": (",est1\n,b/t\nage,1.5\n,7.5\nhours,-.7\n,-2\n_cons,3.2\n,6\nN,74\n", PLAIN),
    "R from a web page": (R_TABLE.replace(" ", "\xa0"), FORMULA),
    "esttab wide": (ESTTAB.replace('*"\n="",', '*",'), PLAIN),
    "esttab with equations": (
        ESTTAB.replace('="age"', '="work",=""\n="2.town"')
        .replace("hours", "2.town # c.age")
        .replace('="_cons"', '="pay",=""\n="_cons"'),
        FACTORS,
    ),
    "summary": (SUMMARY, FORMULA),
    "summary2": (SUMMARY.replace("coef    std err", "Coef.  Std.Err."), FORMULA),
    "as_csv": (SUMMARY_CSV, FORMULA),
    "R": (R_TABLE, FORMULA),
    "R's Cox model": (R_COX, PLAIN),
    "ext": (EXT, THETAS),
    "two levels": (pd.DataFrame({"value": MEANS}, INDEX).to_csv(), LEVELS),
}
COVARIANCES = {
    "e(V)": (LISTED_V, FACTORS),
    "e(V) without equations": (LISTED_V, ["2.town", "2.town#c.age", "_cons"]),
    "estat vce": (VCE, FACTORS),
    "R": (R_VCOV, ["(Intercept)", "poly(x, 2)1", "z"]),
    "NONMEM": (nonmem(COVARIANCE), THETAS),
    "two levels in two orders": (
        pd.DataFrame(COVARIANCE, INDEX, INDEX).iloc[:, ::-1].to_csv(),
        LEVELS,
    ),
    "PEST": (PEST, ["a", "b", "c"]),
    "PEST with two lists": (
        "3 3 2\n-.03 .04 .006\n-.012 .006 .09\n.25 -.03 -.012\n"
        "* row names\na\nb\nc\n* column names\nc\na\nb\n",
        ["a", "b", "c"],
    ),
    "two levels": (pd.DataFrame(COVARIANCE, INDEX, INDEX).to_csv(), LEVELS),
}


@pytest.fixture
def matrix(tmp_path):
    def read(content, names, ending=".cov", *, unit_diagonal=False):
        (path := tmp_path / f"run{ending}").write_text(content)
        return read_matrix(path, names, unit_diagonal=unit_diagonal).tolist()

    return read


def said(text):
    return pytest.warns(cs.CorrsensWarning, match=text)


@pytest.mark.parametrize("case", ESTIMATES)
def test_exported_estimates_are_read_in_silence(case, saved):
    content, names = ESTIMATES[case]
    assert list(read_estimates(saved(content)).items()) == list(zip(names, MEANS, strict=True))


@pytest.mark.parametrize("case", COVARIANCES)
def test_exported_covariances_are_read_in_silence(case, matrix):
    assert matrix(*COVARIANCES[case]) == COVARIANCE


def test_two_levels_are_read_from_a_workbook(tmp_path):
    index = pd.MultiIndex.from_tuples([("f", "a"), ("f", "b"), ("s", "a")], names=INDEX.names)
    pd.DataFrame({"value": MEANS}, index).to_excel(tmp_path / "b.xlsx")
    pd.DataFrame(COVARIANCE, index, index).to_excel(tmp_path / "V.xlsx")
    names = list(read_estimates(tmp_path / "b.xlsx"))
    assert names == ["f.a", "f.b", "s.a"]
    assert read_matrix(tmp_path / "V.xlsx", names, unit_diagonal=False).tolist() == COVARIANCE


def test_names_that_do_not_repeat_stand_without_their_category(saved, matrix):
    index = pd.MultiIndex.from_tuples([("f", "a"), ("f", "b"), ("s", "c")], names=INDEX.names)
    with said("'category' is not used"):
        names = list(read_estimates(saved(pd.DataFrame({"value": MEANS}, index).to_csv())))
    assert names == ["a", "b", "c"]
    assert matrix(pd.DataFrame(COVARIANCE, index, index).to_csv(), names) == COVARIANCE


def test_one_log_serves_as_both_files(saved, matrix):
    with said("'symmetric e.V..3,3.' and 9 more lines are skipped"):
        assert list(read_estimates(saved(LISTED_B + LISTED_V)).values()) == MEANS
    with said("line.* 3, .*skipped"):
        assert matrix(LISTED_B + LISTED_V, FACTORS) == COVARIANCE


def test_pwcorr_is_read_without_its_stars_and_p_values(matrix):
    assert matrix(PWCORR, ["age", "hours_in_a_week", "pay"], unit_diagonal=True) == CORRELATION


def test_an_abbreviation_that_fits_two_inputs_is_not_guessed(matrix):
    names = ["age", "hours_in_a_week", "pay", "hours_in_all_work"]
    with said("hours_in_a~k|independence is assumed"):
        assert matrix(PWCORR, names, unit_diagonal=True)[0] == [1, 0, -0.3, 0]


def test_terms_that_estat_vce_leaves_out_have_no_variance(matrix):
    found = matrix(VCE, ["work:1b.town", "work:o.size", "work:1b.town#co.age", *FACTORS])
    assert found == np.pad(COVARIANCE, (3, 0)).tolist()
    with pytest.raises(cs.CorrsensError, match=r"lacks 'work:1b\.town#c\.age'"):
        matrix(VCE, ["work:1b.town#c.age", *FACTORS])


def test_a_cor_file_has_standard_errors_on_its_diagonal(matrix):
    assert matrix(COR, THETAS, ".cor", unit_diagonal=True) == CORRELATION
    with said("the covariance is made from"):
        np.testing.assert_allclose(matrix(COR, THETAS, ".cor"), COVARIANCE, rtol=1e-14)
    with said("keep the file's ending"):
        matrix(COR, THETAS, ".txt")
    with pytest.raises(cs.CorrsensError, match="the inverse of the covariance"):
        matrix(COR, THETAS, ".coi")


def test_nonmems_last_step_counts(saved):
    with said("of 2 tables, only this last one"):
        found = read_estimates(saved(EXT.replace("1.50000E+00", "9.00000E+00") + EXT))
    assert list(found.values()) == MEANS


def test_pest_writes_a_diagonal_alone_and_values_that_may_be_transformed(saved, matrix):
    assert matrix("2 2 -1\n4\n9\n* row and column names\nb\na\n", ["a", "b"]) == [[9, 0], [0, 4]]
    with said("log10"):
        assert read_estimates(saved(PAR)) == dict(zip("abc", MEANS, strict=True))


def test_what_pest_leaves_out_of_its_covariance_is_held_unless_a_label_is_unknown(matrix):
    with said("lacks 'stage', as it does any fixed or tied parameter"):
        assert matrix(PEST, ["stage", "a", "b", "c"]) == np.pad(COVARIANCE, (1, 0)).tolist()
    with pytest.raises(cs.CorrsensError, match="lacks 'bb'; it has the unknown 'B'"):
        matrix(PEST, ["a", "bb", "c"])


def test_an_estimate_that_is_rounded_away_is_said(saved):
    with said("'Level 2' is rounded"):
        read_estimates(saved(SUMMARY.replace("3.2000", "0.0003")))


def test_a_covariance_is_no_correlation_nor_the_reverse(matrix):
    for content, names in (COVARIANCES[case] for case in ("e(V)", "estat vce", "NONMEM")):
        with pytest.raises(cs.CorrsensError, match="is a covariance matrix, but it is given as"):
            matrix(content, names, unit_diagonal=True)
    for content in (PWCORR, VCE.replace("Covariance", "Correlation")):
        with pytest.raises(cs.CorrsensError, match="is a correlation matrix, but it is given as"):
            matrix(content, PLAIN)
    with said("is this a correlation matrix"):
        matrix(pd.DataFrame(CORRELATION, PLAIN, PLAIN).to_csv(), PLAIN)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (LISTED_V, r"expected one row of estimates.*e\(V\)\[3,3\] in line 3"),
        (STATA_TABLE, r"line 1: Stata's table of a regression .* `matrix list e\(b\)`"),
        (LISTED_B * 2, "expected one row of estimates"),
        (LISTED_B.replace("[1,3]", "[1,4]"), "is 1 by 4, but 1 rows and 3 columns follow"),
        (LISTED_B.replace("1.5 ", ""), "expected a number for each"),
        (ESTTAB.replace('="(1)"', '="(1)",="(2)"'), "several models"),
        (ESTTAB + '="Exponentiated coefficients"', "Exponentiated"),
        (ESTTAB.replace("-0.700*", ""), "the estimate of 'hours' is missing"),
        (SUMMARY.replace("0.300", ""), "line 8: expected a name and 4 numbers"),
        (EXT.replace("-1000000000", "9"), "did the estimation finish"),
        (PAR.replace("-0.7", ""), "line 3: expected a name, value, scale and offset"),
    ],
)
def test_unsound_estimates_are_refused(content, cause, saved):
    with pytest.raises(cs.CorrsensError, match=cause):
        read_estimates(saved(content))


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.sampled_from([*ESTIMATES.values(), *COVARIANCES.values()]), st.data())
def test_an_export_that_has_lost_lines_is_refused_or_keeps_its_numbers(
    tmp_path_factory, case, data
):
    content, names = case
    lines = content.splitlines()
    start = data.draw(st.integers(0, len(lines) - 1))
    del lines[start : start + data.draw(st.integers(1, 3))]
    (path := tmp_path_factory.getbasetemp() / "lost.cov").write_text("\n".join(lines))
    with warnings.catch_warnings(), contextlib.suppress(cs.CorrsensError):
        warnings.simplefilter("ignore", cs.CorrsensWarning)
        if case in COVARIANCES.values():
            assert read_matrix(path, names, unit_diagonal=False).tolist() == COVARIANCE
        else:
            found = read_estimates(path)
            assert all(
                found.get(name, mean) == mean for name, mean in zip(names, MEANS, strict=True)
            )
