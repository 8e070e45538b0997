"""The commands that take a study file: run, plan and analyze."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from tqdm import tqdm

from corrsens._cli.engine import require_sound, run_snakemake
from corrsens._cli.project import make_directory, only_looks, snakemake_arguments
from corrsens._core.errors import CorrsensError, listing
from corrsens._files.atomic import write_json
from corrsens._files.checksum import checksum
from corrsens._reports.answer import answer
from corrsens._studies import planning
from corrsens._studies.load import load_study
from corrsens._studies.locks import locked
from corrsens._studies.rendered import remove_rendered
from corrsens._studies.results import load_result
from corrsens._studies.spec import Study
from corrsens._studies.watch import LOCK


@dataclass
class Request:
    study: Path
    directory: Path | None
    flags: list[str]
    drop_failed: bool = False
    verbose: bool = False

    @property
    def home(self) -> Path:
        return self.directory or self.study.with_name(f"{self.study.stem}-results")

    @property
    def only_looks(self) -> bool:
        return only_looks(self.flags)

    def load(self, *, with_model: bool) -> Study:
        require_sound(self.flags)
        study = load_study(self.study, with_model=with_model)
        if study["file"]:
            study["collect"]["checksum"] = checksum(Path(study["file"]))
        if self.drop_failed:
            study["collect"]["drop_failed"] = study["views"]["main"]["drop_failed"] = True
        if study["is_table"] and not with_model:
            raise CorrsensError(f"{self.study} has its runs already, in `data`; use `corrsens run`")
        return study


@contextmanager
def _alone_in(home: Path) -> Iterator[IO[bytes]]:
    make_directory(home)
    # A process that was just killed may need a moment to go.
    with locked(home / LOCK, patience=1) as lock:
        if lock is None:
            raise CorrsensError(
                f"another corrsens process is already running in {home}; wait for it to end, or "
                f"choose another --directory"
            )
        yield lock


def run(request: Request, *, dry_run: bool) -> None:
    study, home = request.load(with_model=True), request.home
    model = study["model"]
    if model is None and not study["is_table"]:
        raise CorrsensError(
            f"{request.study} has no `model`; add one, or use `corrsens plan` and `corrsens "
            f"analyze` to run it elsewhere"
        )
    if dry_run:
        _announce(study, home, pin=False)
        return
    with _alone_in(home) as lock:
        to_run = _announce(study, home, pin=not request.only_looks)
        if model is None or not to_run or request.only_looks:
            _finish(request, study, lock)
            return
        _remove_results(home)
        for chunk in study["chunks"]:
            (home / f"work/chunks/{chunk}.json").unlink(missing_ok=True)
        count = planning.stored_runs(study, model, home).counter()
        before, pause = count(), 0.5 if sys.stderr.isatty() else 30
        with tqdm(
            total=to_run, unit="run", smoothing=0, mininterval=pause, disable=request.verbose
        ) as bar:
            _finish(request, study, lock, bar, lambda: min(to_run, count() - before))


def _announce(study: Study, home: Path, *, pin: bool) -> int:
    """Say how many model runs are needed, and keep only the chunks that have some."""
    if study["model"] is None:
        print("0 model runs are needed: the study has its runs in a table.")
        return 0
    if (model := study["model"])["kind"] != "builtin":
        print(f"Watching for changes: {listing(model['files']) or 'no file; set depends_on'}.")
    if model["unwatched"]:
        print(f"Not watched: {listing(model['unwatched'])}. If the model reads it, set depends_on.")
    needs = planning.needs(study, model, home, pin=pin)
    study["chunks"] = needs.chunks
    repeats = f" ({needs.distinct} distinct)" if needs.distinct < study["runs"] else ""
    print(
        f"{needs.to_run} model runs are needed, in {len(needs.chunks)} job(s). The plan has "
        f"{study['runs']} runs{repeats}, of which {needs.stored} are stored.",
        flush=True,
    )
    return needs.to_run


def plan(request: Request, *, replace: bool) -> None:
    study = request.load(with_model=False)
    with _alone_in(request.home):
        kept = planning.write_plan(study, request.home, replace=replace)
        if kept != study["runs"]:
            _remove_results(request.home)
    print(f"Wrote {study['runs']} runs to {request.home / 'points.csv'}.")
    if 0 < kept < study["runs"]:
        print(f"Runs 0 to {kept - 1} are those of the earlier plan; only the rest are new.")


def analyze(request: Request, outputs: Path) -> None:
    study = request.load(with_model=False)
    planning.require_planned(study, request.home, outputs)
    study["file"] = str(outputs.absolute())
    study["collect"]["checksum"] = checksum(outputs)
    with _alone_in(request.home) as lock:
        _finish(request, study, lock)


def _remove_results(home: Path) -> None:
    """An earlier result must not pass for that of the study as it is now."""
    remove_rendered(home, home / "work/rendered.json")
    for name in ("measures.csv", "report.html", "work/outputs.npz"):
        (home / name).unlink(missing_ok=True)


def _finish(
    request: Request,
    study: Study,
    lock: IO[bytes],
    bar: "tqdm[None] | None" = None,
    done: Callable[[], int] = int,
) -> None:
    home = request.home
    write_json(home / "work/study.json", {"study": study})
    ours = [
        f"--configfile={(home / 'work/study.json').absolute()}",
        # That the list of chunks to do has shrunk is no reason to measure again.
        *("--rerun-triggers", "mtime", "params", "code"),
        "--nolock",
    ]
    arguments = snakemake_arguments("workflow/study.smk", home, [*ours, *request.flags])

    def tick() -> None:
        if bar is not None:
            bar.update(done() - bar.n)

    try:
        run_snakemake(
            arguments, home / "logs", lock, verbose=request.verbose or request.only_looks, tick=tick
        )
    except CorrsensError as error:
        _remove_results(home)
        raise CorrsensError(
            str(error).replace(" failures.csv.", f" {home / 'failures.csv'}.")
        ) from None
    finally:
        if bar is not None:
            bar.close()
    if request.only_looks or not (home / "report.html").exists():
        return
    result = load_result(home / "work/result-main.json")
    print(answer(result, **study["report"]).as_text())
    for note in result.notes:
        print(f"Note: {note}")
    print(f"The report is {home / 'report.html'}.")
