"""A result as a file, on its way from the stage that measures to those that render."""

from pathlib import Path

import numpy as np

from corrsens._files.atomic import read_json, write_json
from corrsens._results.result import Findings, Result


def save_result(path: Path, result: Result) -> None:
    estimates = [
        [e.output, e.effect, e.measure, e.inputs, e.numbers.tolist()] for e in result._estimates
    ]
    content = {"notes": result.notes, "details": dict(result.details), "estimates": estimates}
    write_json(path, {"settings": dict(result.settings), **content})


def load_result(path: Path) -> Result:
    content = read_json(path)
    findings = Findings(notes=content["notes"], details=content["details"])
    for output, effect, measure, inputs, numbers in content["estimates"]:
        findings.add(output, effect, measure, inputs, np.array(numbers))
    return Result(findings, content["settings"])
