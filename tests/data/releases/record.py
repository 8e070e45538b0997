"""Record what a release gives: ``python record.py RELEASE``, with that release installed."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

# These hold the paths of the machine, and no release promises to read them.
CACHES = (".snakemake", "logs", "work")
# These are large, so only their names are kept.
EXHIBITS = ("figures", "report.html")


def record_program(release):
    printed = subprocess.check_output([sys.executable, release / "program.py"])
    lines = [f"{json.dumps(key)}: {json.dumps(fact)}" for key, fact in json.loads(printed).items()]
    (release / "program.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record_study(study):
    with tempfile.TemporaryDirectory() as temporary:
        folder = shutil.copytree(study, Path(temporary, "study"))
        env = os.environ | {"MODEL_WAS_RUN": str(Path(temporary, "mark"))}
        command = [sys.executable, "-m", "corrsens", "run", "study.yaml"]
        subprocess.run(command, cwd=folder, env=env, check=True)
        home = folder / "study-results"
        files = sorted(path.relative_to(home) for path in home.rglob("*") if path.is_file())
        results = [path for path in files if path.parts[0] not in (*CACHES, "store")]
        shown = [f"{path}\n" for path in results if not path.name.startswith(".")]
        (study / "files.txt").write_text("".join(shown))
        left_out = shutil.ignore_patterns(*CACHES, *EXHIBITS, "chunks", ".*")
        shutil.copytree(home, study / home.name, ignore=left_out)
        # A folder without a ledger is known as a study's by the names of these logs.
        if not (home / "written.sha256").exists():
            (study / home.name / "logs").mkdir()
            for name in ("collect.log", "snakemake.log"):
                (study / home.name / "logs" / name).touch()


if __name__ == "__main__":
    release = Path(__file__).parent / sys.argv[1]
    record_program(release)
    for path in sorted(release.glob("*/study.yaml")):
        record_study(path.parent)
