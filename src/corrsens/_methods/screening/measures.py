"""Elementary effects, and their measures over the blocks."""

import math
from collections.abc import Sequence

import numpy as np

from corrsens._arrays import Bools, Floats, Ints
from corrsens._inputs.joint import Joint
from corrsens._methods import shares
from corrsens._methods.designs.transform import Pairs, stepped_values
from corrsens._methods.outputs.outputs import Outputs, standardized
from corrsens._methods.outputs.pooling import Fraction, Pool
from corrsens._methods.outputs.rounding import constant_note
from corrsens._methods.outputs.shuffling import (
    equal_points_agree,
    steps_look_unrelated,
    unrelated_note,
)
from corrsens._methods.rare_effects import allow_for_unseen
from corrsens._results import measures
from corrsens._results.bootstrap import Bootstrap, Resamples, ratio
from corrsens._results.findings import Findings
from corrsens._results.measures import FIXING_SHARE, TOTAL_ORDER, Measure
from corrsens._results.notes import Note

_RAW = (measures.MU, measures.MU_STAR, measures.SIGMA)
_NORMALIZED = (measures.MU_NORMALIZED, measures.MU_STAR_NORMALIZED, measures.SIGMA_NORMALIZED)
# A series gets the variance-weighted means of these. Signs would cancel, and units have no weight.
_OF_SERIES = (measures.MU_STAR_NORMALIZED, measures.SIGMA_NORMALIZED, FIXING_SHARE)
# Ours, by judgement: with fewer blocks, every σ rests on few of them.
_LEAST_FOR_EXTREMES = 20


def measure(
    joint: Joint,
    x: Floats,
    outputs: Outputs,
    bootstrap: Bootstrap,
    steps: Sequence["Steps"],
    ddof: int,
    *,
    on_grid: bool,
) -> Findings:
    """The measures of each effect, from its `steps`."""
    findings, resamples, last = Findings(outputs.names), bootstrap.over(len(x)), steps[-1]
    pool: Pool[tuple[int, Measure]] = Pool(outputs)
    slopes: Pool[None] = Pool(outputs)
    for batch in outputs.batches(max(len(x), resamples.count) * x.shape[1]):
        y, scales = standardized(batch.values.swapaxes(1, 2))
        changes = [_rows(y, step.pairs.after) - _rows(y, step.pairs.before) for step in steps]
        variance = shares.output_variance(y, resamples)
        unstable, heavy = np.zeros((2, len(y), len(joint.factors)), dtype=bool)
        if last.representative:
            heavy = shares.heavy_tails(y, changes)
        else:
            variance /= _grid_inflation(changes[-1], last)
        found = []
        for effect, (change, step) in enumerate(zip(changes, steps, strict=True)):
            draws, extreme = _draws(step, change, variance, resamples, ddof, on_grid=on_grid)
            for name in _OF_SERIES:
                if name in draws and pool.names:
                    pool.add(batch.names, (effect, name), Fraction.weighted(draws[name], variance))
            if step.representative:
                total = shares.jansen(change, variance, resamples)
                pool.add(batch.names, (effect, TOTAL_ORDER), total)
                draws[TOTAL_ORDER] = total.value
            numbers = {name: resamples.interval(draw) for name, draw in draws.items()}
            for raw in _RAW:
                numbers[raw] *= scales[:, None]
            found.append(numbers)
            unstable |= extreme & joint.alone
        linear = shares.linear_share(changes[-1], last.in_scales) if joint.dependent else None
        if linear:
            slopes.add(batch.names, None, linear)
        _add(findings, batch.names, joint, found, linear)
        for n, (output, values) in enumerate(batch.items()):
            if output not in outputs.inspected:
                continue
            if not scales[n]:
                undefined = "all effects are zero, and the normalised measures and shares"
                findings.notes.append(constant_note(output, values, undefined))
            elif steps_look_unrelated(
                values, last.pairs.before, last.pairs.after, last.in_scales.T
            ) and not equal_points_agree(x, values):
                findings.notes.append(unrelated_note(output))
                continue
            elif heavy[n].any():
                findings.notes.append(shares.heavy_tail_note(output, joint.factors, heavy[n]))
            if names := np.array(joint.factors)[unstable[n]].tolist():
                text = (
                    "For {output}, σ of {inputs} rests on a few extreme blocks, and may not settle "
                    f"with more. Rank by {TOTAL_ORDER.name if last.representative else 'μ*'}."
                )
                findings.notes.append(Note("unstable_sigma", text, [output], names))
    if pool.names:
        found = [{} for _ in steps]
        for (effect, name), fraction in pool.sums.items():
            found[effect][name] = resamples.interval(fraction.value)
        _add(findings, pool.names, joint, found, slopes.sums.get(None))
    if joint.discrete.any():
        shares.doubt_unmoved(findings, joint, *stepped_values(joint, x, last.pairs))
    if categories := np.array(joint.factors)[joint.factors_with(joint.categorical)].tolist():
        text = "A category has no step size, so μ, μ* and σ of {inputs} are undefined."
        findings.notes.append(Note("no_step", text, inputs=categories, warning=False))
    allow_for_unseen(findings, joint, outputs, last.pairs, bootstrap.confidence, on_grid=on_grid)
    if joint.grouped:
        _drop_signed_measures_of_groups(findings, joint)
    if len(x) == 1:
        findings.notes.append(Note("one_block", "One block gives no spread and no intervals."))
    if unscaled := np.array(joint.names)[~np.isfinite(joint.sd)].tolist():
        text = (
            "The normalised measures of {inputs} are undefined: the distribution has no "
            "standard deviation."
        )
        findings.notes.append(Note("no_sd", text, inputs=unscaled))
    return findings


def _add(
    findings: Findings,
    outputs: Sequence[str],
    joint: Joint,
    found: list[dict[Measure, Floats]],
    linear: Fraction | None,
) -> None:
    """Add each effect's measures, and the shares that fixing can change."""
    for numbers in found:
        if TOTAL_ORDER in numbers:
            numbers[FIXING_SHARE] = numbers[TOTAL_ORDER]
    last = found[-1]
    if linear and FIXING_SHARE in last:
        # A normalised effect spans the input's whole variance, and a total index its own.
        own = 1 if TOTAL_ORDER in last else 1 / np.diag(joint.precision)
        last[FIXING_SHARE] = shares.fixing_share(joint, last[FIXING_SHARE] * own, linear)
    findings.add_effects(outputs, joint.effects, joint.factors, found)


class Steps:
    """The pairs of rows of one effect, and its (factors, blocks) denominators.

    Raw effects divide by the (blocks, inputs) steps in the `unit` cube, if those are given. A
    design is `representative` if its points follow the inputs' distribution.
    """

    def __init__(
        self, joint: Joint, x: Floats, pairs: Pairs, unit: Floats | None, *, representative: bool
    ) -> None:
        self.pairs, self.representative = pairs, representative
        values = stepped_values(joint, x, pairs)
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
        if not representative:
            spread = _sd_in_design(before, step) / scale
            self.spread = _of_factors(joint, spread[:, None])[:, 0]
        self.raw = _of_factors(joint, step if unit is None else unit.T)
        if joint.discrete.any():
            # There is no quotient where an input has not moved, and none for a category.
            no_size = joint.factors_with(joint.categorical)[:, None]
            self.raw = np.where(no_size | (self.raw == 0), np.nan, self.raw)
            self.in_sds = np.where(no_size | (self.in_sds == 0), np.nan, self.in_sds)
        # Then the normalised effects are the raw ones times sd, and need no pass of their own.
        self.proportional = unit is None and not joint.grouped


def _sd_in_design(before: Floats, step: Floats) -> Floats:
    """Each input's standard deviation over both ends of its (inputs, blocks) steps."""
    return np.sqrt((before + step / 2).var(axis=1) + np.mean(step**2, axis=1) / 4)


def _grid_inflation(change: Floats, steps: Steps) -> Floats:
    """Each output's variance on a grid over its true variance, as it would be in a linear model."""
    weights = np.mean((change / steps.in_scales) ** 2, axis=-1)
    total = np.sum(weights, axis=-1, keepdims=True)
    inflated = np.sum(weights * steps.spread**2, axis=-1, keepdims=True)
    return np.divide(inflated, total, out=np.ones_like(total), where=total != 0)


def _of_factors(joint: Joint, steps: Floats) -> Floats:
    """The step of a group is the root mean square of its members' steps, and has no sign."""
    if not joint.grouped:
        return steps
    members = [steps[joint.factor_of == g] for g in range(len(joint.factors))]
    return np.array([m[0] if len(m) == 1 else np.sqrt(np.mean(m**2, axis=0)) for m in members])


def _drop_signed_measures_of_groups(findings: Findings, joint: Joint) -> None:
    """Leave the groups out of μ and σ, which need a sign that a group's step lacks."""
    alone = joint.alone
    names = tuple(np.array(joint.factors)[alone].tolist())
    for key, old in list(findings.estimates.items()):
        if key[1] in (
            measures.MU,
            measures.SIGMA,
            measures.MU_NORMALIZED,
            measures.SIGMA_NORMALIZED,
        ):
            findings.estimates[key] = old._replace(inputs=names, numbers=old.numbers[..., alone])
            if not names:
                del findings.estimates[key]


def _rows(y: Floats, rows: Ints) -> Floats:
    """Pick (outputs, factors, blocks) values from (outputs, runs, blocks)."""
    return y.take(rows, axis=1) if rows.ndim == 1 else np.take_along_axis(y, rows.T[None], axis=1)


def _draws(
    steps: Steps,
    change: Floats,
    variance: Floats,
    resamples: Resamples,
    ddof: int,
    *,
    on_grid: bool,
) -> tuple[dict[Measure, Floats], Bools]:
    """The measures of one effect in each resample, and whose σ rests on extreme blocks."""
    effects = change / steps.raw
    raw, squares = moments(effects, ddof, resamples)
    if steps.proportional:
        scaled = raw * steps.sd
    else:
        scaled, _ = moments(change / steps.in_sds, ddof, resamples)
    normalized = ratio(scaled, np.sqrt(variance))
    draws = dict(zip(_RAW + _NORMALIZED, [*raw, *normalized], strict=True))
    if on_grid:
        # The mean square of the normalised effects; for a linear model, the total index.
        blocks = change.shape[-1]
        draws[FIXING_SHARE] = normalized[0] ** 2 + normalized[2] ** 2 * (1 - ddof / blocks)
    # A σ at the level of rounding, as in a linear model, is erratic but harmless (our limit).
    noticeable = raw[2, 0] * np.abs(steps.raw).mean(axis=1) > 1e-4 * np.sqrt(variance[0])
    return draws, _rests_on_extremes(squares, noticeable)


def moments(effects: Floats, ddof: int, resamples: Resamples) -> tuple[Floats, Floats]:
    """μ, μ* and σ as (3, 1 + resamples, ..., factors), and the squared deviations behind σ.

    They are over the blocks in which the effect is defined, and not NaN.
    """
    defined = ~np.isnan(effects)
    share: Floats = np.ones(1)  # Of those blocks, in each resample.
    if not defined.all():
        effects, share = np.where(defined, effects, 0), resamples.means(defined.astype(float))
    centre = ratio(effects.mean(axis=-1), share[0])
    deviations = np.where(defined, effects - centre[..., None], 0)
    squares = deviations**2
    shift, mean_square, mean_size = (
        ratio(resamples.means(terms), share) for terms in (deviations, squares, np.abs(effects))
    )
    # The difference cannot be negative, except by rounding where a resample is constant.
    spread, blocks = np.abs(mean_square - shift**2), np.rint(share * effects.shape[-1])
    sigma = np.sqrt(spread * ratio(blocks, blocks - ddof))
    return np.stack([centre + shift, mean_size, sigma]), squares


def _rests_on_extremes(squares: Floats, asked: Bools) -> Bools:
    """Whether the most extreme 1% of the blocks carry more than half of σ² (ours, by judgement)."""
    blocks, extreme = squares.shape[-1], np.zeros_like(asked)
    if blocks >= _LEAST_FOR_EXTREMES and asked.any():
        few, squares = math.ceil(blocks / 100), squares[asked]
        top = np.partition(squares, -few, axis=1)[:, -few:]
        extreme[asked] = top.sum(axis=1) > squares.sum(axis=1) / 2
    return extreme
