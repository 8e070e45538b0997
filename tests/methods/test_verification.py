"""What the guarantee of the search rests on: fresh draws, a budget of errors, and a true bound."""

import numpy as np
import pytest
from scipy import stats
from support import ignoring_notes

import corrsens as cs
from corrsens._methods.fixing import verify
from corrsens._methods.fixing.method import FindFixable
from corrsens._methods.fixing.pool import Pool
from corrsens._methods.fixing.propose import Proposer
from corrsens._methods.fixing.runs import SearchRuns
from corrsens._methods.outputs.outputs import as_outputs
from corrsens._methods.plan import make_plan

pytestmark = ignoring_notes

SEARCHES = 60
MOST_WRONG = stats.binom.ppf(0.999, SEARCHES, 0.05)
SLOPE = np.sqrt(0.0105 / 0.9895)


def normal(k):
    return cs.Inputs.normal(np.zeros(k), np.eye(k))


def forced(model, k, members, rng):
    """A verifier, a proposer, and its proposal of a set that it would not have chosen."""
    method = FindFixable()
    pool = Pool(normal(k), make_plan(normal(k), method, rng).points, ties=False)
    runs = SearchRuns(pool, method, lambda x: as_outputs(model(x), len(x), None), drop_failed=False)
    proposer = Proposer(runs, method, frozenset())
    proposer.measure_slopes()
    proposal = proposer._trial(frozenset(members))
    proposer.propose = lambda: proposal
    return verify.Verifier(runs, method, 0.95, [0] * k), proposer, proposal


@pytest.fixture
def looks(monkeypatch):
    """The set, sample and error probability of each look. Every bound just fails."""
    taken, measure = [], verify.cost_with_bounds

    def failing(forecast, sample, tail):
        numbers = measure(forecast, sample, tail)
        taken.append((forecast, sample, tail))
        numbers[1:] = [[0], [0.0101]]
        return numbers

    monkeypatch.setattr(verify, "cost_with_bounds", failing)
    return taken


def graded(x):
    return x[:, 0] + x[:, 1:] @ np.linspace(0.005, 0.03, 11)


@pytest.mark.parametrize("confidence", [0.95, 0.99])
def test_all_looks_together_spend_the_error_probability(looks, confidence):
    result = cs.find_fixable(graded, normal(12), confidence=confidence)
    assert "fixable" not in set(result.fixing()["verdict"])
    assert sum(tail for _, _, tail in looks) == pytest.approx(1 - confidence)


def test_each_proposal_is_tested_on_blocks_that_nothing_has_seen(looks):
    cs.find_fixable(graded, normal(12))
    last = {sample.blocks.start: (forecast, sample.blocks) for forecast, sample, _ in looks}
    assert len(last) > 2
    blocks = [block for _, own in last.values() for block in own]
    assert len(blocks) == len(set(blocks))
    assert all(
        forecast.tried[~forecast.is_in_tail].max() < min(blocks) for forecast, _ in last.values()
    )


ABOVE_THE_THRESHOLD = {
    "predicted exactly": lambda x: x @ [1, SLOPE],
    "not predicted": lambda x: x[:, 0] * (1 + SLOPE * x[:, 1]),
    "for one output of two": lambda x: {"a": x[:, 0], "b": x @ [1, SLOPE]},
    "in 1 of 20 cases": lambda x: x[:, 0] + np.sqrt(0.2121) * (np.abs(x[:, 1] - 1) < 0.1033),
}


@pytest.mark.parametrize("kind", ABOVE_THE_THRESHOLD)
def test_a_set_that_costs_a_little_too_much_seldom_passes_even_if_it_is_proposed(kind):
    passed = 0
    for seed in range(SEARCHES):
        verifier, proposer, _ = forced(ABOVE_THE_THRESHOLD[kind], 2, [1], seed)
        verifier.verify(proposer)
        passed += verifier.verified is not None
    assert passed <= MOST_WRONG


def test_a_second_mode_that_few_draws_show_seldom_passes():
    """It sets in where fifteen inputs are high together, which their own tails hardly show."""
    edge = stats.norm.isf(0.05)
    mean = stats.norm.pdf(edge) - 0.05 * edge
    square = 0.05 * (1 + edge**2) - edge * stats.norm.pdf(edge)
    size = np.sqrt(0.0105 / (square - 0.0105 * (square - mean**2)))

    def model(x):
        return x[:, 0] + size * np.maximum(0, x[:, 1:].sum(axis=1) / np.sqrt(15) - edge)

    passed, searches = 0, 400
    for seed in range(searches):
        verifier, proposer, proposal = forced(model, 16, range(1, 16), seed)
        passed += verifier._test(proposal, [verify.Look(77)], 1, proposer).bound < 0.01
    assert passed <= 0.05 * searches


def test_guided_draws_and_a_poor_prediction_leave_the_estimate_unbiased():
    """Fixing x2 in x1 + 0.1·x2·(1 + x1) costs 0.02 / 1.02. The slopes miss the interaction."""
    found = []
    for seed in range(SEARCHES):
        verifier, _, proposal = forced(
            lambda x: x[:, 0] + 0.1 * x[:, 1] * (1 + x[:, 0]), 2, [1], seed
        )
        found.append(verifier._look(proposal, 100, verify.Look(300, 300), 0.5).numbers[:, 0])
    value, low, high = np.transpose(found)
    assert abs(value.mean() - 0.02 / 1.02) < 4 * stats.sem(value)
    assert np.sum((low > 0.02 / 1.02) | (high < 0.02 / 1.02)) <= MOST_WRONG


def test_blocks_in_which_an_output_stands_still_do_not_clear_a_set_for_it():
    calls = []

    def model(x):  # The second output is seen to vary before the verification, and never in it.
        calls.append(x)
        return np.column_stack([x[:, 0], np.where(np.isin(x[:, 0], calls[0][:, 0]), x[:, 0], 0)])

    assert "fixable" not in set(cs.find_fixable(model, normal(2)).fixing()["verdict"])
