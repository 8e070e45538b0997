"""The names of a study's tables and figures, and the check that none is a file of the user's."""

import subprocess
import sys

import pytest

from corrsens import CorrsensError
from corrsens._reports.catalog import PLOTS
from corrsens._results.series import layout_of
from corrsens._store import exhibits
from corrsens._store.results_folder import require_replaceable


def tables(home, *columns):
    layout = layout_of(columns)
    found = {*exhibits.of_outputs(home, layout), *exhibits.of_first_release(home, layout)}
    return sorted((path.stem, output) for path, output, kind in found if kind is None)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        (["a", "b"], {"a": "a", "b": "b"}),
        (["T[0]", "T[1]"], {"output1": "T", "output1-point": "T[0]", "output2": "T[1]"}),
        (
            ["a", "t[0]", "t[1]"],
            {"a": "a", "output1": "a", "output2": "t[0]", "output3": "t[1]", "t": "t"},
        ),
        (["T_max"], {"max": "T_max", "output1": "T_max"}),
        (["a_max", "b_max"], {"a_max": "a_max", "b_max": "b_max"}),
    ],
)
def test_each_release_finds_its_tables_and_no_name_has_two_meanings(columns, expected, tmp_path):
    assert tables(tmp_path, *columns) == list(expected.items())


@pytest.mark.parametrize(
    "name",
    ["t-shapley.png", *(f"t-{plot.name}.pdf" for plot in PLOTS), "output2-morris.png"],
)
def test_a_users_figure_is_refused_before_the_runs(name, tmp_path):
    (tmp_path / "figures").mkdir()
    (tmp_path / "figures" / name).write_text("mine")
    with pytest.raises(CorrsensError, match=f"{name} was not written by corrsens"):
        require_replaceable(tmp_path, ["t[0]", "t[1]"])
    require_replaceable(tmp_path, ["other"])


def test_the_check_imports_neither_matplotlib_nor_scipy(tmp_path):
    code = (
        "import pathlib, sys; from corrsens._store.results_folder import require_replaceable; "
        "require_replaceable(pathlib.Path.cwd(), ['y']); print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).split()
    assert "corrsens._reports.catalog" in modules
    assert not {"matplotlib", "scipy"}.intersection(modules)
