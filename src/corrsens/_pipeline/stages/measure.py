"""Stage 4: the measures."""

from pathlib import Path

from corrsens._errors import collecting_notes
from corrsens._methods.plan import Plan
from corrsens._methods.registry import make_method
from corrsens._methods.sampling import FromData
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Output
from corrsens._pipeline.stages.rounds import replay
from corrsens._pipeline.stages.settings import MeasureSettings
from corrsens._results.bootstrap import Bootstrap
from corrsens._store.arrays import load_arrays, load_points
from corrsens._store.results import save_result
from corrsens._study.inputs import make_inputs
from corrsens._study.spec import InputsSpec, MethodSpec


def measure(
    settings: MeasureSettings,
    *,
    outputs: Path,
    design: Path | None,
    points: Path | None,
    result: Output,
) -> None:
    """Compute the measures. A table of runs has neither a design nor points."""
    runs, analysis = load_arrays(outputs), settings.analysis
    method = make_method(settings.method.name, **settings.method.options, **analysis.options)
    with collecting_notes():  # The result holds them.
        if points and method.works_in_rounds:
            found = replay(
                settings, load_points(points), runs["x"], runs["y"], runs["names"].tolist()
            )
        elif settings.inputs and design and points:
            found = load_plan(design, points, settings.inputs, settings.method).analyze(
                runs["y"],
                outputs=runs["names"].tolist(),
                bootstrap=analysis.bootstrap,
                confidence=analysis.confidence,
                rng=analysis.seed,
                drop_failed=settings.drop_failed,
                axis=analysis.axis,
                **analysis.options,
            )
        else:
            assert isinstance(method, FromData)
            found = method.analyze(
                runs["x"],
                runs["y"],
                Bootstrap(analysis.bootstrap, analysis.confidence, analysis.seed),
                names=runs["inputs"].tolist(),
                outputs=runs["names"].tolist(),
                inputs=make_inputs(settings.inputs) if settings.inputs else None,
                drop_failed=settings.drop_failed,
                axis=analysis.axis,
            )
    save_result(result, found)


def load_plan(design: Path, points: Path, inputs: InputsSpec, method: MethodSpec) -> Plan:
    options = make_method(method.name, **method.options)
    return Plan(make_inputs(inputs), options, load_arrays(design), load_points(points))


if __name__ == "__main__":
    job.run(measure)
