"""The store of a study's finished runs. docs/stored-data.md describes its format.

Snakemake deletes a job's outputs before it tries the job again, and runs it again whenever
something upstream has changed. So model outputs live here, where no rule declares them, and are
found by the model's fingerprint and the exact bits of the point.
"""

import hashlib
import json
import os
import time
import uuid
import zlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from corrsens._core.arrays import Bools, Floats, Ints
from corrsens._core.errors import CorrsensError
from corrsens._files.atomic import read_json, write_json
from corrsens._studies.selection import Selection

FORMAT = 1
_SECONDS_BETWEEN_SYNCS = 1.0
_RECORDS_A_READ = 2**16


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:24]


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


def _record_type(k: int, outputs: int) -> np.dtype[np.void]:
    return np.dtype([("x", "<f8", (k,)), ("y", "<f8", (outputs,)), ("crc", "<u4")])


class Runs:
    """The runs of one model. Each process appends to journals of its own, so none needs a lock."""

    def __init__(self, store: Path, fingerprint: str, selection: Selection) -> None:
        self.selection = selection
        self.folder = store.absolute() / "models" / fingerprint
        self._journals: dict[tuple[str, ...], IO[bytes]] = {}
        self._failures: IO[bytes] | None = None
        self._synced = -np.inf

    def add(self, points: Floats, names: Sequence[str], y: Floats) -> None:
        """Append finished runs. Once this returns, killing the process cannot lose them."""
        names = tuple(names)
        if names not in self._journals:
            header = {"format": FORMAT, "inputs": points.shape[1], "outputs": names}
            self._journals[names] = self._create(".runs", header)
        payloads = [row.tobytes() for row in np.concatenate([points, y], axis=1, dtype="<f8")]
        records = b"".join(row + zlib.crc32(row).to_bytes(4, "little") for row in payloads)
        self._append(self._journals[names], records)

    def add_failure(self, point: Floats, failure: Failure) -> None:
        self._failures = self._failures or self._create(".failures", {"format": FORMAT})
        line = json.dumps({"point": point.tolist(), **failure._asdict()})
        self._append(self._failures, f"{line}\n".encode())

    def _create(self, suffix: str, header: dict[str, Any]) -> IO[bytes]:
        self.folder.mkdir(parents=True, exist_ok=True)
        # Names sort by time, so that the first answer for a point stays its answer.
        file = (self.folder / f"{time.time_ns():020}-{uuid.uuid4().hex[:12]}{suffix}").open("xb")
        file.write(json.dumps(header).encode() + b"\n")
        return file

    def _append(self, file: IO[bytes], content: bytes) -> None:
        file.write(content)
        file.flush()
        # Against a power cut. A run that took over a second is always synced.
        if time.monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS:
            os.fsync(file.fileno())
            self._synced = time.monotonic()

    def close(self) -> None:
        for file in filter(None, [*self._journals.values(), self._failures]):
            os.fsync(file.fileno())
            file.close()
        self._journals, self._failures = {}, None

    def _opened(self, suffix: str) -> Iterator[tuple[dict[str, Any], IO[bytes]]]:
        for path in sorted(self.folder.glob(f"*{suffix}")):
            with path.open("rb") as file:
                try:
                    header = json.loads(file.readline())
                except ValueError:
                    continue  # Its writer has only just begun, or died at once.
                require_format(header.get("format"), path)
                yield header, file

    def batches(self, index: Index) -> Iterator[Batch]:
        """The stored outputs of these points, each once.

        Torn and damaged records do not count, nor do those that lack a selected output.
        """
        seen = np.zeros(len(index), dtype=bool)
        for header, file in self._opened(".runs"):
            kind = _record_type(index.k, len(header["outputs"]))
            while len(content := file.read(kind.itemsize * _RECORDS_A_READ)) >= kind.itemsize:
                records = np.frombuffer(content, kind, len(content) // kind.itemsize)
                rows, slots = index.find(records["x"])
                starts = (rows * kind.itemsize).tolist()
                crcs = [zlib.crc32(content[n : n + kind.itemsize - 4]) for n in starts]
                new = (records["crc"][rows] == crcs) & ~seen[slots]
                if new.any():
                    new &= self.selection.usable(header["outputs"], records["y"][rows])
                seen[slots[new]] = True
                if new.any():
                    yield Batch(slots[new], tuple(header["outputs"]), records["y"][rows[new]])
                if len(content) % kind.itemsize:
                    break  # The writer is in the middle of a record.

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
            for path in set(self.folder.glob("*.runs")) - set(layouts):
                with path.open("rb") as file:
                    if (line := file.readline()).endswith(b"}\n"):
                        header = json.loads(line)
                        size = _record_type(header["inputs"], len(header["outputs"])).itemsize
                        layouts[path] = len(line), size
            return sum((path.stat().st_size - n) // size for path, (n, size) in layouts.items())

        return count
