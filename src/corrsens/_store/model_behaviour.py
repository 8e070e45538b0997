"""What has been seen of how a model behaves. It is kept beside its runs, for all jobs to know."""

import re
from enum import StrEnum
from pathlib import Path

from corrsens._store.atomic import write_text
from corrsens._store.checksum import digest

_MOST_NOTES = 3


class Behaviour(StrEnum):
    LEAVES_FOLDER_ALONE = "leaves-folder-alone"
    WRITES_IN_FOLDER = "writes-in-folder"
    ENDS_ITS_LINES = "ends-its-lines"
    LEAVES_LAST_LINE_OPEN = "leaves-last-line-open"
    NEVER_CHANGES = "never-changes"
    # What the check by repetition has found.
    IS_NOISY = "is-noisy"
    FAILS_ALONE = "fails-alone"
    DISTURBS_OTHER_CALLS = "disturbs-other-calls"
    REMEMBERS_RUNS = "remembers-runs"


def of_any_call(note: str) -> str:
    """A note on the output of one call, without that call's path."""
    return re.sub(r"^.*?call-\w+/output\.csv", "The model's output", note)


class ModelBehaviour:
    """A file for each kind, so that jobs can add to them side by side. None is ever taken back."""

    def __init__(self, model_folder: Path, workdir: str | None) -> None:
        self._folder = model_folder / "habits" / (workdir or "watched")

    def __contains__(self, kind: Behaviour) -> bool:
        return (self._folder / kind).exists()

    def add(self, kind: Behaviour, evidence: str = "") -> None:
        if kind not in self:
            write_text(self._folder / kind, evidence)

    def evidence(self, kind: Behaviour) -> str:
        return (self._folder / kind).read_text(encoding="utf-8")

    def add_note(self, note: str) -> None:
        """Keep what the reader said of a call's output, if it is among the first few things."""
        text = of_any_call(note)
        if len(list(self._folder.glob("note-*"))) < _MOST_NOTES:
            write_text(self._folder / f"note-{digest(re.sub('[0-9]', '', text))}", text)

    def notes(self) -> list[str]:
        """What a reader of the results must know."""
        paths = [self._folder / kind for kind in (Behaviour.IS_NOISY, Behaviour.FAILS_ALONE)]
        paths += sorted(self._folder.glob("note-*"))
        return [path.read_text(encoding="utf-8") for path in paths if path.exists()]

    def reasons_for_slowness(self, *, recheck: bool) -> list[str]:
        """Why the runs are kept further apart than the study asks."""
        found = (Behaviour.DISTURBS_OTHER_CALLS, Behaviour.REMEMBERS_RUNS) if recheck else ()
        return [
            self.evidence(each) for each in (Behaviour.WRITES_IN_FOLDER, *found) if each in self
        ]

    def touches(self, name: str) -> bool:
        """Whether the model itself writes this file of its own, and leaves it as it was."""
        return (self._folder / f"touches-{digest(name)}").exists()

    def add_touched(self, name: str) -> None:
        write_text(self._folder / f"touches-{digest(name)}", name)

    def has_been_disturbed(self) -> bool:
        return Behaviour.DISTURBS_OTHER_CALLS in self or Behaviour.REMEMBERS_RUNS in self

    def know_line_ends(self) -> bool:
        return Behaviour.ENDS_ITS_LINES in self or Behaviour.LEAVES_LAST_LINE_OPEN in self

    def need_the_folder_alone(self) -> bool:
        """Whether calls in the study's folder are known to disturb each other, or still may."""
        return Behaviour.WRITES_IN_FOLDER in self or Behaviour.LEAVES_FOLDER_ALONE not in self
