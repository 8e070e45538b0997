"""The results that people see in a study's folder, and which of them corrsens may replace."""

import contextlib
import csv
from collections.abc import Sequence
from pathlib import Path

from corrsens._errors import CorrsensError
from corrsens._results.findings import COLUMNS
from corrsens._results.reporting import Plot
from corrsens._results.series import Layout, layout_of
from corrsens._store import exhibits, layout
from corrsens._store.atomic import csv_text, read_json
from corrsens._store.ledger import Ledger

# Only its line in the ledger counts, which lasts as long as the results can be told to be ours.
_PRESENT_SEARCH = f"{layout.WORK}/guided-search"


def require_replaceable(home: Path, outputs: Sequence[str], others: Sequence[str] = ()) -> None:
    """Refuse a folder in which a study with these outputs would replace a file of the user's."""
    ledger = Ledger(home)
    found = layout_of(tuple(map(str, outputs)))
    names = [layout.MEASURES, layout.REPORT, "distribution.csv", "learning.csv", *others]
    paths = [home / name for name in names]
    paths += [each.path for each in exhibits.of_outputs(home, found, _own_plots(ledger))]
    paths += [each.path for each in exhibits.of_first_release(home, found)]
    if not _has_had_jobs(home):
        working = [*home.glob(f"{layout.WORK}/*"), *home.glob(f"{layout.LOGS}/*")]
        paths += [p for p in working if layout.WORKING_FILES.fullmatch(f"{p.parent.name}/{p.name}")]
    released = _without_ledger(ledger)
    ledger.require_replaceable(path for path in paths if path not in released)


def withdraw_results(home: Path, *, failures: bool = False) -> None:
    """Remove the results of the study as it was, so that they cannot pass for its present ones."""
    ledger = Ledger(home)
    kept = {home / layout.POINTS} if failures else {home / layout.POINTS, home / layout.FAILURES}
    for path in (*_without_ledger(ledger), *_of_earlier_search(ledger)):
        if path not in kept:
            _move_aside(path, home)
    ledger.remove(path for path in ledger.paths() if path not in kept)


def begin_search(home: Path) -> None:
    """From now on, a search's results in this folder are those of the present search."""
    if not has_had_present_search(home):
        withdraw_results(home, failures=True)
        Ledger(home).write({home / _PRESENT_SEARCH: b""})
        (home / _PRESENT_SEARCH).unlink()


def has_had_present_search(home: Path) -> bool:
    return Ledger(home).knows(home / _PRESENT_SEARCH)


def holds_earlier_search(home: Path) -> bool:
    """Whether the results are the answer of an earlier release's search."""
    ledger, receipt = Ledger(home), home / layout.WORK / "receipts" / "render.json"
    if has_had_present_search(home):
        return False
    # A user may have taken fixed.yaml to the next study.
    had_fixed = receipt.is_file() and layout.FIXED.encode() in receipt.read_bytes()
    return ledger.owns(home / layout.FIXED) or (had_fixed and ledger.owns(home / layout.ANSWER))


def _of_earlier_search(ledger: Ledger) -> list[Path]:
    """No later search can give these results again, so they are moved aside and never deleted."""
    if not holds_earlier_search(ledger.folder):
        return []
    # These show whose the others are, so they go last.
    signs = (ledger.folder / layout.FIXED, ledger.folder / layout.ANSWER)
    return sorted(filter(ledger.owns, ledger.paths()), key=signs.__contains__)


def _own_plots(ledger: Ledger) -> list[Plot]:
    """The methods' own plots, unless no figure could be in their way.

    That spares most jobs which only run the model the import of the methods, and of SciPy.
    """
    if all(map(ledger.owns, ledger.folder.glob("figures/*"))):
        return []
    from corrsens._methods.registry import METHODS

    return [plot for method in METHODS.values() for plot in method.reporting.plots]


def _has_had_jobs(home: Path) -> bool:
    """If not, whatever has the name of a job's file is somebody else's."""
    settings = [*home.glob(f"{layout.WORK}/settings/*.json"), home / layout.WORK / "settings.json"]
    return (
        (home / layout.STORE / "models").exists()
        or any(file.is_file() and b'{"code": ' in file.read_bytes() for file in settings)
        or all((home / layout.LOGS / name).exists() for name in ("collect.log", "snakemake.log"))
        or (home / layout.WORK / "study.json").exists()  # of the first release
    )


def _without_ledger(ledger: Ledger) -> list[Path]:
    """The results of a release that kept no ledger, as far as their content shows them to be.

    Not every edit would show, so they are moved aside and never deleted.
    """
    home = ledger.folder
    if not _has_had_jobs(home):
        return []
    marks = {
        home / layout.REPORT: (b"<!DOCTYPE html>", b"sensitivity analysis</title>", b"</html>"),
        home / layout.FAILURES: (b"run,reason,error_output,", b"", b""),
    }
    found = []
    if not ledger.knows(home / layout.MEASURES) and (outputs := _outputs_in_measures(home)):
        found.append(home / layout.MEASURES)
    else:
        outputs = []
    # Without a ledger, each column had files of its own, also a point of a series.
    columns = Layout(outputs or _outputs_in_result(home), {})
    for path, _, _ in exhibits.of_first_release(home, columns):
        marks[path] = {
            ".tex": (rb"\begin{table}", b"corrsenswidth", rb"\end{table}"),
            ".pdf": (b"%PDF", b"", b"%%EOF"),
            ".png": (b"\x89PNG", b"", b"IEND\xaeB`\x82"),
        }[path.suffix]
    for path, (start, within, end) in marks.items():
        if not ledger.knows(path) and path.is_file():
            content = path.read_bytes().rstrip()
            if content.startswith(start) and within in content and content.endswith(end):
                found.append(path)
    # The table names the other files, so it goes last.
    return found[::-1]


def _rows_of_result(home: Path) -> list[list[object]] | None:
    """The rows that the measures had, if the folder still holds that release's working files."""
    if (home / layout.WORK / "receipts").exists():
        return None
    try:
        estimates = read_json(home / layout.WORK / "result-main.json")["estimates"]
    except (OSError, ValueError, KeyError):
        return None
    return [
        [output, name, effect, measure, *numbers]
        for output, effect, measure, inputs, table in estimates
        if not measure.startswith("_")
        for name, *numbers in zip(inputs, *table, strict=True)
    ]


def _outputs_in_result(home: Path) -> list[str]:
    return list(dict.fromkeys(str(row[0]) for row in _rows_of_result(home) or ()))


def _outputs_in_measures(home: Path) -> list[str]:
    """None at all unless the table is one of ours, and unchanged as far as can be told."""
    try:
        text = (home / layout.MEASURES).read_bytes().decode()
    except (OSError, ValueError):
        return []
    expected = _rows_of_result(home)
    if expected is not None and text != csv_text(COLUMNS, expected):
        return []
    header, *rows = list(csv.reader(text.splitlines())) or [[]]
    if tuple(header) != COLUMNS or any(len(row) != len(header) for row in rows):
        return []
    return list(dict.fromkeys(row[0] for row in rows))


def _move_aside(path: Path, home: Path) -> None:
    target = home / layout.EARLIER / path.relative_to(home)
    target.parent.mkdir(parents=True, exist_ok=True)
    with contextlib.suppress(FileNotFoundError):  # Another job has just moved it.
        if target.exists() and path.exists():
            raise CorrsensError(f"{path} is to be kept as {target}, which exists; move one of them")
        path.rename(target)
