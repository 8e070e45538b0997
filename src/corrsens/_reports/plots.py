"""Draw a plot by its name."""

from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from corrsens._errors import CorrsensError, require_choice
from corrsens._reports.catalog import RANKING, all_plots, kinds
from corrsens._reports.fonts import legible
from corrsens._reports.style import styled
from corrsens._results.decisions import own_threshold
from corrsens._results.findings import Findings
from corrsens._results.measures import Measure


def plot(findings: Findings, kind: str | None, output: str, measure: str | None) -> Figure:
    """A figure that pyplot manages, so that ``plt.show()`` and notebooks display it."""
    import matplotlib.pyplot as plt

    choices = kinds(findings, output)
    measures = {each.measure.name: each.measure for each in findings.select(output)}
    # Any measure can be ranked on request, though a report of costs has no need of it.
    if RANKING.name not in choices and measures:
        choices.insert(len(choices) if measure is None else 0, RANKING.name)
    kind = choices[0] if kind is None else kind
    require_choice("for this result, kind", kind, choices)
    if measure is not None:
        if not all_plots(findings)[kind].takes_measure:
            raise CorrsensError(f"the plot {kind!r} takes no measure")
        require_choice("measure", measure, measures)
    # Outside our style, which would undo the settings of a backend that starts with this figure.
    figure = plt.figure(layout="constrained")
    with styled():
        return draw(figure, findings, kind, output, measures[measure] if measure else None)


def draw(
    figure: Figure,
    findings: Findings,
    kind: str,
    output: str,
    measure: Measure | None = None,
    threshold: float | None = None,
) -> Figure:
    """Draw into `figure`. Warns of names that no installed font can show."""
    chosen = all_plots(findings)[kind]
    options: dict[str, Any] = {}
    if chosen.takes_measure:
        options["measure"] = measure
    if chosen.takes_threshold:
        options["threshold"] = threshold or own_threshold(findings)
    findings, output, families = legible(findings, output)
    with mpl.rc_context({"font.family": [*mpl.rcParams["font.family"], *families]}):
        chosen.draw(figure, findings, output, **options)
    return figure
