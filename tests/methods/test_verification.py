"""What the guarantee of the search rests on: fresh draws, and a budget of error probability."""

import numpy as np
import pytest
from scipy import stats

import corrsens as cs
from corrsens._methods.fixing import verify
from corrsens._methods.fixing.method import PROPOSAL_BLOCKS, FindFixable
from corrsens._methods.fixing.propose import Part, Proposal
from corrsens._methods.fixing.runs import NOTHING, SearchRuns
from corrsens._methods.outputs.outputs import as_outputs
from corrsens._methods.plan import make_plan
from corrsens._views.result import findings_of

pytestmark = pytest.mark.filterwarnings("ignore::corrsens.CorrsensWarning")

SEARCHES = 40
MOST_WRONG = stats.binom.ppf(0.999, SEARCHES, 0.05)


def normal(k):
    return cs.Inputs.normal(np.zeros(k), np.eye(k))


def verifier_of(model, k, confidence=0.95, rng=0):
    """With the blocks of a proposal run already."""
    pool = make_plan(normal(k), FindFixable(), rng).points
    runs = SearchRuns(
        pool, np.arange(k), lambda x: as_outputs(model(x), len(x), None), None, drop_failed=False
    )
    runs.run([(NOTHING, range(PROPOSAL_BLOCKS))])
    return verify.Verifier(runs, FindFixable(), confidence, [0] * k)


def proposal_of(factors, core=()):
    return Proposal([Part(frozenset([n])) for n in factors], frozenset(core), 0.5)


def times_verified(model, k, proposal):
    verifiers = [verifier_of(model, k, rng=seed) for seed in range(SEARCHES)]
    for verifier in verifiers:
        verifier.verify(proposal)
    return sum(verifier.verified is not None for verifier in verifiers)


@pytest.fixture
def tails(monkeypatch):
    """The error probability of each look. Every bound just fails, so that all looks are taken."""
    taken, measure = [], verify.fixing_error

    def failing(scale, changes, tail, **options):
        numbers = measure(scale, changes, tail, **options)
        taken.append(tail)
        numbers[1:] = [[0], [0.0101]]
        return numbers

    monkeypatch.setattr(verify, "fixing_error", failing)
    return taken


def slight(x):
    return x[:, 0] + 0.001 * x[:, 1:].sum(axis=1)


@pytest.mark.parametrize("confidence", [0.95, 0.99])
def test_all_looks_together_spend_no_more_than_the_error_probability(tails, confidence):
    verifier = verifier_of(slight, 12, confidence)
    # Each retreat keeps a core, so that there is one to test at every turn.
    verifier._without_culprits = lambda parts, _: Proposal(parts[:-1], parts[0].members, 0.5)
    verifier.verify(proposal_of(range(1, 12), core=[1]))
    spent = sum(tails)
    assert verifier.verified is None
    assert 0.9 * (1 - confidence) < spent <= (1 - confidence) * (1 + 1e-12)


@pytest.mark.usefixtures("tails")
def test_each_proposal_is_tested_on_draws_that_nothing_has_seen():
    verifier = verifier_of(slight, 12)
    verifier.verify(proposal_of(range(1, 12)))
    tested = [check.blocks for check in verifier.latest.values()]
    assert len(tested) > 2
    blocks = [*range(PROPOSAL_BLOCKS), *(block for each in tested for block in each)]
    assert len(blocks) == len(set(blocks))


def test_a_core_passes_by_its_bound_and_not_by_its_estimate():
    def model(x):  # x2 costs 1.05%, so half of its estimates are below 1%.
        return x @ [1, np.sqrt(0.0105 * 2 / 0.9895), 1]

    assert times_verified(model, 3, proposal_of([1, 2], core=[1])) <= MOST_WRONG


def test_a_set_must_pass_for_the_output_that_it_changes_most():
    def model(x):  # x2 costs nothing for one output, and 1.05% for the other.
        return {"a": x[:, 0], "b": x @ [1, np.sqrt(0.0105 / 0.9895)]}

    assert times_verified(model, 2, proposal_of([1])) <= MOST_WRONG


def test_blocks_in_which_an_output_stands_still_do_not_clear_a_set_for_it():
    calls = []

    def model(x):  # The second output is seen to vary before the verification, and never in it.
        calls.append(x)
        return np.column_stack([x[:, 0], np.where(np.isin(x[:, 0], calls[0][:, 0]), x[:, 0], 0)])

    assert not findings_of(cs.find_fixable(model, normal(2))).verified.values
