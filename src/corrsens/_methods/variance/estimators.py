"""The estimators of Sobol' indices.

f_a and f_b, of shape (outputs, 1, blocks), are the centred outputs at two independent points. Row i
of f_c, (outputs, factors, blocks), shares factor i with b and all else with a. Each estimator gives
(1 + resamples, outputs, factors) values.
"""

import numpy as np

from corrsens._arrays import Floats
from corrsens._designs.transform import shared_pairs, shared_size, stepped_values
from corrsens._inputs.joint import Joint
from corrsens._methods import shares
from corrsens._outputs.mismatch import steps_look_unrelated, unrelated_note
from corrsens._outputs.outputs import Outputs, standardized
from corrsens._results.bootstrap import Bootstrap, Resamples, ratio
from corrsens._results.findings import Findings
from corrsens._results.measures import FIRST_ORDER, FIXING_SHARE, SECOND_ORDER, TOTAL_ORDER, Measure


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
    steps = (after - before)[:, np.unique(joint.factor_of, return_index=True)[1]]
    for batch in outputs.batches(max(len(x), resamples.count) * x.shape[1]):
        y, scales = standardized(batch.values.swapaxes(1, 2))
        changes = [y.take(pairs.after, axis=1) - y[:, :1] for pairs in effects]
        heavy = shares.heavy_tails(y[:, [0, shared_size(joint)]], changes)
        found = indices(joint, y, resamples, first, total)
        for measures in found:
            measures[FIXING_SHARE] = measures[TOTAL_ORDER]
        if joint.dependent:
            linear = shares.linear_share(changes[-1], (after - before).T)
            found[-1][FIXING_SHARE] = shares.fixing_share(joint, found[-1][TOTAL_ORDER], linear)
        shares.add_indices(findings, batch.names, joint, found)
        for n, (output, values) in enumerate(batch.items()):
            if scales[n] and steps_look_unrelated(values, last.before, last.after, steps):
                findings.notes.append(unrelated_note(output))
                continue
            if heavy[n].any():
                findings.notes.append(shares.heavy_tail_note(output, joint.factors, heavy[n]))
            shares.note_on_indices(findings, output, values)
    return findings


def indices(
    joint: Joint, y: Floats, resamples: Resamples, first: str, total: str
) -> list[dict[Measure, Floats]]:
    """Each effect's (3, outputs, factors) indices, from standardised (outputs, runs, blocks) y.

    Runs after the point b give the indices of second order. `y` is centred anew, in place.
    """
    b = shared_size(joint)
    y -= y.take([0, b], axis=1).mean(axis=(1, 2), keepdims=True)
    f_a, f_b = y[:, :1], y[:, b : b + 1]
    variance = shares.output_variance(y.take([0, b], axis=1), resamples)
    found = []
    for pairs in shared_pairs(joint)[: 2 if joint.dependent else 1]:
        f_c = y.take(pairs.after, axis=1)
        draws = {
            FIRST_ORDER: _first(first, f_a, f_b, f_c, variance, resamples),
            TOTAL_ORDER: _total(total, f_a, f_c, variance, resamples),
        }
        found.append({index: resamples.interval(draw) for index, draw in draws.items()})
    if y.shape[1] > b + 1 and len(joint.factors) > 1:
        found[0][SECOND_ORDER] = _second(f_c - f_a, y[:, b + 1 :] - f_b, variance, resamples)
    return found


def _first(
    estimator: str, f_a: Floats, f_b: Floats, f_c: Floats, variance: Floats, resamples: Resamples
) -> Floats:
    if estimator == "janon":  # Janon et al. (2014): the correlation of f_b and f_c, pooled.
        squared_mean = resamples.means((f_b + f_c) / 2) ** 2
        pooled = (resamples.means((f_b**2 + f_c**2) / 2) - squared_mean) * (variance > 0)
        return ratio(resamples.means(f_b * f_c) - squared_mean, pooled)
    # Saltelli (2002) takes mean(f_a·f_b) for the squared mean, and the variance from f_a alone.
    # Saltelli et al. (2010), table 2 (b), have the same numerator.
    if estimator == "saltelli2002":
        variance = shares.output_variance(f_a, resamples)
    return ratio(resamples.means(f_b * (f_c - f_a)), variance)


def _total(
    estimator: str, f_a: Floats, f_c: Floats, variance: Floats, resamples: Resamples
) -> Floats:
    if estimator == "jansen":
        return shares.jansen(f_c - f_a, variance, resamples)
    # Homma and Saltelli (1996): mean(f_a²) - mean(f_a·f_c).
    return ratio(resamples.means(f_a * (f_a - f_c)), shares.output_variance(f_a, resamples))


def _second(from_a: Floats, from_b: Floats, variance: Floats, resamples: Resamples) -> Floats:
    """Saltelli (2002): stepping i away from b and j away from a leaves V_ij as the mean product.

    Either input can take either part, so both products are averaged.
    """
    numbers = []
    for i in range(1, from_a.shape[1]):
        products = from_b[:, i - 1 : i] * from_a[:, i:] + from_a[:, i - 1 : i] * from_b[:, i:]
        numbers.append(resamples.interval(ratio(resamples.means(products / 2), variance)))
    return np.concatenate(numbers, axis=-1)
