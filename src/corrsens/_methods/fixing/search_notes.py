"""What a search has to say beside its set."""

from itertools import compress

import numpy as np

from corrsens._arrays import Floats
from corrsens._inputs.impossible_points import tying_cautions
from corrsens._methods.fixing import notes
from corrsens._methods.fixing.categories import rare_category_note
from corrsens._methods.fixing.error import carrying_blocks
from corrsens._methods.fixing.pool import NOTHING, Members, union
from corrsens._methods.fixing.propose import Proposer
from corrsens._methods.fixing.runs import SearchRuns
from corrsens._methods.fixing.verify import Check, Verifier
from corrsens._methods.outputs.failure_codes import failure_code_notes
from corrsens._methods.outputs.failure_ranges import where_runs_fail
from corrsens._methods.outputs.outputs import Outputs
from corrsens._results.notes import Note

# All ours; docs/gallery.md has how many wrong answers escape the warning of a heavy tail.
# It is not given where the bound is below this share of the threshold.
_FAR_BELOW = 0.01
# A tail is heavy where fewer draws than these carry the changes of the sample, or those predicted
# for the pool.
_FEW_IN_SAMPLE, _FEW_IN_POOL = 6, 32


def on_the_runs(runs: SearchRuns) -> list[Note]:
    found, pool = [], runs.pool
    if runs.dropped:
        tried = np.arange(runs.dropped + runs.blocks)
        text = (
            f"{runs.dropped:,} of {len(tried):,} blocks were dropped for failed runs. The answer "
            f"describes the inputs only where the model works."
        )
        failed = ~runs.works(tried)[:, None]
        text += where_runs_fail(pool.x[tried, None], failed, pool.joint.names, pool.joint)
        found.append(Note("dropped", text))
    elif runs.has_failed_draws:
        text = (
            "The model failed at draws that were chosen for their extreme values. They were "
            "dropped, so the answer describes the inputs only where the model works."
        )
        found.append(Note("dropped", text))
    if failures := runs.failed_when_removed:
        found.append(notes.failed_when_fixed_note(failures))
    if runs.blocks:
        columns = runs.axes.own.columns
        draws = runs.values(NOTHING, runs.rows(range(runs.blocks)))[: len(columns)]
        found += failure_code_notes(Outputs(columns, draws))
    if runs.blocks > 1:
        found += [notes.constant_note(name) for name in compress(runs.outputs, ~runs.scale.varies)]
    return found


def on_the_set(runs: SearchRuns, check: Check, threshold: float) -> list[Note]:
    names, sample, forecast = _names(runs, check.members), check.sample, check.proposal.forecast
    changes = forecast.changes(sample.rows).found
    is_heavy = carrying_blocks(np.sqrt(changes * sample.weights)) < _FEW_IN_SAMPLE
    is_heavy |= carrying_blocks(np.sqrt(forecast.in_pool)) < _FEW_IN_POOL
    # A change that only the tails have shown is as rare as one that few blocks carry.
    is_unchanged = ~changes.any(axis=1)
    is_heavy |= is_unchanged & forecast.changes(forecast.tried).found.any(axis=1)
    is_noted = is_heavy & (check.numbers[2] > _FAR_BELOW * threshold)
    found = [
        notes.heavy_tail_note(output, names, "A lower rarest verifies on more blocks")
        for output in compress(runs.outputs, is_noted)
    ]
    if unchanged := list(compress(runs.outputs, is_unchanged & ~is_noted)):
        found.append(notes.no_change_note(unchanged, names, len(sample.blocks), warning=False))
    if runs.pool.ties:
        cautions = tying_cautions(runs.pool.joint, [runs.pool.ties_of(check.members)])
        found += [
            Note("impossible", text.replace("{", "{{").replace("}", "}}")) for text in cautions
        ]
    return found


def on_the_others(
    runs: SearchRuns, proposer: Proposer, verifier: Verifier, costs: Floats, threshold: float
) -> list[Note]:
    """Why inputs that may look cheap are not in the set. `costs` are those of each alone."""
    found = []
    if verifier.blocks_wanted:
        found.append(notes.steps_note(verifier.blocks_wanted))
    is_open = ~(costs[1] > threshold).any(axis=0)
    undecided = frozenset(np.flatnonzero(is_open).tolist()) - verifier.members
    if rare := {n for n in undecided if verifier.for_categories[n] > runs.blocks}:
        remedy = "A lower rarest allows more blocks, as does plan_fixing"
        found.append(rare_category_note(_names(runs, frozenset(rare)), remedy))
    if spoilers := undecided & union(p for p, harm in proposer.hidden.items() if harm.cost > 1 / 2):
        text = (
            "In a few draws, {inputs} changed an output far more than in the others. That cost may "
            "be missing from the figures for each input alone."
        )
        found.append(Note("surprise", text, inputs=_names(runs, spoilers), warning=False))
    for part in runs.pool.parts:
        if len(part) > 1 and not part & verifier.members:
            text = (
                "In the draws, {inputs} keep a constraint. So they can be fixed only together, and "
                "each shows the cost of them all. With the option tie, some can follow the others."
            )
            found.append(Note("constraint", text, inputs=_names(runs, part), warning=False))
    return found


def _names(runs: SearchRuns, members: Members) -> list[str]:
    return [runs.pool.joint.factors[n] for n in sorted(members)]
