"""The search for a set of inputs to fix: propose it, verify it, and sort the others."""

import dataclasses

import numpy as np

from corrsens._arrays import Floats
from corrsens._inputs.inputs import Inputs, joint_of, shown_values, without_fixed
from corrsens._methods import finite_draws
from corrsens._methods.fixing.answer import costs_alone, findings_of_search
from corrsens._methods.fixing.categories import blocks_for_categories
from corrsens._methods.fixing.correlated_sets import links_between
from corrsens._methods.fixing.method import PROPOSAL_BLOCKS, FindFixable
from corrsens._methods.fixing.propose import Proposer
from corrsens._methods.fixing.runs import (
    NOTHING,
    Evaluate,
    Members,
    OutOfDrawsError,
    OutOfRunsError,
    SearchRuns,
)
from corrsens._methods.fixing.verify import Verifier
from corrsens._methods.method import make_result
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.notes import Note
from corrsens._results.series import Axis
from corrsens._views.result import Result

# The draws that show which inputs are correlated. Every pool has them.
_LINK_ROWS = 1024
# Ours: below this share of the threshold, twice the blocks may show a factor to be harmless.
_HOPEFUL = 0.6
# Ours: from this multiple of the threshold, more blocks may show a factor to matter. It gets so
# many times those that would do if its estimate were right, but no more than the most.
_COSTLY, _SPARE, _MOST_BLOCKS = 1.5, 4, 96


def search(
    inputs: Inputs,
    method: FindFixable,
    pool: Floats,
    evaluate: Evaluate,
    bootstrap: Bootstrap,
    *,
    drop_failed: bool,
    axis: Axis = None,
) -> Result:
    """Search in rounds, as a deterministic function of the arguments and the model's values.

    `pool` holds the method's points. `evaluate` gets each round's (n, inputs) points, none twice,
    and returns (n, outputs) values with the outputs' names. The budget decides only where the
    search stops, so the runs under a smaller one are the first runs under a larger one.
    """
    joint = joint_of(inputs)
    factor_by_name = dict(zip(joint.names, joint.factor_of.tolist(), strict=True))
    factor_of = np.array([factor_by_name.get(name, -1) for name in inputs.names])
    runs = SearchRuns(
        pool, factor_of, evaluate, method.max_runs, drop_failed=drop_failed, axis=axis
    )
    needed = blocks_for_categories(joint)
    of_factors = [int(needed[joint.factor_of == n].max()) for n in range(len(joint.factors))]
    verifier = Verifier(runs, method, bootstrap.confidence, of_factors)
    links = links_between(without_fixed(inputs, pool[1:_LINK_ROWS]), joint.factor_of.tolist())
    ending = None
    try:
        verifier.verify(Proposer(runs, links, method.threshold).propose())
        _measure_the_rest(
            runs, verifier, len(joint.factors), method.threshold, bootstrap.confidence
        )
    except OutOfRunsError:
        text = (
            f"The search stopped at max_runs = {method.max_runs:,}, since its next round needs at "
            f"least {runs.needed:,} in all. The answer holds what was verified by then."
        )
        ending = Note("out_of_runs", text)
    except OutOfDrawsError:
        text = (
            "The search stopped early, since failed runs have used up its draws. The answer holds "
            "what was verified by then."
        )
        ending = Note("out_of_draws", text)
    findings = findings_of_search(
        inputs, pool[0], runs, verifier, method, bootstrap.confidence, ending
    )
    findings.notes += finite_draws.size_notes(
        joint,
        "The bounds of the search hold for these draws, and do not allow for that. To allow for "
        "it, measure the set with plan_fixing, or the method fixing.",
        least=len(verifier.verified.blocks) if verifier.verified else 0,
    )
    counts = {"runs": len(runs), "rounds": runs.rounds, "dropped_blocks": runs.dropped}
    settings = dataclasses.asdict(method) | counts | finite_draws.size_settings(joint)
    if inputs._fixed:
        settings["fixed"] = shown_values(inputs, inputs._fixed)
    return make_result(findings, method, bootstrap, settings)


def _measure_the_rest(
    runs: SearchRuns, verifier: Verifier, factors: int, threshold: float, confidence: float
) -> None:
    """One more round for the factors outside the set that more blocks may decide."""
    costs, requests = costs_alone(runs, factors, confidence), []
    for outputs in (runs.axes.first, runs.axes.second):
        requests += _requests(runs, verifier, costs[:, outputs].max(axis=1), threshold)
    runs.run(requests)


def _requests(
    runs: SearchRuns, verifier: Verifier, costs: Floats, threshold: float
) -> list[tuple[Members, range]]:
    """The blocks that each factor should get, given the (3, factors) costs so far."""
    members = verifier.verified.members if verifier.verified else NOTHING
    (value, low, high), requests = costs, []
    for factor in sorted(set(range(len(value))) - members):
        alone = frozenset([factor])
        suspicion = verifier.suspects.get(alone)
        if suspicion and not value[factor] > suspicion.cost / 2:
            # It seemed cheap, and then spoilt a set: measure it on the blocks that showed this.
            requests.append((alone, range(suspicion.blocks)))
        elif value[factor] < _HOPEFUL * threshold and high[factor] >= threshold:
            requests.append((alone, range(2 * PROPOSAL_BLOCKS)))
        elif value[factor] < threshold:
            requests.append((alone, range(PROPOSAL_BLOCKS)))
        elif value[factor] > _COSTLY * threshold and low[factor] <= threshold:
            blocks = _blocks_to_matter(runs.measured(alone), value[factor], low[factor], threshold)
            requests.append((alone, range(blocks)))
    return requests


def _blocks_to_matter(blocks: int, value: float, low: float, threshold: float) -> int:
    """How many should lift a lower bound over the threshold. Its margin falls as their root."""
    shortfall = np.log(value / low) / np.log(value / threshold)
    return int(min(_SPARE * blocks * shortfall**2, _MOST_BLOCKS))
