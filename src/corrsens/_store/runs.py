"""The store of a study's finished runs. docs/stored-data.md describes its format.

Snakemake deletes a job's outputs before it tries the job again, and runs it again whenever
something upstream has changed. So model outputs live here, where no rule declares them, and are
found by the model's fingerprint and the exact bits of the point.
"""

import itertools
import json
import os
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from corrsens._arrays import Bools, Floats, Ints
from corrsens._errors import CorrsensError
from corrsens._store.atomic import read_json, write_json, write_text
from corrsens._store.index import Index
from corrsens._store.journals import (
    FORMAT,
    Circumstances,
    Journal,
    are_intact,
    packed,
    read_header,
    read_journal,
    require_format,
    voucher,
)
from corrsens._store.model_behaviour import ModelBehaviour
from corrsens._store.selection import Selection

_SECONDS_BETWEEN_SYNCS = 1.0
_MOST_OPEN = 16


def open_store(folder: Path, *, create: bool) -> None:
    """Check the store's version, before anything is read from it or written to it."""
    marker = folder / "format.json"
    if marker.exists():
        require_format(read_json(marker).get("format"), marker)
    elif create:
        write_json(marker, {"format": FORMAT})


class Failure(NamedTuple):
    reason: str
    stderr: str = ""


class Batch(NamedTuple):
    """Stored outputs with the same names, and the slots of their points."""

    slots: Ints
    names: tuple[str, ...]
    y: Floats
    journal: Journal


class RunStore:
    """The runs of one model. Each process appends to journals of its own, so none needs a lock.

    A relative `store` stays relative, so that it is still found if a folder above it is moved.
    """

    def __init__(
        self, store: Path, fingerprint: str, selection: Selection, workdir: str | None = None
    ) -> None:
        self.store, self.selection, self.workdir = store, selection, workdir
        self.folder = store / "models" / fingerprint
        self.behaviour = ModelBehaviour(self.folder, workdir)
        # The size of each file that this object has written, by its name.
        self.written: dict[str, int] = {}
        self._files: dict[object, IO[bytes]] = {}  # None is that of the failures.
        self._synced = -np.inf

    def add(
        self, points: Floats, names: Sequence[str], y: Floats, circumstances: Circumstances
    ) -> None:
        """Append finished runs. Once this returns, killing the process cannot lose them."""
        header = {"inputs": points.shape[1], "outputs": list(names), **circumstances._asdict()}
        self._append((tuple(names), circumstances), header, packed(points, y))

    def add_outputs(
        self,
        points: Floats,
        names: Sequence[str],
        y: Floats,
        circumstances: Circumstances,
        stderr: str = "",
    ) -> list[tuple[int, Failure]]:
        """Append all runs that have any value, since a study may select other outputs later.

        Gives the rows that lack a selected output, each with its failure.
        """
        finite = np.isfinite(y)
        if y.size and finite.all():
            self.add(points, names, y, circumstances)
            return []
        if (some := finite.any(axis=1)).any():
            self.add(points[some], names, y[some], circumstances)
        failures, columns = [], self.selection.columns(names)
        for row in np.flatnonzero(~self.selection.usable(names, y)).tolist():
            name = next(name for name, n in columns.items() if not finite[row, n])
            failures.append((row, Failure(f"gave NaN, infinity or no number for {name!r}", stderr)))
        return failures

    def add_failure(self, point: Floats, failure: Failure) -> None:
        line = json.dumps({"point": point.tolist(), **failure._asdict()})
        self._append(None, {}, [f"{line}\n".encode()])

    def _append(self, key: object, header: dict[str, Any], parts: Iterable[bytes]) -> None:
        with self._writing():
            if key not in self._files:
                if len(self._files) >= _MOST_OPEN:  # Each run of a curve may have other names.
                    self.close()
                self.folder.mkdir(parents=True, exist_ok=True)
                # Names sort by time, so that the first answer for a point stays its answer.
                stem = f"{time.time_ns():020}-{uuid.uuid4().hex[:12]}"
                path = self.folder / f"{stem}.{'runs' if key else 'failures'}"
                self._files[key] = path.open("xb", buffering=0)
                line = json.dumps({"format": FORMAT, **header})
                parts = itertools.chain([f"{line}\n".encode()], parts)
            file = self._files[key]
            for part in parts:
                rest = memoryview(part)
                while rest:
                    rest = rest[file.write(rest) :]
            self.written[Path(file.name).name] = file.tell()
            # Against a power cut. A run that took over a second is always synced.
            if time.monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS:
                os.fsync(file.fileno())
                self._synced = time.monotonic()
        if not os.path.exists(file.name):  # noqa: PTH110
            raise CorrsensError(f"{self.store} was moved or deleted while the study was running")

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise CorrsensError(
                f"cannot write to the store in {self.folder.absolute()}: {error.strerror}. The "
                f"model is not at fault, and the runs stored so far are kept; make room or lift "
                f"the limit, and run the study again"
            ) from None

    def close(self) -> None:
        files, self._files = self._files, {}
        with self._writing():
            for file in files.values():
                os.fsync(file.fileno())
                file.close()

    def journals(self) -> Iterator[Journal]:
        """The oldest first."""
        return filter(None, map(read_journal, sorted(self.folder.glob("*.runs"))))

    def batches(self, index: Index) -> Iterator[Batch]:
        """The stored outputs of these points, each once.

        Torn and damaged records do not count, nor do those that lack a selected output.
        """
        seen = np.zeros(len(index), dtype=bool)
        for journal in self.journals():
            for records in journal.records():
                rows, slots = index.find(records["x"])
                found = records if len(rows) == len(records) else records[rows]
                new = are_intact(found) & ~seen[slots]
                if new.any():
                    new &= self.selection.usable(journal.outputs, found["y"])
                seen[slots[new]] = True
                if new.any():
                    yield Batch(slots[new], journal.outputs, found["y"][new], journal)

    def copy_from(self, other: "RunStore", *, without: Index) -> None:
        """Take over the intact runs of another store, except those at some points."""
        for journal in other.journals():
            for records in journal.records():
                kept = are_intact(records)
                kept[without.find(records["x"])[0]] = False
                if kept.any():
                    x, y = records["x"][kept], records["y"][kept]
                    self.add(x, journal.outputs, y, journal.circumstances)
            if journal.is_vouched_for:
                self.vouch_for(Path(file.name) for file in self._files.values())
            self.close()

    def vouch_for(self, journals: Iterable[Path]) -> None:
        """Record that these have passed the check by repetition."""
        for path in journals:
            write_text(voucher(path), "")

    def awaiting_recheck(self, index: Index) -> dict[Path, Ints]:
        """The slots of the points whose runs await the check by repetition, by their journal."""
        found: dict[Path, list[Ints]] = {}
        if any(journal.to_recheck for journal in self.journals()):
            for batch in self.batches(index):
                if batch.journal.to_recheck:
                    found.setdefault(batch.journal.path, []).append(batch.slots)
        return {path: np.concatenate(parts) for path, parts in found.items()}

    def stored_names(self) -> Sequence[str]:
        """The outputs in the first journal, if there is one, before any selection or reduction."""
        return next((journal.outputs for journal in self.journals()), ())

    def output_names(self) -> list[str]:
        """The outputs that the study analyses, as far as the stored names show them."""
        names = self.stored_names()
        return self.selection.apply(names, np.zeros((1, len(names))))[0] if names else []

    def finished(self, index: Index) -> Bools:
        """For each distinct point, whether its outputs are stored."""
        found = np.zeros(len(index), dtype=bool)
        for batch in self.batches(index):
            found[batch.slots] = True
        return found

    def failures(self, index: Index) -> dict[int, Failure]:
        """The latest failure of each distinct point that ever had one, by its slot."""
        found: dict[int, Failure] = {}
        for path in filter(read_header, sorted(self.folder.glob("*.failures"))):
            lines = path.read_bytes().splitlines(keepends=True)[1:]
            entries = [json.loads(line) for line in lines if line.endswith(b"}\n")]
            points = np.array([entry["point"] for entry in entries]).reshape(-1, index.k)
            for row, slot in zip(*index.find(points), strict=True):
                found[int(slot)] = Failure(entries[row]["reason"], entries[row]["stderr"])
        return found

    def counter(self) -> Callable[[], int]:
        """A cheap count of all stored runs, from the sizes of the journals."""
        starts_and_sizes: dict[Path, tuple[int, int]] = {}

        def count() -> int:
            try:
                paths = set(self.folder.glob("*.runs"))
                for path in paths - starts_and_sizes.keys():
                    if journal := read_journal(path):
                        starts_and_sizes[path] = journal.start, journal.record_type.itemsize
                return sum(
                    (path.stat().st_size - start) // size
                    for path, (start, size) in starts_and_sizes.items()
                    if path in paths
                )
            except FileNotFoundError:  # The folder has been moved, which the jobs will report.
                return 0

        return count


class UnstoredRuns(RunStore):
    """Takes a model's outputs like a store, but only holds them until they are asked for."""

    def __init__(self, runs: RunStore) -> None:
        super().__init__(runs.store, runs.folder.name, runs.selection, runs.workdir)
        self._held: dict[bytes, list[tuple[Sequence[str], Floats]]] = {}
        self.latest_failure: Failure | None = None

    def add(
        self, points: Floats, names: Sequence[str], y: Floats, circumstances: Circumstances
    ) -> None:
        for point, row in zip(points, y, strict=True):
            self._held.setdefault(point.tobytes(), []).append((names, row))

    def add_failure(self, point: Floats, failure: Failure) -> None:
        self.latest_failure = failure

    def take(self, points: Floats) -> list[dict[str, float]]:
        """The selected outputs, if any, at each point of the latest call. Nothing stays held."""
        held, self._held = self._held, {}
        outputs: list[dict[str, float]] = [{} for _ in points]
        for row, point in enumerate(points):
            if found := held.get(point.tobytes()):
                columns, values = found.pop(0)
                names, y = self.selection.apply(columns, values[None])
                outputs[row] = dict(zip(names, y[0].tolist(), strict=True))
        return outputs
