"""From measures to decisions: factor fixing, prioritisation and variance cutting."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Bools, Floats, Ints
from corrsens._errors import CorrsensError, require_between
from corrsens._results.findings import Estimate, Findings
from corrsens._results.learning import Step
from corrsens._results.measures import (
    FIRST_ORDER,
    FIXING_ERROR,
    FIXING_SHARE,
    SECOND_ORDER,
    SHAPLEY,
    TOTAL_ORDER,
    Effect,
    Measure,
)
from corrsens._results.removal import TYING, removal
from corrsens._results.verified import VerifiedSet

_MOST_SUBSETS = 50_000
DEFAULT_THRESHOLD = 0.01
NO_FIXING = (
    "Shapley effects do not show whether an input can be fixed, since correlated inputs share "
    "theirs; use find_fixable"
)
FOR_LEARNING = (
    "use the method shapley with the estimator 'all_subsets' (for few inputs or groups), or the "
    "Shapley effects of a surrogate (pce or gp)"
)


class Verdict(NamedTuple):
    input: str
    verdict: str
    share: float
    low: float
    high: float
    only_correlated: bool

    @property
    def is_removable(self) -> bool:
        return self.verdict in ("fixable", "tied")


class Priority(NamedTuple):
    input: str
    share: float
    low: float
    high: float
    clear: bool


class Cut(NamedTuple):
    inputs: tuple[str, ...]
    remaining: float


class UnsureCutError(CorrsensError):
    """No set is sure to reach the target, though that of `estimate` is expected to."""

    estimate: Cut


def cost_measure(findings: Findings) -> Measure | None:
    """What the verdicts rest on: the cost of fixing as measured, or else as inferred."""
    present = {measure for _, measure in findings.estimates}
    return next((each for each in (FIXING_ERROR, FIXING_SHARE) if each in present), None)


def require_cost_measure(findings: Findings) -> Measure:
    if measure := cost_measure(findings):
        return measure
    if (Effect.PLAIN, SHAPLEY) in findings.estimates:
        raise CorrsensError(NO_FIXING)
    raise CorrsensError(
        "this method does not show whether an input can be fixed; use find_fixable, fixing, "
        "screening or sobol"
    )


def supports_decisions(findings: Findings) -> bool:
    return bool(cost_measure(findings) or findings.learning)


def own_threshold(findings: Findings) -> float:
    """That of the search, or else the default."""
    return findings.verified.threshold if findings.verified else DEFAULT_THRESHOLD


def costs(findings: Findings, outputs: Sequence[str]) -> tuple[list[str], tuple[str, ...], Floats]:
    """The outputs that have a say, the inputs, and the (3, outputs, inputs) costs of fixing."""
    measure = require_cost_measure(findings)
    # Fixing leaves the other inputs as they are, as the uncorrelated effect does.
    effect = Effect.PLAIN if (Effect.PLAIN, measure) in findings.estimates else Effect.UNCORRELATED
    inputs, numbers, _ = findings.estimates[effect, measure]
    numbers = numbers[:, [findings.position[output] for output in outputs]]
    # Nothing moves a constant output, so it has no say. Its numbers are all undefined.
    has_say = ~np.isnan(numbers).all(axis=(0, 2))
    if not has_say.any():
        return list(outputs), inputs, numbers
    return [outputs[int(n)] for n in np.flatnonzero(has_say)], inputs, numbers[:, has_say]


def deciding_outputs(findings: Findings) -> dict[str, str]:
    """For each input, the output for which fixing it costs most, if it costs anything."""
    outputs, inputs, (value, _, _) = costs(findings, findings.outputs)
    places = np.argmax(np.where(np.isnan(value), np.inf, value), axis=0)
    return {name: outputs[places[i]] for i, name in enumerate(inputs) if value[places[i], i] > 0}


def fixing(findings: Findings, outputs: Sequence[str], threshold: float) -> list[Verdict]:
    """The verdicts with what they rest on. For a member of a verified set, that is its cost."""
    rows, verified = fixing_alone(findings, outputs, threshold), findings.verified
    if not verified:
        return rows
    of_set = [verified.by_output[output] for output in outputs if output in verified.by_output]
    if not of_set:
        return rows
    share, low, high = np.max(of_set, axis=0).tolist()
    others = [row for row in rows if not row.is_removable]
    members = [row for row in rows if row.is_removable]
    return others + [row._replace(share=share, low=low, high=high) for row in members]


def fixing_alone(findings: Findings, outputs: Sequence[str], threshold: float) -> list[Verdict]:
    """The verdicts, each with the cost of that input alone. None depends on a guessed axis."""
    doubted = depending_on_axis(findings, outputs, threshold)
    rows = [doubted.get(row.input, row) for row in _verdicts(findings, outputs, threshold)]
    tied = _tied(findings, {row.input for row in rows})
    return [
        row._replace(verdict="tied") if row.is_removable and row.input in tied else row
        for row in rows
    ]


def _tied(findings: Findings, names: set[str]) -> set[str]:
    """Those of the inputs, groups or sets that follow the free inputs once they are removed."""
    verified = findings.verified
    if not verified:
        return names if removal(findings) is TYING else set()
    # A tied input without a row is in a group, but the findings do not say in which. To tie a
    # constant group too does no harm, since it comes out constant.
    has_tied_group = not names.issuperset(verified.ties)
    return {*verified.ties, *(verified.groups if has_tied_group else ())}


def depending_on_axis(
    findings: Findings, outputs: Sequence[str], threshold: float
) -> dict[str, Verdict]:
    """The inputs whose verdict a stated axis could change: undecided, over both intervals."""
    other = findings.on_other_axis
    if other is None:
        return {}
    (_, inputs, own), (_, _, others) = costs(findings, outputs), costs(other, outputs)
    # Each series may have either axis, so one and the same output must matter on both.
    low = np.fmax.reduce(np.minimum(own[1], others[1])).tolist()
    high = np.maximum(own[2], others[2]).max(axis=0).tolist()
    place = {name: n for n, name in enumerate(inputs)}
    second = {row.input: row.verdict for row in _verdicts(other, outputs, threshold)}
    doubted = {}
    for row in _verdicts(findings, outputs, threshold):
        n = place[row.input]
        if row.verdict != second[row.input] or (row.verdict == "matters" and low[n] <= threshold):
            doubted[row.input] = row._replace(verdict="undecided", low=low[n], high=high[n])
    return doubted


def _verdicts(findings: Findings, outputs: Sequence[str], threshold: float) -> list[Verdict]:
    require_between("threshold", threshold, 0, 1)
    _, inputs, numbers = costs(findings, outputs)
    # One large effect is enough to matter, but all must be known and small for a fixing.
    share, low, high = numbers[0].max(0), np.fmax.reduce(numbers[1]), numbers[2].max(0)
    verdicts = np.select([high < threshold, low > threshold], ["fixable", "matters"], "undecided")
    only_correlated = np.zeros(len(inputs), dtype=bool)
    if full := findings.estimates.get((Effect.CORRELATED, FIXING_SHARE)):
        places = [findings.position[output] for output in outputs]
        only_correlated = (share < threshold) & (full.numbers[1, places] > threshold).any(axis=0)
    columns = (column.tolist() for column in (verdicts, share, low, high, only_correlated))
    rows = list(map(Verdict, inputs, *columns))
    if verified := findings.verified:
        # A search vouches for a series as a whole, and for none of its points.
        is_point = outputs[0] not in findings.outputs
        rows = [
            row._replace(verdict=_after_search(row, verified, threshold, is_point=is_point))
            for row in rows
        ]
    return [rows[i] for i in np.argsort(-share, kind="stable")]


def _after_search(row: Verdict, verified: VerifiedSet, threshold: float, *, is_point: bool) -> str:
    """Only the members of the verified set are fixable, and only down to its bound."""
    is_as_lenient = threshold >= verified.threshold
    if row.input in verified and not is_point and (is_as_lenient or verified.bound < threshold):
        return "fixable"
    if row.input in verified.harmless_alone and not is_point and is_as_lenient:
        return "harmless alone"
    # An input alone has had too few blocks for a small interval to clear it.
    return "undecided" if row.verdict == "fixable" else row.verdict


def _first_order(findings: Findings, output: str, decision: str) -> Estimate:
    """The plain or the correlated first-order indices: knowing an input informs on the others."""
    found = findings.select(output, FIRST_ORDER)
    if not found:
        raise CorrsensError(f"{decision} needs first-order indices; use sobol, fast, pce or gp")
    if np.isnan(found[0].value).any():
        raise CorrsensError(f"{decision} is undefined, as are the indices of output {output!r}")
    return found[0]


def prioritization(findings: Findings, output: str) -> list[Priority]:
    first = _first_order(findings, output, "factor prioritisation")
    order = np.argsort(-first.value, kind="stable")
    value, low, high = first.numbers[:, order].tolist()
    clear = _leads(first, order)
    if findings.on_other_axis:
        clear &= _leads(findings.on_other_axis.select(output, FIRST_ORDER)[0], order)
    return [
        Priority(first.inputs[i], value[n], low[n], high[n], bool(clear[n]))
        for n, i in enumerate(order)
    ]


def _leads(indices: Estimate, order: Ints) -> Bools:
    """Whether each interval, in this order, lies above all later ones."""
    _, low, high = indices.numbers[:, order]
    return np.asarray(low > np.append(np.maximum.accumulate(high[::-1])[::-1][1:], -np.inf))


def learning_curve(findings: Findings, output: str) -> list[Step]:
    if steps := findings.learning.get(output):
        return steps
    if any(np.isnan(effects.value).any() for effects in findings.select(output, SHAPLEY)):
        raise CorrsensError(f"what to learn is undefined, as are the effects of output {output!r}")
    raise CorrsensError(
        f"these runs do not show what a set of inputs leaves of the variance; {FOR_LEARNING}"
    )


def variance_cutting(findings: Findings, output: str, target: float, *, intervals: bool) -> Cut:
    """The first step of the learning curve that reaches the target, or else a set by bounds."""
    require_between("target", target, 0, 1)
    if findings.learning.get(output) or findings.select(output, SHAPLEY):
        return _cut_by_curve(learning_curve(findings, output), target, intervals=intervals)
    return _cut_by_indices(findings, output, target, intervals=intervals)


def cut_depends_on_axis(
    findings: Findings, output: str, target: float, cut: Cut, *, intervals: bool
) -> bool:
    """Whether the other axis takes an input that this set lacks, or has no set."""
    if findings.on_other_axis is None or output not in findings.layout.guessed:
        return False
    try:
        other = variance_cutting(findings.on_other_axis, output, target, intervals=intervals)
    except CorrsensError:
        return True
    return not set(other.inputs) <= set(cut.inputs)


def _cut_by_curve(steps: Sequence[Step], target: float, *, intervals: bool) -> Cut:
    for step in steps:
        if (remaining := step.high if intervals else step.remaining) <= target:
            return Cut(tuple(step.inputs), remaining)
    raise CorrsensError(
        f"no set is sure to reach the target: the largest that was tried, of {len(step.inputs)} "
        f"inputs, leaves about {step.remaining:.3g} and at most {remaining:.3g}"
    )


def _cut_by_indices(findings: Findings, output: str, target: float, *, intervals: bool) -> Cut:
    """Search by two upper bounds on the share that is expected to be left once a set is learnt.

    It is at most 1 less the set's first- and second-order indices, and at most the sum of the
    total indices outside the set. With `intervals`, each index counts at its unfavourable end.
    """
    first = _first_order(findings, output, "variance cutting")
    full, *independent = findings.select(output, TOTAL_ORDER)
    alone = _at_least(first) if intervals else first.value
    if independent and not np.array_equal(full.value, independent[0].value):
        return _cut_correlated(first, alone, target)
    total = _at_most(full) if intervals else full.value
    k = len(first.inputs)
    pairs = np.zeros((k, k))
    if second := findings.select(output, SECOND_ORDER):
        pairs[np.triu_indices(k, 1)] = _at_least(second[0]) if intervals else second[0].value
    for size in range(1, k):
        sets = _candidates(alone, total, size, every=bool(pairs.any()))
        explained = sets @ alone + ((sets @ pairs) * sets).sum(axis=1)
        remaining = np.minimum(1 - explained, (1 - sets) @ total)
        if remaining.min() <= target:
            members = itertools.compress(first.inputs, sets[remaining.argmin()])
            return Cut(tuple(members), float(remaining.min()))
    return Cut(first.inputs, 0.0)


def _at_least(indices: Estimate) -> Floats:
    """Lower bounds. Any index is at least 0, also one whose interval is undefined."""
    return np.fmax(indices.numbers[1], 0)


def _at_most(indices: Estimate) -> Floats:
    """Upper bounds. Any index is at most 1, also one whose interval is undefined."""
    return np.maximum(np.fmin(indices.numbers[2], 1), 0)


def _candidates(first: Floats, total: Floats, size: int, *, every: bool) -> Floats:
    """Sets as rows of 0 and 1. Without pairs, the best for each bound is found by sorting."""
    k = len(first)
    members = np.argsort([-first, -total], axis=1, kind="stable")[:, :size]
    if every and math.comb(k, size) <= _MOST_SUBSETS:
        members = np.array(list(itertools.combinations(range(k), size)))
    sets = np.zeros((len(members), k))
    np.put_along_axis(sets, members, 1, axis=1)
    return sets


def _cut_correlated(first: Estimate, explained: Floats, target: float) -> Cut:
    """Shares of correlated inputs do not add up, so only sets of one input can be judged."""
    best = int(explained.argmax())
    if (remaining := 1 - float(explained[best])) <= target:
        return Cut((first.inputs[best],), remaining)
    best = int(first.value.argmax())
    estimate = Cut((first.inputs[best],), 1 - float(first.value[best]))
    text = (
        f"no single input is sure to reach the target (the best, {first.inputs[best]!r}, leaves "
        f"about {estimate.remaining:.3g} and at most {1 - explained[best]:.3g}), and the indices "
        f"of correlated inputs say nothing of larger sets; {FOR_LEARNING}"
    )
    if estimate.remaining > target:
        raise CorrsensError(text)
    error = UnsureCutError(text)
    error.estimate = estimate
    raise error
