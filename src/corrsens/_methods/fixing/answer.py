"""From the runs of a search to its findings: the set, each factor's cost alone, and the notes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from corrsens._arrays import Bools, Floats
from corrsens._inputs.inputs import shown_values
from corrsens._methods.fixing import notes, search_notes
from corrsens._methods.fixing.alone import costs_alone
from corrsens._methods.fixing.error import UNBOUNDED, Scale
from corrsens._methods.fixing.expectation import Curve
from corrsens._methods.fixing.pool import NOTHING, Members, Pool
from corrsens._methods.fixing.propose import Proposer
from corrsens._methods.fixing.runs import SearchRuns
from corrsens._methods.fixing.verify import Check, Verifier
from corrsens._results.findings import Findings
from corrsens._results.measures import FIXING_ERROR
from corrsens._results.notes import Note
from corrsens._results.series import Layout
from corrsens._results.verified import VerifiedSet

# Ours: the others must explain this much of an input's variance for a tie to be worth suggesting,
# and from the second figure it is so even if the tie would cost more than the threshold.
_WORTH_TYING, _ALWAYS_WORTH_TYING = 0.5, 0.9


def findings_of_search(
    runs: SearchRuns,
    proposer: Proposer,
    verifier: Verifier,
    threshold: float,
    confidence: float,
    ending: Note | None,
) -> Findings:
    """`ending` says why a search ended early."""
    factors, axes = runs.pool.joint.factors, runs.axes
    findings, columns = Findings(axes.own.columns), slice(len(axes.own.columns))
    findings.layout = axes.own
    varies = np.zeros(len(runs.layout.outputs), dtype=bool)
    if runs.blocks:  # A tiny budget may have gone on draws that failed.
        findings.draws = runs.values(NOTHING, runs.rows(range(runs.blocks)))[columns]
        varies = runs.scale.varies
    # Where nothing was ever seen to move, there is no variance to take a share of.
    check = verifier.verified if varies.any() else None

    numbers = _of_factors(runs, runs.layout, confidence)
    # So few blocks cannot clear an input.
    numbers[2][:, numbers[1].max(axis=0) <= threshold] = np.inf
    if check and len(check.members) == 1:
        numbers[:, :, min(check.members)] = check.numbers
    numbers[:, ~varies[:, None] & (numbers[0] == 0)] = np.nan
    if runs.layout.series:  # Each point by itself decides nothing.
        of_points = _of_factors(runs, Layout(runs.layout.columns, {}), confidence)
        of_points[2, of_points[1] <= threshold] = np.inf
        findings.add(axes.own.columns, "plain", FIXING_ERROR, factors, of_points[:, columns])

    verified = replace(
        _verified_set(runs, check, threshold, is_complete=ending is None),
        partners=_partners(runs.pool, numbers, threshold, verifier.members),
    )
    if verifier.has_proposal and varies.any():
        matters = frozenset(np.flatnonzero((numbers[1] > threshold).any(axis=0)).tolist())
        curve = proposer.final_curve(check.members if check else NOTHING, matters)
        verified = _with_trade_off(verified, factors, curve, check)
    views = [(findings, axes.first)]
    if axes.own.guessed:
        findings.on_other_axis = findings.copy_of_estimates()
        views.append((findings.on_other_axis, axes.second))
    for view, rows in views:
        view.add(runs.outputs, "plain", FIXING_ERROR, factors, numbers[:, rows])
        view.verified = verified
        if check:
            view.verified = _with_costs(
                verified, runs.outputs, check.numbers[:, rows], varies[rows]
            )
    findings.notes += (
        [ending]
        if ending
        else search_notes.on_the_others(runs, proposer, verifier, numbers, threshold)
    )
    findings.notes += search_notes.on_the_runs(runs)
    if check:
        blocks = check.sample.blocks
        findings.draws_fixed = runs.values(check.members, runs.rows(blocks))[columns]
        findings.first_fixed = blocks.start
        findings.notes += search_notes.on_the_set(runs, check, threshold)
    return findings


def _of_factors(runs: SearchRuns, layout: Layout, confidence: float) -> Floats:
    """The (3, outputs, factors) costs. Factors under one constraint each have that of them all."""
    pool = runs.pool
    numbers = np.full((3, len(layout.outputs), len(pool.joint.factors)), np.nan)
    if runs.blocks > 1:
        scale = Scale(runs.values(NOTHING, runs.rows(range(runs.blocks))), layout)
        of_parts = costs_alone(runs, pool.parts, scale, confidence)
        of_parts[:, ~scale.varies[:, None] & (of_parts[0] == 0)] = np.nan
        for n, part in enumerate(pool.parts):
            numbers[:, :, list(part)] = of_parts[:, :, [n]]
    return numbers


def _verified_set(
    runs: SearchRuns, check: Check | None, threshold: float, *, is_complete: bool
) -> VerifiedSet:
    """The set without its costs, which depend on the axes of the series."""
    pool, members = runs.pool, check.members if check else NOTHING
    joint, inputs = pool.joint, pool.inputs
    values = dict(
        compress(zip(joint.names, pool.values.tolist(), strict=True), pool.columns(members))
    )
    ties = pool.ties_of(members) if pool.ties and members else None
    return VerifiedSet(
        values=shown_values(inputs, ties.constants if ties else values),
        ties=ties.formulas if ties else {},
        tie_tables=ties.tables if ties else {},
        threshold=float(threshold),
        cost=0.0,
        bound=0.0,
        output=runs.outputs[0],
        blocks=len(check.sample.blocks) if check else 0,
        rarest=notes.rarest_seen(len(check.sample.blocks)) if check else 1.0,
        harmless_alone=[],
        is_complete=is_complete,
        groups=[joint.factors[n] for n in sorted(members) if joint.factors[n] in joint.groups],
        on_top_of=len(inputs) - joint.k - len(inputs._held),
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


def _with_trade_off(
    verified: VerifiedSet, factors: Sequence[str], curve: Curve, check: Check | None
) -> VerifiedSet:
    """The curve, made to pass through the cost that was measured for the set."""
    expected = np.where(curve.expected < UNBOUNDED, curve.expected, np.inf)
    expected *= verified.threshold
    if check:
        count = curve.count(check.members)
        predicted = expected[count - 1]
        expected[count:] = np.maximum(expected[count:] + check.cost - predicted, 0)
        expected[:count] *= check.cost / predicted if predicted else 1
        expected[count - 1] = check.cost
    order = [[factors[n] for n in sorted(part)] for part in curve.order]
    return replace(verified, order=order, expected=expected.tolist())


def _partners(pool: Pool, numbers: Floats, threshold: float, members: Members) -> dict[str, str]:
    """The inputs that would cost far less if they were tied, each with its closest partner."""
    joint = pool.joint
    if pool.ties or not joint.dependent:
        return {}
    costs, own = np.fmax.reduce(numbers[0])[joint.factor_of], np.diag(pool.precision)
    explained = 1 - 1 / own
    is_cheap_if_tied = (costs / own < threshold) | (explained > _ALWAYS_WORTH_TYING)
    is_due = (costs > threshold) & (explained > _WORTH_TYING) & is_cheap_if_tied
    is_due &= joint.alone[joint.factor_of] & ~pool.columns(members)
    partial = np.abs(pool.precision) / np.sqrt(np.outer(own, own)) - np.eye(joint.k)
    return {joint.names[i]: joint.names[partial[i].argmax()] for i in np.flatnonzero(is_due)}
