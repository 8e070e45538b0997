"""An external program as the model."""

import re
import shlex
import shutil
import subprocess
import uuid
from pathlib import Path

import numpy as np

from corrsens._core.arrays import Bools, Floats, Ints
from corrsens._core.errors import CorrsensError
from corrsens._files.atomic import replacing, write_points
from corrsens._files.runs import read_outputs
from corrsens._files.table import read_table
from corrsens._studies.models.base import Model, Outcome, Unchanged, exit_reason, kill_tree
from corrsens._studies.spec import ModelSpec
from corrsens._studies.store import Failure, Runs

_PLACEHOLDER = re.compile(r"""(["']?)\{(input|output)\}\1""")
_SHELL_CANNOT_START = (126, 127)
_SHELL_SAW_SIGNAL = 128


class Command(Model):
    """Each call has a folder, which outlives a killed job so that its rows can be recovered."""

    def __init__(self, spec: ModelSpec, runs: Runs, scratch: Path) -> None:
        super().__init__(spec, runs, scratch)
        self._guard = Unchanged(spec)
        self._limit = (spec["timeout"] or 0) * (spec["runs_per_call"] or 1)

    def suspects(self, rows: Ints, *, after_progress: bool) -> list[Ints]:
        # A program that writes as it goes stopped at the culprit. One that writes at its end would
        # lose work again in any larger call.
        return [rows[:1], rows[1:]] if after_progress else list(rows[:, None])

    def call(self, numbers: Ints, points: Floats) -> Outcome:
        self._guard.check()
        folder = self.scratch / f"call-{uuid.uuid4().hex[:12]}"
        with replacing(folder / "input.csv") as file:
            write_points(file, self.spec["inputs"], numbers, points)
        code = self._execute(folder)
        try:
            self._guard.check()
        except CorrsensError:
            shutil.rmtree(folder)
            raise
        reason = f"timed out after {self._limit:g} s" if code is None else exit_reason(code)
        crashed = code is None or not 0 <= code < _SHELL_SAW_SIGNAL
        answered = self._harvest(
            folder, numbers, points, cut_short=code != 0, whole_ok=crashed or not code
        )
        shutil.rmtree(folder)
        if code in _SHELL_CANNOT_START and not answered.any():
            raise CorrsensError(f"the command {self.spec['target']!r} cannot start:\n{self.tail()}")
        if answered.all():
            return Outcome(answered)
        reason = reason if code != 0 else "exited with status 0, but wrote no output for this run"
        return Outcome(answered, Failure(reason, self.tail()))

    def _execute(self, folder: Path) -> int | None:
        """The command's exit status, or None if it ran out of time."""
        line = _PLACEHOLDER.sub(
            lambda found: shlex.quote(str(folder / f"{found[2]}.csv")), self.spec["target"]
        )
        with self.stderr.open("wb") as stderr:
            process = subprocess.Popen(
                line, shell=True, cwd=self.spec["folder"], stdin=subprocess.DEVNULL, stderr=stderr
            )
        try:
            return process.wait(self._limit or None)
        except subprocess.TimeoutExpired:
            return None
        finally:
            if process.poll() is None:
                kill_tree(process.pid)
                process.wait()

    def _harvest(
        self, folder: Path, numbers: Ints, points: Floats, *, cut_short: bool, whole_ok: bool
    ) -> Bools:
        """Store the rows that the program has written, and say which runs they answer."""
        path, nothing = folder / "output.csv", np.zeros(len(numbers), dtype=bool)
        if not path.exists() or not path.stat().st_size:
            return nothing
        try:
            names, y, answered = read_outputs(
                path,
                numbers,
                self.spec["inputs"],
                points,
                cut_short=cut_short,
                text_is_missing=True,
            )
        except CorrsensError as error:
            # Too few lines mean that runs failed. Anything else would go wrong again each time.
            if cut_short or len(path.read_bytes().strip().splitlines()) < max(2, len(numbers)):
                return nothing
            kept = folder.rename(folder.with_name(folder.name.replace("call", "unread")))
            raise CorrsensError(
                f"the command's output cannot be used: {error}".replace(str(folder), str(kept))
            ) from None
        if answered.all() and not whole_ok:
            # The program has answered everything and yet reports an error: any row may be wrong.
            return nothing
        self.record(points[answered], names, y[answered])
        return answered

    def recover(self) -> None:
        """Store the whole rows of calls whose job was killed."""
        for folder in sorted(self.scratch.glob("call-*")):
            if (folder / "input.csv").exists() and not self._edited_since(folder):
                table = read_table(folder / "input.csv", ["run"])
                asked = table.numbers(range(table.width))
                self._harvest(
                    folder, asked[:, 0].astype(int), asked[:, 1:], cut_short=True, whole_ok=True
                )
            self.runs.close()
            shutil.rmtree(folder)

    def _edited_since(self, folder: Path) -> bool:
        """Whether a file of the model was written during the call, which nobody was left to see."""
        start, output = (folder / "input.csv").stat().st_mtime, folder / "output.csv"
        end = output.stat().st_mtime if output.exists() else start
        files = (Path(self.spec["folder"], name) for name in self.spec["files"])
        return any(start < file.stat().st_mtime < end for file in files)
