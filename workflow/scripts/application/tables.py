"""The tables of the application's paper."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from application import verdicts
from application.build import SEARCHES, SURROGATES
from application.notation import name, names, sector, upper_bound, with_interval
from application.study_results import DESIGNS, EFFECTS, StudyResults
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Folder, NoSettings, Outputs
from corrsens._reports.latex import table
from corrsens._store.atomic import write_text
from corrsens._views.result import findings_of
from replication.notation import digits, percent, whole

_MOST_LEARNT = 4


def tables(
    settings: NoSettings,
    *,
    studies: Folder,
    done: list[Path],
    comparison: Path,
    noise: Path,
    latex: Outputs,
) -> None:
    """Write each table to the file of its name."""
    found, cells = StudyResults(studies), pd.read_csv(comparison, dtype={"printed": str})
    texts = {
        "effects": _effects(found, cells),
        "misprints": _misprints(cells),
        "searches": _searches(found),
        "sets": _sets(found),
        "parameters": _parameters(found, pd.read_csv(noise, index_col="input")),
        "sectors": _sectors(found),
        "learning": _learning(found),
    }
    for path in latex:
        write_text(path, texts[path.stem])


def _by_sector(found: StudyResults, cells_of: Callable[[str], list[str]]) -> list[list[list[str]]]:
    """A row for each parameter, which begins with its number and name."""
    numbered = found.parameters.assign(number=range(1, len(found.parameters) + 1))
    return [
        [[str(n), name(str(each)), *cells_of(str(each))] for each, n in part["number"].items()]
        for _, part in numbered.groupby("sector", sort=False)
    ]


def _over(*spans: tuple[str, int], start: int) -> str:
    """A header line with a rule under each title. It goes before the first cell of the next."""
    cells, rules, column = [""] * (start - 1), [], start
    for title, width in spans:
        cells.append(f"\\multicolumn{{{width}}}{{c}}{{{title}}}")
        rules.append(f"\\cmidrule(lr){{{column}-{column + width - 1}}}")
        column += width
    return " & ".join(cells) + " \\\\ " + "".join(rules) + "\n"


def _effects(found: StudyResults, cells: pd.DataFrame) -> str:
    by_key = cells.set_index(["input", "effect", "design"])
    columns = [(effect, design) for effect in EFFECTS for design in DESIGNS]

    def cells_of(parameter: str) -> list[str]:
        row = []
        for effect, design in columns:
            cell = by_key.loc[parameter, effect, design]
            rebuilt, mark = digits(cell["computed"]), "" if pd.isna(cell["misprint"]) else r"\dag"
            row.append(f"\\textbf{{{rebuilt}}}" if cell["verdict"] == verdicts.DIFFERS else rebuilt)
            row.append(f"{cell['printed']}\\rlap{{$^{{{mark}}}$}}" if mark else cell["printed"])
        return row

    top = _over(*((f"{effect.title()} effect", 4) for effect in EFFECTS), start=3)
    top += _over(*((design.title(), 2) for _, design in columns), start=3)
    return table(
        caption=r"The mean absolute effects $\mu^*$ on the gain, per unit of each parameter",
        columns="rl" + "rr" * len(columns),
        header=[top, "Parameter", *["rebuilt", "print"] * len(columns)],
        groups=_by_sector(found, cells_of),
        notes=[
            r"The print is quoted from \citet{stenzel2020}. \dag~It does not round from the "
            r"author's stored value. A rebuilt cell that disagrees with the stored value would be "
            r"bold. The rows are grouped by sector."
        ],
        label="tab:effects",
        size=r"\scriptsize\setlength{\tabcolsep}{4.2pt}",
    )


def _misprints(cells: pd.DataFrame) -> str:
    wrong = cells.dropna(subset="misprint")
    groups = [
        [
            [name(c.input), c.effect, c.design, c.printed, digits(c.stored, 5), c.misprint]
            for c in part.itertuples()
        ]
        for _, part in wrong.groupby("misprint")
    ]
    return table(
        caption="The printed cells that do not round from the author's own stored values",
        columns="lllrrl",
        header=["Parameter", "Effect", "Design", "Print", "Stored", "The difference"],
        groups=groups,
        label="tab:misprints",
        size=r"\footnotesize",
    )


def _searches(found: StudyResults) -> str:
    rows = []
    for study in SEARCHES:
        search, runs = found.search(study), found.result(study).settings["runs"]
        cost = [percent(search.cost), upper_bound(search.bound)] if search.values else ["", ""]
        members = names(found.members(found.verified_set(search.threshold)))
        rows.append(
            [f"{100 * search.threshold:g}\\%", names(search.values), *cost, whole(runs), members]
        )
    ragged = r">{\raggedright\arraybackslash}p"
    return table(
        caption="The sets that are verified to cost less than each threshold",
        columns=f"r{ragged}{{3cm}}rrr{ragged}{{5.4cm}}",
        header=[
            _over(("By the search", 4), (r"By the measurement of Table~\ref{tab:sets}", 1), start=2)
            + "Threshold",
            *("Set", "Cost", "At most", "Runs", "Set"),
        ],
        groups=[[row] for row in rows],
        label="tab:searches",
        size=r"\footnotesize",
    )


def _sets(found: StudyResults) -> str:
    rows, before = [], list[str]()
    for label, cost in found.measure("sets", "fixing_error").iterrows():
        members = found.members(str(label))
        added = [each for each in members if each not in before]
        is_larger = bool(before) and set(before) < set(members)
        row = [f"and {names(added)}" if is_larger else names(members), *with_interval(cost, 1)]
        change = found.measure("sets", "variance_change").loc[label]
        rows.append([*row, *with_interval(change, 1)])
        before = members
    return table(
        caption=r"What fixing a set at its estimates does, in percent of the gain's variance",
        columns=r">{\raggedright\arraybackslash}p{6.2cm}rlrl",
        header=[
            "Fixed",
            *(
                f"\\multicolumn{{2}}{{c}}{{{title}}}"
                for title in ("Fixing error", "Change of the variance")
            ),
        ],
        groups=[[row] for row in rows],
        notes=[r"Brackets hold 95\% intervals. A leading \emph{and} adds to the row above."],
        label="tab:sets",
        size=r"\small",
    )


def _parameters(found: StudyResults, noise: pd.DataFrame) -> str:
    effects = [found.measure(study, "shapley") for study in ("surrogate", "surrogate-many")]
    costs = [found.measure(study, "fixing_error") for study in ("alone", "alone-many")]

    def cells_of(parameter: str) -> list[str]:
        row = [cell for each in effects for cell in with_interval(each.loc[parameter], 1)]
        row += [cell for each in costs for cell in with_interval(each.loc[parameter])]
        return [*row, digits(100 * noise["noise_of_change"][parameter], 2)]

    agents = [whole(found.agents(study)) for study in ("alone", "alone-many")]
    return table(
        caption="Each parameter's measures with few and with many agents, in percent",
        columns="rl" + "r@{\\,}l" * 4 + "r",
        header=[
            _over(("Shapley effect", 4), ("Fixing error", 4), start=3),
            "Parameter",
            *(f"\\multicolumn{{2}}{{c}}{{{count} agents}}" for count in 2 * agents),
            "Noise",
        ],
        groups=_by_sector(found, cells_of),
        notes=[
            r"Brackets hold 95\% intervals, which take the agents as given. \emph{Noise} is the "
            r"mean square of the noise in the changes that fixing causes with few agents, over "
            r"that of the changes themselves. Above 100, the noise offsets the true change.",
            *_on_heavy_tails(found),
        ],
        label="tab:parameters",
        size=r"\scriptsize\setlength{\tabcolsep}{3pt}",
    )


def _on_heavy_tails(found: StudyResults) -> list[str]:
    """Pass on the studies' warnings about the intervals of their costs."""
    sentences = []
    for study in ("alone", "alone-many"):
        notes = findings_of(found.result(study)).notes
        if heavy := [each for note in notes if note.kind == "heavy_tail" for each in note.inputs]:
            sentences.append(
                f"With {whole(found.agents(study))} agents, a few draws carry the fixing error of "
                f"{names(heavy)}, so it can lie above its interval."
            )
    return sentences


def _sectors(found: StudyResults) -> str:
    effects, sizes = found.measure("sectors", "shapley"), found.parameters["sector"].value_counts()
    sums = found.measure("surrogate", "shapley")["value"].groupby(found.parameters["sector"]).sum()
    rows = [
        [
            sector(str(group)),
            str(sizes[group]),
            *with_interval(effect, 0),
            f"{100 * sums[group]:z.0f}",
        ]
        for group, effect in effects.sort_values("value", ascending=False).iterrows()
    ]
    return table(
        caption="The Shapley effects of the sectors, in percent of the gain's variance",
        columns="lrrlr",
        header=["Sector", "Parameters", r"\multicolumn{2}{c}{As a group}", "Sum of its members'"],
        groups=[rows],
        notes=[r"Brackets hold 95\% intervals."],
        label="tab:sectors",
        size=r"\small",
    )


def _learning(found: StudyResults) -> str:
    groups = []
    for surrogate, fitted_to in SURROGATES.items():
        curve = found.result(surrogate).learning_curve().head(_MOST_LEARNT)
        rows = [
            ["", names(row.inputs), *with_interval((row.remaining, row.low, row.high), 0)]
            for row in curve.itertuples()
        ]
        rows[0][0] = whole(found.agents(fitted_to))
        groups.append(rows)
    return table(
        caption="What to learn first, and what is expected to remain",
        columns=r"r>{\raggedright\arraybackslash}p{10.5cm}rl",
        header=["Agents", "Parameters learnt", r"\multicolumn{2}{c}{Remains}"],
        groups=groups,
        notes=[
            r"In percent of the variance that each polynomial explains, with 95\% intervals. The "
            r"sets come from a greedy search with swaps, so a better one of a size may exist."
        ],
        label="tab:learning",
        size=r"\footnotesize",
    )


if __name__ == "__main__":
    job.run(tables)
