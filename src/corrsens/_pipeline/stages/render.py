"""Stage 5: a study's table of measures, LaTeX tables, figures and HTML report."""

import base64
import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import jinja2
import numpy as np
from matplotlib.figure import Figure

from corrsens._errors import collecting_notes
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Folder, Output, Outputs
from corrsens._pipeline.stages.settings import RenderSettings
from corrsens._reports import catalog, labels, plots, style
from corrsens._reports.answer import HEADINGS, answer, shown_outputs
from corrsens._reports.latex import measures_table
from corrsens._reports.ties import ties_module
from corrsens._results import decisions, learning
from corrsens._results.distribution import Statistic, statistics, tail_notes, widest_point
from corrsens._results.findings import COLUMNS, Findings
from corrsens._results.measures import FIXING_SHARE
from corrsens._results.notes import merged
from corrsens._results.removal import removal
from corrsens._store import exhibits
from corrsens._store.atomic import csv_text, write_csv, write_text
from corrsens._store.layout import TIES
from corrsens._store.ledger import Ledger
from corrsens._store.results import load_findings
from corrsens._store.results_folder import withdraw_results
from corrsens._study.follow_up import fixed_entry
from corrsens._version import __version__
from corrsens._views.result import Result

_TEMPLATE = Path(plots.__file__).with_name("report.html.jinja")
_NO_DRAWS = (
    "report.quantiles and report.above have no answer: these runs are no sample of the inputs' "
    "joint distribution. Use the method propagation."
)
# In a process that draws, the findings to draw.
_INHERITED: list[Findings] = []


def render(
    settings: RenderSettings,
    *,
    result: Path,
    outputs: Path,
    home: Folder,
    cores: int,
    measures: Output,
    report: Output,
    summary: Output,
    verdicts: Outputs = [],  # noqa: B006 (never changed)
    fixed: Outputs = [],  # noqa: B006
) -> list[Path]:
    """Write the table of measures, the report, its text for the screen, and the exhibits.

    The LaTeX tables and the figures vary with the method, so no rule names them.
    """
    findings, asked = load_findings(result), settings.report
    with np.load(outputs, allow_pickle=False) as arrays:  # Not the values, which can be huge.
        runs = {key: arrays[key] for key in ("notes", "failed", "failures") if key in arrays}
    threshold = findings.verified.threshold if findings.verified else asked.threshold
    due = _exhibits(findings, home)
    files = {
        path: measures_table(findings, output).encode() for path, output, kind in due if not kind
    }
    pictures: dict[str, dict[str, str]] = {output: {} for output in shown_outputs(findings)}
    wanted = list(dict.fromkeys((output, kind) for _, output, kind in due if kind))
    notes = [*runs["notes"].tolist(), *map(str, merged(findings.notes))]
    # Drawing takes most of a quick study's time. A process more than cores evens out their ends.
    context = multiprocessing.get_context("fork")
    # The forks inherit the findings, which would take long to send with each figure.
    with ProcessPoolExecutor(min(len(wanted), cores + 1), context, _inherit, (findings,)) as pool:
        drawn = pool.map(partial(_draw, threshold), wanted)
        distribution: list[Statistic] = []
        if findings.draws is not None:  # Meanwhile, since for a long series it takes as long.
            distribution = statistics(findings, findings.outputs, asked.quantiles, asked.above)
        figures = dict(zip(wanted, drawn, strict=True))
    files |= {path: figures[output, kind][0][path.suffix] for path, output, kind in due if kind}
    for (output, kind), (content, on_figure) in figures.items():
        if output in pictures:
            pictures[output][kind] = base64.b64encode(content[".png"]).decode()
            notes += on_figure
    if findings.draws is not None:
        files[home / "distribution.csv"] = csv_text(Statistic._fields, distribution).encode()
        notes += map(str, tail_notes(findings, findings.outputs))
    elif asked.quantiles or asked.above:
        notes.append(_NO_DRAWS)
    if findings.learning:
        files[home / "learning.csv"] = _learning_table(findings).encode()
    if source := ties_module(findings):
        files[home / TIES] = source.encode()
    withdraw_results(home)
    Ledger(home).write(files)
    write_csv(measures, COLUMNS, findings.rows())
    for path in verdicts:
        rows = decisions.fixing(findings, findings.outputs, threshold)
        write_csv(path, decisions.Verdict._fields, rows)
    for path in fixed:
        write_text(path, fixed_entry(Result(findings)))
    points = {output: widest_point(findings, output) for output in pictures}
    shown = [row for row in distribution if row.output in points.values()]
    said = answer(
        findings, threshold=threshold, variance_target=asked.variance_target, distribution=shown
    )
    notes = list(dict.fromkeys(notes))
    lines = [said.as_text(), *(f"Note: {note}" for note in notes), ""]
    write_text(summary, "\n".join(lines))
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    page = environment.from_string(_TEMPLATE.read_text(encoding="utf-8")).render(
        findings=findings,
        answer=said,
        is_inferred=decisions.cost_measure(findings) == FIXING_SHARE,
        is_search=findings.verified is not None,
        removal=removal(findings),
        deciding=decisions.deciding_outputs(findings) if said.verdicts else {},
        distribution=shown,
        learning=findings.learning,
        points=points,
        notes=[*settings.notes, *notes],
        headings=HEADINGS,
        pictures=pictures,
        labels=labels,
        isnan=math.isnan,
        failed=int(runs.get("failed", 0)),
        failures=runs["failures"].tolist() if "failures" in runs else [],
        seed=settings.seed,
        version=__version__,
        title=asked.title,
        threshold=threshold,
    )
    write_text(report, page)
    return list(files)


def _exhibits(findings: Findings, home: Path) -> list[exhibits.Exhibit]:
    """The tables and figures to write."""
    layout, shown = findings.layout, shown_outputs(findings)
    possible = exhibits.of_outputs(home, layout, findings.reporting.plots)
    found = [e for e in possible if not e.kind or e.output in shown]
    # A result without any plot of the first release is from a method that it lacked.
    if set(exhibits.FIRST_KINDS) & set(catalog.kinds(findings, shown[0])):
        found = list(dict.fromkeys(found + exhibits.of_first_release(home, layout)))
    return [e for e in found if not e.kind or e.kind in catalog.kinds(findings, e.output)]


def _learning_table(findings: Findings) -> str:
    """A row for each member of each set, since a name can hold any separator."""
    rows = [
        (output, row.learnt, name, *row[2:])
        for output in findings.outputs
        for row in learning.as_rows(findings.learning.get(output, []))
        for name in row.inputs
    ]
    return csv_text(("output", "learnt", "input", *learning.Row._fields[2:]), rows)


def _inherit(findings: Findings) -> None:
    _INHERITED.append(findings)


def _draw(threshold: float, figure_of: tuple[str, str]) -> tuple[dict[str, bytes], list[str]]:
    """The figure of an output and a kind, by the ending of its files, and the notes on it."""
    output, kind = figure_of
    with collecting_notes() as notes, style.styled():
        figure = plots.draw(Figure(), _INHERITED[-1], kind, output, threshold=threshold)
        return {f".{ending}": style.as_bytes(figure, ending) for ending in ("pdf", "png")}, notes


if __name__ == "__main__":
    job.run(render)
