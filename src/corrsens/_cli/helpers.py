"""The small commands: init, schema and sample."""

import json
import shutil
import sys
from contextlib import nullcontext
from pathlib import Path

from corrsens._cli.project import make_directory
from corrsens._core.errors import CorrsensError, listing


def init(directory: Path) -> None:
    files = [Path(__file__).with_name("example") / name for name in ("study.yaml", "model.py")]
    if present := [file.name for file in files if (directory / file.name).exists()]:
        raise CorrsensError(f"{directory} has {listing(present)} already; name another folder")
    make_directory(directory)
    for file in files:
        shutil.copyfile(file, directory / file.name)
    print(f"Wrote study.yaml and model.py. Run them with: corrsens run {directory / 'study.yaml'}")


def schema() -> None:
    from corrsens._studies.schema import json_schema

    print(json.dumps(json_schema(), indent=2))


def sample(
    study: Path | None,
    dimensions: int | None,
    samples: int,
    sampler: str,
    seed: int,
    output: Path | None,
) -> None:
    from corrsens._core.errors import require_count
    from corrsens._core.inputs import Inputs
    from corrsens._core.marginals import Uniform
    from corrsens._files.atomic import inert, replacing, write_points
    from corrsens._methods.sampling import sample as draw
    from corrsens._studies.inputs import make_inputs
    from corrsens._studies.load import load_inputs

    if study is not None and dimensions is None:
        inputs = make_inputs(load_inputs(study))
    elif study is None and dimensions is not None:
        require_count("--dimensions", dimensions)
        inputs = Inputs([Uniform(0, 1)] * dimensions)
    else:
        raise CorrsensError("give either a study file, or --dimensions for the unit cube")
    points = draw(inputs, samples, sampler=sampler, rng=seed)
    with replacing(output) if output else nullcontext(sys.stdout) as file:
        write_points(file, list(map(inert, inputs.names)), range(samples), points)
