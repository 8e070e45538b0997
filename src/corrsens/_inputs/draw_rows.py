"""Which rows of a sampler's table are draws that count alike, and in which order they were drawn.

The evidence is in the sampler's own columns, whether or not the user has listed the inputs.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from corrsens._arrays import Bools, Floats, Ints
from corrsens._errors import CorrsensError, counted, listing, warn
from corrsens._inputs.draw_heads import CHAIN, DRAW, LOG_DENSITY, Heads

LEAST_ROWS = 20  # Ours, by judgement.
FORMS = "`draws` takes a posterior or bootstrap sample, with one row for each draw"
_KIND = r"((importance|sample|sampling|posterior|particle|is|psis|abc|smc|norm(ali[sz]ed)?)[ _.]?)?"
_WEIGHT = re.compile(rf"\.?{_KIND}weights?(__)?|multiplicity", re.IGNORECASE)
_LOG_WEIGHT = re.compile(rf"\.?(log|ln)[ _.]?{_KIND}(weights?|wt|w)(__)?|lw", re.IGNORECASE)
# Parameters have these names too, so they are surely weights only if they sum to 1.
_MAYBE_WEIGHT = re.compile(
    r"w|wg?ts?|prob(ability)?|posterior|importance|mult|count", re.IGNORECASE
)
_SUM_TOLERANCE = 1e-3  # Ours, for weights that are printed to three digits.
_IS_WARM_UP = re.compile(r"(is_)?(warm_?up|burn_?in)|tune", re.IGNORECASE)
_STEP_SIZE = re.compile(r"stepsize__|(nom_)?step_size")
_OF_SUMMARY = re.compile(r"ess_bulk|n[_.]eff|hdi_[\d.]+%", re.IGNORECASE)
_TELLING = (CHAIN, DRAW, LOG_DENSITY, _WEIGHT, _LOG_WEIGHT, _MAYBE_WEIGHT, _IS_WARM_UP, _STEP_SIZE)

Columns = Mapping[str, NDArray[Any]]


def is_telling(name: str) -> bool:
    """Whether a column of this name can show which rows are draws."""
    return any(each.fullmatch(name) for each in _TELLING)


def rows_of_draws(columns: Columns, heads: Heads, files: Ints) -> Ints:
    """The positions of the draws, chain after chain. `files` numbers the file of each row."""
    if summary := [name for name in (*heads.inputs, *heads.others) if _OF_SUMMARY.fullmatch(name)]:
        raise CorrsensError(f"the column {listing(summary)} shows a summary of draws; {FORMS}")
    own = {name: columns[head] for name, head in heads.others.items() if is_telling(name)}
    numbers = {name: _as_numbers(column) for name, column in own.items()}
    # A column that the user has listed as an input is a parameter, whatever its name.
    unlisted = {} if heads.are_listed else heads.inputs
    maybe = {name: _as_numbers(columns[h]) for name, h in unlisted.items() if is_telling(name)}
    _refuse_weights(numbers | maybe)
    rows = np.flatnonzero(~_without_draws(numbers, len(files)))
    if len(rows) < LEAST_ROWS:
        raise CorrsensError(f"there are {len(rows)} draws; at least {LEAST_ROWS} are needed")
    rows = rows[_order({name: column[rows] for name, column in own.items()}, files[rows])]
    kept = {name: column[rows] for name, column in numbers.items()}
    _refuse_an_optimiser(kept)
    if len(rows) < len(files):
        warn(
            f"the draws' table has {counted(len(files) - len(rows), 'row')} of warm-up or of "
            f"summaries, marked so or by a negative iteration; only the other rows are used"
        )
    _warn_of_adaptation(kept)
    _warn_of_unused_weights(kept)
    return rows


def _as_numbers(column: NDArray[Any]) -> Floats:
    """Text shows nothing about the rows, as a gap does."""
    try:
        return column.astype(float)
    except (TypeError, ValueError):
        return np.full(len(column), np.nan)


def _varies(column: Floats) -> bool:
    return bool((column != column[:1]).any())


def _refuse_weights(columns: Mapping[str, Floats]) -> None:
    for name, column in columns.items():
        known = column[~np.isnan(column)]
        if not len(known) or not _varies(column):
            continue
        sums_to_1 = _MAYBE_WEIGHT.fullmatch(name) and abs(known.sum() - 1) < _SUM_TOLERANCE
        is_weight = (_WEIGHT.fullmatch(name) or sums_to_1) and known.min() >= 0
        if is_weight or _LOG_WEIGHT.fullmatch(name):
            raise CorrsensError(
                f"the draws have unequal weights in {name!r}, but must count alike; resample them "
                f"by their weights, and remove that column. If {name!r} is a parameter, list it "
                f"among the columns to use, or rename it"
            )


def _warn_of_unused_weights(columns: Mapping[str, Floats]) -> None:
    for name, column in columns.items():
        if _MAYBE_WEIGHT.fullmatch(name) and _varies(column) and (column >= 0).all():
            warn(
                f"all draws count alike, and the column {name!r} is not used; if it weighs them, "
                f"resample them by it first, and else remove it"
            )


def _without_draws(columns: Mapping[str, Floats], count: int) -> Bools:
    """The rows that are marked as warm-up. NONMEM marks those, and its summaries, by their sign."""
    marked = np.zeros(count, dtype=bool)
    for name, column in columns.items():
        if _IS_WARM_UP.fullmatch(name) and np.isin(column, (0, 1)).all():
            marked |= column == 1
        elif DRAW.fullmatch(name) and _varies(column):  # A bootstrap repeats the final row.
            marked |= column < 0
    if count and marked.all():
        raise CorrsensError("all rows are warm-up, so there are no draws; did the sampler finish?")
    return marked


def _order(columns: Columns, files: Ints) -> Ints:
    """Draws without a chain keep their order, since their count may restart."""
    chains = [column for name, column in columns.items() if CHAIN.fullmatch(name)]
    counts = [column for name, column in columns.items() if chains and DRAW.fullmatch(name)]
    keys = [*counts, *chains, files]
    order = np.lexsort(keys)  # By the last key first.
    repeats = [key[order][1:] == key[order][:-1] for key in keys]
    if len(counts) + len(chains) > 1 and np.all(repeats, axis=0).any():
        raise CorrsensError(
            "several rows have the same chain and draw, as in a long table; pivot it so that each "
            "draw is one row, with a column for each element of a vector"
        )
    return order


def _refuse_an_optimiser(columns: Mapping[str, Floats]) -> None:
    """A sampler's density goes up and down. NONMEM calls it MCMCOBJ only where it samples."""
    iterates = "ITERATION" in columns and _varies(columns["ITERATION"])
    for name, column in columns.items():
        if not LOG_DENSITY.fullmatch(name):
            continue
        if iterates and name in ("OBJ", "SAEMOBJ"):
            raise CorrsensError(
                f"the column {name!r} shows that the rows are the iterations of an estimation; "
                f"{FORMS}. Give this file as `estimates`, with its `covariance`"
            )
        rises, falls = column[1:] > column[:-1], column[1:] < column[:-1]
        if rises.any() != falls.any() and (rises | falls).sum() >= LEAST_ROWS // 2:
            raise CorrsensError(
                f"{name!r} only {'rises' if rises.any() else 'falls'}, as on the path of an "
                f"optimiser or of nested sampling; {FORMS}. If these are sorted draws, remove "
                f"that column"
            )


def _warn_of_adaptation(columns: Mapping[str, Floats]) -> None:
    """After the warm-up a chain keeps its step size."""
    for name, column in columns.items():
        if _STEP_SIZE.fullmatch(name):
            alone = int((np.unique(column, return_counts=True)[1] == 1).sum())
            if alone >= LEAST_ROWS // 2:
                warn(
                    f"{alone:,} of the draws have a {name!r} of their own, as in a warm-up; remove "
                    f"those rows, unless the sampler jitters its step size"
                )
                return
