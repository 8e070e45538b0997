"""The check of stage 3: repeat a few of the runs that were at risk, and act on what that shows."""

import itertools
import shutil
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np

from corrsens._arrays import Floats, Ints
from corrsens._errors import CorrsensError, collecting_notes
from corrsens._models.kinds import make_model
from corrsens._models.recheck import (
    Call,
    Cause,
    Difference,
    Recheck,
    Sample,
    chosen_rows,
    repeats_for,
)
from corrsens._models.spec import ModelSpec
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import Folder, Output
from corrsens._pipeline.stages.settings import EvaluateSettings
from corrsens._store.arrays import load_points
from corrsens._store.aside import set_aside_journals
from corrsens._store.atomic import write_json
from corrsens._store.index import Index
from corrsens._store.journals import Circumstances, Journal, read_journal
from corrsens._store.model_behaviour import Behaviour, ModelBehaviour
from corrsens._store.runs import RunStore, UnstoredRuns
from corrsens._store.stored_outputs import stored_outputs, wait_for_journals

# Ours: of more runs, an even selection is enough to choose from, and to know the outputs' spread.
_MOST_IN_SAMPLE = 4096
_NOISE = (
    "Noise adds to the measured effect of every input, so a slight input may seem to matter. "
    "Average more of the noise away within each run if you can."
)
_NOT_REPEATABLE = (
    "The model failed at each finished point that was run again alone. So it is unchecked whether "
    "its runs have disturbed each other; `corrsens check` shows why a single run fails."
)


def recheck(
    settings: EvaluateSettings,
    *,
    points: Path,
    done: list[Path],
    store: Folder,
    latency_wait: float,
    report: Output,
) -> None:
    """Vouch for the runs that await their check, or set them aside and fail.

    `done` are the reports of the model's jobs. No repetition is stored.
    """
    spec = settings.model
    runs = RunStore(store, spec.fingerprint, settings.selection, spec.workdir)
    wait_for_journals(runs.folder, done, latency_wait)
    all_points = load_points(points)
    index = Index(all_points)
    if waiting := runs.awaiting_recheck(index):
        rows = {path: index.first[slots] for path, slots in waiting.items()}
        sample, all_outputs = _sample(runs, rows, all_points)
        count = repeats_for(sum(map(len, rows.values())))
        with _repeating(spec, runs, sample.names) as call:
            check = Recheck(sample, all_outputs, call)
            difference = check.find_difference(chosen_rows(sample, count))
        if difference and difference.cause in (Cause.MEMORY, Cause.OTHER_CALLS):
            raise _set_aside(runs, difference, sample)
        if difference:
            runs.behaviour.add(Behaviour.IS_NOISY, _on_noise(difference, sample, all_outputs))
        elif not check.repeated:
            runs.behaviour.add(Behaviour.FAILS_ALONE, _NOT_REPEATABLE)
        runs.vouch_for(waiting)
    write_json(report, {"journals": {}})


def _sample(runs: RunStore, rows: dict[Path, Ints], points: Floats) -> tuple[Sample, Floats]:
    """The stored runs at the `rows` of the points that each journal holds.

    With them come their outputs and those of an even selection of all the study's runs.
    """
    numbers = np.concatenate(list(rows.values()))
    journal = np.repeat(np.arange(len(rows)), list(map(len, rows.values())))
    kept = _evenly(len(numbers))
    chosen = np.array(points[numbers[kept]])
    index = Index(np.vstack([chosen, points[_evenly(len(points))]]))
    names, y = stored_outputs(runs, index)
    own, others = y[index.slot[: len(chosen)]], y[np.unique(index.slot[len(chosen) :])]
    circumstances = [each.circumstances for each in map(read_journal, rows) if each]
    sample = Sample(numbers[kept], chosen, names, own, journal[kept], circumstances)
    return sample, np.vstack([own, others[np.isfinite(others).all(axis=1)]])


def _evenly(runs: int) -> slice:
    return slice(None, None, max(1, runs // _MOST_IN_SAMPLE))


@contextmanager
def _repeating(spec: ModelSpec, runs: RunStore, names: list[str]) -> Iterator[Call]:
    """A way to call the model that stores nothing."""
    unstored, scratch = UnstoredRuns(runs), runs.folder / "repeats"
    shutil.rmtree(scratch, ignore_errors=True)  # That of a job that was killed.
    scratch.mkdir()
    model = make_model(spec, unstored, scratch, only_job=True)
    fresh_calls = itertools.count()

    def call(numbers: Ints, points: Floats, is_fresh: bool) -> Floats | None:
        if is_fresh:
            model.forget()
            if next(fresh_calls) == 1:
                time.sleep(1)  # A model may take its seed from the second on the clock.
        model.call(numbers, points)
        y = np.array([[run.get(name, np.nan) for name in names] for run in unstored.take(points)])
        return y if np.isfinite(y).all() else None

    try:
        with collecting_notes(), closing(model):  # The first runs have given the same notes.
            yield call
    except CorrsensError as error:
        raise CorrsensError(
            f"{error}\nThat was when a finished point was run again alone, as a check. All runs "
            f"are stored; `recheck: false` under `model` goes on without the check."
        ) from None
    shutil.rmtree(scratch, ignore_errors=True)


def _evidence(difference: Difference, sample: Sample) -> str:
    return (
        f"run {sample.numbers[difference.row]} had {difference.name} = {difference.stored:.7g}, "
        f"but gave {difference.repeated:.7g} when it was run again alone"
    )


def _on_noise(difference: Difference, sample: Sample, all_outputs: Floats) -> str:
    sd = all_outputs[:, sample.names.index(difference.name)].std()
    reason = "Its repetitions differ from each other too"
    if difference.cause is Cause.ONE_STREAM:
        reason = (
            "A run's outputs depend on its place in a call, as when all runs of a call draw from "
            "one seeded stream of random numbers"
        )
    return (
        f"The model is noisy: {_evidence(difference, sample)}, where the sd over the runs is "
        f"{sd:.3g}. {reason}. {_NOISE}"
    )


def _set_aside(runs: RunStore, difference: Difference, sample: Sample) -> CorrsensError:
    """Take all runs that may have the same fault out of use, and avoid it from now on."""
    circumstances = sample.circumstances_of(difference.row)
    cause = _avoid(difference.cause, circumstances, runs.behaviour)

    def is_suspect(journal: Journal) -> bool:
        own = journal.circumstances  # An earlier check of such runs may have passed by luck.
        return journal.to_recheck or (own.is_at_risk and own.workdir == circumstances.workdir)

    before = runs.counter()()
    folder = set_aside_journals(runs, filter(is_suspect, runs.journals()))
    count = before - runs.counter()()
    return CorrsensError(
        f"the model's runs were disturbed, so there is no answer: {_evidence(difference, sample)}. "
        f"Further repetitions show that noise is not the cause. {cause}.\n"
        f"The {count:,} runs at risk are set aside in {folder.absolute()}. If you know "
        f"them to be sound, move those files back to {runs.folder.absolute()}, and set "
        f"`recheck: false` under `model`."
    )


def _avoid(cause: Cause, circumstances: Circumstances, behaviour: ModelBehaviour) -> str:
    """Record how later runs can be kept from this fault, and give the words that explain it."""
    if cause is Cause.OTHER_CALLS and circumstances.side_by_side:
        behaviour.add(
            Behaviour.DISTURBS_OTHER_CALLS,
            "Calls of the model run one at a time, since they have disturbed each other.",
        )
        return (
            "Calls that ran side by side probably use a file in common, such as /tmp/deck.in. The "
            "same command now makes the runs again, one call at a time. To use all cores, let the "
            "model write only into its working folder or $TMPDIR, and set `workdir: private`"
        )
    if circumstances.in_shared_call:
        behaviour.add(
            Behaviour.REMEMBERS_RUNS,
            "Each run of the model gets a process of its own, since runs have changed later ones.",
        )
        return (
            "A run depends on the others in its call, as when the model keeps a value from one "
            "run to the next, or computes across the rows of its points. The same command now "
            "makes the runs again, each in a process of its own; mending the model is quicker"
        )
    return (
        "Each of these runs had a process of its own and ran alone, so the model probably "
        "keeps something in a file from one run to the next. Let it write only into its "
        "working folder, and set `workdir: private`"
    )


if __name__ == "__main__":
    job.run(recheck)
