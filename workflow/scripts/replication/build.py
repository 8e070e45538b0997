"""The replication as the rules see it: its studies, and the settings of its other jobs."""

from pathlib import Path
from typing import Any

from corrsens._pipeline.jobs.job import NoSettings
from corrsens._pipeline.jobs.receipts import LIBRARY, REPORTS, job_settings
from corrsens._store.checksum import checksum
from corrsens._study.spec import Study
from replication import settings
from replication.config import check_config, thesis_studies, validation_studies
from replication.settings import Grid, Linear

REPLICATION = Path(__file__).parent
GALLERY = REPLICATION.with_name("gallery")


class Build:
    def __init__(self, given: dict[str, Any], project: Path) -> None:
        config = check_config(given)
        self.application = config.application
        self.validation = validation_studies(project / "config")
        self.studies = thesis_studies(config) | self.validation
        asked, findings = config.replication, config.findings
        self.model = Linear(asked.coefficients, asked.correlation)
        coarse, fine = (Grid(g.levels, g.numeric_zero) for g in (asked.levels4, asked.levels24))
        replication = settings.Replication(self.model, asked.blocks, coarse, fine)
        look = settings.Look(config.plot.font_size, config.plot.dpi)
        sequence = self.studies["convergence"]
        assert sequence.inputs is not None
        seeds = {name: study.seed for name, study in self.studies.items()}
        numbers = {
            "compare": replication,
            "check": self.model,
            "sequences": self.model,
            "convergence": settings.Convergence(self.model, sequence.inputs, sequence.method),
            "fit": settings.Fit(self.model, findings.fit_levels, findings.fit_numeric_zeros),
            "validate": settings.Validation([_case(*item) for item in self.validation.items()]),
            "pdf": NoSettings(),
            "provenance": settings.Provenance(
                config.model_dump(exclude={"application"}), seeds, _sources(project)
            ),
        }
        exhibits = {
            "tables": replication,
            "paper_inputs": replication,
            "grid_figure": settings.GridsFigure(coarse, fine, look),
            "fit_figure": settings.GridsFigure(coarse, fine, look),
            "convergence_figure": look,
        }
        self.settings_by_job = {
            **{job: job_settings(own, REPLICATION) for job, own in numbers.items()},
            **{job: job_settings(own, REPLICATION, REPORTS) for job, own in exhibits.items()},
            "experiment": job_settings(NoSettings(), GALLERY),
            "gallery_figure": job_settings(NoSettings(), GALLERY, REPORTS),
            "notebook": job_settings(NoSettings(), REPLICATION, REPORTS),
        }


def _case(name: str, study: Study) -> settings.ValidationCase:
    assert study.model is not None
    model, rows = study.model, study.method.options.get("rows")
    return settings.ValidationCase(name, study.report.title, model.target, model.parameters, rows)


def _sources(project: Path) -> dict[str, str]:
    patterns = ["Snakefile", "config/**/*.*", "paper/*.*", "workflow/Snakefile", "workflow/*/*.*"]
    patterns.append("workflow/scripts/*/*.py")
    files = [file for pattern in patterns for file in project.glob(pattern)]
    named = {file.relative_to(project).as_posix(): file for file in files}
    for file in LIBRARY.rglob("*.py"):
        if not file.is_relative_to(LIBRARY / "_project"):
            named[f"src/corrsens/{file.relative_to(LIBRARY).as_posix()}"] = file
    return {name: checksum(file) for name, file in sorted(named.items())}
