"""The settings of the jobs that make the replication's exhibits."""

from dataclasses import dataclass
from typing import Any

from corrsens._studyfile.spec import InputsSpec, MethodSpec


@dataclass(frozen=True)
class Linear:
    """A weighted sum of correlated standard normal inputs."""

    coefficients: list[float]
    correlation: list[list[float]]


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
    inputs: InputsSpec
    method: MethodSpec


@dataclass(frozen=True)
class Fit:
    model: Linear
    levels: list[int]
    numeric_zeros: list[float]


@dataclass(frozen=True)
class Case:
    """A test function in the validation table."""

    name: str
    title: str
    builtin: str
    parameters: dict[str, Any]
    rows: list[list[int]] | None  # Given trajectories, as grid levels.


@dataclass(frozen=True)
class Validation:
    cases: list[Case]


@dataclass(frozen=True)
class Provenance:
    config: dict[str, Any]
    seeds: dict[str, int]
    sources: dict[str, str]  # The checksum of each source file, by its name within the project.
