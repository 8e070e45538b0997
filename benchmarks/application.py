"""The benchmarks of the application: a run of its model, and its whole build."""

import runpy
import statistics
import tempfile
import time
from pathlib import Path

from library import Rows, duration
from pipeline import ROOT, corrsens, row

EXAMPLE = ROOT / "examples" / "keane_wolpin"


def application() -> Rows:
    yield ["Work", "Measured", "Goal"]
    simulate = runpy.run_path(str(EXAMPLE / "model.py"))["simulate"]
    seconds = []
    for p in runpy.run_path(str(EXAMPLE / "draws.py"))["thesis_draws"](201).to_numpy():
        start = time.perf_counter()
        simulate(p)
        seconds.append(time.perf_counter() - start)
    usual = statistics.median(seconds[1:])
    measured = f"{duration(usual)} (median of 200 draws); the first, {duration(seconds[0])}"
    yield row("A run of the model, on one core", measured, "70 ms", usual <= 0.07)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        whole, _, together = corrsens(folder, "replicate", "application", "--cores", "2")
        corrsens(folder, "replicate", "application_check")
        disk = sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 1e6
    measured = f"{whole / 60:.1f} min; all processes {together:.0f} MB; {disk:.0f} MB of disk"
    yield row("`./run application`, from nothing", measured, "20 min", whole <= 20 * 60)
