"""Ties as Python source, for users to put into their own code.

A formula is an expression in the names of the free inputs and the functions ``log``, ``exp``,
``score`` and ``value``. A name that cannot stand there by itself is written ``inputs["theta[1]"]``.
"""

import ast
import keyword
import textwrap
from collections.abc import Mapping, Sequence

from corrsens._inputs.tie_scales import quoted

_RESERVED = {"log", "exp", "score", "value", "inputs"}
_WIDTH = 100

_LOOKUPS = '''
def score(name, x):
    """From an input's value to its score, by linear interpolation."""
    values, scores = TABLES[name]
    return np.interp(x, values, scores)


def value(name, z):
    """From a score to the input's value. A score that the table repeats makes a step."""
    values, scores = TABLES[name]
    return np.interp(z, scores, values)
'''


def variable(name: str) -> str:
    """How a formula refers to an input."""
    is_plain = name.isascii() and name.isidentifier() and not keyword.iskeyword(name)
    return name if is_plain and name not in _RESERVED else f"inputs[{quoted(name)}]"


def ties_as_python(
    formulas: Mapping[str, str],
    tables: Mapping[str, Sequence[Sequence[float]]],
    constants: Mapping[str, float | str],
) -> str:
    """A module that needs only NumPy. Its function `fill_in` adds the tied and fixed inputs."""
    used = {
        node.id
        for formula in formulas.values()
        for node in ast.walk(ast.parse(formula))
        if isinstance(node, ast.Name)
    }
    imports = ["import numpy as np"] if tables else []
    if functions := sorted(used & {"exp", "log"}):
        imports.append(f"from numpy import {', '.join(functions)}")
    head = '"""The tied and the fixed inputs, from the free ones. Written by corrsens."""'
    parts = ["\n\n".join(filter(None, [head, "\n".join(imports)]))]
    parts.append(_function(formulas, constants, sorted(used - _RESERVED)))
    if tables:
        parts += [_LOOKUPS.strip(), _tables(tables)]
    return "\n\n\n".join(parts) + "\n"


def _function(
    formulas: Mapping[str, str], constants: Mapping[str, float | str], free: Sequence[str]
) -> str:
    literals = {
        n: quoted(v) if isinstance(v, str) else repr(float(v)) for n, v in constants.items()
    }
    lines = [
        "def fill_in(inputs):",
        '    """Take the free inputs by name, as numbers or arrays, and return all inputs."""',
        *(f"    {name} = inputs[{quoted(name)}]" for name in free),
        "    return {",
        "        **inputs,",
        *(f"        {quoted(name)}: {text}," for name, text in {**literals, **formulas}.items()),
        "    }",
    ]
    return "\n".join(lines)


def _tables(tables: Mapping[str, Sequence[Sequence[float]]]) -> str:
    lines = ["# For each input, its values and their scores.", "TABLES = {"]
    for name, table in tables.items():
        lines.append(f"    {quoted(name)}: (")
        for numbers in table:
            text = f"{list(map(float, numbers))},"
            lines += textwrap.wrap(
                text,
                _WIDTH,
                initial_indent=" " * 8,
                subsequent_indent=" " * 9,
                break_on_hyphens=False,
            )
        lines.append("    ),")
    return "\n".join([*lines, "}"])
