"""Results of a search with chosen findings, and the report of any result."""

from dataclasses import replace

import numpy as np
from scipy import stats

import corrsens as cs
from corrsens._pipeline.stages.render import render
from corrsens._pipeline.stages.settings import RenderSettings
from corrsens._results.decisions import cost_measure
from corrsens._store.results import save_result
from corrsens._study.spec import Report
from corrsens._views.result import findings_of


def search(names="abcd"):
    """A search that verifies the last two of four independent inputs."""
    inputs = cs.Inputs(dict.fromkeys(names, stats.norm()))
    return cs.find_fixable(lambda x: x @ [1, 1, 0.03, 0.02], inputs)


def found(result, settings=(), **fields):
    """The result, with other settings and other fields of its verified set."""
    findings = findings_of(result)
    findings.verified = replace(findings.verified, **fields)
    findings.settings.update(settings)
    return result


def rendered(result, folder):
    """Write a study's results into the folder, and give its report."""
    save_result(folder / "result.json", result)
    np.savez(folder / "outputs.npz", notes=[])
    render(
        RenderSettings(Report("<i>", threshold=0.01, variance_target=0.5), seed=0, notes=[]),
        result=folder / "result.json",
        outputs=folder / "outputs.npz",
        home=folder,
        cores=1,
        measures=folder / "measures.csv",
        report=folder / "report.html",
        summary=folder / "answer.txt",
        verdicts=[folder / "verdicts.csv"] if cost_measure(findings_of(result)) else [],
        fixed=[folder / "fixed.yaml"] if findings_of(result).verified else [],
    )
    return (folder / "report.html").read_text()
