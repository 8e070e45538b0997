"""The commands gsa_create_sample and gsa_sobol_generate."""

import argparse
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import numpy as np

from corrsens._arrays import Floats, as_generator
from corrsens._cli.gsa_module.arguments import (
    IGNORED,
    SEPARATORS,
    new_parser,
    note,
    note_ignored_files,
)
from corrsens._cli.gsa_module.writing import as_text, require_replaceable, write_all
from corrsens._cli.main import plain_errors
from corrsens._errors import CorrsensError, listing, require_count
from corrsens._methods.designs.samples import sobol_points, unit_sample
from corrsens._methods.plan import require_within_limits

# The limit of NumPy's RandomState, whose numbers gsa-module uses.
_LARGEST_SEED = 2**32 - 1


def _sample_parser(command: str, description: str) -> argparse.ArgumentParser:
    parser = new_parser(command, description)
    add = parser.add_argument
    add("-n", "--num_samples", type=int, required=True, metavar="N", help="the number of rows")
    add("-d", "--num_dimensions", type=int, required=True, metavar="D", help="the number of inputs")
    add("-s", "--seed_number", type=int, metavar="SEED", help="default: a new one at each call")
    return parser


def create_sample_parser() -> argparse.ArgumentParser:
    """The flags of gsa_create_sample."""
    parser = _sample_parser("gsa_create_sample", "Write a sample of the unit cube.")
    add = parser.add_argument
    methods = ("srs", "lhs", "sobol", "lhs-opt")
    add("-m", "--method", choices=methods, default="srs", help="default: srs")
    add("-o", "--output_file", metavar="FILE", help="default: METHOD_N_D.SEP")
    add("-sep", "--delimiter", choices=SEPARATORS, default="csv", help="default: csv")
    add("-excl_nom", "--exclude_nominal", action="store_true", help="sobol: skip the centre")
    add("-rand", "--randomize_sobol", action="store_true", help="sobol: add a random shift")
    add("-nopt", "--num_iterations", type=int, metavar="N", help=IGNORED)
    add("-dirnumfile", "--direction_numbers", metavar="FILE", help=IGNORED)
    return parser


def create_sample(argv: Sequence[str] | None = None) -> None:
    """Run gsa_create_sample with these arguments, or else with those of the process."""
    given = create_sample_parser().parse_args(argv)
    n, d, seed, method = given.num_samples, given.num_dimensions, given.seed_number, given.method
    with plain_errors():
        _require_sizes_and_seed(n, d, seed)
        require_count("-nopt", given.num_iterations or 0, 0)
        require_within_limits(n, d)
        path = Path(given.output_file or f"{method}_{n}_{d}.{given.delimiter}")
        require_replaceable([path], [given.direction_numbers])
        _note_idle_flags(given)

        if method != "sobol":
            points = _random_sample(method, n, d, seed)
        elif given.exclude_nominal:  # The second point is the centre of the cube.
            points = np.delete(sobol_points(n + 1, d), 1, axis=0)
        else:
            points = sobol_points(n, d)
        if method == "sobol" and given.randomize_sobol:  # Cranley and Patterson (1976)
            points = (points + _random_sample("srs", 1, d, seed)) % 1
        write_all({path: as_text(points, SEPARATORS[given.delimiter])})


def _note_idle_flags(given: argparse.Namespace) -> None:
    note_ignored_files(given.direction_numbers)
    if given.num_iterations is not None:
        note("-nopt is ignored: the optimiser of lhs-opt is SciPy's, which decides when to stop")
    if given.method != "sobol" and (given.exclude_nominal or given.randomize_sobol):
        note("-excl_nom and -rand are ignored without -m sobol")
    if given.method == "sobol" and given.seed_number is not None and not given.randomize_sobol:
        note("-s is ignored: without -rand, Sobol' points are the same for every seed")


def sobol_generate_parser() -> argparse.ArgumentParser:
    """The flags of gsa_sobol_generate."""
    parser = _sample_parser(
        "gsa_sobol_generate", "Write the matrices A, B and AB for Sobol' indices, a file each."
    )
    add = parser.add_argument
    schemes = ("srs", "lhs", "sobol")
    add("-ss", "--sampling_scheme", choices=schemes, default="srs", help="default: srs")
    add("-o", "--output_header", metavar="STEM", help="how names begin (default: SCHEME_N_D)")
    add("-int", "--interaction", action="store_true", help="add BA, for second-order indices")
    add("-sep", "--delimiter", choices=SEPARATORS, default="csv", help=IGNORED)
    add("-dirnum", "--direction_numbers", metavar="FILE", help=IGNORED)
    return parser


def sobol_generate(argv: Sequence[str] | None = None) -> None:
    """Run gsa_sobol_generate with these arguments, or else with those of the process."""
    given = sobol_generate_parser().parse_args(argv)
    n, d, seed = given.num_samples, given.num_dimensions, given.seed_number
    scheme = given.sampling_scheme
    with plain_errors():
        _require_sizes_and_seed(n, d, seed)
        require_within_limits(n * (2 * d + 2 if given.interaction else d + 2), d)
        if scheme == "sobol":  # In the first two points, A equals B.
            points = sobol_points(n + 2, 2 * d)[2:]
        else:
            points = _random_sample(scheme, n, 2 * d, seed)
        stem = given.output_header or f"{scheme}_{n}_{d}"
        matrices = _matrices(points[:, :d], points[:, d:], given.interaction)
        texts = {Path(f"{stem}_{name}.csv"): text for name, text in matrices.items()}
        require_replaceable(texts, [given.direction_numbers])

        note_ignored_files(given.direction_numbers)
        if given.delimiter != "csv":
            note("-sep is ignored: the files are always CSV, as those of gsa-module are")
        if scheme == "sobol" and seed is not None:
            note("-s is ignored: Sobol' points are the same for every seed")
        write_all(texts)
        _note_leftovers(stem, texts)


def _matrices(a: Floats, b: Floats, interaction: bool) -> dict[str, Iterator[str]]:
    """The text of each matrix of Saltelli et al. (2010), which is made only as it is written."""

    def mixed(base: Floats, other: Floats, column: int) -> Iterator[str]:
        matrix = base.copy()
        matrix[:, column] = other[:, column]
        yield from as_text(matrix)

    texts = {"a": as_text(a), "b": as_text(b)}
    for column in range(a.shape[1]):
        texts[f"ab_{column + 1}"] = mixed(a, b, column)
        if interaction:
            texts[f"ba_{column + 1}"] = mixed(b, a, column)
    return texts


def _note_leftovers(stem: str, written: Collection[Path]) -> None:
    """Point out matrices of an earlier call, which a script would take for part of this design."""
    start = Path(f"{stem}_")
    pattern = re.compile(re.escape(start.name) + r"(ab|ba)_\d+\.csv")
    others = [p for p in start.parent.iterdir() if pattern.fullmatch(p.name) and p not in written]
    if others:
        note(f"left as they were, and no part of this design: {listing(sorted(others))}")


def _require_sizes_and_seed(n: int, d: int, seed: int | None) -> None:
    require_count("-n", n)
    require_count("-d", d)
    if seed is not None and not 0 <= seed <= _LARGEST_SEED:
        raise CorrsensError(f"-s must be a whole number from 0 to {_LARGEST_SEED}, not {seed}")


def _random_sample(method: str, n: int, d: int, seed: int | None) -> Floats:
    if method == "srs":
        return np.random.RandomState(seed).rand(n, d)
    return unit_sample("lhs" if method == "lhs" else "lhs_optimized", n, d, as_generator(seed))
