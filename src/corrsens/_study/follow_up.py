"""The `fixed:` and `tied:` entries of the study that follows a search."""

import re
from collections.abc import Mapping

from corrsens._readers.yaml_values import plain, surprise
from corrsens._results.caveats import on_top
from corrsens._views.result import Result, findings_of


def fixed_entry(result: Result) -> str:
    """YAML that holds the inputs that were removed already, and those that the search verified."""
    findings = findings_of(result)
    verified = findings.verified
    values: Mapping[str, float | str] = {
        **result.settings.get("fixed", {}),
        **(verified.values if verified else {}),
    }
    lines = [f"# {sentence}" for sentence in on_top(findings)]
    lines.append("fixed:" if values else "fixed: {}")
    lines += [f"  {_key(name)}: {_value(value)}" for name, value in values.items()]
    if tied := [*result.settings.get("tied", ()), *(verified.ties if verified else ())]:
        lines.append(f"tied: [{', '.join(map(_key, tied))}]")
    return "".join(f"{line}\n" for line in lines)


def _value(value: float | str) -> str:
    return _key(value) if isinstance(value, str) else repr(float(value))


def _key(name: str) -> str:
    """A name as it is, or in quotes where it could be read as anything else."""
    if re.fullmatch(r"[A-Za-z_]\w*", name) and plain(name) == name and not surprise(name):
        return name
    text = name.replace("\\", r"\\").replace('"', r"\"")
    return '"' + "".join(c if c.isprintable() else rf"\U{ord(c):08x}" for c in text) + '"'
