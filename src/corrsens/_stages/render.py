"""Stage 5: a study's table of measures, LaTeX tables, figures and HTML report."""

import base64
import math
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from corrsens._errors import collecting_notes
from corrsens._files.arrays import load_arrays
from corrsens._files.atomic import write_csv, write_text
from corrsens._files.ledger import Ledger
from corrsens._files.results import load_result
from corrsens._files.results_folder import file_stems, withdraw_results
from corrsens._jobs import job
from corrsens._jobs.job import Folder, Output
from corrsens._reports import labels, plots, style
from corrsens._reports.answer import HEADINGS, answer, shown_outputs
from corrsens._reports.latex import measures_table
from corrsens._results.result import COLUMNS, Result, rows_of
from corrsens._stages.settings import RenderSettings
from corrsens._version import __version__

_TEMPLATE = Path(plots.__file__).with_name("report.html.jinja")


def render(
    settings: RenderSettings,
    *,
    result: Path,
    outputs: Path,
    home: Folder,
    measures: Output,
    report: Output,
    summary: Output,
) -> list[Path]:
    """Write the table of measures, the report, its text for the screen, and the exhibits.

    The LaTeX tables and the figures vary with the method, so no rule names them.
    """
    found, runs, asked = load_result(result), load_arrays(outputs), settings.report
    stems = file_stems(found.outputs)
    files = {
        home / f"tables/{stem}.tex": measures_table(found, output).encode()
        for output, stem in stems.items()
    }
    with collecting_notes() as on_figures:
        pictures = _draw(found, stems, home, files)
    withdraw_results(home)
    Ledger(home).write(files)
    write_csv(measures, COLUMNS, rows_of(found))
    verdicts = answer(found, threshold=asked.threshold, variance_target=asked.variance_target)
    notes = [*runs["notes"].tolist(), *found.notes, *on_figures]
    write_text(summary, "\n".join([verdicts.as_text(), *(f"Note: {note}" for note in notes), ""]))
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    page = environment.from_string(_TEMPLATE.read_text(encoding="utf-8")).render(
        result=found,
        answer=verdicts,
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
        threshold=asked.threshold,
    )
    write_text(report, page)
    return list(files)


def _draw(
    result: Result, stems: dict[str, str], home: Path, files: dict[Path, bytes]
) -> dict[str, dict[str, str]]:
    """Add the figures to `files`, and give them for the report, by output and kind."""
    pictures: dict[str, dict[str, str]] = {output: {} for output in shown_outputs(result)}
    with style.styled():
        for output, own in pictures.items():
            for kind in plots.kinds(result, output):
                figure = plots.draw(Figure(), result, kind, output)
                stem = f"figures/{stems[output]}-{kind}"
                for ending in ("pdf", "png"):
                    files[home / f"{stem}.{ending}"] = style.as_bytes(figure, ending)
                own[kind] = base64.b64encode(files[home / f"{stem}.png"]).decode()
    return pictures


if __name__ == "__main__":
    job.run(render)
