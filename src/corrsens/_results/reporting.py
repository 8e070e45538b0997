"""What the reports must know of a plot, and of a method."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from corrsens._results.measures import MEASURES, Measure

if TYPE_CHECKING:
    from corrsens._results.findings import Findings


@dataclass(frozen=True)
class Plot:
    """A kind of figure. `name` is its `kind` in `Result.plot`, and ends the names of its files."""

    name: str
    # Whether these findings have it, for this output.
    applies: Callable[["Findings", str], bool]
    # Takes an empty matplotlib figure, the findings and the output. It gets the keywords `measure`
    # (None for its default) and `threshold` only if it takes them.
    draw: Callable[..., None]
    takes_measure: bool = False
    takes_threshold: bool = False
    # Whether it is the same for all outputs. A study then draws it once, for the first.
    is_for_all_outputs: bool = False

    def file_names(self, stem: str) -> list[str]:
        return [f"{stem}-{self.name}.{ending}" for ending in ("pdf", "png")]


@dataclass(frozen=True)
class Reporting:
    """What a method declares for the reports. Its findings carry this to them."""

    # Its own, beside those in _results/measures.py and _reports/catalog.py.
    measures: tuple[Measure, ...] = ()
    plots: tuple[Plot, ...] = ()
    # Whether each block moves each input alone, so that a share of 0 says that no step had effect.
    moves_inputs_alone: bool = False
    is_surrogate: bool = False
    # Whether the measures of a series weigh its points by their variance.
    weighs_points: bool = True

    def measure(self, name: str) -> Measure:
        """The measure of this name, be it the method's own or a shared one."""
        return (MEASURES | {own.name: own for own in self.measures})[name]
