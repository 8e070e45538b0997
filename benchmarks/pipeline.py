"""The benchmarks of the pipeline: build times, and its overhead around a model."""

import contextlib
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from library import Rows, duration

ROOT = Path(__file__).resolve().parents[1]
IMPORTS = "import scipy.stats, pandas, matplotlib.pyplot"
INPUTS = "inputs:\n" + "".join(
    f"  x{i}: {{distribution: normal, mean: 0, sd: 1}}\n" for i in range(9)
)
MODEL = """\
import time

def cheap(x):
    return x.sum(axis=-1)

def slow(x):
    start = time.time()
    while time.time() < start + 20:
        pass
    print(start, time.time(), file=open("busy.txt", "a"))
    return x.sum(axis=-1)
"""


def corrsens(folder: Path, *words: str) -> tuple[float, float, float]:
    """The command's seconds, and the peak megabytes of its largest process and of all together."""
    start, largest, together = time.perf_counter(), 0, 0
    command = [sys.executable, "-m", "corrsens", *words]
    process = psutil.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            sizes = [
                each.memory_info().rss for each in [process, *process.children(recursive=True)]
            ]
            largest, together = max(largest, *sizes), max(together, sum(sizes))
        with contextlib.suppress(psutil.TimeoutExpired):
            process.wait(0.2)
    if process.returncode:
        raise SystemExit(f"corrsens {' '.join(words)} failed")
    return time.perf_counter() - start, largest / 1e6, together / 1e6


def row(work: str, measured: str, goal: str, is_met: bool) -> list[str]:
    return [work, measured, f"{goal}, {'met' if is_met else '**missed**'}"]


def _timed(command: list[str], folder: Path, **variables: str) -> tuple[float, float]:
    """The seconds that a command takes on the clock, and on all processors together."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run(command, cwd=folder, env=os.environ | variables, check=True, capture_output=True)
    seconds, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    return seconds, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _installation(folder: Path) -> list[str]:
    """What a first ./run does before its first job, with no environment and empty caches."""
    places = {
        name: str(folder / name) for name in ("CORRSENS_VENV", "PIP_CACHE_DIR", "UV_CACHE_DIR")
    }
    command = [str(ROOT / "run"), "--dry-run", "--directory", str(folder / "first")]
    seconds, cpu = _timed(command, folder, **places)
    measured = f"{duration(seconds)}; {duration(cpu)} of CPU"
    return row("The first `./run --dry-run`, which installs", measured, "45 s", seconds <= 45)


def _overhead(folder: Path) -> list[str]:
    """The example study against the imports that any such analysis needs, in turns."""
    program = [sys.executable, "-m", "corrsens"]
    studies, imports = [], []
    for n in range(5):
        example = folder / f"example-{n}"
        _timed([*program, "init", str(example)], folder)
        studies.append(_timed([*program, "run", "study.yaml"], example)[0])
        imports.append(_timed([sys.executable, "-c", IMPORTS], folder)[0])
    seconds = statistics.median(studies)
    ratio = seconds / statistics.median(imports)
    measured = f"{duration(seconds)}, or {ratio:.1f} times `{IMPORTS}` (medians of 5)"
    return row("The study of `corrsens init`, from nothing", measured, "2 times", ratio <= 2)


def pipeline() -> Rows:
    yield ["Work", "Measured", "Goal"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield _installation(folder)
        yield _overhead(folder)
        for work, words, goal in [
            ("`corrsens --help`", ["--help"], 0.5),
            (
                "`./run replication`, from nothing",
                ["replicate", "replication", "--directory", "a"],
                30,
            ),
            ("`./run`, from nothing, with the PDF", ["replicate", "--directory", "b"], 90),
            ("`./run`, with nothing to do", ["replicate", "--directory", "b"], 3),
            ("`./run gallery`", ["replicate", "gallery", "--directory", "b"], 300),
        ]:
            seconds, largest, _ = corrsens(folder, *words)
            memory = f"; largest process {largest:.0f} MB" if seconds > 1 else ""
            yield row(
                work,
                duration(seconds) + memory,
                f"{goal} s",
                seconds <= goal,
            )
        (folder / "model.py").write_text(MODEL)
        method = "method: {name: screening, blocks: %d}\n"
        for kind, vectorized in (("vectorised", "true"), ("one point at a time", "false")):
            model = f"model: {{python: 'model.py:cheap', vectorized: {vectorized}}}\n"
            (folder / "cheap.yaml").write_text(INPUTS + model + method % 100_000)
            seconds, _, together = corrsens(folder, "run", "cheap.yaml", "--directory", vectorized)
            measured = f"{duration(seconds)}; all processes {together:.0f} MB"
            yield row(
                f"A million cheap runs, {kind}",
                measured,
                "15 s and 2 GB",
                seconds <= 15 and together <= 2000,
            )
        model = "model: {python: 'model.py:slow', workdir: shared}\nchunk_size: 10\n"
        (folder / "slow.yaml").write_text(INPUTS + model + method % 16)
        seconds = corrsens(folder, "run", "slow.yaml", "--cores", "2")[0]
        busy = np.diff(np.loadtxt(folder / "busy.txt")).sum() / (2 * seconds)
        yield row(
            "16 chunks of 20 s on two cores",
            f"in the model for {busy:.0%} of the whole command",
            "90%",
            busy >= 0.9,
        )
