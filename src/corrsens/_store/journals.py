"""One file of finished runs: its header, and its records. docs/stored-data.md has the format."""

import json
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from corrsens._arrays import Bools, Floats
from corrsens._errors import CorrsensError

FORMAT = 1
_BYTES_A_PART = 2**23


def require_format(version: Any, path: Path) -> None:
    if version != FORMAT:
        raise CorrsensError(
            f"{path} has format {version}, but this corrsens reads format {FORMAT}; upgrade it"
        )


class Circumstances(NamedTuple):
    """What could have disturbed a run. Where a header does not say, anything could."""

    # How its call was kept apart from others: private, watched, or not at all if shared.
    workdir: str = "shared"
    side_by_side: bool = True
    in_shared_call: bool = True
    recheck: bool = False  # Whether the study asked for the check by repetition.
    after_disturbance: bool = False  # Whether it is still to be seen that the remedy works.

    @property
    def is_at_risk(self) -> bool:
        return self.side_by_side or self.in_shared_call or self.after_disturbance


class Journal(NamedTuple):
    path: Path
    inputs: int
    outputs: tuple[str, ...]
    circumstances: Circumstances
    start: int  # The place of its first record, in bytes.
    is_vouched_for: bool  # Whether it has passed the check by repetition.

    @property
    def to_recheck(self) -> bool:
        return (
            self.circumstances.recheck and self.circumstances.is_at_risk and not self.is_vouched_for
        )

    @property
    def record_type(self) -> np.dtype[np.void]:
        return _record_type(self.inputs, len(self.outputs))

    def records(self) -> Iterator[NDArray[np.void]]:
        """Its whole records, a part at a time."""
        kind = self.record_type
        size = kind.itemsize * max(1, _BYTES_A_PART // kind.itemsize)
        with self.path.open("rb") as file:
            file.seek(self.start)
            while len(content := file.read(size)) >= kind.itemsize:
                yield np.frombuffer(content, kind, len(content) // kind.itemsize)
                if len(content) % kind.itemsize:
                    break  # The writer is in the middle of a record.


def _record_type(inputs: int, outputs: int) -> np.dtype[np.void]:
    return np.dtype([("x", "<f8", (inputs,)), ("y", "<f8", (outputs,)), ("crc", "<u4")])


def voucher(path: Path) -> Path:
    """The file that says that a journal has passed the check by repetition."""
    return path.parent / "rechecked" / path.name


def read_header(path: Path) -> tuple[dict[str, Any], int] | None:
    """With its length. None if the file's writer has only just begun, or died at once."""
    with path.open("rb") as file:
        line = file.readline()
    try:
        header = json.loads(line) if line.endswith(b"\n") else None
    except ValueError:
        header = None
    if header is None:
        return None
    require_format(header.get("format"), path)
    return header, len(line)


def read_journal(path: Path) -> Journal | None:
    if (found := read_header(path)) is None:
        return None
    header, start = found
    circumstances = Circumstances(
        **{key: header[key] for key in Circumstances._fields if key in header}
    )
    outputs = tuple(header["outputs"])
    return Journal(path, header["inputs"], outputs, circumstances, start, voucher(path).exists())


def packed(points: Floats, y: Floats) -> Iterator[bytes]:
    """The records of some runs, a part at a time."""
    kind = _record_type(points.shape[1], y.shape[1])
    size = max(1, _BYTES_A_PART // kind.itemsize)
    for start in range(0, len(points), size):
        records = np.empty(min(size, len(points) - start), kind)
        records["x"], records["y"] = points[start : start + size], y[start : start + size]
        records["crc"] = _crcs(records.tobytes(), kind.itemsize)
        yield records.tobytes()


def _crcs(content: bytes, size: int) -> list[int]:
    """That of each record of this size, without its last four bytes."""
    return [zlib.crc32(content[n : n + size - 4]) for n in range(0, len(content), size)]


def are_intact(records: NDArray[np.void]) -> Bools:
    content, size = records.tobytes(), records.dtype.itemsize
    # A CRC is linear, so that of a row of intact records depends only on their number and size.
    blank = bytes(size - 4) + zlib.crc32(bytes(size - 4)).to_bytes(4, "little")
    if zlib.crc32(content) == zlib.crc32(blank * len(records)):
        return np.ones(len(records), dtype=bool)
    return np.asarray(records["crc"] == _crcs(content, size))
