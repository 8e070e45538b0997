"""What each stage needs to know of a study. It does not run again for any other change."""

from dataclasses import dataclass, field

from corrsens._models.spec import ModelSpec
from corrsens._store.selection import Selection
from corrsens._study.spec import (
    Analysis,
    InputsSpec,
    MethodSpec,
    Report,
    StructureSpec,
    UserFile,
)


@dataclass(frozen=True)
class DesignSettings:
    structure: StructureSpec
    method: MethodSpec
    seed: int
    pinned: bool


@dataclass(frozen=True)
class TransformSettings:
    inputs: InputsSpec
    method: MethodSpec
    seed: int
    pinned: bool


@dataclass(frozen=True)
class MeasureSettings:
    inputs: InputsSpec | None
    method: MethodSpec
    analysis: Analysis
    drop_failed: bool


@dataclass(frozen=True)
class EvaluateSettings:
    model: ModelSpec
    selection: Selection
    drop_failed: bool
    block_size: int
    costly: bool
    chunk_size: int | None = None
    search: MeasureSettings | None = None  # Where the measures decide which runs are made.
    most_values: int | None = None  # Runs times outputs, where the study is analysed.


@dataclass(frozen=True)
class CollectSettings:
    fingerprint: str | None
    file: UserFile | None
    input_names: list[str] | None
    selection: Selection
    drop_failed: bool
    workdir: str | None
    labels: dict[str, list[str]] = field(default_factory=dict)  # Those of each categorical input.
    search: MeasureSettings | None = None


@dataclass(frozen=True)
class RenderSettings:
    report: Report
    seed: int
    notes: list[str]
