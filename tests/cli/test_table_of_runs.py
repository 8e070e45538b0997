"""Studies whose runs exist already."""

import numpy as np
import pandas as pd
import pytest
from support import corrsens, read_csv

from corrsens._cli import study as commands
from corrsens._errors import CorrsensError


def write_study(folder, settings, rows=300, **columns):
    a, b, c = np.random.default_rng(0).normal(size=(3, rows))
    table = {"a": a, "b": 0.8 * a + 0.6 * b, "c": c} | columns
    table["y"] = table["a"] + table["b"]
    pd.DataFrame(table).to_csv(folder / "runs.csv", index=False)
    (folder / "study.yaml").write_text(f"data: runs.csv\n{settings}\n")
    return folder / "study.yaml"


def test_a_surrogate_takes_its_distributions_from_the_table_and_adds_shapley_effects(tmp_path):
    said = corrsens("run", write_study(tmp_path, "method: pce\nreport: {variance_target: 0.3}"))
    assert "Knowing" in said
    results = tmp_path / "study-results"
    assert "taken from the 300 runs" in (results / "report.html").read_text(encoding="utf-8")
    rows = read_csv(results / "measures.csv")
    assert {row["measure"] for row in rows} == {"first_order", "total_order", "shapley"}
    effects = [float(row["value"]) for row in rows if row["measure"] == "shapley"]
    assert effects == pytest.approx([0.5, 0.5, 0], abs=1 / 300**0.5)


@pytest.mark.parametrize(
    ("settings", "table", "fault"),
    [
        ("method: gp", {"rows": 10}, "too few rows"),
        ("method: pce", {"rows": 20} | {f"x{i}": np.eye(20)[i] for i in range(20)}, "cannot give"),
        ("method: delta", {"rows": 10}, "too few rows"),
        ("method: pce\noutputs: [cost]", {}, "no column 'cost'"),
        ("method: gp", {"c": np.ones(300)}, "'c' is constant"),
        ("method: pce", {"c": np.arange(300) % 3}, "not the discrete 'c'"),
        ("method: gp", dict.fromkeys("ab", np.sin(np.arange(300))), "follows from the others"),
        ("method: gp", {f"x{i}": np.sin(i + np.arange(300)) for i in range(200)}, "at most 200"),
    ],
)
def test_a_dry_run_refuses_what_the_run_would(tmp_path, settings, table, fault):
    request = commands.Request(write_study(tmp_path, settings, **table), None)
    with pytest.raises(CorrsensError, match=fault):
        commands.run(request, commands.study_flags([]), dry_run=True)
    assert not request.home.exists()


def test_a_dry_run_accepts_any_number_of_runs_for_a_process(tmp_path, capsys):
    request = commands.Request(write_study(tmp_path, "method: gp", rows=3000), None)
    commands.run(request, commands.study_flags([]), dry_run=True)
    assert "0 model runs are needed" in capsys.readouterr().out


def test_a_column_that_is_not_used_gets_a_note_and_stops_nothing(tmp_path):
    study = write_study(tmp_path, "inputs: [a, b]\noutputs: [y]\nmethod: regression")
    assert "names 'c', which is not used" in corrsens("run", study)
