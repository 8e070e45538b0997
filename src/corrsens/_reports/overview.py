"""A result as text, for `print`."""

from corrsens._errors import counted
from corrsens._reports.answer import answer, shown_outputs
from corrsens._reports.labels import on_series, statistic_cells
from corrsens._results import decisions
from corrsens._results.distribution import statistics, tail_notes, widest_point
from corrsens._results.findings import COLUMNS, Findings
from corrsens._results.measures import SHAPLEY
from corrsens._results.notes import merged

_MOST_ROWS = 120


def overview(findings: Findings) -> str:
    settings, notes = findings.settings, list(map(str, merged(findings.notes)))
    step = f", {settings['step']} step" if "step" in settings else ""
    lines = [f"Result of {settings['method']}: {counted(settings['runs'], 'run')}{step}"]
    threshold = decisions.own_threshold(findings)
    if not findings.estimates:
        lines += _distribution(findings)
        notes += map(str, tail_notes(findings, findings.outputs))
    elif decisions.cost_measure(findings) or findings.select(findings.outputs[0], SHAPLEY):
        lines += [answer(findings, threshold=threshold).as_text(), _measures(findings)]
    else:
        lines.append(_measures(findings))
    lines += filter(None, (on_series(findings, output) for output in shown_outputs(findings)))
    facts = [
        f"{key} of {output!r}: {value:.4g}"
        for output, details in findings.details.items()
        for key, value in details.items()
        if isinstance(value, int | float) and output not in findings.layout.series_of
    ]
    return "\n".join([*lines, *facts[:_MOST_ROWS], *(f"Note: {note}" for note in notes)])


def _measures(findings: Findings) -> str:
    import pandas as pd

    frame = pd.DataFrame(findings.rows(findings.outputs), columns=COLUMNS)
    index = [key for key in ("output", "effect") if frame[key].nunique() > 1] + ["input"]
    table = frame.set_index([*index, "measure"])["value"].unstack(sort=False)
    rest = ""
    if findings.verified:
        # A search measures few inputs alone, and those that cost most must not be cut out.
        shown = table.dropna(how="all")
        if len(shown) > _MOST_ROWS:
            shown = shown.nlargest(_MOST_ROWS, shown.columns[0])
        if left_out := len(table) - len(shown):
            rest = (
                f"Left out: {counted(left_out, 'row')} with a smaller cost alone, or none measured."
            )
        if shown.empty:
            return rest
        table = shown
    text: str = table.rename_axis(columns=None).to_string(
        float_format="{:.4g}".format, na_rep="-", max_rows=_MOST_ROWS
    )
    return f"{text}\n{rest}" if rest else text


def _distribution(findings: Findings) -> list[str]:
    import pandas as pd

    outputs = [widest_point(findings, output) for output in shown_outputs(findings)]
    rows = statistics(findings, outputs)
    cells = [
        (output, *cell)
        for output in outputs
        for cell in statistic_cells([row for row in rows if row.output == output])
    ]
    said = answer(findings, threshold=decisions.DEFAULT_THRESHOLD, distribution=rows)
    lines = [said.as_text(), pd.DataFrame(cells, columns=rows[0]._fields).to_string(index=False)]
    if len(outputs) < len(findings.outputs):
        lines.append(f"distribution() has all {len(findings.outputs):,} outputs.")
    return lines
