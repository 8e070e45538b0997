"""What can be known of a study before its first job, so that a mistake in it costs no work."""

from pathlib import Path

from corrsens._errors import collecting_notes
from corrsens._methods.registry import make_method
from corrsens._methods.sampling import FromData
from corrsens._readers.table import read_table
from corrsens._store import layout
from corrsens._store.runs import RunStore
from corrsens._store.table_of_runs import TableOfRuns, table_of_runs
from corrsens._study.inputs import make_inputs
from corrsens._study.spec import Study


def output_names_so_far(study: Study, home: Path) -> list[str]:
    """The outputs that a study will have, as far as that is known without running its model."""
    if study.file and study.plan:
        names = read_table(Path(study.file.path), ["run"]).header or ["y"]
        return [name for name in names if name not in ("run", *(study.input_names or ()))]
    if study.file:
        return _table(study).names
    assert study.model is not None
    runs = RunStore(home / layout.STORE, study.model.fingerprint, study.selection)
    return runs.output_names() or list(study.selection.outputs or ())


def require_usable_table(study: Study) -> None:
    """Refuse a table of runs as the stages would, without computing any measure."""
    options = study.method.options | study.analyses["main"].options
    method = make_method(study.method.name, **options)
    assert isinstance(method, FromData)
    with collecting_notes():  # The run gives them.
        names, x, outputs, y = _table(study)
        inputs = make_inputs(study.inputs) if study.inputs else None
        method.data(
            x, y, names=names, outputs=outputs, inputs=inputs, drop_failed=study.drop_failed
        )


def _table(study: Study) -> TableOfRuns:
    assert study.file is not None
    path = Path(study.file.path)
    return table_of_runs(path, study.input_names, study.selection, gaps=study.drop_failed)
