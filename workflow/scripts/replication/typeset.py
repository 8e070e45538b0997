"""A paper as a PDF."""

import os
import shutil
import subprocess
from pathlib import Path

import corrsens as cs
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Folder, NoSettings, Output

_COMMANDS = {
    "latexmk": ["latexmk", "-norc", "-pdf", "-interaction=nonstopmode", "-halt-on-error"],
    "tectonic": ["tectonic", "--keep-logs"],
}


def typeset(
    settings: NoSettings,
    *,
    sources: list[Path],
    exhibits: list[Path],
    engine: str,
    build: Folder,
    pdf: Output,
) -> None:
    """Typeset a copy of the sources, so that no path of the machine reaches TeX.

    The first source is the main file. It finds the `exhibits` from the folder `build`.
    """
    main = build / sources[0].name
    build.mkdir(exist_ok=True)
    for earlier in build.glob(f"{main.stem}.*"):
        earlier.unlink()
    for source in sources:
        shutil.copyfile(source, build / source.name)
    # With a fixed date, the same sources give the same bytes.
    environment = os.environ | {"SOURCE_DATE_EPOCH": "0", "FORCE_SOURCE_DATE": "1"}
    if subprocess.call([*_COMMANDS[engine], main.name], cwd=build, env=environment):
        log = main.with_suffix(".log")
        lines = log.read_text(errors="replace").splitlines() if log.exists() else []
        causes = [line for line in lines if line.startswith("!")][:3]
        raise cs.CorrsensError("\n".join([f"{engine} failed; see {log.absolute()}", *causes]))
    shutil.move(main.with_suffix(".pdf"), pdf)


if __name__ == "__main__":
    job.run(typeset)
