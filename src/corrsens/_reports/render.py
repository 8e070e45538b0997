"""Stage 5: a study's table of measures, LaTeX tables, figures and HTML report."""

import base64
import math
import re
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from corrsens._core.result import COLUMNS, Result, rows_of
from corrsens._files.arrays import load_arrays
from corrsens._files.atomic import write_csv, write_json, write_text
from corrsens._reports import labels, plots, style
from corrsens._reports.answer import HEADINGS, answer, shown_outputs
from corrsens._reports.latex import measures_table
from corrsens._studies.rendered import remove_rendered
from corrsens._studies.results import load_result
from corrsens._version import __version__


def render(
    result_file: Path,
    outputs_file: Path,
    template: Path,
    measures: Path,
    report: Path,
    *,
    manifest: str,
    seed: int,
    options: dict[str, Any],
) -> None:
    """Tables and figures vary with the method, so they are listed in a `manifest`, not a rule."""
    result, home = load_result(result_file), report.parent
    remove_rendered(home, Path(manifest))
    write_csv(measures, COLUMNS, rows_of(result))
    stems = _stems(result)
    files = {f"tables/{stems[name]}.tex": measures_table(result, name).encode() for name in stems}
    pictures: dict[str, dict[str, str]] = {output: {} for output in shown_outputs(result)}
    with style.styled():
        for output, own in pictures.items():
            for kind in plots.kinds(result, output):
                figure = plots.draw(Figure(), result, kind, output)
                stem = f"figures/{stems[output]}-{kind}"
                files |= {f"{stem}.{ext}": style.as_bytes(figure, ext) for ext in ("pdf", "png")}
                own[kind] = base64.b64encode(files[f"{stem}.png"]).decode()
    write_json(Path(manifest), list(files))
    for name, content in files.items():
        (home / name).parent.mkdir(exist_ok=True)
        (home / name).write_bytes(content)
    runs = load_arrays(outputs_file)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    page = environment.from_string(template.read_text(encoding="utf-8")).render(
        result=result,
        answer=answer(result, **options),
        headings=HEADINGS,
        pictures=pictures,
        labels=labels,
        isnan=math.isnan,
        failed=int(runs.get("failed", 0)),
        failures=runs["failures"].tolist() if "failures" in runs else [],
        seed=seed,
        version=__version__,
        **options,
    )
    write_text(report, page)


def _stems(result: Result) -> dict[str, str]:
    """A file name for each output that is safe in any shell, in LaTeX, and in any letter case."""
    plain = all(re.fullmatch(r"[a-z]\w{0,50}", name, re.ASCII) for name in result.outputs)
    return {name: name if plain else f"output{n}" for n, name in enumerate(result.outputs, start=1)}
