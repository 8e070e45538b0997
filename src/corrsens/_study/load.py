"""From a study file to a checked study."""

import dataclasses
import math
from pathlib import Path
from typing import Any

from corrsens._arrays import as_names
from corrsens._errors import CorrsensError, collecting_notes, listing, require_choice
from corrsens._inputs.inputs import give_warnings, joint_of, labels_of_inputs
from corrsens._methods.fixing.method import FindFixable
from corrsens._methods.method import Method
from corrsens._methods.plan import checked_runs
from corrsens._methods.registry import METHODS, make_method
from corrsens._readers.text import folded
from corrsens._results.bootstrap import Bootstrap
from corrsens._results.series import checked_axis
from corrsens._store import layout
from corrsens._store.checksum import checksum
from corrsens._store.journals import FORMAT, require_format
from corrsens._store.selection import Selection
from corrsens._study.describe import describe_inputs
from corrsens._study.inputs import make_inputs
from corrsens._study.model import describe_model
from corrsens._study.schema import StudyFile, method_section
from corrsens._study.spec import (
    Analysis,
    InputsSpec,
    MethodSpec,
    PlanSpec,
    Report,
    Resources,
    StructureSpec,
    Study,
    UserFile,
)
from corrsens._study.yaml_file import Source, read_yaml

MOST_JOBS = 100_000
# What the literature and other packages call our methods.
_OTHER_NAMES = {
    "morris": "screening",
    "elementary_effects": "screening",
    "saltelli": "sobol",
    "efast": "fast",
    "kriging": "gp",
    "monte_carlo": "propagation",
}


def load_study(
    path: Path, *, with_model: bool = True, outputs: Path | None = None, drop_failed: bool = False
) -> Study:
    """Without its model, a study needs none of the model's files.

    That is so too where the model ran elsewhere, and has left a file of `outputs`.
    """
    path = path.absolute()
    with collecting_notes() as notes:
        file, source = _read(path)
        with_model = with_model and outputs is None
        study = resolve(file, path.parent, source, title=path.stem, with_model=with_model)
    if study.model and path.name in study.model.files:
        raise source.fault(
            ("model", "depends_on"),
            "this takes in the study file itself, so that any new setting would repeat all runs",
        )
    if study.plan is None and not with_model:
        raise CorrsensError(f"{path} has its runs already, in `data`; use `corrsens run`")
    if study.is_search and not with_model:
        raise source.fault(
            ("method",),
            f"{study.method.name} chooses its runs round by round, so it needs `corrsens run` and "
            "a model; for a model that runs elsewhere, use the method fixing",
        )
    return dataclasses.replace(
        study,
        file=study.file if outputs is None else _user_file(outputs.absolute()),
        drop_failed=study.drop_failed or drop_failed,
        notes=[note.replace(f"{path.parent}/", "") for note in notes],
    )


def study_from_config(config: dict[str, Any]) -> Study:
    """The study that the config of workflow/study.smk names."""
    if "study" not in config:
        raise CorrsensError('the config needs the key "study": the path of a study file')
    outputs = Path(config["outputs"]) if config.get("outputs") else None
    drop_failed = str(config.get("drop_failed")).lower() == "true"
    return load_study(Path(config["study"]), outputs=outputs, drop_failed=drop_failed)


def _user_file(path: Path) -> UserFile:
    return UserFile(str(path), checksum(path))


def load_inputs(path: Path) -> InputsSpec:
    file, source = _read(path)
    inputs = describe_inputs(file, path.absolute().parent, source)
    with source.at():
        give_warnings(make_inputs(_required(inputs)))
        return _required(inputs)


def _required(inputs: InputsSpec | None) -> InputsSpec:
    if inputs is None:
        raise CorrsensError(
            "give 'inputs' with distributions, 'draws', or 'estimates' and 'covariance'"
        )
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
    analysis = file.analysis
    with source.at("analysis"):
        Bootstrap(analysis.bootstrap)
    with source.at("analysis", "axis"):
        if checked_axis(analysis.axis) and file.reduce:
            raise CorrsensError("reduce leaves no series, and goes by the plain abscissa")
    with source.at():
        as_names(file.outputs or (), "outputs")
    options = dataclasses.asdict(method)
    late = {key: options.pop(key) for key in method.analysis_options}
    method_spec = MethodSpec(method.name, options)
    described = describe_inputs(file, folder, source)
    names = file.inputs if isinstance(file.inputs, list) else None
    plan = model = None
    labels: dict[str, list[str]] = {}
    if file.data is not None:
        _check_table(file, described, method, source)
    if file.data is None or described is not None:
        with source.at():
            described = _required(described)
            inputs = make_inputs(described)
        give_warnings(inputs)
        labels = {inputs.names[i]: own for i, own in labels_of_inputs(inputs).items()}
        if file.data is not None and labels:
            # A label such as 2 would be taken for a position.
            raise source.fault(
                ("data",),
                f"a table of runs cannot hold the categories of "
                f"{listing(labels)}; number them in the table, and "
                f"declare the input as integer or list the inputs by name only",
            )
        with source.at("method"):
            runs, joint, names = checked_runs(inputs, method), joint_of(inputs), list(inputs.names)
        if file.model and with_model:
            with source.at("model"):
                model = describe_model(file.model, names, folder, file.chunk_size, inputs)
            with source.at("chunk_size"):
                _require_few_jobs(runs, file.chunk_size or runs)
        if file.data is None:
            structure = StructureSpec(joint.factor_of.tolist(), joint.dependent)
            costly = model is None or model.kind != "builtin" or method.works_in_rounds
            size = method.shape(joint)[1]
            plan = PlanSpec(described, structure, method_spec, file.seed, runs, size, costly)
    return Study(
        inputs=described,
        input_names=names,
        method=method_spec,
        seed=file.seed,
        labels=labels,
        plan=plan,
        model=model,
        file=None if file.data is None else _user_file(folder / file.data),
        selection=Selection(file.outputs, list(dict.fromkeys(file.reduce))),
        drop_failed=analysis.drop_failed,
        analyses={
            "main": Analysis(
                late, analysis.bootstrap, analysis.confidence, file.seed, analysis.axis
            )
        },
        report=Report(
            file.report.title or title,
            getattr(method, "threshold", file.report.threshold),
            file.report.variance_target,
            file.report.quantiles,
            file.report.above,
        ),
        chunk_size=file.chunk_size,
        resources=Resources(**file.resources.model_dump()),
        is_search=method.works_in_rounds,
        result_files=_result_files(method),
    )


def _result_files(method: Method) -> list[str]:
    yields = {layout.VERDICTS: method.gives_verdicts, layout.FIXED: method.works_in_rounds}
    yields[layout.TIES] = isinstance(method, FindFixable) and method.tie
    return [name for name, is_written in yields.items() if is_written]


def _require_few_jobs(runs: int, chunk_size: int) -> None:
    if (jobs := math.ceil(runs / chunk_size)) > MOST_JOBS:
        raise CorrsensError(
            f"{runs:,} runs would need {jobs:,} jobs, and the limit is {MOST_JOBS:,}; it must be "
            f"at least {math.ceil(runs / MOST_JOBS)}"
        )


def _check_table(
    file: StudyFile, inputs: InputsSpec | None, method: Method, source: Source
) -> None:
    if file.model:
        raise source.fault(("data",), "give either 'data' or 'model'")
    if not method.takes_table:
        able = [name for name in METHODS if METHODS[name].takes_table]
        raise source.fault(
            ("method",), f"{method.name} needs a design of its own; with 'data' use {listing(able)}"
        )
    if drawn := {"samples", "sampler"} & set(map(folded, file.method)):
        raise source.fault(("method",), f"{listing(drawn)} applies only to a model, not to 'data'")
    if inputs is None and (file.correlation or file.groups or file.fixed or file.tied or file.then):
        raise source.fault(("inputs",), "this study needs the distribution of each input")


def _method(file: StudyFile, source: Source) -> Method:
    given = {folded(key): value for key, value in file.method.items()}
    name = folded(str(given.get("name", "")))
    with source.at("method"):
        if name in _OTHER_NAMES:
            raise CorrsensError(
                f"name must be one of {listing(METHODS, 20)}; {name!r} is called "
                f"{_OTHER_NAMES[name]!r} here"
            )
        require_choice("name", name, METHODS)
    threshold = file.report.threshold
    options = {field.name for field in dataclasses.fields(METHODS[name])}
    is_shared = "threshold" in options and "threshold" in file.report.model_fields_set
    if is_shared and given.setdefault("threshold", threshold) != threshold:
        raise source.fault(("method", "threshold"), "it differs from report.threshold")
    section = source.validate(method_section(name), given | {"name": name}, "method")
    with source.at("method"):
        return make_method(**section.model_dump())
