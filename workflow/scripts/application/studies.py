"""Running the example's studies, with the commands that any user has."""

import importlib.util
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import yaml

import corrsens as cs
from application.build import Methods
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import NoSettings, Output, Outputs
from corrsens._pipeline.jobs.receipts import recorded_files
from corrsens._store import layout

_CORRSENS = [sys.executable, "-P", "-m", "corrsens"]


def home_of(study: Path) -> Path:
    """Where ``corrsens run`` keeps the runs and results of a study file."""
    return study.with_name(f"{study.stem}-results")


def result_file(study: Path) -> Path:
    return home_of(study) / layout.WORK / "result-main.json"


def prepare(settings: Methods, *, sources: list[Path], copies: Outputs, draws: Output) -> None:
    """Copy the example, which may be read-only, with the configured options, and make its draws."""
    if importlib.util.find_spec("numba") is None:
        raise cs.CorrsensError(
            "the application needs the extra corrsens[application]: pip install numba"
        )
    for source, copy in zip(sources, copies, strict=True):
        shutil.copyfile(source, copy)
        if source.suffix == ".yaml" and settings.options.get(source.stem):
            study = _read(copy)
            study["method"] = _method_of(study) | settings.options[source.stem]
            copy.write_text(yaml.safe_dump(study, sort_keys=False), encoding="utf-8")
    samples = _method_of(_read(draws.with_name("propagation.yaml")))["samples"]
    if not isinstance(samples, int) or samples < 1:
        raise cs.CorrsensError(f"the propagation's samples must be a whole number, not {samples!r}")
    _call([sys.executable, "-P", str(draws.with_name("draws.py")), str(samples)])


def run(settings: NoSettings, *, study: Path, files: list[Path], cores: int) -> list[Path]:
    """Run or resume one study, which reads these `files`."""
    _call([*_CORRSENS, "run", str(study), "--cores", str(cores)])
    # Its result, and all that was rendered from that.
    return list(recorded_files(home_of(study) / layout.WORK / "receipts" / "render.json"))


def export(settings: NoSettings, *, study: Path, done: Path, runs: Output) -> None:
    """Write the runs of a study that is `done` as a table."""
    _call([*_CORRSENS, "export", str(study), "--output", str(runs)])


def _read(study: Path) -> dict[str, Any]:
    return yaml.safe_load(study.read_text(encoding="utf-8"))


def _method_of(study: dict[str, Any]) -> dict[str, Any]:
    method = study["method"]
    return {"name": method} if isinstance(method, str) else method


def _call(command: list[str]) -> None:
    """Pass on what a command says, and raise its own error if it fails."""
    said = ""
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr is not None
        for line in process.stderr:
            print(line, end="", file=sys.stderr, flush=True)
            said += line
    if process.returncode:
        cause = f"\n{said}".partition("\nerror: ")[2] or said[-2000:]
        raise cs.CorrsensError(cause.strip() or f"{' '.join(command)} was stopped; run again")


if __name__ == "__main__":
    job.run(prepare, run, export)
