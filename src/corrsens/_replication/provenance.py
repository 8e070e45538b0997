"""The record of what a build was made from."""

import platform
from importlib import metadata
from pathlib import Path
from typing import Any

from corrsens._files.atomic import write_json
from corrsens._files.checksum import checksum

_PACKAGES = ("corrsens", "matplotlib", "numpy", "pandas", "pydantic", "scipy", "snakemake")


def provenance(
    output: Path,
    *files: Path,
    config: dict[str, Any],
    seeds: dict[str, int],
    sources: dict[str, str],
) -> None:
    """`sources` gives the path of each source file by its name within the project."""
    content = {
        "format": 1,
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
        "versions": {package: metadata.version(package) for package in _PACKAGES},
        "seeds": seeds,
        "config": config,
        "sha256": {
            "results": {file.as_posix(): checksum(file) for file in sorted(files)},
            "sources": {name: checksum(Path(path)) for name, path in sorted(sources.items())},
        },
    }
    write_json(output, content)
