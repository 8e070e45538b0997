"""What the paper inputs beside Tables 1 and 2: its other tables, its numbers and its switches."""

from collections import Counter
from pathlib import Path
from typing import Any

from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Output
from corrsens._store.atomic import write_text
from replication import exact, simulation, verdicts
from replication.cells import Rows, read_rows
from replication.claims import Results, against_blocks, against_exact, claims
from replication.findings import misfit, quoted_trajectories
from replication.macros import write_macros
from replication.notation import (
    in_full,
    in_text,
    percent,
    power_of_ten,
    rounded,
    series,
    vector,
    whole,
)
from replication.paper_tables import sequences_table, validation_table
from replication.settings import THESIS, Replication
from replication.validation import SCREENING, SHARES

_REACHES = (3, 6, 12, 24)


def paper_inputs(
    settings: Replication,
    *,
    comparison: Path,
    sequences: Path,
    convergence: Path,
    fit: Path,
    validation: Path,
    cases: Path,
    macros: Output,
    sequences_tex: Output,
    validation_tex: Output,
) -> None:
    """Write the paper's further tables, a macro for each number, and a switch for each claim."""
    origins = {row["case"]: row for row in read_rows(cases)}
    checks = [row | origins[row["case"]] for row in read_rows(validation)]
    results = Results(
        comparison=read_rows(comparison),
        sequences=read_rows(sequences),
        convergence=read_rows(convergence),
        fit=read_rows(fit),
        screening=[row for row in checks if row["subject"] == SCREENING],
        shares=[row for row in checks if row["subject"] == SHARES],
    )
    write_text(sequences_tex, sequences_table(settings, results.sequences))
    tables = [
        validation_table(results.screening, "Screening of test functions", "tab:validation"),
        validation_table(results.shares, "Variance shares", "tab:shares"),
    ]
    write_text(validation_tex, "\n".join(tables))
    numbers = {
        **_on_settings(settings),
        **_on_comparison(settings, results.comparison),
        **_on_convergence(results.convergence),
        **_on_fit(settings, results.comparison, results.fit),
        **_on_validation(results),
    }
    write_macros(macros, numbers | claims(settings, results))


def _on_settings(settings: Replication) -> dict[str, Any]:
    matrix, coarse = settings.model.correlation, settings.levels4
    gains = exact.signed_gains(settings.model, "unit")
    slope = exact.grid_slope(coarse.levels, coarse.numeric_zero)
    return {
        "Coefficients": vector(settings.model.coefficients),
        "Correlations": vector([matrix[0][1], matrix[0][2], matrix[1][2]]),
        "Blocks": whole(settings.blocks),
        "CoarseLevels": coarse.levels,
        "CoarseZero": in_full(coarse.numeric_zero),
        "CoarseSlope": f"{slope.mean:.3f}",
        "CoarseSpread": f"{slope.sd:.3f}",
        "FullGains": ", ".join(in_text(rounded(gain, 2)) for gain in gains["full"]),
        "IndependentGains": ", ".join(in_text(rounded(gain, 3)) for gain in gains["ind"]),
    }


def _on_comparison(settings: Replication, cells: Rows) -> dict[str, Any]:
    count, agreements = Counter(row["verdict"] for row in cells), against_exact(settings, cells)
    random = [row for row in cells if row["verdict"] == verdicts.WITHIN_ERROR]

    def furthest(field: str, blocks: int, rounding: float = 0) -> str:
        """The largest gap to the exact value, in standard errors of so many blocks."""
        gaps = [0.0]
        for row in random:
            error = float(row["tolerance"]) / verdicts.STANDARD_ERRORS
            error *= (settings.blocks / blocks) ** 0.5
            if error:
                gaps.append((abs(float(row[field]) - float(row["exact"])) - rounding) / error)
        return f"{max(gaps):.1f}"

    return {
        "Computed": len(cells) - count[verdicts.QUOTED],
        "Quoted": count[verdicts.QUOTED],
        "Identical": count[verdicts.IDENTICAL],
        "WithinError": count[verdicts.WITHIN_ERROR],
        "Differing": count[verdicts.DIFFERS],
        "Exact": len(agreements),
        "ExactAgreeing": sum(agreements),
        "StandardErrors": verdicts.STANDARD_ERRORS,
        "OurFurthest": furthest("computed", settings.blocks),
        "PrintFurthest": furthest("published", THESIS.blocks, verdicts.HALF_A_DIGIT),
    }


def _on_convergence(rows: Rows) -> dict[str, Any]:
    first, *_, last = against_blocks(rows, "unit", "sigma")
    return {
        "RadialSlope": f"{exact.radial_mean():.3f}",
        "Reaches": series(_REACHES, "d"),
        "SecondMoments": series((exact.radial_moment(2, reach) for reach in _REACHES), ".1f"),
        "FewBlocks": whole(int(first["blocks"])),
        "ManyBlocks": whole(int(last["blocks"])),
        "SigmaAtFew": in_text(rounded(float(first["median"]), 1)),
        "SigmaAtMany": in_text(rounded(float(last["median"]), 1)),
        "MostSamples": first["samples"],
        "LeastSamples": last["samples"],
    }


def _on_fit(settings: Replication, cells: Rows, rows: Rows) -> dict[str, Any]:
    best, quoted = min(rows, key=lambda row: float(row["error"])), quoted_trajectories(cells)
    return {
        "Settings": len(rows),
        "BestLevels": best["levels"],
        "BestZero": power_of_ten(float(best["numeric_zero"])),
        "BestError": percent(float(best["error"])),
        "CoarseError": percent(misfit(quoted, settings.model, settings.levels4)),
        "FineError": percent(misfit(quoted, settings.model, settings.levels24)),
    }


def _on_validation(results: Results) -> dict[str, Any]:
    return {
        "ErrorSamples": whole(simulation.SAMPLES),
        "ErrorBlocks": whole(simulation.BLOCKS),
        "Checks": len(results.screening),
        "ChecksAgreeing": sum(row["agrees"] == "True" for row in results.screening),
        "Shares": len(results.shares),
        "SharesAgreeing": sum(row["agrees"] == "True" for row in results.shares),
    }


if __name__ == "__main__":
    job.run(paper_inputs)
