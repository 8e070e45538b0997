"""The estimators of Shapley effects.

With y_u the output once the set u is redrawn given the rest, t(u) = E (y_u - y_0)² / 2 is the
variance that stays when all else is learnt. A factor's Shapley effect is its mean gain in t over
all orders, divided by t(all) = Var Y (Song et al. 2016). In each block the gains add up to that
block's term of t(all), so the estimates add up to 1.
"""

from collections.abc import Sequence

import numpy as np

from corrsens._arrays import Bools, Floats, Ints
from corrsens._inputs.joint import Joint
from corrsens._methods import shares
from corrsens._methods.outputs.outputs import Outputs, standardized
from corrsens._methods.outputs.pooling import Fraction, Pool
from corrsens._methods.outputs.shuffling import steps_look_unrelated, unrelated_note
from corrsens._methods.shapley import subsets
from corrsens._results.bootstrap import Bootstrap, Resamples
from corrsens._results.findings import Findings
from corrsens._results.learning import Step
from corrsens._results.measures import SHAPLEY, Effect


def measure(
    joint: Joint, x: Floats, outputs: Outputs, bootstrap: Bootstrap, turn: Ints | None
) -> Findings:
    """The effects with their notes: from all subsets, or from passes with the factors' `turn`."""
    findings, resamples = Findings(outputs.names), bootstrap.over(len(x))
    findings.draws = outputs.values[:, :, [0, -1]].reshape(len(outputs.names), -1)
    # For each block and factor, two runs between which that factor is redrawn.
    if turn is None:
        after = np.tile(2 ** np.arange(len(joint.factors)), (len(x), 1))
        before = np.zeros_like(after)
    else:
        before, after = turn, turn + 1
    old, new = (
        np.take_along_axis(x, runs[:, None, joint.factor_of], axis=1)[:, 0]
        for runs in (before, after)
    )
    steps = (new - old)[:, joint.first_members]
    untried = joint.factors_with(shares.hardly_moved(joint, old, new))

    def add(names: Sequence[str], found: Floats) -> None:
        if turn is None:
            curves = _learning_curves(joint.factors, found, resamples, untried)
            findings.learning.update(zip(names, curves, strict=True))
            found = subsets.shapley_effects(found)
        findings.add(names, Effect.PLAIN, SHAPLEY, joint.factors, resamples.interval(found))

    pool: Pool[None] = Pool(outputs)
    for batch in outputs.batches(max(len(x), resamples.count) * x.shape[1]):
        y, scales = standardized(batch.values.swapaxes(1, 2))
        fraction = shapley_fraction(y, turn, resamples, independent=not joint.dependent)
        pool.add(batch.names, None, fraction)
        add(batch.names, fraction.value)
        heavy = shares.heavy_tails(y[:, [0, -1]], [_at(y, after) - _at(y, before)])
        for n, (output, values) in enumerate(batch.items()):
            is_checked = scales[n] and output in outputs.inspected
            if is_checked and steps_look_unrelated(values, before, after, steps):
                findings.notes.append(unrelated_note(output))
                continue
            if heavy[n].any():
                findings.notes.append(shares.heavy_tail_note(output, joint.factors, heavy[n]))
            shares.note_on_indices(findings, output, values)
    if pool.names:
        add(pool.names, pool.sums[None].value)
        shares.note_on_series(findings, outputs)
    shares.doubt_unmoved(findings, joint, old, new)
    return findings


def _at(y: Floats, runs: Ints) -> Floats:
    """(outputs, factors, blocks) of (outputs, runs, blocks), at each (blocks, factors) run."""
    return np.take_along_axis(y, runs.T[None], axis=1)


def shapley_fraction(
    y: Floats, turn: Ints | None, resamples: Resamples, *, independent: bool
) -> Fraction:
    """Over the variance: t of each set, or with a `turn` each factor's gain in t."""
    terms = (y - y[:, :1]) ** 2 / 2
    variance = resamples.means(terms[:, -1:])
    # Independent inputs make a second block for free, from b back to a.
    if turn is None:
        if independent:
            terms = (terms + (y[:, ::-1] - y[:, -1:]) ** 2 / 2) / 2
        return Fraction(resamples.means(terms), variance)
    if independent:
        terms = (terms - (y - y[:, -1:]) ** 2 / 2) / 2
    return Fraction(resamples.means(_at(np.diff(terms, axis=1), turn)), variance)


def _learning_curves(
    factors: Sequence[str], t: Floats, resamples: Resamples, untried: Bools
) -> list[list[Step]]:
    """Each output's curve, from the (1 + resamples, outputs, sets) shares t."""
    unlearnt = resamples.interval(t)
    if resamples.count:
        # The runs do not show how much an input leaves that has hardly moved in them.
        unlearnt[2][:, subsets.members(len(factors))[:, untried].any(axis=1)] = np.inf
        # With all learnt nothing is left, even in a resample without variance.
        unlearnt[1:, :, 0] = 0
    return [subsets.learning_curve(factors, own[:, ::-1]) for own in unlearnt.swapaxes(0, 1)]
