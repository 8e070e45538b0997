"""From the runs of a search to its findings: the set, each factor's cost alone, and the notes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from corrsens._arrays import Bools, Floats
from corrsens._inputs.inputs import Inputs, joint_of, shown_values, without_fixed
from corrsens._methods.fixing import notes
from corrsens._methods.fixing.categories import rare_category_note
from corrsens._methods.fixing.error import Scale, fixing_error
from corrsens._methods.fixing.method import PROPOSAL_BLOCKS, FindFixable
from corrsens._methods.fixing.runs import NOTHING, SearchRuns
from corrsens._methods.fixing.verify import Check, Verifier
from corrsens._methods.outputs.failure_codes import failure_code_notes
from corrsens._methods.outputs.failure_ranges import where_runs_fail
from corrsens._methods.outputs.outputs import Outputs
from corrsens._results.findings import Findings
from corrsens._results.measures import FIXING_ERROR
from corrsens._results.notes import Note
from corrsens._results.series import Layout
from corrsens._results.verified import VerifiedSet

# A heavy tail gets no note where the bound is below this share of the threshold. Ours.
_FAR_BELOW = 0.01


def costs_alone(runs: SearchRuns, factors: int, confidence: float) -> Floats:
    """The (3, outputs, factors) fixing errors. They are NaN for a factor never fixed alone."""
    numbers = np.full((3, len(runs.layout.outputs), factors), np.nan)
    if runs.blocks < 2:
        return numbers
    scale, tail = runs.scale(range(runs.blocks)), (1 - confidence) / 2
    for factor in range(factors):
        alone = frozenset([factor])
        if (blocks := runs.measured(alone)) > 1:
            changes = scale.sizes(runs.changes(alone, range(blocks), scale))
            numbers[:, :, factor] = fixing_error(scale, changes, tail, extrapolate=True)
    return numbers


def _costs_of_points(
    runs: SearchRuns, factors: int, check: Check | None, confidence: float
) -> Floats:
    """`costs_alone` for each column by itself, which decide nothing."""
    numbers = np.full((3, len(runs.layout.columns), factors), np.nan)
    if runs.blocks < 2:
        return numbers
    apart = Layout(runs.layout.columns, {})
    of_all = Scale(runs.values(NOTHING, range(runs.blocks)), apart)
    for factor in range(factors):
        alone = frozenset([factor])
        blocks, scale = range(runs.measured(alone)), of_all
        if check and check.members == alone:
            blocks, scale = check.blocks, Scale(runs.values(NOTHING, check.blocks), apart)
        if len(blocks) > 1:
            changes = runs.changes(alone, blocks, scale)
            numbers[:, :, factor] = fixing_error(scale, changes, (1 - confidence) / 2)
    numbers[:, ~of_all.varies[:, None] & (numbers[0] == 0)] = np.nan
    return numbers


def findings_of_search(
    inputs: Inputs,
    values: Floats,
    runs: SearchRuns,
    verifier: Verifier,
    method: FindFixable,
    confidence: float,
    ending: Note | None,
) -> Findings:
    """`values` are the fixing values of all inputs, and `ending` says why a search ended early."""
    factors, axes, threshold = joint_of(inputs).factors, runs.axes, method.threshold
    findings, columns = Findings(axes.own.columns), slice(len(axes.own.columns))
    findings.layout = axes.own
    varies = np.zeros(len(runs.layout.outputs), dtype=bool)
    if runs.blocks:  # A tiny budget may have gone on draws that failed.
        findings.draws = runs.values(NOTHING, range(runs.blocks))[columns]
        varies = runs.scale(range(runs.blocks)).varies
    # Where nothing was ever seen to move, there is no variance to take a share of.
    check = verifier.verified if varies.any() else None
    members = check.members if check else NOTHING

    numbers = costs_alone(runs, len(factors), confidence)
    _open_upper_ends(numbers, runs, verifier, threshold)
    is_outside = ~np.isin(np.arange(len(factors)), list(members))
    is_cheap = (numbers[2] < threshold) & is_outside & varies.any()
    harmless = np.flatnonzero(is_cheap.all(axis=0)).tolist()
    unmeasured = list(compress(factors, np.isnan(numbers[0, 0]) & is_outside))
    if check and len(members) == 1:
        numbers[:, :, min(members)] = check.numbers
    numbers[:, ~varies[:, None] & (numbers[0] == 0)] = np.nan
    if runs.layout.series:
        of_points = _costs_of_points(runs, len(factors), check, confidence)
        of_points[2, np.isinf(numbers[2, runs.layout.owner]) & ~np.isnan(of_points[0])] = np.inf
        findings.add(axes.own.columns, "plain", FIXING_ERROR, factors, of_points[:, columns])

    verified = _verified_set(inputs, values, runs, check, threshold, is_complete=ending is None)
    views = [(findings, axes.first)]
    if axes.own.guessed:
        findings.on_other_axis = findings.copy_of_estimates()
        views.append((findings.on_other_axis, axes.second))
    for view, rows in views:
        view.add(runs.outputs, "plain", FIXING_ERROR, factors, numbers[:, rows])
        cheap = list(compress(factors, is_cheap[rows].all(axis=0)))
        view.verified = replace(verified, harmless_alone=cheap)
        if check:
            costs = check.numbers[:, rows]
            view.verified = _with_costs(view.verified, runs.outputs, costs, varies[rows])
    if ending:
        findings.notes.append(ending)
    findings.notes += _notes_on_failures(inputs, runs)
    if findings.draws is not None:
        findings.notes += failure_code_notes(Outputs(axes.own.columns, findings.draws))
    if runs.blocks > 1:
        findings.notes += [notes.constant_note(name) for name in compress(runs.outputs, ~varies)]
    if check:
        findings.draws_fixed = runs.values(members, check.blocks)[columns]
        findings.first_fixed = check.blocks.start
        findings.notes += _notes_on_set(runs, check, factors, threshold)
    if verifier.blocks_wanted and not ending:
        findings.notes.append(notes.steps_note(verifier.blocks_wanted))
    is_open = np.isinf(numbers[2]).any(axis=0) & ~(numbers[1] > threshold).any(axis=0)
    is_rare = is_open & (np.array(verifier.for_categories) > runs.blocks)
    if is_rare.any() and not ending:
        remedy = "A lower rarest allows more blocks, as does plan_fixing"
        findings.notes.append(rare_category_note(list(compress(factors, is_rare)), remedy))
    findings.notes += _notes_on_tails(runs, factors, harmless, numbers[2] > _FAR_BELOW * threshold)
    findings.notes += _notes_on_others(runs, factors, harmless, method.rarest)
    if unmeasured and not ending:
        text = (
            "{inputs} were measured only in batches, which did not fit into the set. plan_fixing, "
            "or the method fixing, measures each alone."
        )
        findings.notes.append(Note("in_batches", text, inputs=unmeasured, warning=False))
    return findings


def _verified_set(
    inputs: Inputs,
    values: Floats,
    runs: SearchRuns,
    check: Check | None,
    threshold: float,
    *,
    is_complete: bool,
) -> VerifiedSet:
    """The set without its costs, which depend on the axes of the series."""
    joint, members = joint_of(inputs), check.members if check else NOTHING
    fixed = compress(zip(inputs.names, values.tolist(), strict=True), runs.columns(members))
    return VerifiedSet(
        values=shown_values(inputs, dict(fixed)),
        threshold=float(threshold),
        cost=0.0,
        bound=0.0,
        output=runs.outputs[0],
        blocks=len(check.blocks) if check else 0,
        rarest=notes.rarest_seen(len(check.blocks)) if check else 1.0,
        harmless_alone=[],
        is_complete=is_complete,
        groups=[joint.factors[n] for n in sorted(members) if joint.factors[n] in joint.groups],
        on_top_of=len(inputs._fixed) - len(inputs._held),
    )


def _with_costs(
    verified: VerifiedSet, outputs: Sequence[str], costs: Floats, varies: Bools
) -> VerifiedSet:
    """`costs` are the (3, outputs) fixing errors of the whole set."""
    return replace(
        verified,
        cost=float(costs[0].max()),
        bound=float(costs[2].max()),
        output=outputs[int(np.where(varies, costs[0], -1).argmax())],
        by_output=dict(compress(zip(outputs, costs.T.tolist(), strict=True), varies)),
    )


def _open_upper_ends(
    numbers: Floats, runs: SearchRuns, verifier: Verifier, threshold: float
) -> None:
    """Raise the upper bounds that would clear a factor on too few blocks, or against a check."""
    for factor in np.flatnonzero(numbers[1].max(axis=0) <= threshold).tolist():
        alone = frozenset([factor])
        suspicion = verifier.suspects.get(alone)
        least = suspicion.blocks if suspicion else PROPOSAL_BLOCKS
        if runs.measured(alone) < max(least, verifier.for_categories[factor]):
            numbers[2, :, factor] = np.inf
        if check := verifier.latest.get(alone):
            numbers[2, :, factor] = np.maximum(numbers[2, :, factor], check.numbers[2])


def _notes_on_tails(
    runs: SearchRuns, names: Sequence[str], harmless: Sequence[int], is_visible: Bools
) -> list[Note]:
    """Say where a verdict of harmless alone rests on a few of its blocks."""
    if not harmless:
        return []
    scale, is_heavy = runs.scale(range(runs.blocks)), np.zeros_like(is_visible)
    for factor in harmless:
        alone = frozenset([factor])
        changes = scale.sizes(runs.changes(alone, range(runs.measured(alone)), scale))
        is_heavy[:, factor] = notes.has_heavy_tail(scale.deviations, changes)
    is_noted = (is_heavy & is_visible)[runs.axes.first]
    remedy = "Measure before you fix one alone, by plan_fixing or the method fixing"
    # No warning, since nothing is vouched for, and so few blocks often look heavy by chance.
    return [
        notes.heavy_tail_note(output, list(compress(names, heavy)), remedy, warning=False)
        for output, heavy in zip(runs.outputs, is_noted, strict=True)
        if heavy.any()
    ]


def _notes_on_others(
    runs: SearchRuns, names: Sequence[str], harmless: Sequence[int], rarest: float
) -> list[Note]:
    """Say so where a verdict of harmless alone has not seen what the user has asked for."""
    blocks = min((runs.measured(frozenset([factor])) for factor in harmless), default=0)
    if not blocks or rarest >= FindFixable.rarest or notes.rarest_seen(blocks) <= rarest:
        return []
    text = (
        f"That {{inputs}} can be fixed alone rests on as few as {blocks:,} blocks. Rare events "
        f"were sought for the set only."
    )
    return [Note("few_blocks", text, inputs=[names[factor] for factor in harmless], warning=False)]


def _notes_on_failures(inputs: Inputs, runs: SearchRuns) -> list[Note]:
    found = []
    if runs.dropped:
        text = (
            f"{runs.dropped:,} of {runs.dropped + runs.blocks:,} blocks were dropped for failed "
            f"runs. The answer describes the inputs only where the model works."
        )
        joint, (x, failed) = joint_of(inputs), runs.draws_tried()
        text += where_runs_fail(
            without_fixed(inputs, x)[:, None], failed[:, None], joint.names, joint
        )
        found.append(Note("dropped", text))
    if failures := len(runs.failed_when_fixed):
        found.append(notes.failed_when_fixed_note(failures))
    return found


def _notes_on_set(
    runs: SearchRuns, check: Check, factors: Sequence[str], threshold: float
) -> list[Note]:
    names = [factors[n] for n in sorted(check.members)]
    scale = runs.scale(check.blocks)
    changes = scale.sizes(runs.changes(check.members, check.blocks, scale))
    is_heavy = notes.has_heavy_tail(scale.deviations, changes)
    is_heavy &= check.numbers[2] > _FAR_BELOW * threshold
    found = [
        notes.heavy_tail_note(output, names, "A lower rarest verifies on more blocks")
        for output in compress(runs.outputs, is_heavy)
    ]
    if unchanged := list(compress(runs.outputs, np.abs(changes).max(axis=1) == 0)):
        found.append(notes.no_change_note(unchanged, names, len(check.blocks), warning=False))
    return found
