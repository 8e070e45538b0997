"""The search for a set of inputs to fix or to tie: propose it, verify it, and sort the others.

docs/fixing.md tells the steps. The modules build on each other in this order:

- `pool` has the draws, and `runs` runs the model at some of them, each with a set removed.
- `steps` and `slopes` make a simple model of each output from a few of those runs.
- `forecast` has its predictions for one set, and `order` and `expectation` the costs of all sets.
- `propose` chooses a set, with `correlated_sets` for partners and `blame` for surprises.
- `verify` tests the set on fresh draws, by the confidence bounds of `bound`.
- `alone`, `answer` and `search_notes` make the findings.
"""

import dataclasses

from corrsens._arrays import Floats
from corrsens._inputs.inputs import Inputs, removal_settings
from corrsens._methods import finite_draws
from corrsens._methods.fixing.alone import measure_costly_parts
from corrsens._methods.fixing.answer import findings_of_search
from corrsens._methods.fixing.categories import blocks_for_categories
from corrsens._methods.fixing.method import FindFixable
from corrsens._methods.fixing.pool import Pool
from corrsens._methods.fixing.propose import Proposer
from corrsens._methods.fixing.runs import Evaluate, OutOfDrawsError, OutOfRunsError, SearchRuns
from corrsens._methods.fixing.verify import Verifier
from corrsens._methods.method import make_result
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.notes import Note
from corrsens._results.series import Axis
from corrsens._views.result import Result


def search(
    inputs: Inputs,
    method: FindFixable,
    points: Floats,
    evaluate: Evaluate,
    bootstrap: Bootstrap,
    *,
    drop_failed: bool,
    axis: Axis = None,
) -> Result:
    """Search in rounds, as a deterministic function of the arguments and the model's values.

    `points` are those of the method. `evaluate` gets each round's (n, inputs) points, none twice,
    and returns (n, outputs) values with the outputs' names. The budget decides only where the
    search stops, so the runs under a smaller one are the first runs under a larger one.
    """
    pool = Pool(inputs, points, ties=method.tie)
    joint, confidence = pool.joint, bootstrap.confidence
    runs = SearchRuns(pool, method, evaluate, drop_failed=drop_failed, axis=axis)
    needed = blocks_for_categories(joint)
    of_factors = [int(needed[joint.factor_of == n].max()) for n in range(len(joint.factors))]
    most = method.most_blocks(joint.k) - method.first_blocks(joint.k)
    too_rare = frozenset(n for n, blocks in enumerate(of_factors) if blocks > most)
    verifier = Verifier(runs, method, confidence, of_factors)
    proposer, ending = Proposer(runs, method, too_rare), None
    try:
        proposer.measure_slopes()
        verifier.verify(proposer)
        measure_costly_parts(
            runs, proposer.expectation, verifier.members, method.threshold, confidence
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
    findings = findings_of_search(runs, proposer, verifier, method.threshold, confidence, ending)
    findings.notes += finite_draws.size_notes(
        joint,
        "The bounds of the search hold for these draws, and do not allow for that. To allow for "
        "it, measure the set with plan_fixing, or the method fixing.",
        least=len(verifier.verified.sample.blocks) if verifier.verified else 0,
    )
    counts = {"runs": len(runs), "rounds": runs.rounds, "dropped_blocks": runs.dropped}
    settings = dataclasses.asdict(method) | counts | finite_draws.size_settings(joint)
    settings |= removal_settings(inputs)
    return make_result(findings, method, bootstrap, settings)
