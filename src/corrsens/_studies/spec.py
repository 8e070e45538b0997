"""A study as the rules see it: checked, complete, and in plain types that Snakemake can track."""

from typing import Any, TypedDict


class InputsSpec(TypedDict):
    # Pairs, since the order of the inputs matters to a fingerprint.
    marginals: list[tuple[str, dict[str, Any]]]
    correlation: list[list[float]] | None
    correlation_kind: str
    groups: dict[str, list[str]]
    fixed: dict[str, float]


class ModelSpec(TypedDict):
    kind: str  # builtin, python or command
    target: str
    parameters: dict[str, Any]
    vectorized: bool
    inputs: list[str]
    folder: str
    files: dict[str, str]  # The checksum of each file that the model depends on.
    unwatched: list[str]  # Other files that its command names.
    fingerprint: str
    timeout: float | None
    retries: int
    runs_per_call: int | None  # None lets the duration of the calls decide.


class Study(TypedDict):
    inputs: InputsSpec | None  # None for a table of runs whose method needs no distributions.
    structure: dict[str, Any]  # What the design needs to know of the inputs.
    method: dict[str, Any]  # Its name, and the options that shape the points.
    seed: int
    runs: int
    block_size: int
    # Whether runs cost enough that the points are pinned, and equal points are run only once.
    costly: bool
    model: ModelSpec | None
    chunk_size: int
    chunks: list[int]  # Those that have runs to do.
    resources: dict[str, int]
    file: str | None  # Outputs from elsewhere, or a table of runs.
    is_table: bool
    collect: dict[str, Any]
    views: dict[str, dict[str, Any]]  # Named sets of options, each for one analysis of the runs.
    report: dict[str, Any]
