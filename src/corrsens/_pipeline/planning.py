"""A study's points, and the record of a plan whose model runs elsewhere."""

import csv
import hashlib
import io
import time
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from corrsens._arrays import Floats
from corrsens._errors import CorrsensError, listing
from corrsens._inputs.inputs import labels_of_inputs, whole_columns
from corrsens._pipeline.stages.design import draw_design
from corrsens._pipeline.stages.settings import DesignSettings, TransformSettings
from corrsens._pipeline.stages.transform import make_points
from corrsens._store import layout
from corrsens._store.atomic import inert, read_json, write_json, write_points
from corrsens._store.checksum import digest
from corrsens._store.journals import FORMAT, require_format
from corrsens._store.ledger import Ledger
from corrsens._store.results_folder import withdraw_results
from corrsens._store.runs import open_store
from corrsens._study.inputs import identity, make_inputs
from corrsens._study.spec import PlanSpec, UserFile


def planned_points(plan: PlanSpec, home: Path, *, pin: bool) -> Floats:
    """The points that the first two stages will give."""
    store = home / layout.STORE
    open_store(store, create=pin)
    design = draw_design(
        DesignSettings(plan.structure, plan.method, plan.seed, plan.costly), store, pin=pin
    )
    return make_points(
        TransformSettings(plan.inputs, plan.method, plan.seed, plan.costly), design, store, pin=pin
    )


def _checksum(points: Floats) -> str:
    return hashlib.sha256(np.ascontiguousarray(points, dtype="<f8").data).hexdigest()


def _record(plan: PlanSpec, points: Floats) -> dict[str, Any]:
    method = {"name": plan.method.name, **plan.method.options}
    parts = {"inputs": identity(plan.inputs), "method": method, "seed": plan.seed}
    return {
        "format": FORMAT,
        "runs": len(points),
        "points_sha256": _checksum(points),
        "study": {key: digest(part) for key, part in parts.items()},
    }


def _recorded(home: Path) -> dict[str, Any] | None:
    if not (path := home / layout.PLAN).exists():
        return None
    try:
        record = read_json(path)
    except ValueError:
        record = None
    if not isinstance(record, dict) or "format" not in record:
        raise CorrsensError(
            f"{path} was not written by corrsens; move it, or choose another --directory"
        )
    require_format(record["format"], path)
    return record


def read_back_points(
    path: Path,
    names: list[str] | None = None,
    labels: Mapping[int, Sequence[str]] | None = None,
    whole: Collection[int] = (),
) -> Floats | None:
    """The points in a file, if it is to the byte what `write_points` makes of them."""
    try:
        text = path.read_bytes().decode()
        header = next(csv.reader([text.partition("\n")[0]]))
        positions: Any = {1 + i: own.index for i, own in (labels or {}).items()}
        lines = text.splitlines()[1:] or ["?"]
        points = np.loadtxt(
            lines,
            delimiter=",",
            ndmin=2,
            comments=None,
            quotechar='"',
            converters=positions or None,
        )[:, 1:]
    except (OSError, ValueError, StopIteration):
        return None
    if points.shape[1] == 0 or (names is not None and points.shape[1] != len(names)):
        return None
    again = io.StringIO()
    write_points(
        again, header[1:] if names is None else names, range(len(points)), points, labels, whole
    )
    return points if again.getvalue() == text else None


def write_plan(plan: PlanSpec, names: list[str], home: Path, *, replace: bool) -> int:
    """Write points.csv, and give the number of runs that an earlier plan there already had."""
    earlier, ledger, path = _recorded(home), Ledger(home), home / layout.POINTS
    # A release that kept no ledger has the checksum of its points in plan.json.
    found = read_back_points(path) if earlier and not ledger.owns(path) else None
    if earlier and found is not None and _checksum(found) == earlier["points_sha256"]:
        ledger.adopt(path)
    ledger.require_replaceable([path])
    points = planned_points(plan, home, pin=False)
    record, kept = _record(plan, points), earlier["runs"] if earlier else 0
    extends = not earlier or (
        earlier["points_sha256"] == _checksum(points[:kept])
        and earlier["study"]["inputs"] == record["study"]["inputs"]
    )
    if not extends and not replace:
        raise CorrsensError(
            f"{home} holds another plan, whose outputs could be mistaken for this one's; choose "
            f"another --directory, or give --replace"
        )
    planned_points(plan, home, pin=True)
    if not extends or kept != plan.runs:
        withdraw_results(home)
    inputs = make_inputs(plan.inputs)
    formats = labels_of_inputs(inputs), whole_columns(inputs)
    with ledger.drafts([path]) as (draft,), draft.open("w", encoding="utf-8", newline="") as file:
        write_points(file, list(map(inert, names)), range(len(points)), points, *formats)
    # Outputs that are older than a replaced plan answer its predecessor.
    record["replaced_at"] = (earlier or {}).get("replaced_at") if extends else time.time()
    # So do those that were analysed with it, whatever their time stamp says after a copy.
    analysed, superseded = ((earlier or {}).get(key, []) for key in ("analysed", "superseded"))
    record["analysed"] = analysed if extends else []
    record["superseded"] = superseded if extends else superseded + analysed
    write_json(home / layout.PLAN, record)
    return kept if extends else 0


def require_planned(plan: PlanSpec, home: Path, outputs: UserFile) -> None:
    """Refuse to analyse outputs under another study than the one whose points they answer."""
    if (earlier := _recorded(home)) is None:
        raise CorrsensError(
            f"{home} has no plan.json; run `corrsens plan` with this --directory first"
        )
    is_older = Path(outputs.path).stat().st_mtime < (earlier["replaced_at"] or 0)
    if is_older or outputs.checksum in earlier.get("superseded", ()):
        raise CorrsensError(
            f"{outputs.path} is older than the plan, so it answers the plan that was replaced"
        )
    record = _record(plan, planned_points(plan, home, pin=False))
    changed = [key for key, value in record["study"].items() if earlier["study"][key] != value]
    if earlier["points_sha256"] != record["points_sha256"] or "inputs" in changed:
        raise CorrsensError(
            f"the study's {listing(changed or ['points'])} changed since `corrsens plan`, so "
            f"these outputs belong to other points; restore it, or plan and run the model again"
        )


def note_analysed(home: Path, outputs: UserFile) -> None:
    """Remember that these outputs answer the present plan."""
    record = read_json(home / layout.PLAN)
    if outputs.checksum not in record.setdefault("analysed", []):
        record["analysed"].append(outputs.checksum)
        write_json(home / layout.PLAN, record)
