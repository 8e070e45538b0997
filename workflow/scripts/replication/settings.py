"""The settings of the jobs that make the replication's exhibits."""

import math
from dataclasses import dataclass
from typing import Any

from corrsens._study.spec import InputsSpec, MethodSpec


@dataclass(frozen=True)
class Linear:
    """A weighted sum of correlated standard normal inputs."""

    coefficients: list[float]
    correlation: list[list[float]]

    @property
    def rounding(self) -> float:
        """Ours: the error that rounding may leave in a measure, at the scale of this model."""
        return 1e-9 * max(map(abs, self.coefficients))

    @property
    def decimals(self) -> int:
        """Of a measure in a CSV file: ten, and more where the coefficients are small."""
        largest = max(map(abs, self.coefficients))
        return 10 - math.floor(math.log10(largest)) if 0 < largest < 1 else 10


# The model of the printed tables.
THESIS_MODEL = Linear([1, 1, 1], [[1, 0.9, 0.4], [0.9, 1, 0.01], [0.4, 0.01, 1]])


@dataclass(frozen=True)
class Grid:
    levels: int
    numeric_zero: float


@dataclass(frozen=True)
class Replication:
    model: Linear
    blocks: int
    levels4: Grid
    levels24: Grid

    @property
    def grids(self) -> dict[str, Grid]:
        """By the names of their columns in Table 1."""
        return {"levels4": self.levels4, "levels24": self.levels24}


# The settings of the printed tables.
THESIS = Replication(THESIS_MODEL, 10_000, Grid(4, 1e-5), Grid(24, 1e-8))


@dataclass(frozen=True)
class Look:
    font_size: float
    dpi: int


@dataclass(frozen=True)
class GridsFigure:
    levels4: Grid
    levels24: Grid
    look: Look


@dataclass(frozen=True)
class Convergence:
    model: Linear
    inputs: InputsSpec
    method: MethodSpec


@dataclass(frozen=True)
class Fit:
    model: Linear
    levels: list[int]
    numeric_zeros: list[float]


@dataclass(frozen=True)
class ValidationCase:
    """A test function in the validation table."""

    name: str
    title: str
    builtin: str
    parameters: dict[str, Any]
    rows: list[list[int]] | None  # Given trajectories, as grid levels.


@dataclass(frozen=True)
class Validation:
    cases: list[ValidationCase]


@dataclass(frozen=True)
class Provenance:
    config: dict[str, Any]
    seeds: dict[str, int]
    sources: dict[str, str]  # The checksum of each source file, by its name within the project.
