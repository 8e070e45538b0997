"""What a study still needs, and the record of a plan whose model runs elsewhere."""

import hashlib
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from corrsens._core.arrays import Floats
from corrsens._core.errors import CorrsensError, listing
from corrsens._files.atomic import inert, read_json, replacing, write_json, write_points
from corrsens._studies.design import draw_design
from corrsens._studies.evaluate import recover
from corrsens._studies.selection import Selection
from corrsens._studies.spec import ModelSpec, Study
from corrsens._studies.store import FORMAT, Index, Runs, digest, open_store, require_format
from corrsens._studies.transform import make_points


class Needs(NamedTuple):
    distinct: int
    stored: int
    to_run: int
    chunks: list[int]


def planned_points(study: Study, home: Path, *, pin: bool) -> Floats:
    """The points that the first two rules will give."""
    assert study["inputs"] is not None
    open_store(home / "store", create=pin)
    store = home / "store" if study["costly"] else None
    method, seed = study["method"], study["seed"]
    design = draw_design(study["structure"], method, seed, store, pin=pin)
    return make_points(design, study["inputs"], method, seed, store, pin=pin)


def stored_runs(study: Study, model: ModelSpec, home: Path) -> Runs:
    return Runs(home / "store", model["fingerprint"], Selection(**study["collect"]["selection"]))


def needs(study: Study, model: ModelSpec, home: Path, *, pin: bool) -> Needs:
    index = Index(planned_points(study, home, pin=pin))
    runs = stored_runs(study, model, home)
    recover(model, runs)
    finished = runs.finished(index)
    wanted = ~finished
    if study["collect"]["drop_failed"]:
        wanted[list(runs.failures(index))] = False
    chunks = np.unique(index.first[wanted] // study["chunk_size"]).tolist()
    return Needs(len(index), int(finished.sum()), int(wanted.sum()), chunks)


def _checksum(points: Floats) -> str:
    return hashlib.sha256(np.ascontiguousarray(points, dtype="<f8").data).hexdigest()


def _record(study: Study, points: Floats) -> dict[str, Any]:
    parts = {"inputs": study["inputs"], "method": study["method"], "seed": study["seed"]}
    return {
        "format": FORMAT,
        "runs": len(points),
        "points_sha256": _checksum(points),
        "study": {key: digest(part) for key, part in parts.items()},
    }


def _recorded(home: Path) -> dict[str, Any] | None:
    if not (path := home / "plan.json").exists():
        return None
    record = read_json(path)
    require_format(record.get("format"), path)
    return record


def write_plan(study: Study, home: Path, *, replace: bool) -> int:
    """Write points.csv, and give the number of runs that an earlier plan there already had."""
    points, earlier = planned_points(study, home, pin=True), _recorded(home)
    record = _record(study, points)
    kept = earlier["runs"] if earlier else 0
    extends = not earlier or (
        earlier["points_sha256"] == _checksum(points[:kept])
        and earlier["study"]["inputs"] == record["study"]["inputs"]
    )
    if not extends and not replace:
        raise CorrsensError(
            f"{home} holds another plan, whose outputs could be mistaken for this one's; choose "
            f"another --directory, or give --replace"
        )
    with replacing(home / "points.csv") as file:
        write_points(file, list(map(inert, study["collect"]["inputs"])), range(len(points)), points)
    # Outputs that are older than a replaced plan answer its predecessor.
    record["replaced_at"] = (earlier or {}).get("replaced_at") if extends else time.time()
    write_json(home / "plan.json", record)
    return kept if extends else 0


def require_planned(study: Study, home: Path, outputs: Path) -> None:
    """Refuse to analyse outputs under another study than the one whose points they answer."""
    if (earlier := _recorded(home)) is None:
        raise CorrsensError(
            f"{home} has no plan.json; run `corrsens plan` with this --directory first"
        )
    if outputs.exists() and outputs.stat().st_mtime < (earlier["replaced_at"] or 0):
        raise CorrsensError(
            f"{outputs} is older than the plan, so it answers the plan that was replaced"
        )
    record = _record(study, planned_points(study, home, pin=False))
    changed = [key for key, value in record["study"].items() if earlier["study"][key] != value]
    if earlier["points_sha256"] != record["points_sha256"] or "inputs" in changed:
        raise CorrsensError(
            f"the study's {listing(changed or ['points'])} changed since `corrsens plan`, so "
            f"these outputs belong to other points; restore it, or plan and run the model again"
        )
