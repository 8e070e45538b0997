"""What a reader of the verdicts must know: what the runs have not seen, and what a share means."""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np

from corrsens._errors import counted, listing
from corrsens._results.decisions import Verdict, cost_measure, depending_on_axis
from corrsens._results.findings import Findings
from corrsens._results.measures import FIXING_SHARE
from corrsens._results.notes import Note
from corrsens._results.verified import VerifiedSet

DIRECT_CHECK = (
    "These verdicts are inferred from indices, for each input alone; no run has fixed one. To "
    "measure the cost, use find_fixable, or fixing (plan_fixing) for inputs of your choice."
)
STATE_THE_AXIS = (
    "Set the option axis (in a study, analysis.axis) to 'linear' if equal spans of the abscissa "
    "count alike, or to 'log' if equal ratios do."
)
# Ours, by judgement: an input governs a point where fixing it surely costs this share.
_GOVERNS = 0.25


def caveats(findings: Findings, rows: Sequence[Verdict]) -> list[str]:
    notes = []
    if large := [row.input for row in rows if row.low > 1 and row.share < math.inf]:
        notes.append(
            f"The share of {listing(large)} is above 1 (100%): fixing moves the output by more "
            f"than its standard deviation. That can be, as where inputs offset each other, or one "
            f"is fixed far from its mean."
        )
    notes += _on_points(findings, [row.input for row in rows if row.verdict == "fixable"])
    if cost_measure(findings) != FIXING_SHARE:
        return notes
    if unbounded := [row.input for row in rows if row.high == math.inf and row.share >= 0]:
        notes.append(
            f"These runs give no upper bound for the share of {listing(unbounded)}. Fixing a "
            f"correlated input can lead where no run has been. That is so where the others largely "
            f"determine it, or where moving it hardly ever changed the output."
        )
    if still := [row.input for row in rows if row.share == 0]:
        notes.append(_on_zeros(findings, still))
    if findings.reporting.is_surrogate and any(row.verdict == "fixable" for row in rows):
        notes.append(
            f"A surrogate knows only what its runs have shown. An effect that occurs at under "
            f"{_unseen_share(findings.settings['runs'])} of the inputs' values may be missing "
            f"from it, whatever its size."
        )
    return [*notes, DIRECT_CHECK]


def axis_notes(findings: Findings, outputs: Sequence[str], threshold: float) -> list[Note]:
    """A note, if some verdicts are withheld since they depend on a guessed axis."""
    if not cost_measure(findings):
        return []
    inputs = list(depending_on_axis(findings, outputs, threshold))
    text = (
        f"Whether {{inputs}} can be fixed for less than {100 * threshold:g}% of the variance "
        "depends on the axis of {name}, whose points are unevenly spaced. So the verdict is "
        f"'undecided', and its interval spans both axes. {STATE_THE_AXIS}"
    )
    series = [name for name in findings.layout.guessed if name in outputs]
    return [Note("axis", text, series, inputs)] if inputs else []


def on_cut(output: str) -> str:
    return f"On the other axis of {output!r}, that set may not reach the target. {STATE_THE_AXIS}"


def on_verified_set(verified: VerifiedSet) -> str:
    """Whose cost each row shows."""
    cost = f"at a cost of {verified.cost:.3g} and at most {verified.bound:.3g}"
    if not verified.bound:
        cost = f"with no change seen in {verified.blocks:,} blocks"
    sentences = [
        f"The search verified {len(verified.values)} of the inputs as one set, {cost}.",
        *on_top(verified),
        "A fixable input's row shows the cost of that whole set. Other rows are for one input "
        "alone, from few runs (inf: too few for a bound) or from none (NaN).",
    ]
    return " ".join(sentences)


def on_top(verified: VerifiedSet) -> list[str]:
    """A sentence, if the set adds to inputs that were fixed before."""
    if not verified.values or not verified.on_top_of:
        return []
    return [
        f"The cost comes on top of that of the {counted(verified.on_top_of, 'input')} already "
        f"fixed, which this search has not measured."
    ]


def _on_points(findings: Findings, fixable: Sequence[str]) -> list[str]:
    """Tell of fixable inputs that govern some points of a series, which count for little."""
    notes, measure = [], cost_measure(findings)
    for (_, own), (inputs, numbers, _) in findings.estimates.items():
        if own != measure:
            continue
        for name, series in findings.layout.series.items():
            governs = (numbers[1, series.columns] > _GOVERNS) & np.isin(inputs, fixable)
            if governs.any():
                points = findings.layout.points(name)
                notes.append(
                    f"Fixing {listing(compress(inputs, governs.any(axis=0)))} costs little for "
                    f"the series {name!r} as a whole, but much at "
                    f"{listing(compress(points, governs.any(axis=1)), 3)}, which vary little or "
                    f"stand for little of the axis. If such points matter to you, or have another "
                    f"unit, give them names without brackets."
                )
    return list(dict.fromkeys(notes))


def _on_zeros(findings: Findings, inputs: Sequence[str]) -> str:
    if not findings.reporting.moves_inputs_alone:
        return f"The estimated effect of {listing(inputs)} is zero; a rare one may be unseen."
    settings = findings.settings
    blocks = settings.get("blocks", settings.get("samples", 0)) - settings.get("dropped_blocks", 0)
    return (
        f"All changes were zero when {listing(inputs)} moved alone. An effect that occurs at "
        f"under {_unseen_share(blocks)} of the inputs' values may have been missed."
    )


def _unseen_share(trials: int) -> str:
    """The chance below which an event is absent from over 5% of samples; about 3 / trials."""
    return f"{100 * (1 - 0.05 ** (1 / trials)):.2g}%"
