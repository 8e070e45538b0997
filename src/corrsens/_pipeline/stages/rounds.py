"""A search as a study. It has no state of its own: it is replayed against the stored runs.

So it resumes after any interruption, and goes on where it stopped when ``max_runs`` is raised.
"""

import contextlib
from collections.abc import Callable, Sequence

import numpy as np

from corrsens._arrays import Floats
from corrsens._errors import CorrsensError, collecting_notes
from corrsens._methods.fixing.method import FindFixable
from corrsens._methods.fixing.search import search
from corrsens._methods.registry import make_method
from corrsens._pipeline.stages.settings import MeasureSettings
from corrsens._results.bootstrap import Bootstrap
from corrsens._store.index import Index
from corrsens._store.runs import RunStore
from corrsens._store.stored_outputs import stored_outputs
from corrsens._study.inputs import make_inputs
from corrsens._views.result import Result

# From the points of all rounds so far, and the first row of the latest, to all their outputs.
Answer = Callable[[Floats, int], tuple[Floats, Sequence[str]]]


class _RoundIncompleteError(Exception):
    """The store lacks runs of the latest round."""


def _run_search(settings: MeasureSettings, pool: Floats, answer: Answer) -> Result:
    analysis, rounds = settings.analysis, []
    method = make_method(settings.method.name, **settings.method.options, **analysis.options)
    assert isinstance(method, FindFixable)
    assert settings.inputs is not None

    def evaluate(points: Floats) -> tuple[Floats, Sequence[str]]:
        rounds.append(points)
        everything = np.concatenate(rounds)
        first = len(everything) - len(points)
        y, names = answer(everything, first)
        return y[first : len(everything)], names

    bootstrap = Bootstrap(analysis.bootstrap, analysis.confidence, analysis.seed)
    with collecting_notes():  # The result holds them.
        inputs = make_inputs(settings.inputs)
        return search(
            inputs,
            method,
            pool,
            evaluate,
            bootstrap,
            drop_failed=settings.drop_failed,
            axis=analysis.axis,
        )


def replay(
    settings: MeasureSettings, pool: Floats, x: Floats, y: Floats, names: Sequence[str]
) -> Result:
    """The result of a finished search, from its points and their outputs."""

    def answer(points: Floats, first: int) -> tuple[Floats, Sequence[str]]:
        if not np.array_equal(points[first:], x[first : len(points)]):
            raise CorrsensError(
                "the search now asks for other runs than those that were made for it, as can "
                "happen if its jobs ran on different kinds of processor. All runs are stored; "
                "delete the folder work/, and run the study again"
            )
        return y, names

    return _run_search(settings, pool, answer)


def points_so_far(
    settings: MeasureSettings,
    pool: Floats,
    runs: RunStore,
    try_round: Callable[[Floats, int], None] = lambda points, first: None,
) -> Floats:
    """The points of all rounds, up to the first of which the store lacks a run.

    `try_round` gets the chance to make such runs before the search stops for want of them.
    """
    asked = pool[:0]

    def answer(points: Floats, first: int) -> tuple[Floats, Sequence[str]]:
        nonlocal asked
        asked = points
        try_round(points, first)
        index = Index(points)
        names, y = stored_outputs(runs, index)
        missing = np.asarray(~np.isfinite(y).all(axis=1))
        if settings.drop_failed and names:
            missing[list(runs.failures(index))] = False
        if missing.any():
            raise _RoundIncompleteError
        return y[index.slot], names

    with contextlib.suppress(_RoundIncompleteError):
        _run_search(settings, pool, answer)
    return asked
