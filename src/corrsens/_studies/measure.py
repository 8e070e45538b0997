"""Stage 4: the measures."""

from pathlib import Path
from typing import Any

from corrsens._core.bootstrap import Bootstrap
from corrsens._core.plan import Plan
from corrsens._core.result import Result
from corrsens._files.arrays import load_arrays, load_points
from corrsens._methods.registry import make_method
from corrsens._studies.inputs import make_inputs
from corrsens._studies.results import save_result
from corrsens._studies.spec import InputsSpec


def load_plan(design: Path, points: Path, inputs: InputsSpec, method: dict[str, Any]) -> Plan:
    return Plan(
        make_inputs(inputs), make_method(**method), load_arrays(design), load_points(points)
    )


def measure(
    output: Path,
    outputs: Path,
    *plan_files: Path,
    inputs: InputsSpec | None,
    method: dict[str, Any],
    options: dict[str, Any],
) -> None:
    """`plan_files` are the design and the points; a table of runs has neither."""
    runs = load_arrays(outputs)
    if inputs is None or not plan_files:
        result = _from_table(runs, inputs, method, **options)
    else:
        plan = load_plan(plan_files[0], plan_files[1], inputs, method)
        result = plan.analyze(runs["y"], outputs=runs["names"].tolist(), **options)
    save_result(output, result)


def _from_table(
    runs: dict[str, Any],
    inputs: InputsSpec | None,
    method: dict[str, Any],
    *,
    bootstrap: int,
    confidence: float,
    rng: int,
    drop_failed: bool,
    **options: Any,
) -> Result:
    from_data: Any = make_method(**method, **options)
    return from_data.analyze(
        runs["x"],
        runs["y"],
        Bootstrap(bootstrap, confidence, rng),
        names=runs["inputs"].tolist(),
        outputs=runs["names"].tolist(),
        inputs=inputs and make_inputs(inputs),
        drop_failed=drop_failed,
    )
