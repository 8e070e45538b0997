"""What a wheel ships."""

import shutil
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder
from support import ROOT


def test_a_wheel_from_a_used_checkout_has_the_workflow_but_no_results(tmp_path):
    for part in ("config", "examples/keane_wolpin", "paper", "workflow"):
        shutil.copytree(ROOT / part, tmp_path / part, ignore=shutil.ignore_patterns("*-results"))
    for part in ("pyproject.toml", ".gitignore", "Snakefile", "environment.yml"):
        shutil.copy(ROOT / part, tmp_path)
    used = ("examples/keane_wolpin/radial-results/report.html", "examples/keane_wolpin/draws.csv")
    for name in (*used, "src/corrsens/__init__.py"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    files = WheelBuilder(str(tmp_path)).recurse_included_files()
    shipped = {Path(file.distribution_path).relative_to("corrsens").as_posix() for file in files}
    needed = (
        "Snakefile",
        "workflow/study.smk",
        "paper/paper.tex",
        "examples/keane_wolpin/model.py",
    )
    assert shipped >= {"__init__.py", *(f"_project/{name}" for name in needed)}
    assert shipped.isdisjoint(f"_project/{name}" for name in used)
