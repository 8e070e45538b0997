"""The estimators of Sobol' indices.

f_a and f_b, of shape (outputs, 1, blocks), are the centred outputs at two independent points. Row i
of f_c, (outputs, factors, blocks), shares factor i with b and all else with a. Each estimator gives
(1 + resamples, outputs, factors) parts of the variance, over that variance.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from corrsens._arrays import Floats
from corrsens._inputs.joint import Joint
from corrsens._methods import shares
from corrsens._methods.designs.transform import shared_pairs, shared_size, stepped_values
from corrsens._methods.outputs.outputs import Outputs, standardized
from corrsens._methods.outputs.pooling import Fraction, Pool
from corrsens._methods.outputs.shuffling import steps_look_unrelated, unrelated_note
from corrsens._methods.rare_effects import allow_for_unseen
from corrsens._results.bootstrap import Bootstrap, Resamples
from corrsens._results.findings import Findings
from corrsens._results.measures import FIRST_ORDER, FIXING_SHARE, SECOND_ORDER, TOTAL_ORDER, Measure

# The effect, the index, and the part of it; those of second order come in parts, to save memory.
_Key: TypeAlias = tuple[int, Measure, int]


def measure(
    joint: Joint, x: Floats, outputs: Outputs, bootstrap: Bootstrap, first: str, total: str
) -> Findings:
    """The indices by the estimators `first` and `total`, with their notes."""
    findings, resamples = Findings(outputs.names), bootstrap.over(len(x))
    effects = shared_pairs(joint)[: 2 if joint.dependent else 1]
    findings.draws = outputs.values[:, :, [0, shared_size(joint)]].reshape(len(outputs.names), -1)
    last = effects[-1]
    before, after = stepped_values(joint, x, last)
    # A group's step is judged by its first member's.
    steps = (after - before)[:, joint.first_members]
    pool: Pool[_Key] = Pool(outputs)
    slopes: Pool[None] = Pool(outputs)
    for batch in outputs.batches(max(len(x), resamples.count) * x.shape[1]):
        y, scales = standardized(batch.values.swapaxes(1, 2))
        changes = [y.take(pairs.after, axis=1) - y[:, :1] for pairs in effects]
        heavy = shares.heavy_tails(y[:, [0, shared_size(joint)]], changes)
        linear = shares.linear_share(changes[-1], steps.T) if joint.dependent else None
        if linear:
            slopes.add(batch.names, None, linear)
        fractions = pool.passing(batch.names, _fractions(joint, y, resamples, first, total))
        _add(findings, batch.names, joint, _intervals(fractions, resamples), linear)
        for n, (output, values) in enumerate(batch.items()):
            is_checked = scales[n] and output in outputs.inspected
            if is_checked and steps_look_unrelated(values, last.before, last.after, steps):
                findings.notes.append(unrelated_note(output))
                continue
            if heavy[n].any():
                findings.notes.append(shares.heavy_tail_note(output, joint.factors, heavy[n]))
            shares.note_on_indices(findings, output, values)
    if pool.names:
        found = _intervals(pool.sums.items(), resamples)
        _add(findings, pool.names, joint, found, slopes.sums.get(None))
        shares.note_on_series(findings, outputs)
    shares.doubt_unmoved(findings, joint, before, after)
    allow_for_unseen(findings, joint, outputs, last, bootstrap.confidence)
    return findings


def _add(
    findings: Findings,
    outputs: Sequence[str],
    joint: Joint,
    found: list[dict[Measure, Floats]],
    linear: Fraction | None,
) -> None:
    """Add the indices, and the shares that fixing can change. Correlated inputs have `linear`."""
    totals = [effect[TOTAL_ORDER] for effect in found]
    if linear:
        correlated, uncorrelated = totals
        costs = [correlated, shares.fixing_share(joint, uncorrelated, linear)]
    else:
        costs = totals
    measures = [effect | {FIXING_SHARE: cost} for effect, cost in zip(found, costs, strict=True)]
    shares.add_indices(findings, outputs, joint, measures)


def indices(
    joint: Joint, y: Floats, resamples: Resamples, first: str, total: str
) -> list[dict[Measure, Floats]]:
    """Each effect's (3, outputs, factors) indices, from standardised (outputs, runs, blocks) y.

    Runs after the point b give the indices of second order. `y` is centred anew, in place.
    """
    return _intervals(_fractions(joint, y, resamples, first, total), resamples)


def _intervals(
    fractions: Iterable[tuple[_Key, Fraction]], resamples: Resamples
) -> list[dict[Measure, Floats]]:
    found: dict[int, dict[Measure, list[Floats]]] = {}
    for (effect, index, _), fraction in fractions:
        parts = found.setdefault(effect, {}).setdefault(index, [])
        parts.append(resamples.interval(fraction.value))
    return [
        {index: np.concatenate(parts, axis=-1) for index, parts in own.items()}
        for own in found.values()
    ]


def _fractions(
    joint: Joint, y: Floats, resamples: Resamples, first: str, total: str
) -> Iterator[tuple[_Key, Fraction]]:
    b = shared_size(joint)
    y -= y.take([0, b], axis=1).mean(axis=(1, 2), keepdims=True)
    f_a, f_b = y[:, :1], y[:, b : b + 1]
    variance = shares.output_variance(y.take([0, b], axis=1), resamples)
    for effect, pairs in enumerate(shared_pairs(joint)[: 2 if joint.dependent else 1]):
        f_c = y.take(pairs.after, axis=1)
        yield (effect, FIRST_ORDER, 0), _first(first, f_a, f_b, f_c, variance, resamples)
        yield (effect, TOTAL_ORDER, 0), _total(total, f_a, f_c, variance, resamples)
    if y.shape[1] > b + 1:
        from_a, from_b = f_c - f_a, y[:, b + 1 :] - f_b
        for i in range(1, len(joint.factors)):
            yield (0, SECOND_ORDER, i), _second(i, from_a, from_b, variance, resamples)


def _first(
    estimator: str, f_a: Floats, f_b: Floats, f_c: Floats, variance: Floats, resamples: Resamples
) -> Fraction:
    if estimator == "janon":  # Janon et al. (2014): the correlation of f_b and f_c, pooled.
        squared_mean = resamples.means((f_b + f_c) / 2) ** 2
        pooled = (resamples.means((f_b**2 + f_c**2) / 2) - squared_mean) * (variance > 0)
        return Fraction(resamples.means(f_b * f_c) - squared_mean, pooled)
    # Saltelli (2002) takes mean(f_a·f_b) for the squared mean, and the variance from f_a alone.
    # Saltelli et al. (2010), table 2 (b), have the same numerator.
    if estimator == "saltelli2002":
        variance = shares.output_variance(f_a, resamples)
    return Fraction(resamples.means(f_b * (f_c - f_a)), variance)


def _total(
    estimator: str, f_a: Floats, f_c: Floats, variance: Floats, resamples: Resamples
) -> Fraction:
    if estimator == "jansen":
        return shares.jansen(f_c - f_a, variance, resamples)
    # Homma and Saltelli (1996): mean(f_a²) - mean(f_a·f_c).
    return Fraction(resamples.means(f_a * (f_a - f_c)), shares.output_variance(f_a, resamples))


def _second(
    i: int, from_a: Floats, from_b: Floats, variance: Floats, resamples: Resamples
) -> Fraction:
    """The pairs of factor i - 1 with all later ones.

    Saltelli (2002): stepping one away from b and the other away from a leaves V_ij as the mean
    product. Either input can take either part, so both products are averaged.
    """
    products = from_b[:, i - 1 : i] * from_a[:, i:] + from_a[:, i - 1 : i] * from_b[:, i:]
    return Fraction(resamples.means(products / 2), variance)
