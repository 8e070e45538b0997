"""The numbers of a result."""

from collections.abc import Iterable
from dataclasses import dataclass

from corrsens._arrays import Floats

# A measure whose name starts with this serves the decisions only, and is left out of tables.
HIDDEN = "_"
# The share of the output's variance that is at stake when an input is fixed.
STAKE = HIDDEN + "stake"


@dataclass(frozen=True)
class Estimate:
    """One measure of one effect on one output, for all inputs."""

    output: str
    effect: str
    measure: str
    inputs: tuple[str, ...]
    numbers: Floats  # (3, inputs): value, low, high

    @property
    def value(self) -> Floats:
        return self.numbers[0]


def select(
    estimates: Iterable[Estimate], output: str, measure: str | None = None
) -> list[Estimate]:
    """The estimates for one output: of one measure, or else of all that are shown."""
    return [
        e
        for e in estimates
        if e.output == output
        and (e.measure == measure if measure else not e.measure.startswith(HIDDEN))
    ]
