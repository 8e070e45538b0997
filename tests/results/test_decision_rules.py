"""The decisions on intervals that are given, so that each rule is tried alone."""

import numpy as np

from corrsens._methods.method import make_result
from corrsens._methods.variance.sobol import Sobol
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.findings import Findings
from corrsens._results.measures import FIRST_ORDER, FIXING_SHARE


def result_of(*estimates):
    """From (output, effect, measure, rows of value, low and high)."""
    findings = Findings(list(dict.fromkeys(output for output, *_ in estimates)))
    for output, effect, measure, rows in estimates:
        findings.add(
            [output], effect, measure, list("abcde")[: len(rows)], np.transpose(rows)[:, None]
        )
    return make_result(findings, Sobol(), Bootstrap(200), {})


def test_a_rank_is_clear_only_above_the_intervals_of_all_lower_ranks():
    rows = [[0.5, 0.45, 0.55], [0.3, 0.25, 0.35], [0.1, 0.08, 0.12], [0.05, 0, 0.26]]
    rows.append([0.6, 0.5, 0.7])
    ranking = result_of(("y", "plain", FIRST_ORDER, rows)).prioritization()
    assert ranking["input"].tolist() == list("eabcd")
    assert ranking["clear"].tolist() == [False, True, False, False, True]


def test_an_input_counts_only_through_others_if_it_does_so_for_every_output():
    small, large = [0.001, 0, 0.002], [0.3, 0.2, 0.4]
    verdicts = result_of(
        ("y", "correlated", FIXING_SHARE, [large, large]),
        ("y", "uncorrelated", FIXING_SHARE, [small, small]),
        ("z", "correlated", FIXING_SHARE, [large, large]),
        ("z", "uncorrelated", FIXING_SHARE, [small, large]),
    ).fixing()
    assert verdicts.query("only_correlated")["input"].tolist() == ["a"]
