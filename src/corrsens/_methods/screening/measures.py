"""Elementary effects, and their measures over the blocks."""

import dataclasses
import math

import numpy as np

from corrsens._arrays import Bools, Floats, Ints
from corrsens._designs.blocks import Design
from corrsens._designs.transform import stepped_values
from corrsens._errors import listing
from corrsens._inputs.joint import Joint
from corrsens._methods.screening.plan import Screening
from corrsens._methods.shares import (
    heavy_tail_notes,
    jansen,
    nonlinear_share,
    output_variance,
    stake,
)
from corrsens._outputs.mismatch import equal_points_agree, steps_look_unrelated, unrelated_note
from corrsens._outputs.outputs import standardized
from corrsens._outputs.rounding import constant_note
from corrsens._results.bootstrap import Bootstrap, Resamples, ratio
from corrsens._results.estimates import STAKE, Estimate
from corrsens._results.result import Findings

MOMENTS = ("mu", "mu_star", "sigma")
# With fewer blocks, every σ rests on few of them.
_LEAST_FOR_EXTREMES = 20
# A tail of at least this probability that a grid leaves out is worth a remark.
_UNSEEN = 1e-3


def measure(
    method: Screening,
    joint: Joint,
    design: Design,
    x: Floats,
    outputs: dict[str, Floats],
    bootstrap: Bootstrap,
) -> Findings:
    findings, resamples = Findings(), bootstrap.over(len(x))
    pairs = method.pairs(joint, design)
    steps = [_Steps(method, joint, design, x, n) for n in range(len(pairs))]
    for output, values in outputs.items():
        y, scale = standardized(np.ascontiguousarray(values.T))
        changes = [_rows(y, pair.after) - _rows(y, pair.before) for pair in pairs]
        variance = output_variance(y, resamples)
        if not method.representative:
            variance /= _grid_inflation(changes[-1], steps[-1])
        unstable = np.zeros(len(joint.factors), dtype=bool)
        found = []
        for n, (change, step) in enumerate(zip(changes, steps, strict=True)):
            draws, extreme = _draws(method, step, change, variance, resamples)
            measures = {name: resamples.interval(draw) for name, draw in draws.items()}
            for name in MOMENTS:
                measures[name] *= scale
            if method.representative:
                measures[STAKE] = measures["total_order"]
            if n and STAKE in measures:
                # A normalised effect spans the input's whole variance, and a total index its own.
                own = 1 if method.representative else 1 / np.diag(joint.precision)
                measures[STAKE] = stake(
                    joint, measures[STAKE] * own, nonlinear_share(change, step.in_scales)
                )
            found.append(measures)
            unstable |= extreme
        findings.add_effects(output, joint.effects, joint.factors, found)
        if not scale:
            undefined = "all effects are zero, and the normalised measures and shares"
            findings.notes.append(constant_note(output, values, undefined))
        elif steps_look_unrelated(
            values, pairs[-1].before, pairs[-1].after, steps[-1].in_scales.T
        ) and not equal_points_agree(x, values):
            findings.notes.append(unrelated_note(output))
            continue
        elif method.representative:
            findings.notes += heavy_tail_notes(output, joint.factors, y, changes)
        if (unstable := unstable & _alone(joint)).any():
            findings.notes.append(
                f"For output {output!r}, σ of {listing(np.array(joint.factors)[unstable])} rests "
                f"on a few extreme blocks, and may not settle with more. "
                + ("Rank by total_order." if method.representative else "Rank by μ*.")
            )
    if joint.grouped:
        findings.estimates = [
            kept for e in findings.estimates if (kept := _signed_only_alone(joint, e)).inputs
        ]
    if len(x) == 1:
        findings.notes.append("One block gives no spread and no intervals.")
    names = np.array(joint.names)
    if unscaled := listing(names[~np.isfinite(joint.sd)]):
        findings.notes.append(
            f"The normalised measures of {unscaled} are undefined: the distribution has no "
            f"standard deviation."
        )
        if method.on_grid:
            findings.remarks.append(
                f"The output's variance counts only as much of {unscaled} as the grid covers."
            )
    if (
        method.on_grid
        and method.grid_zero > _UNSEEN
        and (cut := listing(names[method.cut_short(joint)]))
    ):
        findings.remarks.append(
            f"The grid leaves out the outer {method.grid_zero:.1%} on each side of {cut}. What the "
            f"model does there is in no measure or verdict; the radial design has no such gap."
        )
    if method.on_grid:
        findings.remarks.append(
            "Trajectories take one size of step, and miss an effect with that period. The radial "
            "design takes all sizes."
        )
    return findings


class _Steps:
    """The (factors, blocks) denominators of one effect."""

    def __init__(self, method: Screening, joint: Joint, design: Design, x: Floats, n: int) -> None:
        values = stepped_values(joint, x, method.pairs(joint, design)[n])
        before, after = (np.ascontiguousarray(v.T) for v in values)
        self.sd = np.where(np.isfinite(joint.sd), joint.sd, np.nan)
        step: Floats = after - before
        self.in_sds = _of_factors(joint, step / self.sd[:, None])
        # Where any scale will do, an input without a standard deviation has that of the design.
        scale, self.in_scales = self.sd, self.in_sds
        if np.isnan(scale).any():
            scale = np.where(np.isnan(scale), _sd_in_design(before, step), scale)
            self.in_scales = _of_factors(joint, step / scale[:, None])
        # How much wider than its distribution each factor is spread in the design.
        self.spread: Floats = np.ones(len(joint.factors))
        if not method.representative:
            spread = _sd_in_design(before, step) / scale
            self.spread = _of_factors(joint, spread[:, None])[:, 0]
        if method.step == "unit":
            step = method.unit_steps(joint, design)[n].T
        self.raw = _of_factors(joint, step)
        # Then the normalised effects are the raw ones times sd, and need no pass of their own.
        self.proportional = method.step == "input" and not joint.grouped


def _sd_in_design(before: Floats, step: Floats) -> Floats:
    """Each input's standard deviation over both ends of its (inputs, blocks) steps."""
    return np.sqrt((before + step / 2).var(axis=1) + np.mean(step**2, axis=1) / 4)


def _grid_inflation(change: Floats, steps: _Steps) -> float:
    """The output's variance on a grid over its true variance, as it would be in a linear model."""
    weights = np.mean((change / steps.in_scales) ** 2, axis=1)
    total = np.sum(weights)
    return float(np.sum(weights * steps.spread**2) / total) if total else 1.0


def _of_factors(joint: Joint, steps: Floats) -> Floats:
    """The step of a group is the root mean square of its members' steps, and has no sign."""
    if not joint.grouped:
        return steps
    members = [steps[joint.factor_of == g] for g in range(len(joint.factors))]
    return np.array([m[0] if len(m) == 1 else np.sqrt(np.mean(m**2, axis=0)) for m in members])


def _alone(joint: Joint) -> Bools:
    """Which factors are single inputs."""
    return np.bincount(joint.factor_of) == 1


def _signed_only_alone(joint: Joint, estimate: Estimate) -> Estimate:
    """Leave the groups out of μ and σ, which need a sign that a group's step lacks."""
    if estimate.measure.removesuffix("_normalized") not in ("mu", "sigma"):
        return estimate
    names = tuple(np.array(joint.factors)[_alone(joint)].tolist())
    return dataclasses.replace(estimate, inputs=names, numbers=estimate.numbers[:, _alone(joint)])


def _rows(y: Floats, rows: Ints) -> Floats:
    """Pick (factors, blocks) outputs from (runs, blocks)."""
    return y[rows] if rows.ndim == 1 else np.take_along_axis(y, rows.T, axis=0)


def _draws(
    method: Screening,
    steps: _Steps,
    change: Floats,
    variance: Floats,
    resamples: Resamples,
) -> tuple[dict[str, Floats], Bools]:
    """The measures of one effect in each resample, and whose σ rests on extreme blocks."""
    effects = change / steps.raw
    raw, squares = moments(effects, method.ddof, resamples)
    if steps.proportional:
        scaled = raw * steps.sd
    else:
        scaled, _ = moments(change / steps.in_sds, method.ddof, resamples)
    normalized = ratio(scaled, np.sqrt(variance))
    draws = dict(zip(MOMENTS, raw, strict=True))
    draws |= {f"{name}_normalized": draw for name, draw in zip(MOMENTS, normalized, strict=True)}
    if method.representative:
        draws["total_order"] = jansen(change, variance, resamples)
    elif method.on_grid:
        # The mean square of the normalised effects; for a linear model, the total index.
        blocks = change.shape[1]
        draws[STAKE] = normalized[0] ** 2 + normalized[2] ** 2 * (1 - method.ddof / blocks)
    # A σ at the level of rounding, as in a linear model, is erratic but harmless.
    noticeable = raw[2, 0] * np.abs(steps.raw).mean(axis=1) > 1e-4 * np.sqrt(variance[0])
    return draws, _rests_on_extremes(squares, noticeable)


def moments(effects: Floats, ddof: int, resamples: Resamples) -> tuple[Floats, Floats]:
    """μ, μ* and σ as (3, 1 + resamples, factors), and the squared deviations behind σ."""
    blocks = effects.shape[1]
    centre = effects.mean(axis=1)
    deviations = effects - centre[:, None]
    squares = deviations**2
    shift = resamples.means(deviations)
    # The difference cannot be negative, except by rounding where a resample is constant.
    spread = np.abs(resamples.means(squares) - shift**2)
    sigma = np.sqrt(spread * (blocks / (blocks - ddof) if blocks > ddof else np.nan))
    return np.stack([centre + shift, resamples.means(np.abs(effects)), sigma]), squares


def _rests_on_extremes(squares: Floats, asked: Bools) -> Bools:
    """Whether the most extreme 1% of the blocks carry more than half of σ²."""
    blocks, extreme = squares.shape[1], np.zeros_like(asked)
    if blocks >= _LEAST_FOR_EXTREMES and asked.any():
        few, squares = math.ceil(blocks / 100), squares[asked]
        top = np.partition(squares, -few, axis=1)[:, -few:]
        extreme[asked] = top.sum(axis=1) > squares.sum(axis=1) / 2
    return extreme
