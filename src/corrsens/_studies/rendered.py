"""Removing the tables and figures of an earlier result, and no other file."""

from pathlib import Path

from corrsens._files.atomic import read_json


def remove_rendered(home: Path, manifest: Path) -> None:
    for name in read_json(manifest) if manifest.exists() else []:
        (home / name).unlink(missing_ok=True)
    manifest.unlink(missing_ok=True)
