"""Which columns of a sampler's table are inputs, and in which order its rows were drawn."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from corrsens._arrays import Floats, Ints, as_floats, as_names, first_true, labels_of, numbered
from corrsens._errors import CorrsensError, listing, suggestion, warn

_LEAST_ROWS = 20  # Ours, by judgement.
_CHAIN = re.compile(r"\.?chain(__)?|walker", re.IGNORECASE)
_DRAW = re.compile(r"\.?(draw|iter|iteration)(__)?", re.IGNORECASE)
# Stan's diagnostics end in two underscores, brms adds lprior, and pandas and R number the rows.
_NO_INPUT = re.compile(r".*__|lprior|Unnamed: \d+|")
_WEIGHT = re.compile(r"\.log_weight")
# ArviZ heads a column with its group, its name and its coordinates.
_OF_ARVIZ = re.compile(r"""\('(\w+)', ['"](.+?)['"](, .*)?\)""")

Columns = Mapping[str, NDArray[Any]]


class DrawTable(NamedTuple):
    names: tuple[str, ...]
    rows: Floats  # Chain after chain. A category is its position among its column's labels.
    labels: dict[int, tuple[str, ...]]


def columns_of(frame: Any) -> Columns:
    """The columns of a DataFrame with the named levels of its index, a mapping or an array."""
    if hasattr(frame, "columns") and hasattr(frame, "iloc"):
        names = as_names(labels_of(frame) or numbered("x", frame.shape[1]), "the draws")
        columns = {name: _array(frame.iloc[:, i]) for i, name in enumerate(names)}
        for level in map(str, frame.index.names):
            if _CHAIN.fullmatch(level) or _DRAW.fullmatch(level):
                columns.setdefault(level, np.asarray(frame.index.get_level_values(level)))
        return columns
    if isinstance(frame, Mapping):
        columns = {str(name): np.asarray(column) for name, column in frame.items()}
        shapes = {column.shape for column in columns.values()}
        if len(shapes) != 1 or len(min(shapes)) != 1:
            raise CorrsensError("the draws of each input must be one column, all of one length")
        return columns
    values = as_floats(frame, "the draws")
    if values.ndim != 2:
        raise CorrsensError(f"the draws must be of shape (draws, inputs), not {values.shape}")
    return dict(zip(numbered("x", values.shape[1]), values.T, strict=True))


def _array(series: Any) -> NDArray[Any]:
    return np.where(series.isna(), np.nan, series) if series.hasnans else np.asarray(series)


def chosen_heads(header: Sequence[str], wanted: Sequence[str] | None) -> dict[str, str]:
    """Each input's name with the head of its column: the `wanted`, or all but the sampler's own."""
    if weights := [head for head in header if _WEIGHT.fullmatch(head)]:
        raise CorrsensError(f"the draws have the weights {listing(weights)}; resample them first")
    heads, skipped = {}, []
    for head in header:
        arviz = _OF_ARVIZ.fullmatch(head)
        is_own = any(each.fullmatch(head) for each in (_CHAIN, _DRAW, _NO_INPUT))
        if is_own or (arviz and arviz[1] != "posterior"):
            skipped.append(head)
        else:
            heads[arviz[2] if arviz else head] = head
    if wanted is not None:
        heads = _chosen({head: head for head in skipped} | heads, as_names(wanted, "columns"))
    elif named := [head for head in skipped if head]:
        warn(f"the draws' columns {listing(named)} are skipped as the sampler's own")
    if not heads:
        raise CorrsensError("the draws have no column that is an input")
    return heads


def ordering_heads(header: Sequence[str], heads: Mapping[str, str]) -> list[str]:
    """The columns that count the draws, and then those of the chains."""
    others = [head for head in header if head not in heads.values()]
    chains = [head for head in others if _CHAIN.fullmatch(head)]
    # Draws without a chain keep their order, since their count may restart.
    return [head for head in others if chains and _DRAW.fullmatch(head)] + chains


def draw_table(columns: Columns, heads: Mapping[str, str], files: Ints | None = None) -> DrawTable:
    """The columns with these `heads`, chain after chain. `files` numbers the file of each row."""
    values, labels = [], {}
    for i, (name, head) in enumerate(heads.items()):
        numbers, own_labels = _numbers(name, columns[head])
        values.append(numbers)
        if own_labels:
            labels[i] = own_labels
    rows = np.column_stack(values)
    if len(rows) < _LEAST_ROWS:
        raise CorrsensError(f"there are {len(rows)} draws; at least {_LEAST_ROWS} are needed")
    if keys := [columns[head] for head in ordering_heads(list(columns), heads)]:
        order = np.lexsort(keys if files is None else [*keys, files])  # By the last key first.
        if len(keys) > 1:
            _require_a_row_a_draw(
                [key[order] for key in (keys if files is None else [*keys, files])]
            )
        rows = rows[order]
    _warn_of_bookkeeping(dict(zip(heads, values, strict=True)))
    return DrawTable(tuple(heads), rows, labels)


def _require_a_row_a_draw(sorted_keys: Sequence[NDArray[Any]]) -> None:
    if np.all([key[1:] == key[:-1] for key in sorted_keys], axis=0).any():
        raise CorrsensError(
            "several rows have the same chain and draw, as in a long table; pivot it so that each "
            "draw is one row, with a column for each element of a vector"
        )


def _warn_of_bookkeeping(columns: Mapping[str, Floats]) -> None:
    for name, column in columns.items():
        if (np.diff(column) == 1).all():
            warn(f"{name!r} counts the rows, yet is taken as an input; name the columns to use")
        elif re.fullmatch(r"(log_?)?weights?", name, re.IGNORECASE):
            warn(
                f"{name!r} is taken as an input, and all draws count alike; if it weighs them, "
                f"resample them first"
            )


def _chosen(heads: dict[str, str], wanted: Sequence[str]) -> dict[str, str]:
    """The name of a vector stands for its elements, be they theta[1] or theta.1."""
    chosen: dict[str, str] = {}
    for name in wanted:
        elements = [n for n in heads if re.fullmatch(re.escape(name) + r"(\[.+\]|(\.\d+)+)", n)]
        if name not in heads and not elements:
            raise CorrsensError(f"the draws have no column {name!r}; {suggestion(name, heads)}")
        chosen |= {each: heads[each] for each in ([name] if name in heads else elements)}
    return chosen


def _numbers(name: str, column: NDArray[Any]) -> tuple[Floats, tuple[str, ...]]:
    """A column as finite numbers, with its labels if it is all text."""
    if column.dtype.kind in "OU" and all(isinstance(cell, str) for cell in column):
        labels, positions = np.unique(column.astype(str), return_inverse=True)
        if len(labels) > len(column) / 2:
            raise CorrsensError(
                f"the draws of {name!r} are text, such as {str(labels[0])!r}, with too many "
                f"different values for categories; convert the column, or leave it out"
            )
        return positions.astype(float), as_names(labels.tolist(), f"the draws of {name!r}")
    numbers = as_floats(column, f"the draws of {name!r}")
    if place := first_true(~np.isfinite(numbers)):
        raise CorrsensError(
            f"the draws of {name!r} have {numbers[place]} in row {place[0]} (counted from 0)"
        )
    return numbers, ()
