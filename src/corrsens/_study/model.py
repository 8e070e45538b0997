"""Describing a study's model, with the fingerprint under which its runs are stored."""

import os
from pathlib import Path

from corrsens._errors import CorrsensError, listing, warn
from corrsens._inputs.inputs import Inputs, joint_of, labels_of_inputs, whole_columns
from corrsens._methods.sampling import sample
from corrsens._models import dependencies, shell_scripts, templates
from corrsens._models.builtin import REVISION, benchmark
from corrsens._models.shared_paths import shared_places
from corrsens._models.spec import ModelSpec
from corrsens._readers.text import parse_number
from corrsens._store.checksum import checksum, digest
from corrsens._study.schema import ModelSection

# The draws with which templates are tried before any run.
_EXAMPLES = 64


def describe_model(
    model: ModelSection, inputs: list[str], folder: Path, chunk_size: int | None, declared: Inputs
) -> ModelSpec:
    kinds = [kind for kind in ("builtin", "python", "command") if getattr(model, kind) is not None]
    if len(kinds) != 1:
        raise CorrsensError("give exactly one of 'builtin', 'python' and 'command'")
    kind, target, parameters = kinds[0], getattr(model, kinds[0]), model.parameters
    files = {
        file
        for pattern in model.depends_on
        for file in dependencies.declared_files(pattern, folder)
    }
    version = None
    code: set[Path] = set()
    others: set[Path] = set()
    if kind == "builtin":
        if target == "linear":
            parameters = {"coefficients": [1] * len(inputs)} | parameters
        if (k := len(benchmark(target, parameters).inputs)) != len(inputs):
            raise CorrsensError(f"{target} takes {k} inputs, but the study has {len(inputs)}")
        version = REVISION
    elif kind == "python":
        code = dependencies.function_files(target, folder)
    else:
        if parameters or "vectorized" in model.model_fields_set:
            raise CorrsensError("'parameters' and 'vectorized' do not apply to a command")
        _check_placeholders(target, has_templates=bool(model.templates))
        code, others = dependencies.command_files(target, folder)
    decks = _template_files(model, folder)
    files |= code | decks
    workdir = "private" if decks else model.workdir
    labels = {inputs[column]: own for column, own in labels_of_inputs(declared).items()}
    identity = [kind, target, parameters, model.vectorized, inputs]
    checksums = {name: checksum(folder / name) for name in _relative(files, folder)}
    places = []
    if kind != "builtin" and workdir != "shared":
        command = target if kind == "command" else ""
        places = shared_places(command, code, folder, private=workdir == "private")
    # A command is timed as a whole, so a limit for each run needs a call for each.
    per_call = 1 if kind == "command" and model.timeout else chunk_size
    # What only some models have joins the fingerprint only there, so that all others keep theirs.
    further = [part for part in (_relative(decks, folder), labels) if part]
    spec = ModelSpec(
        kind=kind,
        target=target,
        parameters=parameters,
        vectorized=model.vectorized,
        inputs=inputs,
        folder=str(folder) if kind != "builtin" else "",
        files=checksums,
        shared_places=places,
        unwatched=_relative(others - files, folder),
        fingerprint=digest([*identity, checksums, version, *further]),
        workdir="shared" if kind == "builtin" else workdir,
        timeout=model.timeout,
        retries=model.retries,
        runs_per_call=1 if decks else model.runs_per_call or per_call,
        templates=_relative(decks, folder),
        labels=labels,
        whole=whole_columns(declared),
        depends_on=model.depends_on,
        recheck=model.recheck and kind != "builtin",
        must_vary=bool(decks) and not model.may_be_constant,
    )
    if decks:
        _check_templates(spec, declared, code | decks)
    elif kind != "command":
        _warn_of_numeric_labels(labels)
    return spec


def _warn_of_numeric_labels(labels: dict[str, list[str]]) -> None:
    for name, own in labels.items():
        numbers = [parse_number(label) for label in own]
        if None not in numbers and numbers != list(range(len(own))):
            warn(
                f"a Python model gets the position of a category, counted from 0, and not its "
                f"label: for {name!r}, 0 stands for {own[0]}"
            )


def _check_placeholders(command: str, *, has_templates: bool) -> None:
    if has_templates and templates.PLACEHOLDER.search(command.encode()):
        raise CorrsensError(
            "values go into the templates and never into the command, where a shell would read them"
        )
    if has_templates and "{output}" not in command:
        raise CorrsensError("the command must contain {output}, as in `./solver deck.in >{output}`")
    if not has_templates and ("{input}" not in command or "{output}" not in command):
        raise CorrsensError(
            "the command must contain {input} and {output}; with `templates`, only {output}"
        )


def _template_files(model: ModelSection, folder: Path) -> set[Path]:
    if model.templates and (
        model.builtin or model.workdir == "shared" or (model.runs_per_call or 1) > 1
    ):
        raise CorrsensError(
            "templates are filled in a private folder for each run, so 'builtin', "
            "'workdir: shared' and 'runs_per_call' do not apply"
        )
    for name in model.templates:
        if Path(name).is_absolute() or not (folder / name).is_file():
            raise CorrsensError(f"templates names {name!r}, which is no file's path from {folder}")
    return {folder / name for name in model.templates}


def _check_templates(spec: ModelSpec, declared: Inputs, scripts: set[Path]) -> None:
    points, used = sample(declared, _EXAMPLES, sampler="random", rng=0), set()
    examples = [{"run": 0} | spec.values(point) for point in points]
    for name in spec.templates:
        template = Path(spec.folder, name)
        own = templates.used_names(template, examples, spec.labels)
        categories = sorted(own & spec.labels.keys())
        if categories and shell_scripts.is_run_by_shell(template, spec.target, scripts):
            for category in categories:
                shell_scripts.require_plain_labels(template, category, spec.labels[category])
        used |= own
    gets_all = spec.kind == "python" or "{input}" in spec.target
    if not gets_all and (unused := [n for n in joint_of(declared).names if n not in used]):
        raise CorrsensError(
            f"nothing uses the input {listing(unused)}, so it would seem to have no effect; put "
            f"{{{{ {unused[0]} }}}} into a template, or remove it"
        )


def _relative(files: set[Path], folder: Path) -> list[str]:
    """Names within the study's folder, so that the folder can be moved."""
    return sorted(
        {os.path.relpath(f, folder) if f.is_relative_to(folder) else str(f) for f in files}
    )
