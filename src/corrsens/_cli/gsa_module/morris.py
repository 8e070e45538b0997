"""The commands gsa_morris_generate and gsa_morris_analyze."""

import argparse
import functools
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from corrsens._arrays import Floats, as_generator
from corrsens._cli.gsa_module.arguments import IGNORED, SEPARATORS, new_parser, note_ignored_files
from corrsens._cli.gsa_module.writing import as_text, require_replaceable, write_all
from corrsens._cli.main import plain_errors
from corrsens._errors import CorrsensError, require_count
from corrsens._methods.designs import blocks as designs
from corrsens._methods.plan import require_within_limits
from corrsens._methods.screening import gsa_module
from corrsens._readers.runs import read_numbers

_HEADER = "# mu, mu_star, std_dev, std_mu, std_mu_star, std_std_dev\n"
# As in gsa-module, which has no flag for it.
_RESAMPLES = 10_000


def generate_parser() -> argparse.ArgumentParser:
    """The flags of gsa_morris_generate."""
    parser = new_parser("gsa_morris_generate", "Write a one-at-a-time design in the unit cube.")
    add = parser.add_argument
    add("-r", "--num_blocks", type=int, required=True, metavar="R", help="the number of blocks")
    add("-d", "--num_dimensions", type=int, required=True, metavar="D", help="the number of inputs")
    add("-o", "--output_file", metavar="FILE", help="default: SCHEME_R_D[_P].SEP")
    add("-sep", "--delimiter", choices=SEPARATORS, help="default: the file's ending, or else csv")
    schemes = ("trajectory", "radial")
    add("-ss", "--sampling_scheme", choices=schemes, default=schemes[0], help="default: trajectory")
    add("-p", "--num_levels", type=int, default=4, metavar="P", help="of trajectories; default: 4")
    add("-s", "--seed_number", type=int, metavar="SEED", help="the seed of the trajectories")
    add("-sobol", "--sobol_generator", metavar="FILE", help=IGNORED)
    add("-dirnum", "--direction_numbers", metavar="FILE", help=IGNORED)
    return parser


def generate(argv: Sequence[str] | None = None) -> None:
    """Run gsa_morris_generate with these arguments, or else with those of the process."""
    given = generate_parser().parse_args(argv)
    with plain_errors():
        r, k, levels = given.num_blocks, given.num_dimensions, given.num_levels
        require_count("-r", r)
        require_count("-d", k)
        require_count("-s", given.seed_number or 0, 0)
        require_within_limits(r * (k + 1), k)
        if given.sampling_scheme == "radial":
            name, rows = f"radial_{r}_{k}", gsa_module.shifted_radial_rows(r, k)
        else:
            designs.require_levels(levels)
            rng = as_generator(given.seed_number)
            drawn = designs.trajectories(r, np.arange(k), levels, rng, shuffle=True)
            name, rows = f"trajectory_{r}_{k}_{levels}", designs.trajectory_rows(**drawn)
        path = Path(given.output_file or name)
        if path.suffix[1:] not in SEPARATORS:
            path = Path(f"{path}.{given.delimiter or 'csv'}")
        require_replaceable([path], [given.sobol_generator, given.direction_numbers])
        note_ignored_files(given.sobol_generator, given.direction_numbers)
        separator = SEPARATORS[given.delimiter or path.suffix[1:]]
        write_all({path: as_text(rows.reshape(-1, k), separator)})


def analyze_parser() -> argparse.ArgumentParser:
    """The flags of gsa_morris_analyze."""
    parser = new_parser(
        "gsa_morris_analyze",
        "Write the statistics of elementary effects, and their bootstrap to RESULT-bootstrap.csv.",
    )
    add_file = functools.partial(parser.add_argument, type=Path, metavar="FILE")
    add_file("-in", "--normalized_inputs", required=True, help="the design in the unit cube")
    add_file("-ir", "--rescaled_inputs", help="the design in the inputs' own units")
    add_file("-o", "--outputs", required=True, help="the model's outputs")
    add_file("-output", "--output_file", help="the result (default: DESIGN-OUTPUTS.csv)")
    parser.add_argument(
        "-mc", "--model_checking", action="store_true", help="report what the design file holds"
    )
    return parser


def analyze(argv: Sequence[str] | None = None) -> None:
    """Run gsa_morris_analyze with these arguments, or else with those of the process."""
    given = analyze_parser().parse_args(argv)
    unit_file, rescaled_file, y_file = given.normalized_inputs, given.rescaled_inputs, given.outputs
    with plain_errors():
        result = given.output_file or Path(f"{unit_file.stem}-{y_file.stem}.csv")
        bootstrap = result.parent / f"{result.stem}-bootstrap.csv"
        require_replaceable([result, bootstrap], [unit_file, rescaled_file, y_file])
        _require_absent_or_bootstrap(bootstrap)

        unit, y = read_numbers(unit_file), read_numbers(y_file)
        _require_shape(y_file, y, (len(unit), 1))
        rescaled = read_numbers(rescaled_file) if rescaled_file else None
        if rescaled is not None:
            _require_shape(rescaled_file, rescaled, unit.shape)
        design = gsa_module.recognize(unit, str(unit_file))
        data = design, y[:, 0], rescaled, str(rescaled_file)
        statistics = gsa_module.statistics(*data)
        if given.model_checking:
            _report(design, rescaled_file)
        # A fixed seed, so that the same files give the same bytes.
        resampled = gsa_module.resampled_statistics(*data, _RESAMPLES, as_generator(0))
        tables = (text for table in resampled for text in as_text(table, header=_HEADER))
        write_all({result: as_text(statistics, header=_HEADER), bootstrap: tables})


def _require_absent_or_bootstrap(path: Path) -> None:
    """The user did not type this name, so only an earlier bootstrap may be replaced under it."""
    if not path.exists():
        return
    with path.open(encoding="utf-8", errors="replace") as file:
        headers = sum(line == _HEADER for line in file)
    if headers != _RESAMPLES:
        raise CorrsensError(
            f"the bootstrap would overwrite {path}, which holds something else; move that file, "
            f"or give the result another name with -output"
        )


def _require_shape(path: Path, values: Floats, shape: tuple[int, ...]) -> None:
    if values.shape != shape:
        raise CorrsensError(
            f"{path}: the design needs {shape[0]} rows of {shape[1]}, but there are "
            f"{values.shape[0]} rows of {values.shape[1]}"
        )


def _report(design: gsa_module.Recognized, rescaled: Path | None) -> None:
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
