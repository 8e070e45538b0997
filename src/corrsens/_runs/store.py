"""The store of a study's finished runs. docs/stored-data.md describes its format.

Snakemake deletes a job's outputs before it tries the job again, and runs it again whenever
something upstream has changed. So model outputs live here, where no rule declares them, and are
found by the model's fingerprint and the exact bits of the point.
"""

import json
import os
import time
import uuid
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from corrsens._arrays import Bools, Floats, Ints
from corrsens._errors import CorrsensError
from corrsens._files.atomic import read_json, write_json
from corrsens._runs.habits import Habits
from corrsens._runs.selection import Selection

FORMAT = 1
_SECONDS_BETWEEN_SYNCS = 1.0
_MOST_OPEN = 16
_BYTES_A_READ = 2**23


def require_format(version: Any, path: Path) -> None:
    if version != FORMAT:
        raise CorrsensError(
            f"{path} has format {version}, but this corrsens reads format {FORMAT}; upgrade it"
        )


def open_store(folder: Path, *, create: bool) -> None:
    """Check the store's version, before anything is read from it or written to it."""
    marker = folder / "format.json"
    if marker.exists():
        require_format(read_json(marker).get("format"), marker)
    elif create:
        write_json(marker, {"format": FORMAT})


def _keys(points: Floats) -> NDArray[np.bytes_]:
    """Each point as one string of bytes, which NumPy can sort and search."""
    rows = np.ascontiguousarray(points, dtype="<f8")
    return rows.view(f"S{8 * rows.shape[1]}")[:, 0]


class Index:
    """The distinct ones among some points, in a form in which other points can be looked up."""

    def __init__(self, points: Floats) -> None:
        self.k = points.shape[1]
        # `first` is a row for each distinct point, and `slot` the distinct point of each row.
        self._keys, self.first, self.slot = np.unique(
            _keys(points), return_index=True, return_inverse=True
        )

    def __len__(self) -> int:
        return len(self._keys)

    def find(self, others: Floats) -> tuple[Ints, Ints]:
        """The rows of `others` that are among the points, and the slots of those."""
        keys = _keys(others)
        slots = np.minimum(np.searchsorted(self._keys, keys), len(self) - 1)
        rows = np.flatnonzero(self._keys[slots] == keys)
        return rows, slots[rows]


class Failure(NamedTuple):
    reason: str
    stderr: str = ""


class Batch(NamedTuple):
    """Stored outputs with the same names, and the slots of their points."""

    slots: Ints
    names: tuple[str, ...]
    y: Floats
    workdir: str  # How their calls were kept apart: private, watched, or not at all if shared.


def _record_type(k: int, outputs: int) -> np.dtype[np.void]:
    return np.dtype([("x", "<f8", (k,)), ("y", "<f8", (outputs,)), ("crc", "<u4")])


def _are_intact(records: NDArray[np.void]) -> Bools:
    content, size = records.tobytes(), records.dtype.itemsize
    crcs = [zlib.crc32(content[n : n + size - 4]) for n in range(0, len(content), size)]
    return np.asarray(records["crc"] == crcs)


class Runs:
    """The runs of one model. Each process appends to journals of its own, so none needs a lock.

    A relative `store` stays relative, so that it is still found if a folder above it is moved.
    """

    def __init__(
        self, store: Path, fingerprint: str, selection: Selection, workdir: str | None = None
    ) -> None:
        self.store, self.selection, self._workdir = store, selection, workdir or "watched"
        self.folder = store / "models" / fingerprint
        self.habits = Habits(self.folder, workdir)
        # The size of each file that this object has written, by its name.
        self.written: dict[str, int] = {}
        self._files: dict[tuple[str, ...] | None, IO[bytes]] = {}  # None is that of the failures.
        self._synced = -np.inf

    def add(self, points: Floats, names: Sequence[str], y: Floats) -> None:
        """Append finished runs. Once this returns, killing the process cannot lose them."""
        header = {"inputs": points.shape[1], "outputs": list(names), "workdir": self._workdir}
        payloads = [row.tobytes() for row in np.concatenate([points, y], axis=1, dtype="<f8")]
        records = b"".join(row + zlib.crc32(row).to_bytes(4, "little") for row in payloads)
        self._append(tuple(names), header, records)

    def add_outputs(
        self, points: Floats, names: Sequence[str], y: Floats, stderr: str = ""
    ) -> list[tuple[int, Failure]]:
        """Append all runs that have any value, since a study may select other outputs later.

        Gives the rows that lack a selected output, each with its failure.
        """
        finite = np.isfinite(y)
        if (some := finite.any(axis=1)).any():
            self.add(points[some], names, y[some])
        if finite.all():
            return []
        failures, columns = [], self.selection.columns(names)
        for row in np.flatnonzero(~self.selection.usable(names, y)).tolist():
            name = next(name for name, n in columns.items() if not finite[row, n])
            failures.append((row, Failure(f"gave NaN, infinity or no number for {name!r}", stderr)))
        return failures

    def add_failure(self, point: Floats, failure: Failure) -> None:
        line = json.dumps({"point": point.tolist(), **failure._asdict()})
        self._append(None, {}, f"{line}\n".encode())

    def _append(self, key: tuple[str, ...] | None, header: dict[str, Any], content: bytes) -> None:
        with self._writing():
            if key not in self._files:
                if len(self._files) >= _MOST_OPEN:  # Each run of a curve may have other names.
                    self.close()
                self.folder.mkdir(parents=True, exist_ok=True)
                # Names sort by time, so that the first answer for a point stays its answer.
                stem = f"{time.time_ns():020}-{uuid.uuid4().hex[:12]}"
                path = self.folder / f"{stem}.{'runs' if key else 'failures'}"
                self._files[key] = path.open("xb", buffering=0)
                content = json.dumps({"format": FORMAT, **header}).encode() + b"\n" + content
            file, rest = self._files[key], memoryview(content)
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

    def _opened(self, suffix: str) -> Iterator[tuple[dict[str, Any], IO[bytes]]]:
        for path in sorted(self.folder.glob(f"*{suffix}")):
            with path.open("rb") as file:
                try:
                    header = json.loads(file.readline())
                except ValueError:
                    continue  # Its writer has only just begun, or died at once.
                require_format(header.get("format"), path)
                yield header, file

    def _records(self) -> Iterator[tuple[dict[str, Any], NDArray[np.void]]]:
        """The whole records of all journals, a part at a time, each with its journal's header."""
        for header, file in self._opened(".runs"):
            kind = _record_type(header["inputs"], len(header["outputs"]))
            size = kind.itemsize * max(1, _BYTES_A_READ // kind.itemsize)
            while len(content := file.read(size)) >= kind.itemsize:
                yield header, np.frombuffer(content, kind, len(content) // kind.itemsize)
                if len(content) % kind.itemsize:
                    break  # The writer is in the middle of a record.

    def batches(self, index: Index) -> Iterator[Batch]:
        """The stored outputs of these points, each once.

        Torn and damaged records do not count, nor do those that lack a selected output.
        """
        seen = np.zeros(len(index), dtype=bool)
        for header, records in self._records():
            rows, slots = index.find(records["x"])
            new = _are_intact(records[rows]) & ~seen[slots]
            if new.any():
                new &= self.selection.usable(header["outputs"], records["y"][rows])
            seen[slots[new]] = True
            if new.any():
                names, y = tuple(header["outputs"]), records["y"][rows[new]]
                yield Batch(slots[new], names, y, header.get("workdir", "shared"))

    def copy_from(self, other: "Runs", *, without: Index) -> None:
        """Take over the intact runs of another store, except those at some points."""
        for header, records in other._records():
            kept = _are_intact(records)
            kept[without.find(records["x"])[0]] = False
            if kept.any():
                self._workdir = header.get("workdir", "shared")
                self.add(records["x"][kept], header["outputs"], records["y"][kept])
                self.close()

    def output_names(self) -> list[str]:
        """Those of the first journal, if there is one."""
        return next((header["outputs"] for header, _ in self._opened(".runs")), [])

    def finished(self, index: Index) -> Bools:
        """For each distinct point, whether its outputs are stored."""
        found = np.zeros(len(index), dtype=bool)
        for batch in self.batches(index):
            found[batch.slots] = True
        return found

    def failures(self, index: Index) -> dict[int, Failure]:
        """The latest failure of each distinct point that ever had one, by its slot."""
        found: dict[int, Failure] = {}
        for _, file in self._opened(".failures"):
            entries = [json.loads(line) for line in file if line.endswith(b"}\n")]
            points = np.array([entry["point"] for entry in entries]).reshape(-1, index.k)
            for row, slot in zip(*index.find(points), strict=True):
                found[int(slot)] = Failure(entries[row]["reason"], entries[row]["stderr"])
        return found

    def counter(self) -> Callable[[], int]:
        """A cheap count of all stored runs, from the sizes of the journals."""
        layouts: dict[Path, tuple[int, int]] = {}

        def count() -> int:
            try:
                for path in set(self.folder.glob("*.runs")) - set(layouts):
                    with path.open("rb") as file:
                        if (line := file.readline()).endswith(b"}\n"):
                            header = json.loads(line)
                            size = _record_type(header["inputs"], len(header["outputs"])).itemsize
                            layouts[path] = len(line), size
                return sum((path.stat().st_size - n) // size for path, (n, size) in layouts.items())
            except FileNotFoundError:  # The folder has been moved, which the jobs will report.
                return 0

        return count
