"""Receipts: what each job was run with, and what it read and made, all by content.

They are the check of an answer. It holds only if the receipt of each job matches the job's
settings, its code and all of its files.
"""

import dataclasses
import os
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from corrsens._store.atomic import read_json, write_json
from corrsens._store.checksum import checksum, digest

LIBRARY = Path(__file__).parents[2]
REPORTS = LIBRARY / "_reports"
# The parts of the library that only some jobs use, or none. The rest counts as every job's code.
_OPTIONAL = ("_cli", "_project", REPORTS.name)


@cache
def code_checksum(*folders: Path) -> str:
    """Of the library and these further folders of code. Snakemake would not notice its change."""
    parts = [part for part in LIBRARY.iterdir() if part.name not in _OPTIONAL]
    return digest(
        {
            file.relative_to(part.parent).as_posix(): checksum(file)
            for part in (*parts, *folders)
            for file in (part, *part.rglob("*"))
            if file.suffix in (".py", ".jinja")
        }
    )


def job_settings(settings: Any, *folders: Path) -> dict[str, Any]:
    """The content of a job's settings file: its settings, and the checksum of its code."""
    return {"code": code_checksum(*folders), "settings": dataclasses.asdict(settings)}


def checksums(paths: Iterable[Path], receipt: Path) -> dict[str, str]:
    """By their paths from the receipt, so that a folder can be moved as a whole."""
    home, found = receipt.absolute().parents[2], {}
    for path in paths:
        is_within = path.absolute().is_relative_to(home)
        found[os.path.relpath(path, receipt.parent) if is_within else str(path)] = _content(path)
    return found


def _content(path: Path) -> str:
    if path.is_dir():  # The journals of a model, which only ever grow.
        return digest({file.name: file.stat().st_size for file in path.iterdir() if file.is_file()})
    return checksum(path) if path.exists() else "missing"


def write_receipt(receipt: Path, job: dict[str, Any], files: dict[str, str]) -> None:
    write_json(receipt, {"settings": digest(job), "files": files})


def recorded_files(receipt: Path) -> dict[Path, str]:
    files = read_json(receipt)["files"]
    return {Path(os.path.normpath(receipt.parent / name)): value for name, value in files.items()}


def receipt_of(work: Path, job: str) -> Path:
    return work / "receipts" / f"{job}.json"


def holds(work: Path, job: str) -> bool:
    """Whether a job has finished with the settings that `work` has for it, and its files stand."""
    try:
        settings = read_json(work / "settings" / f"{job}.json")
    except (OSError, ValueError):
        return False
    return is_current(receipt_of(work, job), settings)


def is_current(receipt: Path, job: dict[str, Any]) -> bool:
    try:
        if read_json(receipt)["settings"] != digest(job):
            return False
        return all(_content(path) == value for path, value in recorded_files(receipt).items())
    except (OSError, ValueError, KeyError):
        return False
