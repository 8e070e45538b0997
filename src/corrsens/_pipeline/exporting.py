"""A study's stored runs as one table, for another study or another program."""

from pathlib import Path
from typing import IO

import numpy as np

from corrsens._errors import CorrsensError, listing, warn
from corrsens._inputs.inputs import labels_of_inputs, whole_columns
from corrsens._methods.registry import make_method
from corrsens._methods.sampling import FromData
from corrsens._pipeline.earlier_search import numbered_points
from corrsens._pipeline.scheduling import stored_runs
from corrsens._store.atomic import inert, inert_labels, write_points
from corrsens._store.index import Index
from corrsens._store.stored_outputs import stored_outputs
from corrsens._study.inputs import make_inputs
from corrsens._study.spec import Study


def write_runs(study: Study, home: Path, file: IO[str]) -> int:
    """Write the number, the inputs and the outputs of each run, and count the runs.

    A run without outputs keeps its row, since leaving it out would hide that the rest are not
    the whole sample. This changes nothing in `home`.
    """
    if study.model is None or study.plan is None:
        raise CorrsensError("this study has no model, so its runs are in a file of yours already")
    points = numbered_points(study, home)
    index = Index(points)
    names, y = stored_outputs(stored_runs(study, home), index)
    if not names:
        raise CorrsensError(f"{home} has no runs of this study as it is now; run it first")
    y, inputs = y[index.slot], make_inputs(study.plan.inputs)
    if len(missing := np.flatnonzero(~np.isfinite(y).all(axis=1))):
        warn(
            f"{len(missing):,} of {len(y):,} runs have failed or are still to come, and lack "
            f"outputs: run {listing(missing.tolist())}."
        )
    if study.model.recheck and stored_runs(study, home).awaiting_recheck(index):
        warn("Some runs have not yet been checked by repetition; `corrsens run` does that.")
    if not isinstance(make_method(study.method.name, **study.method.options), FromData):
        warn(
            f"The runs of {study.method.name} are no independent sample of the inputs. As the "
            f"`data` of another study they would give wrong measures."
        )
    header = [inert(name) for name in (*inputs.names, *names)]
    table = np.hstack([points, y])
    labels = inert_labels(labels_of_inputs(inputs))
    write_points(file, header, range(len(y)), table, labels, whole_columns(inputs))
    return len(y)
