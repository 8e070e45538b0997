"""The small commands: init, schema and sample."""

import json
import os
import shutil
import sys
from pathlib import Path

from corrsens._cli.messages import make_directory
from corrsens._errors import CorrsensError, listing


def init(directory: Path) -> None:
    files = [Path(__file__).with_name("example") / name for name in ("study.yaml", "model.py")]
    if present := [file.name for file in files if os.path.lexists(directory / file.name)]:
        raise CorrsensError(f"{directory} has {listing(present)} already; name another folder")
    make_directory(directory)
    for file in files:
        shutil.copyfile(file, directory / file.name)
    print(f"Wrote study.yaml and model.py. Run them with: corrsens run {directory / 'study.yaml'}")


def schema() -> None:
    from corrsens._study.schema import json_schema

    print(json.dumps(json_schema(), indent=2))


def sample(
    study: Path | None,
    dimensions: int | None,
    samples: int,
    sampler: str,
    seed: int,
    output: Path | None,
    *,
    replace: bool,
) -> None:
    from corrsens._errors import require_count
    from corrsens._inputs.inputs import Inputs, labels_of_inputs, whole_columns
    from corrsens._inputs.marginals import Uniform
    from corrsens._methods.sampling import sample as draw
    from corrsens._pipeline.planning import read_back_points
    from corrsens._store.atomic import inert, inert_labels, replacing_unless_device, write_points
    from corrsens._study.inputs import make_inputs
    from corrsens._study.load import load_inputs

    if study is not None and dimensions is None:
        inputs = make_inputs(load_inputs(study))
    elif study is None and dimensions is not None:
        require_count("--dimensions", dimensions)
        inputs = Inputs([Uniform(0, 1)] * dimensions)
    else:
        raise CorrsensError("give either a study file, or --dimensions for the unit cube")
    names = list(map(inert, inputs.names))
    formats = inert_labels(labels_of_inputs(inputs)), whole_columns(inputs)
    holds_something = output is not None and output.is_file() and output.stat().st_size > 0
    is_at_risk = holds_something and not replace
    if output and is_at_risk and read_back_points(output, names, *formats) is None:
        raise CorrsensError(
            f"{output} holds something other than a sample of these inputs, and would be "
            f"replaced; name another file, or give --replace"
        )
    points = draw(inputs, samples, sampler=sampler, rng=seed)
    if output is None:
        write_points(sys.stdout, names, range(samples), points, *formats)
        return
    with replacing_unless_device(output) as file:
        write_points(file, names, range(samples), points, *formats)
