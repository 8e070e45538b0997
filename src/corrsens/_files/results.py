"""A result as a file, on its way from the stage that measures to those that render."""

from dataclasses import asdict
from pathlib import Path

import numpy as np

from corrsens._files.atomic import read_json, write_json
from corrsens._results.findings import Findings
from corrsens._results.measures import MEASURES
from corrsens._results.notes import Note
from corrsens._results.result import Result, findings_of


def save_result(path: Path, result: Result) -> None:
    findings = findings_of(result)
    names = np.array(findings.outputs, dtype=object)
    estimates = [
        [names[measured].tolist(), effect, measure.name, inputs, numbers[:, measured].tolist()]
        for (effect, measure), (inputs, numbers, measured) in findings.estimates.items()
    ]
    notes = [asdict(note) for note in findings.notes]
    content = {"outputs": result.outputs, "notes": notes, "details": findings.details}
    write_json(path, {"settings": dict(result.settings), **content, "measures": estimates})


def load_result(path: Path) -> Result:
    content = read_json(path)
    findings = Findings(content["outputs"])
    findings.notes = [Note(**fields) for fields in content["notes"]]
    findings.details = content["details"]
    for outputs, effect, measure, inputs, numbers in content["measures"]:
        findings.add(outputs, effect, MEASURES[measure], inputs, np.array(numbers))
    return Result(findings, content["settings"])
