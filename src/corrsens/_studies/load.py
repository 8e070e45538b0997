"""From a study file to a checked study."""

import dataclasses
import math
from pathlib import Path

from corrsens._core.arrays import as_names
from corrsens._core.bootstrap import Bootstrap
from corrsens._core.errors import CorrsensError, listing, require_choice
from corrsens._core.inputs import joint_of
from corrsens._core.plan import Method, checked_runs
from corrsens._files.settings import Source, read_yaml
from corrsens._files.text import folded
from corrsens._methods.registry import METHODS, make_method, method_class
from corrsens._methods.sampling import FromData
from corrsens._studies.describe import describe_inputs
from corrsens._studies.fingerprint import describe_model
from corrsens._studies.inputs import make_inputs
from corrsens._studies.schema import StudyFile, method_section
from corrsens._studies.spec import InputsSpec, Study
from corrsens._studies.store import FORMAT, require_format

MOST_CHUNKS = 100_000
# A job takes about a second to start, so by default there are at most this many, of some size.
_DEFAULT_CHUNKS, _LEAST_DEFAULT_CHUNK, _BUILTIN_CHUNK = 20, 20, 500_000


def load_study(path: Path, *, with_model: bool = True) -> Study:
    """Without its model, as when that runs elsewhere, a study needs none of the model's files."""
    file, source = _read(path)
    folder = path.absolute().parent
    study = resolve(file, folder, source, title=path.stem, with_model=with_model)
    if study["model"] and path.name in study["model"]["files"]:
        raise source.fault(
            ("model", "depends_on"),
            "this takes in the study file itself, so that any new setting would repeat all runs",
        )
    return study


def load_inputs(path: Path) -> InputsSpec:
    file, source = _read(path)
    inputs = describe_inputs(file, path.absolute().parent, source)
    with source.at():
        return _required(inputs)


def _required(inputs: InputsSpec | None) -> InputsSpec:
    if inputs is None:
        raise CorrsensError("give 'inputs' with distributions, or 'estimates' and 'covariance'")
    return inputs


def _read(path: Path) -> tuple[StudyFile, Source]:
    content, source = read_yaml(path)
    if isinstance(content, dict):  # Before the keys are checked, since a later format has others.
        require_format(content.get("format", FORMAT), path)
    return source.validate(StudyFile, content), source


def resolve(
    file: StudyFile,
    folder: Path,
    source: Source,
    *,
    title: str,
    method: Method | None = None,
    with_model: bool = True,
) -> Study:
    """Check a study whole, so that no mistake in it shows only after the model has run."""
    method = method or _method(file, source)
    with source.at("analysis"):
        Bootstrap(file.analysis.bootstrap)
    with source.at():
        as_names(file.outputs or (), "outputs")
    options = dataclasses.asdict(method)
    late = {key: options.pop(key) for key in method.analysis_options}
    # What the stages do not need for a table of runs stays empty.
    study = Study(
        inputs=describe_inputs(file, folder, source),
        structure={},
        method={"name": method.name, **options},
        seed=file.seed,
        runs=0,
        block_size=0,
        costly=True,
        model=None,
        chunk_size=0,
        chunks=[],
        resources=file.resources.model_dump(exclude_none=True),
        file=None if file.data is None else str(folder / file.data),
        is_table=file.data is not None,
        collect={
            "inputs": file.inputs if isinstance(file.inputs, list) else None,
            "selection": {"outputs": file.outputs, "reduce": list(dict.fromkeys(file.reduce))},
            "drop_failed": file.analysis.drop_failed,
        },
        views={"main": {**late, **file.analysis.model_dump(), "rng": file.seed}},
        report=file.report.model_dump() | {"title": file.report.title or title},
    )
    if study["is_table"]:
        _check_table(file, study, method, source)
        if study["inputs"] is None:
            return study
    with source.at():
        inputs = make_inputs(_required(study["inputs"]))
    with source.at("method"):
        runs, joint = checked_runs(inputs, method), joint_of(inputs)
    study["collect"]["inputs"] = list(inputs.names)
    study["structure"] = {"factor_of": joint.factor_of.tolist(), "dependent": joint.dependent}
    study["runs"], study["block_size"] = runs, method.shape(joint)[1]
    if file.model and with_model:
        with source.at("model"):
            study["model"] = describe_model(file.model, list(inputs.names), folder, file.chunk_size)
        study["costly"] = file.model.builtin is None
        with source.at("chunk_size"):
            study["chunk_size"] = _chunk_size(file.chunk_size, runs, costly=study["costly"])
        study["chunks"] = list(range(math.ceil(runs / study["chunk_size"])))
    return study


def _chunk_size(asked: int | None, runs: int, *, costly: bool) -> int:
    default = max(_LEAST_DEFAULT_CHUNK, math.ceil(runs / _DEFAULT_CHUNKS))
    size = asked or (default if costly else _BUILTIN_CHUNK)
    if (chunks := math.ceil(runs / size)) > MOST_CHUNKS:
        raise CorrsensError(
            f"{runs:,} runs would need {chunks:,} jobs, and the limit is {MOST_CHUNKS:,}; it must "
            f"be at least {math.ceil(runs / MOST_CHUNKS)}"
        )
    return size


def _check_table(file: StudyFile, study: Study, method: Method, source: Source) -> None:
    if file.model:
        raise source.fault(("data",), "give either 'data' or 'model'")
    if not isinstance(method, FromData):
        able = [name for name in METHODS if issubclass(method_class(name), FromData)]
        raise source.fault(
            ("method",), f"{method.name} needs a design of its own; with 'data' use {listing(able)}"
        )
    if drawn := {"samples", "sampler"} & set(map(folded, file.method)):
        raise source.fault(("method",), f"{listing(drawn)} applies only to a model, not to 'data'")
    if study["inputs"] is None and (
        method.needs_distributions or file.correlation or file.groups or file.fixed
    ):
        raise source.fault(("inputs",), "this study needs the distribution of each input")


def _method(file: StudyFile, source: Source) -> Method:
    given = {folded(key): value for key, value in file.method.items()}
    name = folded(str(given.get("name", "")))
    with source.at("method"):
        require_choice("name", name, METHODS)
    section = source.validate(method_section(name), given | {"name": name}, "method")
    with source.at("method"):
        return make_method(**section.model_dump())
