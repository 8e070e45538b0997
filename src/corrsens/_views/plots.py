"""A plot of a `Result` as part of a larger exhibit."""

from matplotlib.figure import Figure

from corrsens._reports import plots
from corrsens._views.result import Result, findings_of


def draw(
    figure: Figure, result: Result, kind: str, output: str, threshold: float | None = None
) -> Figure:
    """Draw into a figure of the caller's own, in the caller's style."""
    return plots.draw(figure, findings_of(result), kind, output, threshold=threshold)
