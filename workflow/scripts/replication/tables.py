"""Tables 1 and 2 in the thesis's layout."""

from collections.abc import Sequence
from pathlib import Path

from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Outputs
from corrsens._reports.latex import table
from corrsens._store.atomic import write_csv, write_text
from replication import cells
from replication.columns import COLUMNS
from replication.notation import cell, in_full
from replication.settings import THESIS_MODEL, Replication

_HEADS = {
    "levels4": r"Repl.\ $\mu^{*\dagger}$",
    "levels24": r"Repl.\ $\sigma^{\ddagger}$",
    "replication": "Replication",
    "corrected": "S'20",
}
# The columns of another model replicate nothing.
_OTHER_HEADS = _HEADS | {
    "levels4": r"Unit step$^{\dagger}$",
    "levels24": r"Unit step$^{\ddagger}$",
    "replication": "Unit step",
}
_SYMBOLS = {"mu_star": r"$\mu^{*,\mathit{%s}}$", "sigma": r"$\sigma^{\mathit{%s}}$"}


def row_groups(columns: Sequence[Sequence[str]]) -> list[list[list[str]]]:
    """The four groups of three rows, each headed by its measure."""
    rows = [
        ["" if i else _SYMBOLS[statistic] % effect, *texts]
        for (effect, statistic, i), *texts in zip(cells.ROWS, *columns, strict=True)
    ]
    return [rows[start : start + 3] for start in range(0, len(rows), 3)]


def tables(settings: Replication, *, comparison: Path, latex: Outputs, csv: Outputs) -> None:
    """Write Tables 1 and 2, each in both forms."""
    rows = cells.read_rows(comparison)
    quotation = r"GM'17 is quoted from Ge and Menendez (2017) through Stenzel (2020), not computed."
    subject, heads = "Replication and validation", _HEADS
    if settings.model != THESIS_MODEL:
        subject, heads = "The configured model", _OTHER_HEADS
        quotation += " It belongs to their model, and the other columns to another."
    footnotes = [
        rf"$^{{\{mark}}}$ $0^{{\mathit{{num}}}} = {in_full(grid.numeric_zero)}$ "
        rf"and $l = {grid.levels}$."
        for mark, grid in (("dagger", settings.levels4), ("ddagger", settings.levels24))
    ]
    for number, design, tex_file, csv_file in zip(
        (1, 2), ("trajectory", "radial"), latex, csv, strict=True
    ):
        names = [name for of, name in COLUMNS if of == number]
        quoted = cells.column(rows, number, "gm17", "published")
        values = [list(map(float, cells.column(rows, number, name, "computed"))) for name in names]
        text = table(
            caption=f"{subject} -- {design} design",
            label=f"tab:replication-{design}",
            columns="l" + "r" * (1 + len(names)),
            header=["Measure", "GM'17", *(heads[name] for name in names)],
            groups=row_groups(
                [quoted, *([cell(value, settings.model) for value in column] for column in values)]
            ),
            notes=[*(footnotes if number == 1 else []), quotation],
        )
        write_text(tex_file, text)
        lines = (
            [*cells.key(*row), *rest]
            for row, *rest in zip(cells.ROWS, quoted, *values, strict=True)
        )
        write_csv(csv_file, ["measure", "input", "gm17_quoted", *names], lines)


if __name__ == "__main__":
    job.run(tables)
