"""Files that describe inputs: estimates, matrices and SALib's parameter files."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from corrsens._arrays import Floats, as_names
from corrsens._errors import listing
from corrsens._inputs.distributions import PARAMETERS, SALIB_KINDS
from corrsens._inputs.salib import is_no_group
from corrsens._readers import exports, matrix, pairs, salib
from corrsens._readers.cells import Table, number_in
from corrsens._readers.exports.common import Matrix
from corrsens._readers.exports.pandas import joined
from corrsens._readers.header import is_default_labels, is_unit
from corrsens._readers.table import read_text, table_in
from corrsens._readers.text import folded, is_spreadsheet_error

_EXPORTS = (
    "Also read are Stata's `matrix list e(b)` and esttab, the summaries of statsmodels and R, "
    "NONMEM's .ext and PEST's .par"
)
_NAME_HEADS = ("name", "parameter", "input", "term")
_VALUE_HEADS = ("mean", "estimate", "value")
_COEFFICIENT_HEADS = ("coef", "coef.", "coefficient")  # They count where there is none of those.
# Other heads that show a line to be a header, and no estimate with a mistake in its number.
_OTHER_HEADS = re.compile(
    r"(param(eter)?|var(iable)?|input|factor|term|label)s?([ _]?names?)?|names|means|values|"
    r"estimates|est\.?|coef(f|ficient)?s?\.?|v1|unnamed: 0"
)
# What labels a whole number in the title of a file, as in "seed,42".
_TITLE = re.compile(
    r"(random )?seed|version|date|run|obs(ervations)?|(estimates|results|table|model)( .*)?|.*[:=]"
)


def read_estimates(path: Path) -> dict[str, float]:
    """Names with their means: the columns ``name`` and ``mean``, or the only two there are.

    The exports of Stata, statsmodels, R, NONMEM and PEST are read as they are. Names that repeat
    beside a column ``category`` are joined to it.
    """
    file = read_text(path)
    expected = [*_NAME_HEADS, *_VALUE_HEADS, *_COEFFICIENT_HEADS]
    table = exports.estimates(file) or table_in(file, expected, (), is_wide=True)
    heads = [folded(cell) for cell in table.header or []]
    named = [n for n, head in enumerate(heads) if head in _NAME_HEADS] or [0]
    valued = [n for n, head in enumerate(heads) if head in _VALUE_HEADS]
    valued = valued or [n for n, head in enumerate(heads) if head in _COEFFICIENT_HEADS]
    valued = valued or list(range(named[0] + 1, table.width))
    if len(named) > 1 or len(valued) != 1 or named == valued:
        found = f"{table.width} without a header, in rows such as {table.rows[0].strip()[:60]!r}"
        if table.header:
            found = f"the columns {listing(table.header)}"
        cause = f"expected one column 'name' and one column 'mean', but found {found}"
        raise table.fault(f"{cause}. {_EXPORTS}")
    # A line of one cell may be a title, or a name without its mean. R heads a vector with "x".
    is_lone = table.is_header_short and heads[-1] != "x" and not _is_header("", heads[-1])
    if heads[:1] == [""] and len(heads) == 2 and (is_lone or " " in heads[1]):
        table.say(f"{heads[1][:60]!r}, above the estimates, is taken for a title")
    elif heads and heads[named[0]] and not _is_header(heads[named[0]], heads[valued[0]]):
        line = " ".join(table.header or [])[:60]
        table.say(f"{line!r} is taken for the header; if it is one, write 'name' and 'mean'")
    names, means = table.texts(named[0]), table.numbers(valued)[:, 0]
    if "category" in heads and len(set(names)) < len(names):
        named.append(heads.index("category"))
        names = joined(table.texts(named[1]), names)
    for row, (name, mean) in enumerate(zip(names, means, strict=True)):
        if not name or name in names[:row]:
            raise table.fault(f"{name!r} appears again" if name else "the name is missing", row)
        if is_spreadsheet_error(name):
            raise table.fault(f"the name is the error {name}", row)
        if np.isnan(mean):
            raise table.fault(f"the mean of {name!r} is missing", row)
        if not heads and mean.is_integer() and _TITLE.fullmatch(folded(name)):
            advice = "if it is an input, add the header 'name,mean'"
            table.say(f"{name!r} is read as an input, but looks like a title; {advice}", [row])
    unused = []
    for n in sorted(set(range(table.width)) - {*named, *valued}):
        if any(texts := table.texts(n)) and not is_default_labels(texts):
            unused.append(table.header[n] if table.header and table.header[n] else n + 1)
    if unused:
        table.say(f"column {listing(unused)} is not used")
    return dict(zip(names, means.tolist(), strict=True))


def _is_header(name: str, value: str) -> bool:
    """Whether the folded heads of the names and the means can be no row of estimates."""
    if re.match(r"[-+]?\.?\d", value):  # as in "factor,0.5x"
        return False
    is_name_head = name in _NAME_HEADS or _OTHER_HEADS.fullmatch(name)
    return bool(is_name_head or value in _VALUE_HEADS or _OTHER_HEADS.fullmatch(value))


def read_matrix(
    path: Path, names: Sequence[str], *, unit_diagonal: bool, fixed: Collection[str] = ()
) -> Floats:
    """A correlation (`unit_diagonal`) or covariance matrix, in the order of `names`.

    It is labelled or not, whole or one triangle, or a list of pairs. A labelled one is cut to the
    names. Inputs that a correlation lacks are independent, and a covariance may lack the `fixed`.
    """
    file = read_text(path, names)
    table, kind, omits_fixed = (
        exports.matrix(file, names, unit_diagonal=unit_diagonal)
        or pairs.matrix(file, names, unit_diagonal=unit_diagonal)
        or Matrix(table_in(file, names, names, is_wide=len(names) > 1))
    )
    labels, values = matrix.labelled_matrix(table, names, unit_diagonal=unit_diagonal)
    matrix.check_kind(table, kind, values, unit_diagonal=unit_diagonal)
    if not unit_diagonal:
        labels, values = matrix.with_held(
            table, labels, values, names, fixed, omits_fixed=omits_fixed
        )
    return matrix.for_inputs(table, labels, values, names, unit_diagonal=unit_diagonal)


def read_salib(path: Path) -> dict[str, Any]:
    """A SALib problem from lines of ``name, bound, bound[, group[, distribution]]``.

    A header, which SALib does not allow, may put these columns in another order, among others.
    """
    table, rows = salib.read_parameters(path)
    names = [row["name"] for row in rows]
    as_names(names, str(path))
    groups = [None if is_no_group(row.get("group")) else row["group"] for row in rows]
    kinds = [row.get("distribution", "") for row in rows]
    if "group" not in (table.header or []):
        groups, kinds = _fourth_column(table, groups, kinds)
    labels = [group for group in dict.fromkeys(groups) if group]
    if len(set(map(folded, labels))) < len(labels):
        table.say(
            f"some of the groups {listing(labels)} differ only in letter case, and stay apart"
        )
    if len(groups) > 1 and groups[0] and len(set(groups)) == 1:
        table.say(f"the group {groups[0]!r} is ignored, since it holds every input")
        groups = [None] * len(groups)
    return {
        "names": names,
        "bounds": [[number_in(row["low"]), number_in(row["high"])] for row in rows],
        "groups": groups,
        "dists": [kind.lower() or "unif" for kind in kinds],
    }


def _fourth_column(
    table: Table, groups: list[str | None], kinds: list[str]
) -> tuple[list[str | None], list[str]]:
    """The groups and distributions, where no header says that the fourth column has the groups."""
    labels = {row: group.lower() for row, group in enumerate(groups) if group and not kinds[row]}
    if labels and not any(kinds) and set(labels.values()) <= {*SALIB_KINDS, *PARAMETERS}:
        table.say("the fourth column is read as the distribution, though to SALib it is the group")
        return [None] * len(groups), [group or "" for group in groups]
    for row, label in labels.items():
        if label in SALIB_KINDS:
            raise table.fault(
                f"the fourth column is the group, but {label!r} is a distribution; write "
                f"'NA {label}' for that distribution without a group",
                row,
            )
    if units := [group for group in dict.fromkeys(groups) if group and is_unit(group)]:
        table.say(
            f"the fourth column is read as the group, though {listing(units)} looks like a unit; "
            f"a header such as 'name low high unit' says what it is"
        )
    return groups, kinds
