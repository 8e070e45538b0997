"""What can be known of a study before its first job, so that a mistake in it costs no work."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from corrsens._errors import collecting_notes
from corrsens._methods.registry import make_method
from corrsens._methods.sampling import FromData
from corrsens._readers.runs import read_data
from corrsens._readers.table import read_table
from corrsens._store import layout
from corrsens._store.runs import RunStore
from corrsens._study.inputs import make_inputs
from corrsens._study.spec import Study


def output_names_so_far(study: Study, home: Path) -> list[str]:
    """The outputs that a study will have, as far as that is known without running its model."""
    selection = study.selection
    if study.file and study.plan:
        names: Sequence[str] = read_table(Path(study.file.path), ["run"]).header or ["y"]
        return [name for name in names if name not in ("run", *(study.input_names or ()))]
    if study.file:
        path = Path(study.file.path)
        names = read_data(path, study.input_names, selection.outputs, gaps=study.drop_failed)[2]
    else:
        assert study.model is not None
        runs = RunStore(home / layout.STORE, study.model.fingerprint, selection)
        return runs.output_names() or list(selection.outputs or ())
    return selection.apply(names, np.zeros((1, len(names))))[0]


def require_usable_table(study: Study) -> None:
    """Refuse a table of runs as the stages would, without computing any measure."""
    assert study.file is not None
    method = make_method(
        study.method.name, **study.method.options, **study.analyses["main"].options
    )
    assert isinstance(method, FromData)
    path, selection = Path(study.file.path), study.selection
    with collecting_notes():  # The run gives them.
        names, x, columns, y = read_data(
            path, study.input_names, selection.outputs, gaps=study.drop_failed
        )
        outputs, y = selection.apply(columns, y)
        inputs = make_inputs(study.inputs) if study.inputs else None
        method.data(
            x, y, names=names, outputs=outputs, inputs=inputs, drop_failed=study.drop_failed
        )
