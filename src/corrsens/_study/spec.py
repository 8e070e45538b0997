"""A study as the stages see it: checked, complete, and in types that JSON can hold."""

from dataclasses import dataclass, field
from typing import Any, NotRequired, TypedDict

from corrsens._models.spec import ModelSpec
from corrsens._store.selection import Selection


class DrawsSpec(TypedDict):
    """Each job reads the files, since a table can be too large to be a setting."""

    files: list[str]
    columns: list[str] | None
    checksum: str


class StepSpec(TypedDict):
    """Inputs to fix, and then inputs to tie."""

    fixed: dict[str, float | str]
    tied: list[str]


class InputsSpec(TypedDict):
    """Its JSON is part of the keys in the store, so its form must never change."""

    marginals: list[tuple[str, dict[str, Any]]]  # Pairs, since their order matters to a key.
    correlation: list[list[float]] | None
    correlation_kind: str
    groups: dict[str, list[str]]
    fixed: dict[str, float | str]  # A category by its label.
    draws: NotRequired[DrawsSpec]
    tied: NotRequired[list[str]]
    then: NotRequired[list[StepSpec]]


@dataclass(frozen=True)
class MethodSpec:
    name: str
    options: dict[str, Any]  # Those that shape the points.


@dataclass(frozen=True)
class StructureSpec:
    """What a design in the unit cube needs to know of the inputs."""

    factor_of: list[int]
    dependent: bool


@dataclass(frozen=True)
class PlanSpec:
    """The runs that a study needs."""

    inputs: InputsSpec
    structure: StructureSpec
    method: MethodSpec
    seed: int
    runs: int
    block_size: int
    # Whether runs cost enough that the points are pinned, and equal points are run only once.
    costly: bool


@dataclass(frozen=True)
class UserFile:
    """It is tracked by its checksum and not by Snakemake, which misreads some file names."""

    path: str
    checksum: str


@dataclass(frozen=True)
class Analysis:
    """One analysis of a study's runs."""

    options: dict[str, Any]  # Those of the method that leave its points alone.
    bootstrap: int
    confidence: float = 0.95
    seed: int = 0
    axis: str | dict[str, str] | None = None


@dataclass(frozen=True)
class Report:
    title: str
    threshold: float
    variance_target: float | None
    quantiles: list[float] = field(default_factory=list)
    above: list[float] = field(default_factory=list)


@dataclass(frozen=True)
class Resources:
    threads: int = 1
    memory_mb: int | None = None
    minutes: int | None = None
    partition: str | None = None
    account: str | None = None


@dataclass(frozen=True)
class Study:
    inputs: InputsSpec | None  # None for a table of runs whose method needs no distributions.
    input_names: list[str] | None  # None leaves them to the table.
    method: MethodSpec
    seed: int
    plan: PlanSpec | None  # None for a table of runs.
    model: ModelSpec | None
    file: UserFile | None  # The table of runs, or the outputs of a model that ran elsewhere.
    selection: Selection
    drop_failed: bool
    analyses: dict[str, Analysis]  # "main" is the one that the report shows.
    report: Report
    chunk_size: int | None
    resources: Resources
    is_search: bool  # Whether it works in rounds. Its plan is then a pool of draws, not its runs.
    result_files: list[str]  # Those that its method yields, beside the files of every study.
    notes: list[str] = field(default_factory=list)  # What the readers said of its files.
    labels: dict[str, list[str]] = field(default_factory=dict)  # Those of each categorical input.
