"""What the paper inputs beside Tables 1 and 2: its other tables, and each number of its prose."""

import itertools
import math
from collections import Counter
from pathlib import Path
from typing import Any

from corrsens._files.atomic import write_text
from corrsens._jobs import job
from corrsens._jobs.job import Output
from corrsens._replication import exact, simulation, verdicts
from corrsens._replication.cells import read_rows
from corrsens._replication.findings import misfit, quoted_trajectories
from corrsens._replication.settings import THESIS_MODEL, Replication
from corrsens._replication.tables import decimals, row_groups
from corrsens._reports.latex import escape, table
from corrsens._results.measures import MEASURES

_REACHES = (3, 6, 12, 24)


def paper_inputs(
    settings: Replication,
    *,
    comparison: Path,
    sequences: Path,
    convergence: Path,
    fit: Path,
    validation: Path,
    macros: Output,
    sequences_tex: Output,
    validation_tex: Output,
) -> None:
    """Write the paper's further tables, and a macro for each number in its prose."""
    write_text(sequences_tex, _sequences_table(read_rows(sequences), settings.blocks))
    checks = read_rows(validation)
    of_screening = [row for row in checks if "; r = " in row["case"]]
    of_shares = [row for row in checks if row not in of_screening]
    tables = [
        _validation_table(of_screening, "Screening of test functions", "tab:validation"),
        _validation_table(of_shares, "Variance shares", "tab:shares"),
    ]
    write_text(validation_tex, "\n".join(tables))
    cells = read_rows(comparison)
    numbers = {
        **_on_replication(settings, cells),
        **_on_convergence(read_rows(convergence)),
        **_on_fit(settings, cells, read_rows(fit)),
        "ErrorSamples": _whole(simulation.SAMPLES),
        "ErrorBlocks": _whole(simulation.BLOCKS),
        "Checks": len(of_screening),
        "ChecksAgreeing": sum(row["agrees"] == "True" for row in of_screening),
        "Shares": len(of_shares),
        "SharesAgreeing": sum(row["agrees"] == "True" for row in of_shares),
    }
    lines = [f"\\newcommand{{\\n{name}}}{{{value}}}" for name, value in numbers.items()]
    is_same = str(settings.model == THESIS_MODEL).lower()
    write_text(macros, "\n".join([*lines, f"\\newif\\ifthesismodel\\thesismodel{is_same}", ""]))


def _whole(number: int) -> str:
    return f"{number:,}".replace(",", "{,}")


def _series(values: Any, form: str) -> str:
    return ", ".join(format(value, form) for value in values)


def _percent(share: float) -> str:
    return f"{100 * share:.{int(share < 0.1)}f}\\%"


def _on_replication(replication: Replication, cells: list[dict[str, str]]) -> dict[str, Any]:
    count, matrix = Counter(row["verdict"] for row in cells), replication.model.correlation
    coarse, gains = replication.levels4, exact.gains(replication.model, "unit")
    random = [r for r in cells if r["column"] == "levels24" and float(r["tolerance"])]

    def furthest(field: str, rounding: float = 0) -> str:
        gaps = (
            (abs(float(r[field]) - float(r["exact"])) - rounding) / float(r["tolerance"])
            for r in random
        )
        return f"{verdicts.STANDARD_ERRORS * max(gaps, default=0):.1f}"

    return {
        "Coefficients": _series(replication.model.coefficients, "g"),
        "Correlations": _series([matrix[0][1], matrix[0][2], matrix[1][2]], "g"),
        "Blocks": _whole(replication.blocks),
        "CoarseLevels": coarse.levels,
        "CoarseZero": decimals(coarse.numeric_zero),
        "CoarseSlope": f"{exact.grid_slope(coarse.levels, coarse.numeric_zero).mean:.3f}",
        "Computed": len(cells) - count[verdicts.QUOTED],
        "Quoted": count[verdicts.QUOTED],
        "Identical": count[verdicts.IDENTICAL],
        "WithinError": count[verdicts.WITHIN_ERROR],
        "Differing": count[verdicts.DIFFERS],
        "StandardErrors": verdicts.STANDARD_ERRORS,
        "OurFurthest": furthest("computed"),
        "PrintFurthest": furthest("published", verdicts.HALF_A_DIGIT),
        "FullGains": _series(gains["full"], ".2f"),
        "IndependentGains": _series(gains["ind"], ".3f"),
    }


def _on_convergence(rows: list[dict[str, str]]) -> dict[str, Any]:
    first, *_, last = (row for row in rows if (row["step"], row["measure"]) == ("unit", "sigma"))
    return {
        "RadialSlope": f"{exact.radial_mean():.3f}",
        "Reaches": _series(_REACHES, "d"),
        "SecondMoments": _series((exact.radial_moment(2, reach) for reach in _REACHES), ".1f"),
        "FewBlocks": _whole(int(first["blocks"])),
        "ManyBlocks": _whole(int(last["blocks"])),
        "SigmaAtFew": f"{float(first['median']):.1f}",
        "SigmaAtMany": f"{float(last['median']):.1f}",
        "MostSamples": first["samples"],
        "LeastSamples": last["samples"],
    }


def _on_fit(
    replication: Replication, cells: list[dict[str, str]], rows: list[dict[str, str]]
) -> dict[str, Any]:
    best, quoted = min(rows, key=lambda row: float(row["error"])), quoted_trajectories(cells)
    return {
        "Settings": len(rows),
        "BestLevels": best["levels"],
        "BestZero": f"10^{{{math.log10(float(best['numeric_zero'])):.3g}}}",
        "BestError": _percent(float(best["error"])),
        "CoarseError": _percent(misfit(quoted, replication.model, replication.levels4)),
        "FineError": _percent(misfit(quoted, replication.model, replication.levels24)),
    }


def _sequences_table(rows: list[dict[str, str]], blocks: int) -> str:
    fields = ("published", "single_stream", "full_sequence", "exact")
    columns = [[f"{float(row[f]):.2f}".replace("inf", r"$\infty$") for row in rows] for f in fields]
    return table(
        caption=f"Unit-step measures of {_whole(blocks)} radial blocks, by their sequence",
        label="tab:sequences",
        columns="lrrrr",
        header=["Measure", "Printed", "One stream", "$2k$ dimensions", "Exact"],
        groups=row_groups(columns),
        notes=[
            "Printed: the replication column of Stenzel (2020). Exact: for independent $a$ and $b$."
        ],
    )


def _validation_table(checks: list[dict[str, str]], subject: str, key: str) -> str:
    groups = []
    for case, of_case in itertools.groupby(checks, lambda row: row["case"]):
        lines = [[f"\\multicolumn{{4}}{{l}}{{\\itshape {escape(case)}}}"]]
        for (effect, measure), found in itertools.groupby(
            of_case, lambda r: (r["effect"], r["measure"])
        ):
            rows = list(found)
            label = MEASURES[measure].latex + ("" if effect == "plain" else f", {effect}")
            computed, reference = (
                "$" + _series((float(row[field]) for row in rows), "z.3f") + "$"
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


if __name__ == "__main__":
    job.run(paper_inputs)
