"""The programs and studies of each release give what they gave. See data/releases/README.md."""

import json
import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from support import ROOT, corrsens

RELEASES = ROOT / "tests/data/releases"
PROGRAMS = sorted(path.parent.name for path in RELEASES.glob("*/program.py"))
STUDIES = sorted(str(path.parent.relative_to(RELEASES)) for path in RELEASES.glob("*/*/study.yaml"))
# Room for the rounding of another machine.
ROUNDING = {"rel": 1e-6, "abs": 1e-9, "nan_ok": True}
NUMBERS = ["value", "share", "remaining", "low", "high"]
# The steps of docs/upgrading.md that these studies need: the outputs that have new names.
RENAMED = {"c93da61/command-reduce": {"max": "T_max"}}
# Corrected results. These draws are independent, but were taken to be worth fewer.
CORRECTED = {"df8a81a/draws": ["low", "high"]}
# The present search takes other runs. A study keeps the earlier answer, and no file is made anew.
KEPT = ["df8a81a/search"]
LEFT_OUT = ("figures/", "report.html")


def differences(then, now, place=""):
    """Where `now` departs from `then`. A dictionary may have gained keys."""
    is_number = isinstance(then, float)
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key in now:
                yield from differences(value, now[key], f"{place}/{key}")
            else:
                yield f"{place}/{key} is gone"
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for n, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{place}/{n}")
    elif then is not None and now != (pytest.approx(then, **ROUNDING) if is_number else then):
        yield f"{place} was {then!r}, and is {now!r}"


def without_the_runs(found):
    """What a search must still give, whichever runs it takes: names, shapes and the fixable set."""
    if isinstance(found, list):  # The number of runs, and the verdicts.
        return without_the_runs(found[1])
    if "frame" in found:
        blank = {
            key: [None] * len(cells) for key, cells in found["frame"].items() if key in NUMBERS
        }
        return found | {"runs": None, "frame": found["frame"] | blank}
    is_fixable = [verdict == "fixable" for verdict in found["verdict"]]
    return {
        "columns": dict.fromkeys(found),
        "is_fixable": dict(zip(found["input"], is_fixable, strict=True)),
    }


def rows(path, renamed, corrected=()):
    """The numbers of a table of results, by all other cells of their row."""
    frame = pd.read_csv(path).replace({"output": renamed})
    numbers = frame[[column for column in frame if column in NUMBERS]]
    labels = frame.drop(columns=numbers.columns).astype(str).agg(" ".join, axis=1)
    kept = numbers.drop(columns=list(corrected), errors="ignore")
    return dict(zip(labels, kept.to_dict("records"), strict=True))


def journals(home):
    return {path.name: path.read_bytes() for path in home.glob("store/models/*/*.runs")}


@pytest.mark.parametrize("release", PROGRAMS)
def test_a_program_prints_what_it_printed(release, tmp_path):
    folder = RELEASES / release
    printed = subprocess.check_output([sys.executable, folder / "program.py"], cwd=tmp_path)
    then = json.loads((folder / "program.json").read_text())
    now = json.loads(printed)
    for key in then:
        if "search" in key:
            then[key], now[key] = without_the_runs(then[key]), without_the_runs(now[key])
    assert list(differences(then, now)) == []


@pytest.mark.parametrize("study", STUDIES)
def test_a_study_gives_the_same_results_without_a_model_run(study, tmp_path):
    folder, mark = shutil.copytree(RELEASES / study, tmp_path / "study"), tmp_path / "mark"
    then, now = RELEASES / study / "study-results", folder / "study-results"
    corrsens("run", "study.yaml", cwd=folder, env=os.environ | {"MODEL_WAS_RUN": str(mark)})
    assert not mark.exists()
    assert journals(now) == journals(then)
    names = (folder / "files.txt").read_text().splitlines()
    names = [name for name in names if not (study in KEPT and name.startswith(LEFT_OUT))]
    assert [name for name in names if not (now / name).is_file()] == []
    for table in then.glob("*.csv"):
        old = rows(table, RENAMED.get(study, {}), CORRECTED.get(study, ()))
        assert list(differences(old, rows(now / table.name, {}), table.name)) == []
