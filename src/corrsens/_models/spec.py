"""A model as the jobs see it."""

from dataclasses import dataclass, field
from typing import Any

from corrsens._arrays import Floats
from corrsens._store.atomic import as_whole
from corrsens._store.journals import Circumstances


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
    templates: list[str] = field(default_factory=list)  # Those of its files that a run fills in.
    labels: dict[str, list[str]] = field(default_factory=dict)  # Those of each categorical input.
    whole: list[int] = field(default_factory=list)  # The columns that hold whole numbers.
    depends_on: list[str] = field(default_factory=list)  # The patterns, as the study gives them.
    recheck: bool = False  # Whether runs at risk of disturbance are checked by repetition.
    must_vary: bool = False  # Whether the same outputs at all points stop the study.

    @property
    def worst_circumstances(self) -> Circumstances:
        """Those of a run of which it is not known how it was called."""
        return Circumstances(self.workdir or "watched", recheck=self.recheck)

    def values(self, point: Floats) -> dict[str, float | int | str]:
        """A point as files get it: a category by its label, and a whole number without a point."""
        values: dict[str, float | int | str] = dict(zip(self.inputs, point.tolist(), strict=True))
        for column in self.whole:
            values[self.inputs[column]] = as_whole(float(point[column]))
        for name, labels in self.labels.items():
            values[name] = labels[int(values[name])]
        return values
