"""A search that an earlier release has made in a study's folder.

The present search asks for other points, so it cannot give that answer again from the stored runs.
So the answer stands as it was written, until the study changes or the user asks for a new one.
"""

import ast
import csv
import html
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from corrsens._arrays import Floats
from corrsens._errors import CorrsensError, warn
from corrsens._inputs.inputs import joint_of
from corrsens._methods.registry import make_method
from corrsens._pipeline.jobs.receipts import recorded_files
from corrsens._pipeline.scheduling import known_points, stored_runs
from corrsens._store import layout
from corrsens._store.arrays import load_points
from corrsens._store.atomic import inert, read_json
from corrsens._store.checksum import checksum, digest
from corrsens._store.index import Index
from corrsens._store.journals import are_intact
from corrsens._store.results_folder import has_had_present_search, holds_earlier_search
from corrsens._store.stored_outputs import stored_outputs
from corrsens._study.inputs import identity, make_inputs
from corrsens._study.spec import Study

_OPTIONS = ("threshold", "at", "max_runs", "rarest")
_RESULT = f"{layout.WORK}/result-main.json"
_HOW_TO_ASK = "give --search-again, or `search_again: True` in a module's config"
_KEPT = (
    "This answer comes from the search of an earlier release, and stays as it was written, "
    "whatever `report` now says. The present search may find a larger set, but needs other runs. "
    f"To have it, {_HOW_TO_ASK}."
)


class _Record(NamedTuple):
    settings: dict[str, Any]
    answer: str


def outlook(study: Study, home: Path, *, search_again: bool) -> tuple[str | None, str | None]:
    """The earlier answer if it stands in place of a run, and the note to give before any run."""
    answer = None if search_again else _standing_answer(study, home)
    return answer, _KEPT if answer else on_giving_way(study, home)


def _standing_answer(study: Study, home: Path) -> str | None:
    """The text of the earlier answer, if that is the answer to this very study."""
    if not _is_of_this_model_and_inputs(study, home):
        return None
    if (record := _record_in_work(home) or _record_in_report(home)) is None:
        raise CorrsensError(
            f"{home} holds the answer of an earlier release's search, but without work/ and "
            f"{layout.REPORT} nothing shows with which options. The present search needs other "
            f"runs; to have it, {_HOW_TO_ASK}"
        )
    name, analysis = study.method.name, study.analyses["main"]
    then = make_method(name, **{key: record.settings.get(key) for key in _OPTIONS})
    is_same = (
        then == make_method(name, **study.method.options, **analysis.options)
        and analysis.confidence == record.settings["confidence"]
        and analysis.axis in (None, record.settings.get("axis"))
    )
    return record.answer if is_same else None


def on_giving_way(study: Study, home: Path) -> str | None:
    """What to say if the study is about to take the place of an earlier search."""
    has_answer = holds_earlier_search(home)
    moved = f"The answer of an earlier release's search goes to {home / layout.EARLIER}."
    if not (study.is_search and study.model):
        return moved if has_answer else None
    has_begun = _pool_file(study, home).exists() and stored_runs(study, home).stored_names()
    if not (has_answer or (has_begun and not has_had_present_search(home))):
        return None
    other_runs = "The runs of the earlier search are kept, but the present search needs other runs."
    return f"{moved} {other_runs}" if has_answer else other_runs


def numbered_points(study: Study, home: Path) -> Floats:
    """A study's points by their run numbers: the earlier search's, while its answer is in place."""
    if not _is_of_this_model_and_inputs(study, home):
        return known_points(study, home)
    if (points := _collected_points(home)) is not None:
        return points
    warn(
        "Only work/ had the order of the earlier search's runs, and it is gone. So they are "
        "numbered in the order in which they were stored, without any that gave no output."
    )
    batches = [
        each for journal in stored_runs(study, home).journals() for each in journal.records()
    ]
    points = np.concatenate([records["x"][are_intact(records)] for records in batches])
    # Other studies of this model have their runs in the same journals.
    pool = load_points(_pool_file(study, home))
    points = points[np.all(list(map(np.isin, points.T, pool.T)), axis=0)]
    return points[np.sort(Index(points).first)]


def _pool_file(study: Study, home: Path) -> Path:
    """Where the earlier search pinned its fixing values, in row 0, and its draws."""
    assert study.inputs is not None
    stream = {"design": "fixing_pool", "at": study.method.options["at"]}
    key = digest([identity(study.inputs), stream, study.seed, 1])
    return home / layout.STORE / "points" / f"{key}.npy"


def _is_of_this_model_and_inputs(study: Study, home: Path) -> bool:
    """The store may hold other searches too, so the results must show that they are of this one."""
    if not (study.is_search and study.model and study.inputs and holds_earlier_search(home)):
        return False
    if not _pool_file(study, home).exists():
        return False
    draws = load_points(_pool_file(study, home))[1:]
    factors = set(map(inert, joint_of(make_inputs(study.inputs)).factors))
    if any(row["input"] not in factors for row in _rows(home / layout.VERDICTS)):
        return False
    if (points := _collected_points(home)) is None:
        return _give_the_means(draws, study, home)
    return (
        any(path.name == study.model.fingerprint for path in _collected(home))
        and np.array_equal(points[0], draws[0])
        and _outputs(draws, study, home)[0] == read_json(home / _RESULT)["outputs"]
    )


def _outputs(draws: Floats, study: Study, home: Path) -> tuple[list[str], Floats]:
    """Those of the draws that have been run with success."""
    index = Index(draws)
    names, y = stored_outputs(stored_runs(study, home), index)
    return names, y[index.slot][np.isfinite(y[index.slot]).all(axis=1)]


def _give_the_means(draws: Floats, study: Study, home: Path) -> bool:
    """The means in distribution.csv are those of the search's first draws, however many it took."""
    rows = _rows(home / "distribution.csv")
    means = {row["output"]: float(row["value"]) for row in rows if row["statistic"] == "mean"}
    names, y = _outputs(draws, study, home)
    if not names or list(map(inert, names)) != list(means):
        return False
    running = y.cumsum(axis=0) / np.arange(1, len(y) + 1)[:, None]
    rounding = 1e-12 * np.abs(y).max(axis=0)
    return bool((np.abs(running - list(means.values())) <= rounding).all(axis=1).any())


def _rows(path: Path) -> list[dict[str, str]]:
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _collected(home: Path) -> dict[Path, str]:
    receipt = home / layout.WORK / "receipts" / "collect.json"
    return recorded_files(receipt) if receipt.exists() and (home / _RESULT).exists() else {}


def _collected_points(home: Path) -> Floats | None:
    """Those of all rounds, if work/ still has them."""
    for path, content in _collected(home).items():
        if path.name == "points.npy" and path.exists() and checksum(path) == content:
            return load_points(path)
    return None


def _record_in_work(home: Path) -> _Record | None:
    result, answer = home / _RESULT, home / layout.ANSWER
    if not (result.exists() and answer.exists()):
        return None
    return _Record(read_json(result)["settings"], answer.read_text(encoding="utf-8"))


def _record_in_report(home: Path) -> _Record | None:
    """The report begins with the answer's headline, and ends with a line of the settings."""
    if not (report := home / layout.REPORT).exists():
        return None
    page = report.read_text(encoding="utf-8")
    headline = re.search(r'<p class="headline">(.*?)</p>', page, flags=re.DOTALL)
    line = re.search(r"method: find_fixable; (.*)</p>", page)
    if not (headline and line):
        return None
    stated = re.findall(r"(\w+): ([\d.e+-]+|\{.*?\}); ", html.unescape(line[1]))
    fixed = (home / layout.FIXED).read_text(encoding="utf-8")
    settings = {key: ast.literal_eval(value) for key, value in stated}
    return _Record(settings, f"{html.unescape(headline[1])}\n{fixed}")
