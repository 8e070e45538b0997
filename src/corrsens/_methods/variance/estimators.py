"""The estimators of Sobol' indices.

f_a and f_b, of shape (blocks,), are the centred outputs at two independent points. Row i of f_c,
(factors, blocks), shares factor i with b and all else with a. Each estimator gives
(1 + resamples, factors) values.
"""

import numpy as np

from corrsens._arrays import Floats
from corrsens._designs.transform import shared_pairs, shared_size, stepped_values
from corrsens._inputs.joint import Joint
from corrsens._methods.shares import (
    heavy_tail_notes,
    jansen,
    nonlinear_share,
    note_on_indices,
    output_variance,
    pair_names,
    stake,
)
from corrsens._methods.variance.sobol import Sobol
from corrsens._outputs.mismatch import steps_look_unrelated, unrelated_note
from corrsens._outputs.outputs import standardized
from corrsens._results.bootstrap import Bootstrap, Resamples, ratio
from corrsens._results.estimates import STAKE
from corrsens._results.result import Findings


def measure(
    method: Sobol, joint: Joint, x: Floats, outputs: dict[str, Floats], bootstrap: Bootstrap
) -> Findings:
    findings = indices(method, joint, x, outputs, bootstrap)
    for output, values in outputs.items():
        _add_notes(findings, joint, x, output, values)
    return findings


def indices(
    method: Sobol, joint: Joint, x: Floats, outputs: dict[str, Floats], bootstrap: Bootstrap
) -> Findings:
    """The estimates alone, without notes."""
    findings, size = Findings(), shared_size(joint)
    resamples = bootstrap.over(len(next(iter(outputs.values()))))
    for output, values in outputs.items():
        y, _ = standardized(np.ascontiguousarray(values.T))
        y -= y[[0, size]].mean()
        f_a, f_b = y[0], y[size]
        variance = output_variance(y[[0, size]], resamples)
        found = []
        for n, pairs in enumerate(shared_pairs(joint)[: 1 + joint.dependent]):
            f_c = y[pairs.after]
            total = _total(method.total_estimator, f_a, f_c, variance, resamples)
            draws = {
                "first_order": _first(method.first_estimator, f_a, f_b, f_c, variance, resamples),
                "total_order": total,
            }
            measures = {name: resamples.interval(draw) for name, draw in draws.items()}
            measures[STAKE] = measures["total_order"].copy()
            if n:
                before, after = stepped_values(joint, x, pairs)
                measures[STAKE] = stake(
                    joint, measures[STAKE], nonlinear_share(f_c - f_a, (after - before).T)
                )
            found.append(measures)
        findings.add_effects(output, joint.effects, joint.factors, found)
        if method.second_order and len(joint.factors) > 1:
            numbers = _second(f_c - f_a, y[size + 1 :] - f_b, variance, resamples)
            for effect in joint.effects:
                findings.add(output, effect, "second_order", pair_names(joint.factors), numbers)
    return findings


def _add_notes(findings: Findings, joint: Joint, x: Floats, output: str, values: Floats) -> None:
    y, scale = standardized(np.ascontiguousarray(values.T))
    effects = shared_pairs(joint)[: 1 + joint.dependent]
    before, after = stepped_values(joint, x, effects[-1])
    # A group's step is judged by its first member's.
    steps = (after - before)[:, np.unique(joint.factor_of, return_index=True)[1]]
    if scale and steps_look_unrelated(values, effects[-1].before, effects[-1].after, steps):
        findings.notes.append(unrelated_note(output))
        return
    changes = [y[pairs.after] - y[0] for pairs in effects]
    findings.notes += heavy_tail_notes(output, joint.factors, y[[0, shared_size(joint)]], changes)
    note_on_indices(findings, output, values)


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
        variance = output_variance(f_a[None], resamples)
    return ratio(resamples.means(f_b * (f_c - f_a)), variance)


def _total(
    estimator: str, f_a: Floats, f_c: Floats, variance: Floats, resamples: Resamples
) -> Floats:
    if estimator == "jansen":
        return jansen(f_c - f_a, variance, resamples)
    # Homma and Saltelli (1996): mean(f_a²) - mean(f_a·f_c).
    return ratio(resamples.means(f_a * (f_a - f_c)), output_variance(f_a[None], resamples))


def _second(from_a: Floats, from_b: Floats, variance: Floats, resamples: Resamples) -> Floats:
    """Saltelli (2002): stepping i away from b and j away from a leaves V_ij as the mean product.

    Either input can take either part, so both products are averaged.
    """
    products = (
        (from_b[i] * from_a[i + 1 :] + from_a[i] * from_b[i + 1 :]) / 2
        for i in range(len(from_a) - 1)
    )
    return np.hstack([resamples.interval(ratio(resamples.means(p), variance)) for p in products])
