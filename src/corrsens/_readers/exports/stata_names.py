"""Stata spells one coefficient in several ways, depending on the command that prints it."""

import re
from collections.abc import Sequence
from functools import lru_cache

from corrsens._readers.text import respelled

# The operator before a variable: 1b.group, 2o.group, 1bn.group, o.age, co.age, oL2.age.
_OPERATOR = re.compile(r"(?<![^:#])(\d*)(bn|b)?(c?)(o?)((?:[LFDS]\d*)*)\.")


def is_held(name: str) -> bool:
    """Whether the name marks a base level or an omitted term, whose coefficient is exactly 0."""
    parts = [_OPERATOR.match(part) for part in name.rpartition(":")[2].split("#")]
    is_omitted = any(part and part[4] for part in parts)
    return is_omitted or all(part and part[2] == "b" for part in parts)


def is_same(first: str, second: str) -> bool:
    """Whether two names agree, apart from marks, abbreviation, and an equation that one lacks."""
    one, other = _plain(first), _plain(second)
    if (":" in one) != (":" in other):
        one, other = one.rpartition(":")[2], other.rpartition(":")[2]
    return _abbreviates(one, other) or _abbreviates(other, one)


def spelled_as(labels: Sequence[str], names: Sequence[str]) -> list[str]:
    """Spell each label as the name that it stands for, where neither could mean another."""
    labels = respelled(labels, names)
    free = [name for name in names if name not in labels]
    fits = [[] if label in names else [n for n in free if is_same(label, n)] for label in labels]
    claimed = [name for fit in fits for name in fit]
    return [
        fit[0] if len(fit) == 1 and claimed.count(fit[0]) == 1 else label
        for label, fit in zip(labels, fits, strict=True)
    ]


@lru_cache(maxsize=4096)
def _plain(name: str) -> str:
    """A name without the marks of base levels and of omitted terms."""

    def unmarked(operator: re.Match[str]) -> str:
        kept = operator[1] + operator[3] + operator[5]
        return f"{kept}." if kept else ""

    return _OPERATOR.sub(unmarked, re.sub(r"^/(?!:)", "/:", name.replace(" ", "")))


def _abbreviates(short: str, name: str) -> bool:
    if "~" not in short:
        return short == name
    return bool(re.fullmatch("[^:#]+".join(map(re.escape, short.split("~"))), name))
