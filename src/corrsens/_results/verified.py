"""The set of inputs that a search has verified, and the verdicts that follow from it."""

from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple


class TradeoffStep(NamedTuple):
    removed: int  # How many are gone after this step. A group counts as one.
    inputs: tuple[str, ...]  # Those that go in this step.
    expected: float  # The predicted cost of all that are gone.
    verified: bool  # Whether those are the verified set.


@dataclass(frozen=True)
class VerifiedSet:
    """Inputs that can be fixed or tied together. Its fields are plain, for JSON to hold them."""

    values: dict[str, float | str]  # Each constant member with its value or label.
    threshold: float
    cost: float  # The fixing error of the whole set, for the output where it is largest.
    bound: float  # Its upper confidence bound.
    output: str  # That output.
    blocks: int  # The fresh blocks on which it was verified.
    rarest: float  # An event with this probability would most likely have shown in them.
    harmless_alone: list[str]  # Cheap inputs outside the set, as earlier releases found them.
    is_complete: bool  # False where max_runs ended the search.
    # The groups that are members as a whole. `values` and `ties` have their inputs.
    groups: list[str] = field(default_factory=list)
    # The cost of the whole set with its bounds, for each output that varies.
    by_output: dict[str, list[float]] = field(default_factory=dict)
    # How many inputs were fixed or tied before the search. Their cost is not in that of the set.
    on_top_of: int = 0
    # The members that follow the free inputs, each with its formula. `values` has the others.
    ties: dict[str, str] = field(default_factory=dict)
    # The tables that those formulas name: for an input, its values and their normal scores.
    tie_tables: dict[str, list[list[float]]] = field(default_factory=dict)
    # Inputs that are costly to fix only for their correlation, each with its main partner.
    partners: dict[str, str] = field(default_factory=dict)
    # All inputs or groups, in the order in which to remove them. The set's members come first.
    order: list[list[str]] = field(default_factory=list)
    # The expected cost once each step of `order` has been taken. It is a prediction.
    expected: list[float] = field(default_factory=list)

    @property
    def size(self) -> int:
        """How many inputs the set has, be they constant or tied. It is 0 if none was verified."""
        return len(self.values) + len(self.ties)

    def tradeoff(self) -> list[TradeoffStep]:
        """How the cost is expected to grow with each step of `order`."""
        members = sum(name in self for names in self.order for name in names)
        counts = accumulate(map(len, self.order))
        return [
            TradeoffStep(removed, tuple(names), expected, removed == members)
            for removed, names, expected in zip(counts, self.order, self.expected, strict=True)
        ]

    def __contains__(self, name: str) -> bool:
        """Whether an input or a group is a member."""
        return name in self.values or name in self.ties or name in self.groups
