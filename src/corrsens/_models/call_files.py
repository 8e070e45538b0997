"""The files of one call of a command, and the one rule for which of its rows to believe."""

import csv
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from corrsens._arrays import Bools, Floats, Ints
from corrsens._errors import CorrsensError, listing
from corrsens._models.spec import ModelSpec
from corrsens._readers.one_run import FORMS, read_one_run
from corrsens._readers.runs import Answers, read_outputs
from corrsens._readers.text import respelled
from corrsens._store.model_behaviour import Behaviour
from corrsens._store.runs import RunStore

INPUT, OUTPUT = "input.csv", "output.csv"
# Two marks for whoever finds the folder after its job was killed: the exit status of a call that
# was seen to end soundly, and that other calls may have been at work beside it.
STATUS, SIDE_BY_SIDE = "status", "side-by-side"
# From here on, a shell's exit status means that it could not start a program, or that a signal
# ended one.
_LEAST_SHELL_STATUS = 126
# Disks fill, and `ulimit -f` cuts, in multiples of this.
_BLOCK_BYTES = 512


class Rows(NamedTuple):
    """What a call wrote, and for which of its runs that counts."""

    answers: Answers
    believed: Bools

    def parts(self, runs: RunStore) -> Iterator[tuple[Bools, tuple[str, ...], Floats]]:
        return self.answers.parts(self.believed, is_series=bool(runs.selection.reduce))


class UnreadableError(CorrsensError):
    """A call that ended well wrote something that would be unusable again each time."""


def believed_rows(
    folder: Path, numbers: Ints, points: Floats, status: int | None, spec: ModelSpec, runs: RunStore
) -> Rows | None:
    """Read a call's output. `status` is None if it timed out, or nobody saw it end.

    A row counts only if the program showed that it was done with that run, by going on to write
    another or by ending well. The last row that it wrote before it broke off may be cut short, or
    hold the unfinished value that a ``finally`` block or a signal handler saved.
    """
    path = folder / OUTPUT
    if not path.is_file():
        return None
    is_cut = ends_in_mid_line(path) and (status != 0 or _may_be_cut(path, runs, len(numbers)))
    answers = _read(path, numbers, points, spec, runs, is_cut=is_cut, ended_well=status == 0)
    if answers and status == 0 and not answers.answered.all() and ends_in_mid_line(path):
        is_cut = True
        answers = _read(path, numbers, points, spec, runs, is_cut=True, ended_well=True)
    if answers is None:
        return None
    _require_stored_alike(answers.names, runs)
    believed = answers.answered.copy()
    if status == 0:
        if not believed[-1] and not is_cut:
            believed[answers.last] = False  # It broke off, and hid that, as `|| true` does.
        if is_cut and not runs.behaviour.know_line_ends():
            believed[0] = False  # Run alone, it will show how the program ends a whole line.
        return Rows(answers, believed)
    if not believed.all():
        believed[answers.last] = False
        return Rows(answers, believed)
    # With a row for every run, any may be a placeholder, unless the program marks those by NaN.
    has_number = runs.selection.usable(answers.names, answers.y)
    gave_up_by_itself = status is not None and 0 < status < _LEAST_SHELL_STATUS
    if has_number.all() or not gave_up_by_itself:
        believed[:] = False
    else:
        # It may have broken off at its last number, and filled the rest with NaN untried.
        believed[max(np.flatnonzero(has_number), default=0) :] = False
        believed[answers.last] = False
    return Rows(answers, believed)


def ends_in_mid_line(path: Path) -> bool:
    start, end = _ends(path)
    # The zeros are those of UTF-16, and Ctrl-Z is how DOS tools end a file.
    has_line_end = end.rstrip(b"\0\x1a \t").endswith((b"\n", b"\r"))
    return not (has_line_end or start.startswith(b"PK") or _is_in_brackets(path))


def _is_in_brackets(path: Path) -> bool:
    """Whether a file looks like a whole document of JSON, which needs no line end to show that."""
    start, end = _ends(path)
    return start.lstrip()[:1] + end.rstrip()[-1:] in (b"{}", b"[]")


def _ends(path: Path) -> tuple[bytes, bytes]:
    with path.open("rb") as file:
        start = file.read(64)
        file.seek(max(0, path.stat().st_size - 64))
        return start, file.read()


def _may_be_cut(path: Path, runs: RunStore, rows: int) -> bool:
    """A missing line end means a cut, unless a call of a single run has shown it to be a habit."""
    behaviour = runs.behaviour
    return (
        Behaviour.ENDS_ITS_LINES in behaviour
        or (rows > 1 and Behaviour.LEAVES_LAST_LINE_OPEN not in behaviour)
        or path.stat().st_size % _BLOCK_BYTES == 0
        or shutil.disk_usage(path).free == 0
    )


def _read(
    path: Path,
    numbers: Ints,
    points: Floats,
    spec: ModelSpec,
    runs: RunStore,
    *,
    is_cut: bool,
    ended_well: bool,
) -> Answers | None:
    wanted, is_single = runs.selection.outputs or (), spec.runs_per_call == 1
    if ended_well and not is_single and _is_in_brackets(path):
        raise UnreadableError(f"{path} looks like JSON, which is read only with `runs_per_call: 1`")
    try:
        if is_single and (own := read_one_run(path, wanted, runs.stored_names)):
            names, y = own
            return None if is_cut else Answers(names, y[None], np.ones(1, dtype=bool), 0, None)
        return read_outputs(
            path,
            numbers,
            spec.inputs,
            points,
            cut_short=is_cut,
            used=lambda _: (),
            labels=spec.labels,
            outputs=wanted,
        )
    except CorrsensError as error:
        # Too few lines mean that runs failed.
        lines = len(path.read_bytes().strip().splitlines())
        is_short = lines < max(2, len(numbers)) and not _is_in_brackets(path)
        if is_cut or not ended_well or is_short:
            return None
        raise UnreadableError(f"{error}. {FORMS}" if is_single else str(error)) from None


def _require_stored_alike(names: tuple[str, ...], runs: RunStore) -> None:
    """Runs that were stored without the header in a comment get `outputs` by position."""
    if not (wanted := runs.selection.outputs):
        return
    stems = respelled(list(dict.fromkeys(name.partition("[")[0] for name in names)), wanted)
    is_reordered = sorted(stems) == sorted(wanted) and stems != list(wanted) and "y1" not in stems
    if is_reordered and "".join(runs.stored_names()[:1]).partition("[")[0] == "y1":
        raise UnreadableError(
            f"its columns are {listing(stems)}, but the stored runs have no names, and would be "
            f"mixed up; list `outputs` in the order of the columns"
        )


def left_over(folder: Path, spec: ModelSpec, runs: RunStore) -> tuple[Floats, Rows] | None:
    """The points and rows of a call whose job was killed. This only reads."""
    if not (folder / INPUT).exists():
        return None
    mark = (folder / STATUS).read_text() if (folder / STATUS).exists() else ""
    if not mark and (_edited_since(folder, spec, runs) or _may_be_disturbed(folder, runs)):
        return None
    numbers, points = _asked(folder / INPUT, spec)
    try:
        rows = believed_rows(folder, numbers, points, int(mark) if mark else None, spec, runs)
    except UnreadableError:
        return None  # Running it again will say why.
    return None if rows is None else (points, rows)


def _asked(path: Path, spec: ModelSpec) -> tuple[Ints, Floats]:
    """The run numbers and points of a call, from the file that it was given."""
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))[1:]
    for name, labels in spec.labels.items():
        column = 1 + spec.inputs.index(name)
        for row in rows:
            row[column] = str(labels.index(row[column]))
    asked = np.array(rows, dtype=float)
    return asked[:, 0].astype(int), asked[:, 1:]


def _edited_since(folder: Path, spec: ModelSpec, runs: RunStore) -> bool:
    """Whether a file of the model was written after the call began, which nobody was left to see.

    This goes by the time of the last change, which restoring a file cannot set back.
    """
    start = (folder / INPUT).stat().st_ctime_ns
    edited = (name for name in spec.files if Path(spec.folder, name).stat().st_ctime_ns > start)
    return not all(map(runs.behaviour.touches, edited))


def _may_be_disturbed(folder: Path, runs: RunStore) -> bool:
    return (folder / SIDE_BY_SIDE).exists() and Behaviour.WRITES_IN_FOLDER in runs.behaviour
