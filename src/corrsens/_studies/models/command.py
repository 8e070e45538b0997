"""An external program as the model."""

import re
import shlex
import shutil
import subprocess
import sys
import uuid
from pathlib import Path

import numpy as np

from corrsens._core.arrays import Bools, Floats, Ints
from corrsens._core.errors import CorrsensError
from corrsens._files.atomic import replacing, write_points
from corrsens._files.runs import Answers, read_outputs
from corrsens._files.table import read_table
from corrsens._studies.models.base import Model, Outcome, exit_reason, kill_tree
from corrsens._studies.store import Failure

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


class Command(Model):
    """Each call has a folder, which outlives a killed job so that its rows can be recovered."""

    def suspects(self, rows: Ints, *, after_progress: bool) -> list[Ints]:
        # A program that writes as it goes stopped at its last row or the next. One that writes at
        # its end would lose work again in any larger call.
        return [rows[:1], rows[1:2], rows[2:]] if after_progress else list(rows[:, None])

    def call(self, numbers: Ints, points: Floats) -> Outcome:
        self.guard.check()
        folder = self.scratch / f"call-{uuid.uuid4().hex[:12]}"
        with replacing(folder / "input.csv") as file:
            write_points(file, self.spec["inputs"], numbers, points)
        limit = self.spec["timeout"] and self.spec["timeout"] * len(points)
        code = self._execute(folder, limit)
        try:
            self.guard.check()
        except CorrsensError:
            shutil.rmtree(folder)
            raise
        answers = self._read(folder, numbers, points, cut_short=code != 0)
        answered = np.zeros(len(points), dtype=bool)
        if answers:
            answered = answers.answered if code == 0 else self._credible(answers)
            self._record(points, answers, answered)
        shutil.rmtree(folder)
        if code in _SHELL_CANNOT_START and not answers:
            raise CorrsensError(f"the command {self.spec['target']!r} cannot start:\n{self.tail()}")
        reason = f"timed out after {limit:g} s" if code is None else exit_reason(code)
        reason += ", but wrote no output for this run" if code == 0 else ""
        return Outcome(answered, None if answered.all() else Failure(reason, self.tail()))

    def _execute(self, folder: Path, limit: float | None) -> int | None:
        """The command's exit status, or None if it ran out of time."""
        with self.stderr.open("wb") as stderr, self.stdout.open("wb") as stdout:
            process = subprocess.Popen(
                filled(self.spec["target"], folder),
                shell=True,
                cwd=self.spec["folder"],
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
            )
        try:
            return process.wait(limit)
        except subprocess.TimeoutExpired:
            return None
        finally:
            if process.poll() is None:
                kill_tree(process.pid)
                process.wait()
            for path in (self.stdout, self.stderr):  # into the job's log
                with path.open("rb") as file:
                    shutil.copyfileobj(file, sys.stdout.buffer)

    def _read(
        self, folder: Path, numbers: Ints, points: Floats, *, cut_short: bool
    ) -> Answers | None:
        path, inputs = folder / "output.csv", self.spec["inputs"]
        if not path.exists():
            return None
        try:
            return read_outputs(
                path, numbers, inputs, points, cut_short=cut_short, used=lambda _: ()
            )
        except CorrsensError as error:
            # Too few lines mean that runs failed. Anything else would go wrong again each time.
            if cut_short or len(path.read_bytes().strip().splitlines()) < max(2, len(numbers)):
                return None
            kept = folder.rename(folder.with_name(folder.name.replace("call", "unread")))
            cause = str(error).replace(str(folder), str(kept))
            raise CorrsensError(f"the command's output cannot be used: {cause}") from None

    def _credible(self, answers: Answers) -> Bools:
        """The rows to believe of a program that ended with an error."""
        if not answers.answered.all():
            # Its last row may be a placeholder for the run on which it gave up.
            return answers.answered & (np.arange(len(answers.y)) != answers.last)
        # Unless it marks the failed runs by NaN, any row may be such a placeholder.
        return answers.answered & (not self.runs.selection.usable(answers.names, answers.y).all())

    def _record(self, points: Floats, answers: Answers, rows: Bools) -> None:
        for part, names, y in answers.parts(rows, is_series=bool(self.runs.selection.reduce)):
            self.record(points[part], names, y)

    def recover(self) -> None:
        """Store the whole rows of calls whose job was killed."""
        for folder in sorted(self.scratch.glob("call-*")):
            if (folder / "input.csv").exists() and not self._edited_since(folder):
                table = read_table(folder / "input.csv", ["run"])
                asked = table.numbers(range(table.width))
                numbers, points = asked[:, 0].astype(int), asked[:, 1:]
                if answers := self._read(folder, numbers, points, cut_short=True):
                    self._record(points, answers, answers.answered)
            self.runs.close()
            shutil.rmtree(folder)

    def _edited_since(self, folder: Path) -> bool:
        """Whether a file of the model was written during the call, which nobody was left to see."""
        start, output = (folder / "input.csv").stat().st_mtime, folder / "output.csv"
        end = output.stat().st_mtime if output.exists() else start
        files = (Path(self.spec["folder"], name) for name in self.spec["files"])
        return any(start < file.stat().st_mtime < end for file in files)
