"""The commands that take a study file: run, plan, analyze, export and set-aside."""

import dataclasses
import functools
import json
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import yaml

from corrsens._cli import progress
from corrsens._cli.messages import say_note, slurm_profile
from corrsens._errors import CorrsensError, listing
from corrsens._models.model_files import FollowedFolder
from corrsens._pipeline import earlier_search, exporting, planning
from corrsens._pipeline import set_aside as setting_aside
from corrsens._pipeline.engine import run_snakemake
from corrsens._pipeline.flags import Action, Flags, read_flags
from corrsens._pipeline.loading import LoadedStudy, handing_over
from corrsens._pipeline.pipeline import alone_in, has_answer, require_runnable
from corrsens._pipeline.preflight import require_usable_table
from corrsens._pipeline.project import snakefile
from corrsens._store import layout
from corrsens._store.atomic import replacing_unless_device
from corrsens._store.results_folder import withdraw_results
from corrsens._study.load import load_study
from corrsens._study.spec import Study


@dataclass
class Request:
    study: Path
    directory: Path | None
    drop_failed: bool = False
    outputs: Path | None = None
    search_again: bool = False

    @property
    def home(self) -> Path:
        return self.directory or self.study.with_name(f"{self.study.stem}-results")

    def load(self, *, with_model: bool = True) -> Study:
        return load_study(
            self.study, with_model=with_model, outputs=self.outputs, drop_failed=self.drop_failed
        )


def study_flags(words: list[str], *, cores: str | None = None, slurm: bool = False) -> Flags:
    """Refuse the flags that would leave an old result looking new, or send it elsewhere."""
    flags = read_flags([f"--cores={cores}", *words] if cores else words)
    if flags.given("touch", "until", "omit_from", "targets", "batch", "allowed_rules"):
        raise CorrsensError(
            "a study runs to its end: --touch, --until, --omit-from, --batch, --allowed-rules and "
            "targets do not apply, whether they come from flags or from a profile"
        )
    if elsewhere := flags.given("configfile", "snakefile", "directory"):
        raise CorrsensError(
            f"Snakemake's --{elsewhere[0]} does not apply: a study's settings are in its file, and "
            f"its folder is the --directory before the --"
        )
    if flags.given("config"):
        say_note("Snakemake's --config has no effect on a study, whose settings are in its file.")
    if profiles := flags.get("profile"):
        print(f"Snakemake's profile: {listing(profiles)}.", file=sys.stderr)
    return dataclasses.replace(flags, amend=functools.partial(_amend, slurm=slurm))


def _amend(given: Namespace, *, slurm: bool) -> None:
    # What is set for the rule evaluate holds for the model's other jobs too.
    for by_rule in (given.set_resources, given.set_threads):
        if "evaluate" in by_rule:
            by_rule.setdefault("pilot", by_rule["evaluate"])
            by_rule.setdefault("recheck", by_rule["evaluate"])
    # A --default-resources replaces all of the profile's, and a job would have no time limit.
    if slurm and "runtime" not in given.default_resources:
        profile = yaml.safe_load((slurm_profile() / "config.yaml").read_text())
        given.default_resources["runtime"] = profile["default-resources"]["runtime"]


def run(request: Request, flags: Flags, *, dry_run: bool = False, verbose: bool = False) -> None:
    """Run a study, or with a file of outputs finish one that was planned."""
    loaded = LoadedStudy(request.study, outputs=request.outputs, drop_failed=request.drop_failed)
    study, home = loaded.study, request.home
    for note in study.notes:
        say_note(note)
    if request.outputs:
        assert study.plan is not None
        assert study.file is not None
        planning.require_planned(study.plan, home, study.file)
    require_runnable(study, home)
    if study.plan is None and (dry_run or flags.action is Action.LOOKS):
        require_usable_table(study)
    kept, notice = earlier_search.outlook(study, home, search_again=request.search_again)
    if notice:
        say_note(notice)
    if dry_run:
        progress.foretell(study, home, sys.stdout, is_answered=bool(kept))
    elif flags.action is Action.LOOKS:
        progress.foretell(study, home, sys.stderr, is_answered=bool(kept))
        _start(request, study, flags)
    elif flags.action is Action.TENDS:
        with alone_in(home):
            _start(request, study, flags)
    elif kept:
        progress.foretell(study, home, sys.stdout, is_answered=True)
        _show(kept, study, home)
    else:
        with alone_in(home):
            with progress.shown(study, home, verbose=verbose) as tick, _explaining_moves(request):
                _start(request, study, flags, verbose=verbose, tick=tick)
            _show_answer(loaded.as_it_is_now(), home)
            if request.outputs and study.file:
                planning.note_analysed(home, study.file)


@contextmanager
def _explaining_moves(request: Request) -> Iterator[None]:
    """Once a folder has moved, Snakemake fails in ways that do not show the cause."""
    folders = [FollowedFolder(request.study.absolute().parent), FollowedFolder(request.home)]
    try:
        yield
    finally:
        for folder in folders:
            folder.require_in_place()
            folder.close()


def _start(
    request: Request,
    study: Study,
    flags: Flags,
    *,
    verbose: bool = False,
    tick: Callable[[], None] = lambda: None,
) -> None:
    # JSON's quotes keep Snakemake from reading a path as anything but text.
    config = [
        f"study={_quoted(request.study)}",
        'directory="."',
        f"drop_failed={request.drop_failed}",
        f"search_again={request.search_again}",
    ]
    if request.outputs:
        config.append(f"outputs={_quoted(request.outputs)}")
    arguments = [
        f"--snakefile={snakefile()}",
        "--nolock",  # It would outlive a killed run, as our own lock does not.
        *flags.words,
        *("--config", *flags.get("config"), *config),
    ]
    home = request.home
    with handing_over(study):
        run_snakemake(arguments, home, home / layout.LOGS, flags, verbose=verbose, tick=tick)


def _quoted(path: Path) -> str:
    return json.dumps(os.fspath(path.absolute()), ensure_ascii=False)


def _show_answer(study: Study, home: Path) -> None:
    """Only if the results are, by their content, those of the study as it is at this moment."""
    if not has_answer(study, home):
        withdraw_results(home)
        raise CorrsensError(
            f"the results in {home} are not those of the study as it is now. If it was changed "
            f"while it ran, run it again; the stored runs are kept"
        )
    _show((home / layout.ANSWER).read_text(encoding="utf-8"), study, home)


def _show(answer: str, study: Study, home: Path) -> None:
    print(answer, end="")
    if (home / layout.REPORT).exists():
        print(f"The report is {home / layout.REPORT}.")
    if study.is_search and (home / layout.FIXED).exists():
        print(f"The `fixed:` entry for a follow-up study is in {home / layout.FIXED}.")
    if layout.TIES in study.result_files and (home / layout.TIES).exists():
        print(f"The ties are a Python function in {home / layout.TIES}.")


def plan(request: Request, *, replace: bool) -> None:
    study, home = request.load(with_model=False), request.home
    assert study.plan is not None
    for note in study.notes:
        say_note(note)
    with alone_in(home):
        kept = planning.write_plan(study.plan, study.input_names or [], home, replace=replace)
    print(f"Wrote {study.plan.runs} runs to {home / layout.POINTS}.")
    if 0 < kept < study.plan.runs:
        print(f"Runs 0 to {kept - 1} are those of the earlier plan; only the rest are new.")


def export(request: Request, output: Path | None, *, replace: bool) -> None:
    study = request.load()
    if output is None:
        exporting.write_runs(study, request.home, sys.stdout)
        return
    if output.suffix.lower() in (".xlsx", ".xls", ".ods", ".dta", ".rds", ".parquet"):
        raise CorrsensError(f"the table is written as CSV, so name it {output.with_suffix('.csv')}")
    if output.is_file() and output.stat().st_size and not replace:
        raise CorrsensError(f"{output} exists; name another file, or give --replace")
    with replacing_unless_device(output) as file:
        count = exporting.write_runs(study, request.home, file)
    print(f"Wrote {count} runs to {output}.", file=sys.stderr)


def set_aside(request: Request, numbers: list[int] | None) -> None:
    study, home = request.load(), request.home
    if study.model is None or not home.exists():
        raise CorrsensError(f"{home} has no stored runs of {request.study}")
    with alone_in(home):
        note = earlier_search.on_giving_way(study, home)
        count, folder = setting_aside.set_aside(study, home, numbers)
    repeated = "" if note and study.is_search else ", which `corrsens run` will repeat"
    print(f"Set aside {count} runs{repeated}. They are kept in {folder}.")
    if note:
        say_note(note)
