"""Writing files so that a crash leaves the old content or the new, never a part."""

import csv
import errno
import io
import json
import math
import os
import re
import shutil
import uuid
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import IO, Any

from corrsens._readers.text import FORMULA_STARTS

_SIGNED = re.compile(r"[-+](\d+\.?\d*([eE][-+]?\d+)?|\.\d+)?")


@contextmanager
def replacing(path: Path, mode: str = "w") -> Iterator[IO[Any]]:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    text = {} if "b" in mode else {"encoding": "utf-8", "newline": ""}
    try:
        with draft.open(mode, **text) as file:  # type: ignore[call-overload]
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        if error.errno is None and shutil.disk_usage(path.parent).free == 0:  # NumPy gives none.
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(path)) from None
        if error.errno and error.filename in (None, str(draft)):  # A failed write names no file.
            error.filename = str(path)
        raise
    finally:
        draft.unlink(missing_ok=True)


def replacing_unless_device(path: Path) -> AbstractContextManager[IO[Any]]:
    """For a path that a user names: a device, such as /dev/stdout, is written to as it is."""
    return path.open("w") if path.exists() and not path.is_file() else replacing(path)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text)


def write_json(path: Path, content: Any) -> None:
    write_text(path, json.dumps(content, indent=1, ensure_ascii=False) + "\n")


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    write_text(path, csv_text(header, rows))


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """A table that people may open in a spreadsheet. Floats keep every digit."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(inert, header))
    writer.writerows(map(inert, row) for row in rows)
    return text.getvalue()


def inert(cell: Any) -> Any:
    """Keep text from running as a formula, by the apostrophe that spreadsheets use for that."""
    if isinstance(cell, str):
        return f"'{cell}" if cell.startswith(FORMULA_STARTS) else cell
    return "" if isinstance(cell, float) and math.isnan(cell) else cell


def inert_labels(labels: Mapping[int, Sequence[str]]) -> dict[int, list[str]]:
    """The labels of categories for a table that people open. One such as -1 is no formula."""
    return {
        column: [label if _SIGNED.fullmatch(label) else inert(label) for label in own]
        for column, own in labels.items()
    }


def as_whole(value: float) -> float | int:
    return int(value) if value.is_integer() else value


def write_points(
    file: IO[str],
    header: Sequence[str],
    runs: Any,
    points: Any,
    labels: Mapping[int, Sequence[str]] | None = None,
    whole: Collection[int] = (),
) -> None:
    """Write numbered points at round-trip precision.

    The columns with `labels` hold positions among those, and the `whole` ones whole numbers.
    """
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(["run", *header])
    batch = max(1, 2**18 // len(header))
    for start in range(0, len(points), batch):
        rows = zip(runs[start : start + batch], points[start : start + batch].tolist(), strict=True)
        if not labels and not whole:  # This takes half of the time of the writer.
            file.writelines(f"{run},{','.join(map(repr, row))}\n" for run, row in rows)
            continue
        for run, row in rows:
            for column in whole:
                row[column] = as_whole(row[column])
            for column, own in (labels or {}).items():
                row[column] = own[int(row[column])]
            writer.writerow([run, *row])
