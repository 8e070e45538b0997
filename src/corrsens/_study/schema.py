"""The keys of a study file. docs/study-file.md explains them."""

import dataclasses
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_type_hints

import pydantic
from pydantic import Field

from corrsens._methods.registry import METHODS
from corrsens._results.bootstrap import DEFAULT_RESAMPLES
from corrsens._store.journals import FORMAT
from corrsens._study.yaml_file import Number, Section, Whole, either

Word = pydantic.BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
OneOrMore = pydantic.BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
Listed = pydantic.BeforeValidator(lambda value: value if isinstance(value, list) else [value])
Texts = Annotated[list[str], OneOrMore]
Count = Annotated[Whole, Field(ge=1)]
Share = Annotated[Number, Field(gt=0, lt=1)]
Reduction = Annotated[Literal["min", "max", "mean", "last", "integral", "argmax", "argmin"], Word]
AxisWord = Annotated[Literal["linear", "log"], Word]
# A number, or else the label of a category.
Value = Annotated[float | str, Field(union_mode="left_to_right")]
# A number of a matrix, a name in a pair, or a value to fix at. The inputs decide which is right.
Cell = Annotated[Any, pydantic.WithJsonSchema({"type": ["number", "string", "boolean"]})]
if TYPE_CHECKING:
    Marginals = str | list[str] | dict[str, dict[str, Any]]
    Matrix = str | list[list[Any]]
    Axes = str | dict[str, str]
else:
    Marginals = either(dict[str, dict[str, Any]], names=True)
    Matrix = either(list[list[Cell]])
    Axes = Annotated[either(dict[str, AxisWord]), Word]


class ModelSection(Section):
    builtin: Annotated[str, Word] | None = None
    python: str | None = None
    command: str | None = None
    parameters: dict[str, Any] = {}
    vectorized: bool = True
    depends_on: Texts = []
    templates: Texts = []
    timeout: Annotated[Number, Field(gt=0)] | None = None
    retries: Annotated[Whole, Field(ge=0)] = 0
    runs_per_call: Count | None = None
    workdir: Annotated[Literal["private", "shared"], Word] | None = None
    recheck: bool = True
    may_be_constant: bool = False


class AnalysisSection(Section):
    bootstrap: Annotated[Whole, Field(ge=0, le=100_000)] = DEFAULT_RESAMPLES
    confidence: Share = 0.95
    drop_failed: bool = False
    axis: Axes | None = None


class ReportSection(Section):
    title: str | None = None
    threshold: Share = 0.01
    variance_target: Share | None = None
    quantiles: Annotated[list[Share], Listed] = []
    above: Annotated[list[Annotated[Number, Field(allow_inf_nan=False)]], Listed] = []


class ResourcesSection(Section):
    threads: Count = 1
    memory_mb: Count | None = None
    minutes: Count | None = None
    partition: str | None = None
    account: str | None = None


class StepSection(Section):
    fixed: dict[str, Cell] = {}
    tied: Texts = []


class StudyFile(Section):
    format: Whole = FORMAT
    inputs: Marginals | None = None
    correlation: Matrix | None = None
    correlation_kind: Annotated[Literal["copula", "spearman", "pearson"], Word] = "copula"
    nearest_correlation: bool = False
    draws: Annotated[Texts, Field(min_length=1)] | None = None
    estimates: str | None = None
    covariance: str | None = None
    groups: dict[str, Texts] = {}
    fixed: dict[str, Cell] = {}
    tied: Texts = []
    then: list[StepSection] = []
    model: ModelSection | None = None
    data: str | None = None
    outputs: Annotated[Texts, Field(min_length=1)] | None = None
    reduce: Annotated[list[Reduction], OneOrMore] = []
    method: Annotated[
        dict[str, Any],
        pydantic.BeforeValidator(
            lambda value: {"name": value} if isinstance(value, str) else value
        ),
    ] = {"name": "screening"}
    seed: Annotated[Whole, Field(ge=0)] = 0
    chunk_size: Count | None = None
    analysis: AnalysisSection = AnalysisSection()
    report: ReportSection = ReportSection()
    resources: ResourcesSection = ResourcesSection()


@cache
def method_section(name: str) -> type[Section]:
    """The keys under ``method`` are the options of the method's own class."""
    kind = METHODS[name]
    hints = get_type_hints(kind) | {"at": dict[str, Value] | None}
    fields: dict[str, Any] = {
        field.name: (Annotated[hints[field.name], Word], field.default)
        if hints[field.name] in (str, str | None)
        else (Whole if hints[field.name] is int else hints[field.name], field.default)
        for field in dataclasses.fields(kind)
    }
    fields["name"] = (Literal[name], ...)
    return pydantic.create_model(name, __base__=Section, **fields)


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a study file, for an editor to check against."""
    schema = StudyFile.model_json_schema()
    sections = [method_section(name).model_json_schema() for name in METHODS]
    schema["properties"]["method"] = {"anyOf": [{"enum": list(METHODS)}, *sections]}
    return schema
