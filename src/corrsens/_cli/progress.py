"""How many model runs a study needs, and how far they have come."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TextIO

from tqdm import tqdm

from corrsens._errors import listing
from corrsens._pipeline import scheduling
from corrsens._pipeline.scheduling import Needs, Schedule
from corrsens._readers.stamps import stamp_of
from corrsens._store import layout
from corrsens._study.spec import Study


def foretell(study: Study, home: Path, file: TextIO, *, is_answered: bool = False) -> None:
    """Say what a study would need, without starting any of its jobs."""
    lines = _on_the_model(study)
    if is_answered:
        lines.append("0 model runs are needed.")
    elif study.plan and study.model:
        lines += _on_needs(study, _needs_without_jobs(study, home))
    _say(lines, file)


@contextmanager
def shown(study: Study, home: Path, *, verbose: bool) -> Iterator[Callable[[], None]]:
    """Give a function to call now and then while the study's jobs run."""
    _say(_on_the_model(study), sys.stdout)
    if not (study.plan and study.model):
        yield lambda: None
        return
    with ExitStack() as until_the_end:
        follower = _Follower(study, home, until_the_end, verbose=verbose)
        yield follower.tick
        if not follower.has_seen_schedule:  # No job was due, since all runs have been collected.
            _say(_on_needs(study, _needs_without_jobs(study, home)), sys.stdout)


class _Follower:
    """Waits for the stage `schedule`, says what that has found, and then counts the new runs."""

    def __init__(self, study: Study, home: Path, stack: ExitStack, *, verbose: bool) -> None:
        self._study, self._stack, self._verbose = study, stack, verbose
        self._file = home / layout.SCHEDULE
        self._earlier = stamp_of(self._file)
        self._runs = scheduling.stored_runs(study, home)
        self._count = self._runs.counter()
        self._before = self._count()
        self._bar: tqdm | None = None
        self._told: set[str] = set()
        self.has_seen_schedule = False

    def tick(self) -> None:
        if not self.has_seen_schedule and stamp_of(self._file) not in (None, self._earlier):
            self.has_seen_schedule = True
            self._begin(Schedule.load(self._file).needs)
        if self._bar is not None:
            self._advance(self._bar)

    def _begin(self, needs: Needs) -> None:
        _say(_on_needs(self._study, needs), sys.stdout)
        if len(needs.rows):
            total = None if self._study.is_search else len(needs.rows)
            pause = 0.5 if sys.stderr.isatty() else 30
            bar = tqdm(
                total=total, unit="run", smoothing=0, mininterval=pause, disable=self._verbose
            )
            self._bar = self._stack.enter_context(bar)

    def _advance(self, bar: tqdm) -> None:
        assert self._study.model is not None
        bar.update(max(0, min(bar.total or math.inf, self._count() - self._before) - bar.n))
        reasons = self._runs.behaviour.reasons_for_slowness(recheck=self._study.model.recheck)
        for reason in sorted(set(reasons) - self._told):
            bar.write(f"Note: {reason}")
            self._told.add(reason)


def _needs_without_jobs(study: Study, home: Path) -> Needs:
    assert study.model is not None
    runs, points = scheduling.stored_runs(study, home), scheduling.known_points(study, home)
    return scheduling.needs(study.model, runs, points, drop_failed=study.drop_failed)


def _on_the_model(study: Study) -> list[str]:
    if study.plan is None:
        return ["0 model runs are needed: the study has its runs in a table."]
    lines, model = [], study.model
    if model and model.kind != "builtin":
        lines.append(f"Watching for changes: {listing(model.files) or 'no file; set depends_on'}.")
    if model and model.unwatched:
        unwatched = listing(model.unwatched)
        lines.append(f"Not watched: {unwatched}. If the model reads it, set depends_on.")
    return lines


def _on_needs(study: Study, needs: Needs) -> list[str]:
    due, stored = len(needs.rows) - needs.recoverable, needs.stored + needs.recoverable
    distinct = f" ({needs.distinct} distinct)" if needs.distinct < needs.runs else ""
    needed = "1 model run is needed" if due == 1 else f"{due} model runs are needed"
    kept = "1 is stored" if stored == 1 else f"{stored} are stored"
    if study.is_search and len(needs.rows):
        lines = [f"At least {needed}, for the next round; {kept}."]
    else:
        lines = [f"{needed}. The plan has {needs.runs} runs{distinct}, of which {kept}."]
    if needs.repeats:
        count = "a few" if study.is_search else f"up to {needs.repeats}"
        lines.append(
            f"As a check, {count} finished points are then run again alone; `recheck: false` "
            f"under `model` turns that off."
        )
    return lines


def _say(lines: list[str], file: TextIO) -> None:
    for line in lines:
        print(line, file=file, flush=True)
