"""An external program as the model."""

import math
import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from functools import cached_property
from pathlib import Path

from corrsens._arrays import Bools, Floats, Ints
from corrsens._errors import CorrsensError
from corrsens._models import call_files
from corrsens._models.background import Background
from corrsens._models.base import UserModel
from corrsens._models.processes import exit_reason
from corrsens._models.workdir import DisturbedError
from corrsens._readers.one_run import FORMS
from corrsens._store.atomic import replacing, write_points
from corrsens._store.model_behaviour import Behaviour
from corrsens._store.runs import Failure

# A placeholder, or a character that changes how the shell reads what follows.
_TOKEN = re.compile(r"""\{(input|output)\}|\\.|["']""")
_SHELL_CANNOT_START = (126, 127)


def filled(command: str, folder: Path) -> str:
    """Put the paths of a call into a command, escaped for the quotes that they stand in."""
    quote = ""

    def replace(token: re.Match[str]) -> str:
        nonlocal quote
        if not token[1]:
            if token[0] in (quote or "\"'"):
                quote = "" if quote else token[0]
            return token[0]
        path = str(folder / f"{token[1]}.csv")
        if quote == '"':
            return re.sub(r'([$`"\\])', r"\\\1", path)
        return path.replace("'", "'\\''") if quote else shlex.quote(path)

    return _TOKEN.sub(replace, command)


class Command(UserModel):
    """Each call has a folder, which outlives a killed job so that its rows can be recovered."""

    @cached_property
    def _background(self) -> Background:
        return Background(self.processes)

    def suspects(self, rows: Ints, *, after_progress: bool) -> list[Ints]:
        # A program that writes as it goes stopped at its last row or the next. One that writes at
        # its end would lose work again in any larger call.
        return [rows[:1], rows[1:2], rows[2:]] if after_progress else list(rows[:, None])

    def run(self, numbers: Ints, points: Floats, answered: Bools) -> Failure | None:
        folder, limit = self.call_folder, self.spec.timeout and self.spec.timeout * len(points)
        with replacing(folder / call_files.INPUT) as file:
            labels = {self.spec.inputs.index(name): own for name, own in self.spec.labels.items()}
            write_points(file, self.spec.inputs, numbers, points, labels, self.spec.whole)
        if not self.workdir.is_alone:
            (folder / call_files.SIDE_BY_SIDE).touch()
        status = self._execute(self.prepare(int(numbers[0]), points[0]), limit)
        output = folder / call_files.OUTPUT
        try:
            self.require_valid(has_outputs=status == 0 and output.exists())
        except (CorrsensError, DisturbedError):
            self.remove_call_folder()  # So that nobody recovers its rows.
            raise
        if status is not None:
            (folder / call_files.STATUS).write_text(str(status))
        is_cut = (
            output.is_file() and output.stat().st_size > 0 and call_files.ends_in_mid_line(output)
        )
        rows = self._believed(numbers, points, status)
        if rows:
            if status == 0 and rows.believed.all():
                kind = Behaviour.LEAVES_LAST_LINE_OPEN if is_cut else Behaviour.ENDS_ITS_LINES
                self.runs.behaviour.add(kind)
            for part, names, y in rows.parts(self.runs):
                self.record(points[part], names, y, self.tail())
            answered[:] = rows.believed
        elif status in _SHELL_CANNOT_START:
            self.files.folder.require_in_place()
            hint = ". A private folder has only the watched files; see depends_on"
            raise CorrsensError(
                f"the command {self.spec.target!r} cannot start{self.folder_note()}"
                f"{hint if self.workdir.is_private else ''}:\n{self.tail()}"
            )
        if answered.all():
            return None
        reason = f"timed out after {limit:g} s" if status is None else exit_reason(status)
        if status == 0 and is_cut:
            reason += ", but its output ends in the middle of a line, as when a disk is full"
        elif status == 0 and rows is None and output.is_file() and output.stat().st_size:
            reason += ", but no outputs can be read from what it wrote"
            reason += f". {FORMS}" if self.spec.runs_per_call == 1 else ""
        elif status == 0:
            reason += ", but wrote no output for this run"
        return Failure(reason, self.tail())

    def _believed(
        self, numbers: Ints, points: Floats, status: int | None
    ) -> call_files.Rows | None:
        folder = self.call_folder
        try:
            return call_files.believed_rows(folder, numbers, points, status, self.spec, self.runs)
        except call_files.UnreadableError as error:
            cause = str(error).replace(str(folder), str(self.keep_call_folder()))
            raise CorrsensError(f"the command's output cannot be used: {cause}") from None

    def _execute(self, place: Path, limit: float | None) -> int | None:
        """The command's exit status, or None if it ran out of time."""
        with self.stderr.open("wb") as stderr, self.stdout.open("wb") as stdout:
            process = subprocess.Popen(
                filled(self.spec.target, self.call_folder.absolute()),
                shell=True,
                cwd=place,
                env=os.environ | self.workdir.environment,
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
            )
        status, deadline = None, time.monotonic() + (limit or math.inf)
        try:
            status = process.wait(limit) or self._background.wait(self.call_folder, deadline)
            return status
        except subprocess.TimeoutExpired:
            return None
        finally:
            if status != 0:
                self.stop()  # What it left in the background could write into the next call.
                process.wait()
            self.processes.reap()
            for path in (self.stdout, self.stderr):  # into the job's log
                with path.open("rb") as file:
                    shutil.copyfileobj(file, sys.stdout.buffer)
