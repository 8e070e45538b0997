"""The learning curve: how an output's variance is expected to fall with each input learnt."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Step:
    """The best set of one size that was found. Its fields are plain, so that JSON can hold them.

    A curve is a list of steps with ever more inputs. A set need not contain the one before it.
    """

    inputs: list[str]  # Inputs or groups.
    remaining: float  # E Var(Y | X of these inputs) / Var(Y)
    low: float  # NaN without intervals, as is `high`.
    high: float
    # False where not all sets of this size were compared, as in a greedy search.
    is_exhaustive: bool = True


class Row(NamedTuple):
    """A step as users get it."""

    learnt: int
    inputs: tuple[str, ...]
    remaining: float
    low: float
    high: float
    exhaustive: bool


def as_rows(steps: Sequence[Step]) -> list[Row]:
    return [
        Row(len(s.inputs), tuple(s.inputs), s.remaining, s.low, s.high, s.is_exhaustive)
        for s in steps
    ]
