"""Run the benchmarks, and write their tables into docs/performance.md."""

import os
import platform
import re
import sys
from functools import partial
from importlib import metadata
from pathlib import Path

import library
import pipeline

import application

DOCS = Path(__file__).parents[1] / "docs"
PARTS = {
    "peers": library.peers,
    "scaling": library.scaling,
    "schemes": partial(library.schemes, DOCS / "images/schemes.png"),
    "pipeline": pipeline.pipeline,
    "application": application.application,
}
PACKAGES = (
    "numpy",
    "scipy",
    "snakemake",
    "numba",
    "SALib",
    "openturns",
    "jaxgsa",
    "hypermodern-screening",
)


def machine() -> str:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in PACKAGES)
    return (
        f"{os.cpu_count()} cores of an {processor[1] if processor else 'unknown processor'}, "
        f"{platform.system()} {platform.machine()}, Python {platform.python_version()}; {versions}."
    )


def publish(part: str, text: str) -> None:
    page = DOCS / "performance.md"
    pattern = rf"(?s)(<!-- {part} -->\n).*?(<!-- end -->)"
    page.write_text(
        re.sub(pattern, lambda found: f"{found[1]}{text}\n{found[2]}", page.read_text())
    )


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"unknown part {', '.join(unknown)}; choose from {', '.join(PARTS)}")
    for part in sys.argv[1:] or PARTS:
        lines: list[str] = []
        for row in PARTS[part]():
            lines += [f"| {' | '.join(row)} |", *([] if lines else ["|---" * len(row) + "|"])]
            print(" | ".join(row), flush=True)
        publish(part, "\n".join(lines))
    publish("machine", machine())
