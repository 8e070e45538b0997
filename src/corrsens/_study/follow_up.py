"""The `fixed:` entry of the study that follows a search."""

import re
from collections.abc import Mapping

from corrsens._readers.yaml_values import plain, surprise
from corrsens._results.caveats import on_top
from corrsens._views.result import Result, findings_of


def fixed_entry(result: Result) -> str:
    """YAML that holds the inputs that were fixed already, and those that the search verified."""
    verified = findings_of(result).verified
    values: Mapping[str, float | str] = {
        **result.settings.get("fixed", {}),
        **(verified.values if verified else {}),
    }
    if not values:
        return "fixed: {}\n"
    lines = [f"  {_key(name)}: {_value(value)}\n" for name, value in values.items()]
    comments = [f"# {sentence}\n" for sentence in (on_top(verified) if verified else [])]
    return "".join([*comments, "fixed:\n", *lines])


def _value(value: float | str) -> str:
    return _key(value) if isinstance(value, str) else repr(float(value))


def _key(name: str) -> str:
    """A name as it is, or in quotes where it could be read as anything else."""
    if re.fullmatch(r"[A-Za-z_]\w*", name) and plain(name) == name and not surprise(name):
        return name
    text = name.replace("\\", r"\\").replace('"', r"\"")
    return '"' + "".join(c if c.isprintable() else rf"\U{ord(c):08x}" for c in text) + '"'
