"""The two Morris commands of gsa-module 0.5.3, with its flags, file names and formats."""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from corrsens._cli.main import plain_errors
from corrsens._core import design as designs
from corrsens._core.arrays import Floats, as_generator
from corrsens._core.errors import CorrsensError, require_count
from corrsens._core.plan import require_within_limits
from corrsens._files.atomic import replacing
from corrsens._files.runs import read_numbers
from corrsens._methods.screening import files

_SEPARATORS = {"csv": ",", "tsv": "\t", "txt": " "}
_HEADER = "mu, mu_star, std_dev, std_mu, std_mu_star, std_std_dev"


def generate(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="gsa_morris_generate", description="Write a one-at-a-time design in the unit cube."
    )
    add = parser.add_argument
    add("-r", dest="blocks", type=int, required=True, help="the number of blocks")
    add("-d", dest="inputs", type=int, required=True, help="the number of inputs")
    add("-o", dest="output", help="the file (default: SCHEME_BLOCKS_INPUTS[_LEVELS].SEPARATOR)")
    add("-sep", choices=_SEPARATORS, help="default: the file's ending, or else csv")
    add("-ss", choices=("trajectory", "radial"), default="trajectory", help="the scheme")
    add("-p", dest="levels", type=int, default=4, help="the levels of a trajectory (default: 4)")
    add("-s", dest="seed", type=int, help="the seed of the trajectories")
    add("-sobol", help="accepted, and not needed")
    add("-dirnum", help="accepted, and not needed")
    given = parser.parse_args(argv)
    with plain_errors():
        r, k = given.blocks, given.inputs
        require_count("-r", r)
        require_count("-d", k)
        require_count("-s", given.seed or 0, 0)
        require_within_limits(r * (k + 1), k)
        if given.ss == "radial":
            name, rows = f"radial_{r}_{k}", files.shifted_radial_rows(r, k)
        else:
            designs.require_levels(given.levels)
            drawn = designs.trajectories(
                r, np.arange(k), given.levels, as_generator(given.seed), shuffle=True
            )
            name, rows = f"trajectory_{r}_{k}_{given.levels}", designs.trajectory_rows(**drawn)
        path = Path(given.output or name)
        if path.suffix[1:] not in _SEPARATORS:
            path = Path(f"{path}.{given.sep or 'csv'}")
        _write(path, rows.reshape(-1, k), _SEPARATORS[given.sep or path.suffix[1:]])


def analyze(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="gsa_morris_analyze", description="Compute the statistics of elementary effects."
    )
    add = parser.add_argument
    add("-in", dest="design", type=Path, required=True, help="the design in the unit cube")
    add("-ir", dest="rescaled", type=Path, help="the design in the inputs' own units")
    add("-o", dest="outputs", type=Path, required=True, help="the model's outputs")
    add("-output", dest="result", type=Path, help="the file (default: DESIGN-OUTPUTS.csv)")
    add("-mc", action="store_true", help="report what the design file holds")
    given = parser.parse_args(argv)
    with plain_errors():
        unit, y = read_numbers(given.design), read_numbers(given.outputs)
        _require_shape(given.outputs, y, (len(unit), 1))
        rescaled = read_numbers(given.rescaled) if given.rescaled else None
        if rescaled is not None:
            _require_shape(given.rescaled, rescaled, unit.shape)
        design = files.recognize(unit, str(given.design))
        statistics = files.statistics(design, y[:, 0], rescaled, str(given.rescaled))
        if given.mc:
            _report(design, given.rescaled)
        path = given.result or Path(f"{given.design.stem}-{given.outputs.stem}.csv")
        _write(path, statistics, ",", _HEADER)


def _require_shape(path: Path, values: Floats, shape: tuple[int, ...]) -> None:
    if values.shape != shape:
        raise CorrsensError(
            f"{path}: the design needs {shape[0]} rows of {shape[1]}, but there are "
            f"{values.shape[0]} rows of {values.shape[1]}"
        )


def _report(design: files.Recognized, rescaled: Path | None) -> None:
    blocks, k = design.steps.shape
    grid = f"{design.levels} (Delta = {np.abs(design.steps).mean():.4f})" if design.levels else None
    facts = {
        "Number of Input Dimensions": k,
        "Number of Blocks/Replications": blocks,
        "Total Number of Runs": blocks * (k + 1),
        "Type of Design": design.kind,
        "Number of levels (trajectory)": grid,
        "Rescaled Inputs": rescaled,
    }
    print("\n".join(f"{label:31}= {value}" for label, value in facts.items()))


def _write(path: Path, values: Floats, separator: str, header: str = "") -> None:
    with replacing(path) as file:
        np.savetxt(file, values, "%1.6e", separator, header=header)
