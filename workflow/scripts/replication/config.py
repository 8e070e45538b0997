"""The keys of config/config.yaml, and the studies that they describe."""

import csv
import dataclasses
from pathlib import Path
from typing import Annotated, Any

import pydantic
from pydantic import Field

from corrsens._inputs.definite import checked
from corrsens._inputs.matrices import aligned
from corrsens._methods.designs.blocks import require_levels
from corrsens._methods.method import Method
from corrsens._methods.screening.given_trajectories import GivenTrajectories
from corrsens._methods.screening.plan import Screening
from corrsens._study.load import load_study, resolve
from corrsens._study.schema import StudyFile
from corrsens._study.spec import Analysis, MethodSpec, Study
from corrsens._study.yaml_file import Number, Section, Source, Whole

INPUTS = ("x1", "x2", "x3")


def _even(levels: int) -> int:
    require_levels(levels)
    return levels


def _three(values: list[float]) -> list[float]:
    if len(values) != len(INPUTS):
        raise ValueError(f"must hold {len(INPUTS)} numbers, one for each input, not {len(values)}")
    return values


def _correlation(rows: list[list[float]]) -> list[list[float]]:
    checked(aligned(rows, INPUTS, "the matrix"), INPUTS, "the matrix")
    return rows


Levels = Annotated[Whole, pydantic.AfterValidator(_even)]
NumericZero = Annotated[Number, Field(gt=0, lt=0.5)]


class GridSection(Section):
    levels: Levels
    numeric_zero: NumericZero


class ReplicationSection(Section):
    coefficients: Annotated[list[Number], pydantic.AfterValidator(_three)]
    correlation: Annotated[list[list[Number]], pydantic.AfterValidator(_correlation)]
    blocks: Annotated[Whole, Field(ge=2, le=1_000_000)]
    seed: Annotated[Whole, Field(ge=0)]
    levels4: GridSection
    levels24: GridSection


class FindingsSection(Section):
    convergence_blocks: Annotated[Whole, Field(ge=1024, le=2**20)]
    fit_levels: Annotated[list[Levels], Field(min_length=2)]
    fit_numeric_zeros: Annotated[list[NumericZero], Field(min_length=2)]


class PlotSection(Section):
    font_size: Annotated[Number, Field(ge=4, le=20)]
    dpi: Annotated[Whole, Field(ge=50, le=1200)]


class ApplicationSection(Section):
    methods: dict[str, dict[str, Any]] = Field(default_factory=dict)


class Config(Section):
    replication: ReplicationSection
    findings: FindingsSection
    plot: PlotSection
    application: ApplicationSection = ApplicationSection()


def check_config(config: dict[str, Any]) -> Config:
    return Source("config").validate(Config, config)


def thesis_studies(config: Config) -> dict[str, Study]:
    """The studies of the thesis's linear model, each to be analysed with both denominators."""
    settings, blocks = config.replication, config.replication.blocks
    methods = {
        "levels4": Screening(blocks=blocks, design="trajectory", **settings.levels4.model_dump()),
        "levels24": Screening(blocks=blocks, design="trajectory", **settings.levels24.model_dump()),
        "single_stream": Screening(blocks=blocks, design="radial_single_stream"),
        "full_sequence": Screening(blocks=blocks, scheme="rotated"),
        "convergence": Screening(blocks=config.findings.convergence_blocks, scheme="rotated"),
    }
    file = {
        "correlation": settings.correlation,
        "model": {"builtin": "linear", "parameters": {"coefficients": settings.coefficients}},
        "seed": settings.seed,
    }
    studies = {name: _study(name, file, method) for name, method in methods.items()}
    for study in studies.values():
        for step in ("unit", "input"):
            # The thesis divides σ² by r, and gives no intervals.
            study.analyses[step] = Analysis({"step": step, "ddof": 0}, bootstrap=0)
    return studies


def validation_studies(folder: Path) -> dict[str, Study]:
    """The study files in config/studies, and the g-function on the Primer's trajectories."""
    studies = {path.stem: load_study(path) for path in sorted(folder.glob("studies/*.yaml"))}
    with (folder / "primer-trajectories.csv").open() as file:
        table = [list(map(int, row)) for row in list(csv.reader(file))[1:]]
    method = GivenTrajectories(blocks=table[-1][0], rows=[row[1:] for row in table])
    file_keys = {
        "model": {"builtin": "sobol_g"},
        "report": {"title": "g-function, Primer's trajectories"},
    }
    primer = _study("primer", file_keys, method)
    assert primer.plan is not None
    given = MethodSpec("given_trajectories", primer.method.options)
    plan = dataclasses.replace(primer.plan, method=given)
    return studies | {"primer": dataclasses.replace(primer, method=given, plan=plan)}


def _study(name: str, keys: dict[str, Any], method: Method) -> Study:
    return resolve(StudyFile(**keys), Path(), Source("config"), title=name, method=method)
