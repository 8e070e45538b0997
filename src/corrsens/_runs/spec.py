"""A model as the jobs see it."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class ModelSpec:
    kind: str  # builtin, python or command
    target: str
    parameters: dict[str, Any]
    vectorized: bool
    inputs: list[str]
    folder: str
    files: dict[str, str]  # The checksum of each file that the model depends on.
    shared_places: list[str]  # Where its calls are watched for disturbing each other.
    unwatched: list[str]  # Other files that its command names.
    fingerprint: str
    workdir: str | None
    timeout: float | None
    retries: int
    runs_per_call: int | None  # None lets the duration of the calls decide.
