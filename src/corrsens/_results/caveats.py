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
from corrsens._results.removal import FIXING, removal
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
_MOST_PARTNERS = 6


def caveats(findings: Findings, rows: Sequence[Verdict]) -> list[str]:
    notes, way = _on_partners(findings), removal(findings)
    if large := [row.input for row in rows if row.low > 1 and row.share < math.inf]:
        or_far = ", or one is fixed far from its mean" if way is FIXING else ""
        notes.append(
            f"The share of {listing(large)} is above 1 (100%): {way.gerund} moves the output by "
            f"more than its standard deviation. That can be, as where inputs offset each "
            f"other{or_far}."
        )
    notes += _on_points(findings, [row.input for row in rows if row.is_removable])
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
        f"Whether {{inputs}} can be {removal(findings).participle} for less than "
        f"{100 * threshold:g}% of the variance depends on the axis of {{name}}, whose points are "
        f"unevenly spaced. So the verdict is 'undecided', and its interval spans both axes. "
        f"{STATE_THE_AXIS}"
    )
    series = [name for name in findings.layout.guessed if name in outputs]
    return [Note("axis", text, series, inputs)] if inputs else []


def on_cut(output: str) -> str:
    return f"On the other axis of {output!r}, that set may not reach the target. {STATE_THE_AXIS}"


def on_verified_set(findings: Findings, verified: VerifiedSet) -> str:
    """Whose cost each row shows."""
    cost = f"at a cost of {verified.cost:.3g} and at most {verified.bound:.3g}"
    if not verified.bound:
        cost = f"with no change seen in {verified.blocks:,} blocks"
    member = "A member's" if verified.ties else "A fixable input's"
    sentences = [
        f"The search verified {verified.size} of the inputs as one set, {cost}.",
        *on_top(findings),
        f"{member} row shows the cost of that whole set. Other rows are for one input alone, from "
        f"few runs (inf: too few for a bound; NaN: too few for that number, or none).",
    ]
    return " ".join(sentences)


def on_top(findings: Findings) -> list[str]:
    """A sentence, if a verified set adds to inputs that were fixed or tied before."""
    verified = findings.verified
    if not verified or not verified.size or not verified.on_top_of:
        return []
    done = " or ".join(key for key in ("fixed", "tied") if findings.settings.get(key))
    return [
        f"The cost comes on top of that of the {counted(verified.on_top_of, 'input')} already "
        f"{done}, which this search has not measured."
    ]


def _on_partners(findings: Findings) -> list[str]:
    """Suggest tying, where a search that did not tie has found a cost to come from correlation."""
    partners = findings.verified.partners if findings.verified else {}
    if not partners or removal(findings) is not FIXING:
        return []
    if len(partners) == 1:
        cause = f"it is correlated with {listing(partners.values())}"
    else:
        pairs = [f"{name!r} with {partner!r}" for name, partner in partners.items()]
        more = ", and so on" if len(pairs) > _MOST_PARTNERS else ""
        cause = f"of correlations: {', '.join(pairs[:_MOST_PARTNERS])}{more}"
    return [
        f"Fixing {listing(partners, _MOST_PARTNERS)} is costly because {cause}. A tied input "
        f"follows the free ones instead, which may cost far less. To try that, search again with "
        f"the option tie (tie=True, or in a study tie: true)."
    ]


def _on_points(findings: Findings, removable: Sequence[str]) -> list[str]:
    """Tell of removable inputs that govern some points of a series, which count for little."""
    notes, measure = [], cost_measure(findings)
    doing = removal(findings).gerund.capitalize()
    for (_, own), (inputs, numbers, _) in findings.estimates.items():
        if own != measure:
            continue
        for name, series in findings.layout.series.items():
            governs = (numbers[1, series.columns] > _GOVERNS) & np.isin(inputs, removable)
            if governs.any():
                points = findings.layout.points(name)
                notes.append(
                    f"{doing} {listing(compress(inputs, governs.any(axis=0)))} costs little for "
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
