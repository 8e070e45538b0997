"""The paper's tables beside Tables 1 and 2."""

import itertools

from corrsens._reports.latex import escape, table
from corrsens._results.measures import MEASURES
from replication.cells import Rows
from replication.notation import cell, series, whole
from replication.settings import THESIS, THESIS_MODEL, Replication
from replication.tables import row_groups


def sequences_table(settings: Replication, rows: Rows) -> str:
    """Table 2's unit-step column, by the sequence that its blocks are cut from."""
    columns = [[row["published"] for row in rows]]
    for field in ("single_stream", "full_sequence", "exact"):
        columns.append([cell(float(row[field]), settings.model) for row in rows])
    printed = "the replication column of Stenzel (2020)"
    if settings.model != THESIS_MODEL:
        printed += ", for the thesis's model and not the configured one"
    elif settings.blocks != THESIS.blocks:
        printed += f", from {whole(THESIS.blocks)} blocks"
    return table(
        caption=f"Unit-step measures of {whole(settings.blocks)} radial blocks, by their sequence",
        label="tab:sequences",
        columns="lrrrr",
        header=["Measure", "Printed", "One stream", "$2k$ dimensions", "Exact"],
        groups=row_groups(columns),
        notes=[f"Printed: {printed}. Exact: for independent $a$ and $b$."],
    )


def validation_table(checks: Rows, subject: str, key: str) -> str:
    """Rows of validation.csv, case by case."""
    groups = []
    for case, of_case in itertools.groupby(checks, lambda row: row["case"]):
        lines = [[f"\\multicolumn{{4}}{{l}}{{\\itshape {escape(case)}}}"]]
        for (effect, measure), found in itertools.groupby(
            of_case, lambda r: (r["effect"], r["measure"])
        ):
            rows = list(found)
            label = MEASURES[measure].latex + ("" if effect == "plain" else f", {effect}")
            computed, reference = (
                "$" + series((float(row[field]) for row in rows), "z.3f") + "$"
                for field in ("computed", "reference")
            )
            agrees = "yes" if all(row["agrees"] == "True" for row in rows) else r"\textbf{no}"
            gap = max(abs(float(row["computed"]) - float(row["reference"])) for row in rows)
            lines += [
                [f"\\quad {label}", "computed", computed, agrees],
                ["", "reference", reference, f"{gap:.4f}"],
            ]
        groups.append(lines)
    return table(
        caption=f"{subject} against their reference values",
        label=key,
        columns="lllc",
        header=["Measure", "", "Inputs in order", "Agrees; gap"],
        groups=groups,
        notes=["The gap is the largest difference among the inputs."],
        size=r"\footnotesize",
    )
