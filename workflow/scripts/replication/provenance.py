"""The record of what a build was made from."""

import platform
from importlib import metadata
from pathlib import Path

import corrsens as cs
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Output
from corrsens._store.atomic import write_json
from corrsens._store.checksum import checksum
from replication.settings import Provenance

_PACKAGES = ("matplotlib", "numpy", "pandas", "pydantic", "scipy", "snakemake")


def provenance(settings: Provenance, *, results: list[Path], record: Output) -> None:
    """Record the versions, seeds, config and checksums."""
    versions = {package: metadata.version(package) for package in _PACKAGES}
    content = {
        "format": 1,
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
        "versions": {"corrsens": cs.__version__, **versions},
        "seeds": settings.seeds,
        "config": settings.config,
        "sha256": {
            "results": {file.as_posix(): checksum(file) for file in sorted(results)},
            "sources": settings.sources,
        },
    }
    write_json(record, content)


if __name__ == "__main__":
    job.run(provenance)
