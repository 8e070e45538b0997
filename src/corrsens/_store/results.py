"""A result as a file, on its way from the stage that measures to those that render."""

import base64
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from corrsens._arrays import Floats
from corrsens._methods.registry import METHODS
from corrsens._results.findings import Findings
from corrsens._results.learning import Step
from corrsens._results.notes import Note
from corrsens._results.reporting import Reporting
from corrsens._results.verified import VerifiedSet
from corrsens._store.atomic import read_json, write_json
from corrsens._views.result import Result, findings_of


def save_result(path: Path, result: Result) -> None:
    write_json(path, {"settings": dict(result.settings), **_content(findings_of(result))})


def load_result(path: Path) -> Result:
    return Result(load_findings(path))


def load_findings(path: Path) -> Findings:
    content = read_json(path)
    findings = _findings(content, METHODS[content["settings"]["method"]].reporting)
    findings.settings = content["settings"]
    return findings


def _content(findings: Findings) -> dict[str, Any]:
    names = np.array(list(findings.position), dtype=object)
    estimates = [
        [names[measured].tolist(), effect, measure.name, inputs, _packed(numbers[:, measured])]
        for (effect, measure), (inputs, numbers, measured) in findings.estimates.items()
    ]
    notes = [asdict(note) for note in findings.notes]
    content: dict[str, Any] = {
        "outputs": findings.layout.columns,
        "notes": notes,
        "details": findings.details,
        "verified": asdict(findings.verified) if findings.verified else None,
        "learning": {name: list(map(vars, steps)) for name, steps in findings.learning.items()},
        "draws": _packed(findings.draws),
        "draws_fixed": _packed(findings.draws_fixed),
        "first_fixed": findings.first_fixed,
        "measures": estimates,
    }
    if axes := findings.layout.stated_axes:
        content["axis"] = axes
    if findings.on_other_axis:
        content["on_other_axis"] = _content(findings.on_other_axis)
    return content


def _findings(content: dict[str, Any], reporting: Reporting) -> Findings:
    findings = Findings(content["outputs"])
    findings.reporting = reporting
    findings.layout = findings.layout.with_axis(content.get("axis"))
    if "on_other_axis" in content:
        findings.on_other_axis = _findings(content["on_other_axis"], reporting)
    findings.notes = [Note(**fields) for fields in content["notes"]]
    findings.details = content["details"]
    findings.verified = VerifiedSet(**content["verified"]) if content["verified"] else None
    for name, steps in content.get("learning", {}).items():
        findings.learning[name] = [Step(**fields) for fields in steps]
    if content["draws"] is not None:
        findings.draws = _unpacked(content["draws"], len(content["outputs"]))
    if content["draws_fixed"] is not None:
        findings.draws_fixed = _unpacked(content["draws_fixed"], len(content["outputs"]))
    findings.first_fixed = content["first_fixed"]
    for outputs, effect, measure, inputs, numbers in content["measures"]:
        table = _unpacked(numbers, 3, len(outputs))
        findings.add(outputs, effect, reporting.measure(measure), inputs, table)
    return findings


def _packed(values: Floats | None) -> str | None:
    """Every bit of the values, in 11 characters each. As a list they would take 25, and be slow."""
    if values is None:
        return None
    return base64.b64encode(np.ascontiguousarray(values, dtype="<f8").data).decode()


def _unpacked(text: str, *leading: int) -> Floats:
    return np.frombuffer(base64.b64decode(text), dtype="<f8").reshape(*leading, -1)
