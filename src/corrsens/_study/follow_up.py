"""The `fixed:` and `tied:` entries of the study that follows a search."""

import re

from corrsens._readers.yaml_values import plain, surprise
from corrsens._results.caveats import on_top
from corrsens._results.findings import Findings
from corrsens._study.spec import StepSpec
from corrsens._views.result import Result, findings_of


def fixed_entry(result: Result) -> str:
    """YAML that holds the inputs that were removed already, and those that the search verified."""
    findings = findings_of(result)
    first, *later = _steps(findings)
    lines = [*(f"# {sentence}" for sentence in on_top(findings)), *_lines(first)]
    if later:
        lines.append("then:")
    for step in later:
        head, *rest = _lines(step)
        lines += [f"  - {head}", *(f"    {line}" for line in rest)]
    return "".join(f"{line}\n" for line in lines)


def _steps(findings: Findings) -> list[StepSpec]:
    """The steps that give the very points that were verified.

    A tie is to the inputs that are free when it is made. So whatever goes after a tie has a step
    of its own, lest the earlier formulas change.
    """
    settings, verified = findings.settings, findings.verified
    values, tied, steps = dict(settings.get("fixed", {})), settings.get("tied", []), []
    for step in settings.get("then", []):
        fixed = {name: values.pop(name) for name in step["fixed"]}
        steps.append(StepSpec(fixed=fixed, tied=step["tied"]))
        tied = [name for name in tied if name not in step["tied"]]
    if not verified or not verified.size:
        return [StepSpec(fixed=values, tied=tied), *steps]
    if not tied:
        return [StepSpec(fixed=values | verified.values, tied=list(verified.ties))]
    last = StepSpec(fixed=verified.values, tied=list(verified.ties))
    return [StepSpec(fixed=values, tied=tied), *steps, last]


def _lines(step: StepSpec) -> list[str]:
    lines = ["fixed:" if step["fixed"] else "fixed: {}"]
    lines += [f"  {_key(name)}: {_value(value)}" for name, value in step["fixed"].items()]
    if step["tied"]:
        lines.append(f"tied: [{', '.join(map(_key, step['tied']))}]")
    return lines


def _value(value: float | str) -> str:
    return _key(value) if isinstance(value, str) else repr(float(value))


def _key(name: str) -> str:
    """A name as it is, or in quotes where it could be read as anything else."""
    if re.fullmatch(r"[A-Za-z_]\w*", name) and plain(name) == name and not surprise(name):
        return name
    text = name.replace("\\", r"\\").replace('"', r"\"")
    return '"' + "".join(c if c.isprintable() else rf"\U{ord(c):08x}" for c in text) + '"'
