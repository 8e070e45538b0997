"""The outputs of a single run in JSON."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from corrsens._arrays import as_names
from corrsens._errors import CorrsensError, listing
from corrsens._methods.outputs.outputs import output_names
from corrsens._readers.cells import Table
from corrsens._readers.curve import Outputs, is_abscissa, read_curve
from corrsens._readers.table import Text
from corrsens._readers.text import clean_name, is_missing, parse_number, say

# A table may begin with a bracket too, in a title or in a row of units.
_START = re.compile(r'\s*(\{\s*("|\'|\}|$)|\[.*\]\s*$|\[\s*[{\[])', re.DOTALL)


def is_json(file: Text) -> bool:
    return bool(_START.match("\n".join(file.lines)))


def read_json_run(file: Text, wanted: Sequence[str]) -> Outputs:
    """An object gives an output for each number, and a curve for each list.

    Lists count from 0, unless one has the name of an abscissa. A list of objects is a table.
    """
    path = file.path
    try:
        content = json.loads("\n".join(file.lines), object_pairs_hook=_object, parse_int=float)
    except json.JSONDecodeError as error:
        raise CorrsensError(f"{path}, line {error.lineno}: this is no JSON: {error.msg}") from None
    except (CorrsensError, RecursionError) as error:
        raise CorrsensError(f"{path}: {error}") from None
    if isinstance(content, list) and not any(isinstance(each, dict | list) for each in content):
        content = dict(zip(output_names(len(content)), content, strict=False))
    elif isinstance(content, list) and len(content) == 1:
        content = content[0]
    entries = [(name, value) for name, value in _entries(content, "", path) if name != "run"]
    as_names([name for name, _ in entries], str(path))
    outputs = {name: _number(value) for name, value in entries if not isinstance(value, list)}
    texts = [name for name, value in entries if _is_text(value)]
    if texts and not wanted:
        say(path, [], f"{listing(texts)} is text; to leave it out, list the study's `outputs`")
    outputs |= _curves({name: value for name, value in entries if isinstance(value, list)}, path)
    if not any(map(math.isfinite, outputs.values())):  # as in {"error": "diverged"}
        outputs = dict.fromkeys(wanted or outputs or output_names(1), math.nan)
    return tuple(outputs), np.array(list(outputs.values()))


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    names = as_names([clean_name(name) for name, _ in pairs], "the keys")
    return dict(zip(names, (value for _, value in pairs), strict=True))


def _entries(value: Any, name: str, path: Path) -> Iterator[tuple[str, Any]]:
    """Single values and flat lists, under names such as "stress.peak"."""
    if isinstance(value, list) and value and all(isinstance(each, dict) for each in value):
        keys = dict.fromkeys(key for each in value for key in each)
        value = {key: [each.get(key) for each in value] for key in keys}
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _entries(inner, f"{name}.{key}" if name else key, path)
    elif not name or (isinstance(value, list) and any(isinstance(v, dict | list) for v in value)):
        place = f"{name!r} is" if name else "this is"
        raise CorrsensError(f"{path}: {place} a list of lists; give each curve a key of its own")
    elif value != []:
        yield name, value


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and parse_number(value) is None and not is_missing(value)


def _number(value: Any) -> float:
    """True is 1 and false is 0. Text, null and infinities are gaps, as in a table."""
    number = parse_number(value) if isinstance(value, str) else value
    return float(number) if number is not None and math.isfinite(number) else math.nan


def _curves(lists: dict[str, list[Any]], path: Path) -> dict[str, float]:
    """The points of all lists. An abscissa serves the lists of its own object."""
    points: dict[str, float] = {}
    for owner in dict.fromkeys(name.rpartition(".")[0] for name in lists):
        own = {name: each for name, each in lists.items() if name.rpartition(".")[0] == owner}
        axis = next((name for name in own if is_abscissa(name.rpartition(".")[2])), None)
        if axis and len(own) > 1:
            names, values = read_curve(_table(own, axis, path), tuple)
            points |= zip(names, values.tolist(), strict=True)
            continue
        if len(lists) > 1 and (rising := [name for name in own if _rises(own[name])]):
            advice = "put it beside them, and call it 't'"
            say(path, [], f"the lists count from 0; if {rising[0]!r} is their abscissa, {advice}")
        for name, each in own.items():
            points |= {f"{name}[{n}]": _number(value) for n, value in enumerate(each)}
    return points


def _rises(values: list[Any]) -> bool:
    return len(values) > 1 and bool((np.diff(list(map(_number, values))) > 0).all())


def _table(lists: dict[str, list[Any]], axis: str, path: Path) -> Table:
    count = len(lists[axis])
    if others := [name for name, each in lists.items() if len(each) != count]:
        raise CorrsensError(f"{path}: {listing(others)} is not as long as the abscissa {axis!r}")
    columns = {axis: [value if _is_text(value) else _number(value) for value in lists[axis]]}
    columns |= {name: list(map(_number, each)) for name, each in lists.items() if name != axis}
    rows = ["\t".join(map(str, cells)) for cells in zip(*columns.values(), strict=True)]
    return Table(path, "\t", list(columns), rows, [1] * count)
