"""The kinds of plot."""

from enum import StrEnum, auto


class PlotKind(StrEnum):
    """In the order of a report."""

    MAPPING = auto()
    RANKING = auto()
    SHAPLEY = auto()
    MORRIS = auto()
    EFFECTS = auto()
    COSTS = auto()
    LEARNING = auto()
    DISTRIBUTION = auto()
    CURVE = auto()
    SHARES = auto()
