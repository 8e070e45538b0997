"""The chart of what fixing or tying each input costs, against the threshold."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from corrsens._reports.labels import shortened
from corrsens._reports.share_axis import lay_out_decades
from corrsens._reports.style import BLUE, GREEN, GREY, ORANGE, PURPLE, literal
from corrsens._results import decisions
from corrsens._results.decisions import Verdict
from corrsens._results.findings import Findings
from corrsens._results.measures import FIXING_ERROR
from corrsens._results.removal import FIXING, TYING, removal

_MOST_ROWS, _LONGEST_NAME = 40, 44
_BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
_LOOKS = {
    "matters": (ORANGE, "o"),
    "undecided": (GREY, "D"),
    "harmless alone": (BLUE, "^"),
    "tied": (PURPLE, "X"),
    "fixable": (GREEN, "s"),
}


def draw_costs(figure: Figure, findings: Findings, output: str, threshold: float) -> None:
    verified = findings.verified
    rows, rest = _rows_to_show(decisions.fixing_alone(findings, [output], threshold))
    has_set = verified is not None and verified.size > 0 and verified.output == output
    if verified and has_set:
        whole = f"the verified set of {verified.size}"
        verdict = (TYING if verified.ties else FIXING).verdict
        rows.append(Verdict(whole, verdict, verified.cost, verified.cost, verified.bound, False))
    names = [shortened(row.input, _LONGEST_NAME) for row in rows]
    figure.set_size_inches(max(7, 4.5 + 0.085 * max(map(len, names))), 1.9 + 0.21 * len(rows))
    axes = figure.subplots()
    shares = [share for row in rows for share in (row.share, row.high)]
    left, right = lay_out_decades(axes.xaxis, shares, threshold, most_ticks=7)
    axes.set_xlim(left, right)
    for verdict, (color, marker) in _LOOKS.items():
        if places := [n for n, row in enumerate(rows) if row.verdict == verdict]:
            _draw_rows(axes, [rows[n] for n in places], places, (left, right), color, marker)
    for n, row in enumerate(rows):
        if word := _instead_of_point(row, 10**left, is_search=verified is not None):
            axes.text(left + 0.15, n, word, va="center", fontsize="small", bbox=_BACKING)
    line = axes.axvline(math.log10(threshold), color="black", linewidth=1, linestyle="--")
    axes.set_yticks(range(len(rows)), [literal(name) for name in names])
    if has_set:
        axes.axhline(len(rows) - 1.5, color=GREY, linewidth=0.5)
        axes.get_yticklabels()[-1].set_fontstyle("italic")
    axes.set_ylim(len(rows) - 0.4, -0.6)
    label = "share of the variance"
    if any(math.isfinite(row.low) for row in rows):
        label += f", with {100 * findings.settings['confidence']:g}% intervals"
    axes.set_xlabel("\n".join([label, *rest]))
    kind = "Cost" if decisions.cost_measure(findings) == FIXING_ERROR else "Inferred cost"
    title = f"{kind} for {literal(output)} of {removal(findings).gerund} each alone"
    figure.suptitle(title, fontsize="medium")
    present = [verdict for verdict in _LOOKS if any(row.verdict == verdict for row in rows)]
    keys = [Line2D([], [], color=_LOOKS[v][0], marker=_LOOKS[v][1], linestyle="") for v in present]
    keys, present = [*keys, line], [*present, f"threshold, {100 * threshold:g}%"]
    if any(row.high == math.inf for row in rows):
        keys.append(Line2D([], [], color=GREY, linestyle=":"))
        present.append("no upper bound")
    figure.legend(
        keys,
        present,
        loc="outside lower center",
        ncols=7,
        handlelength=1.4,
        handletextpad=0.4,
        fontsize="small",
        columnspacing=1,
    )


def _rows_to_show(rows: Sequence[Verdict]) -> tuple[list[Verdict], list[str]]:
    """The costliest rows, and words on the others."""
    # A search vouches for its members as a set, and has often not measured them alone.
    kept = [row for row in rows if not row.is_removable or not math.isnan(row.share)]
    kept, rest = kept or list(rows), []
    if len(kept) > _MOST_ROWS:
        rest.append(f"not shown: {len(kept) - _MOST_ROWS} more, none of them larger")
    if len(kept) < len(rows):
        rest.append(f"not shown: {len(rows) - len(kept)} that were measured only within the set")
    return kept[:_MOST_ROWS], rest


def _draw_rows(
    axes: Axes,
    rows: Sequence[Verdict],
    places: Sequence[int],
    ends: tuple[int, int],
    color: str,
    marker: str,
) -> None:
    """Points with their intervals. An arrowhead marks an interval that goes on beyond the axis."""
    y, (left, right) = np.array(places), ends
    numbers = np.array([(row.share, row.low, row.high) for row in rows]).T
    value, low, high = np.log10(np.clip(numbers, 10.0 ** (left - 1), 10.0 ** (right + 1)))
    is_open = numbers[2] == np.inf
    axes.hlines(y, low, np.where(is_open, value, high), color=color, linewidth=1.5)
    if is_open.any():
        axes.hlines(y[is_open], value[is_open], right, color=color, linewidth=0.6, linestyle=":")
    axes.plot(value, y, marker, color=color, markersize=5)
    for end, head, beyond in [(left, "<", low < left), (right, ">", high > right)]:
        if beyond.any():
            axes.plot([end] * beyond.sum(), y[beyond], head, color=color, ms=5, clip_on=False)


def _instead_of_point(row: Verdict, least: float, *, is_search: bool) -> str:
    """What stands where the axis has no place for a value."""
    if math.isnan(row.share):
        return "not measured alone" if is_search else "undefined"
    if row.share == 0:
        return "0"
    return f"{100 * row.share:.0e}%" if row.share < least else ""
