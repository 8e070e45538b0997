"""The search for a set of inputs to fix: propose it, verify it, and sort the others."""

import dataclasses

import numpy as np

from corrsens._arrays import Floats
from corrsens._inputs.inputs import Inputs, joint_of, without_fixed
from corrsens._methods.fixing.answer import costs_alone, findings_of_search
from corrsens._methods.fixing.method import PROPOSAL_BLOCKS, FindFixable
from corrsens._methods.fixing.propose import Proposer, links_between
from corrsens._methods.fixing.runs import Evaluate, OutOfDrawsError, OutOfRunsError, Runs
from corrsens._methods.fixing.verify import Verifier
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.notes import Note
from corrsens._results.result import Result, make_result

# The draws that show which inputs are correlated. Every pool has them.
_LINK_ROWS = 1024


def search(
    inputs: Inputs,
    method: FindFixable,
    pool: Floats,
    evaluate: Evaluate,
    bootstrap: Bootstrap,
    *,
    drop_failed: bool,
) -> Result:
    """Search in rounds, as a deterministic function of the arguments and the model's values.

    `pool` holds the method's points. `evaluate` gets each round's (n, inputs) points, none twice,
    and returns (n, outputs) values with the outputs' names. The budget decides only where the
    search stops, so the runs under a smaller one are the first runs under a larger one.
    """
    joint = joint_of(inputs)
    factor_by_name = dict(zip(joint.names, joint.factor_of.tolist(), strict=True))
    factor_of = np.array([factor_by_name.get(name, -1) for name in inputs.names])
    runs = Runs(pool, factor_of, evaluate, method.max_runs, drop_failed=drop_failed)
    verifier = Verifier(runs, method, bootstrap.confidence)
    links = links_between(without_fixed(inputs, pool[1:_LINK_ROWS]), joint.factor_of.tolist())
    ending = None
    try:
        verifier.verify(Proposer(runs, links, method.threshold).propose())
        _measure_the_rest(runs, verifier, len(joint.factors), method, bootstrap.confidence)
    except OutOfRunsError:
        text = (
            f"The search stopped after {len(runs):,} runs, since its next round needs max_runs of "
            f"at least {runs.needed:,}. The answer holds what was verified by then."
        )
        ending = Note("out_of_runs", text)
    except OutOfDrawsError:
        text = (
            "The search stopped early, since failed runs have used up its draws. The answer holds "
            "what was verified by then."
        )
        ending = Note("out_of_draws", text)
    findings = findings_of_search(
        inputs, pool[0], runs, verifier, method.threshold, bootstrap.confidence, ending
    )
    counts = {"runs": len(runs), "rounds": runs.rounds, "dropped_blocks": runs.dropped}
    settings = dataclasses.asdict(method) | counts
    if inputs._fixed:
        settings["fixed"] = inputs._fixed
    return make_result(findings, method.name, bootstrap, settings)


def _measure_the_rest(
    runs: Runs, verifier: Verifier, factors: int, method: FindFixable, confidence: float
) -> None:
    """One more round for the factors outside the set that may be harmless alone."""
    members = verifier.verified.members if verifier.verified else frozenset()
    value, _, high = costs_alone(runs, factors, confidence).max(axis=1)
    requests = []
    for factor in sorted(set(range(factors)) - members):
        alone = frozenset([factor])
        if alone in verifier.blamed and value[factor] < method.threshold / 10:
            # It seemed idle, and then spoilt a set: measure it on the blocks that showed this.
            requests.append((alone, range(verifier.blamed[alone])))
        elif 2 * value[factor] < method.threshold <= high[factor]:
            requests.append((alone, range(2 * PROPOSAL_BLOCKS)))
        elif value[factor] < method.threshold:
            requests.append((alone, range(PROPOSAL_BLOCKS)))
    runs.run(requests)
