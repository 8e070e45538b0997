"""Simulators with input decks, and the command that tries a model."""

import json
import shlex
import shutil
import sys

import numpy as np
import pytest
from support import ROOT, corrsens, read_csv

from corrsens._store.index import Index
from corrsens._store.runs import RunStore
from corrsens._store.stored_outputs import stored_outputs
from corrsens._study.load import load_study

PYTHON = f"{shlex.quote(sys.executable)} -S"
UNIT = {"distribution": "uniform", "low": 0, "high": 1}
SOILS = ["clay, wet", "$(touch marker)", 'sand "fine"']
INPUTS = {
    "a": UNIT,
    "n": {"distribution": "integer", "low": 1, "high": 3},
    "soil": {"distribution": "categorical", "values": SOILS},
}
SOLVER = f"""\
import csv, sys

def answer(a, n, soil):
    return float(a) + 10 * int(n) + 100 * {SOILS!r}.index(soil)

def from_deck(x=None):
    return answer(*open("in/deck.txt").read().splitlines())

if __name__ == "__main__" and sys.argv[1:]:
    print("run,y")
    for run, *x in list(csv.reader(open(sys.argv[1])))[1:]:
        print(run, answer(*x), sep=",")
elif __name__ == "__main__":
    print(from_deck())
"""
DECK = "{{ a }}\n{{ n }}\n{{ soil }}\n"
MODELS = {
    "deck": {"command": f"{PYTHON} solver.py > {{output}}", "templates": ["in/deck.txt"]},
    "table": {"command": f"{PYTHON} solver.py {{input}} > {{output}}"},
    "python": {"python": "solver.py:from_deck", "vectorized": False, "templates": ["in/deck.txt"]},
}


def write(folder, model, inputs=INPUTS, **keys):
    (folder / "in").mkdir()
    (folder / "in/deck.txt").write_text(DECK)
    (folder / "solver.py").write_text(SOLVER)
    study = {"inputs": inputs, "model": model, "method": {"name": "propagation", "samples": 32}}
    (folder / "study.yaml").write_text(json.dumps(study | keys))


def stored(folder):
    """The planned points, and the names and values of their stored outputs."""
    study = load_study(folder / "study.yaml")
    runs = RunStore(folder / "study-results/store", study.model.fingerprint, study.selection)
    points = np.vstack([part["x"] for journal in runs.journals() for part in journal.records()])
    index = Index(points)
    return points[index.first], *stored_outputs(runs, index)


@pytest.mark.parametrize("kind", MODELS)
def test_each_run_gets_its_own_values_and_labels(kind, tmp_path):
    write(tmp_path, MODELS[kind])
    corrsens("run", "study.yaml", "--cores", "2", cwd=tmp_path)
    points, _, y = stored(tmp_path)
    assert len(points) == 32
    assert set(points[:, 2]) == {0, 1, 2}
    np.testing.assert_allclose(y[:, 0], points @ [1, 10, 100], rtol=1e-15)
    assert (tmp_path / "in/deck.txt").read_text() == DECK
    assert not list(tmp_path.rglob("marker"))


def test_curves_with_uneven_steps_are_stored_whole_and_can_be_reduced(tmp_path):
    model = {"command": "cp in/deck.txt {output}", "templates": ["in/deck.txt"]}
    write(tmp_path, model, {"a": UNIT}, outputs=["T"])
    (tmp_path / "in/deck.txt").write_text("-1 0\n{{ a }} 2\n2 0\n")
    said = corrsens("run", "study.yaml", cwd=tmp_path, fails=True)
    assert "the series 'T' has other abscissae" in said

    with (tmp_path / "study.yaml").open() as file:
        study = json.load(file) | {"reduce": ["argmax", "integral"]}
    (tmp_path / "study.yaml").write_text(json.dumps(study))
    corrsens("run", "study.yaml", cwd=tmp_path)
    points, names, y = stored(tmp_path)
    assert len(points) == 32
    assert names == ["T_argmax", "T_integral"]
    np.testing.assert_allclose(y, np.column_stack([points, np.full(32, 3)]))


def test_labels_go_out_with_a_plan_and_are_checked_when_they_come_back(tmp_path):
    labels = ["NA", "a,b", "010"]
    study = {"inputs": {"a": UNIT, "c": {"distribution": "categorical", "values": labels}}}
    (tmp_path / "study.yaml").write_text(json.dumps(study | {"method": "fixing"}))
    corrsens("plan", "study.yaml", cwd=tmp_path)
    rows = read_csv(tmp_path / "study-results/points.csv")
    assert {row["c"] for row in rows} == set(labels)

    def analyze(fails):
        lines = [f'{row["run"]},{row["a"]},"{row["c"]}",{row["a"]}\n' for row in rows]
        (tmp_path / "out.csv").write_text("run,a,c,y\n" + "".join(lines))
        return corrsens("analyze", "study.yaml", "--outputs", "out.csv", cwd=tmp_path, fails=fails)

    assert "What can be fixed: 'c'" in analyze(fails=False)
    rows[5]["c"] = labels[labels.index(rows[5]["c"]) - 1]
    assert "in the plan" in analyze(fails=True)


def test_check_reports_on_the_nominal_point_and_leaves_nothing(tmp_path):
    command = f"{PYTHON} solver.py > {{output}} && touch solver.log"
    write(tmp_path, MODELS["deck"] | {"command": command})
    before = set(tmp_path.rglob("*"))
    said = corrsens("check", "study.yaml", cwd=tmp_path)
    assert "a = 0.5, n = 2, soil = clay, wet" in said
    assert "y = 20.5" in said
    assert "Files that it wrote: 'solver.log'." in said
    assert "It repeats itself" in said
    assert set(tmp_path.rglob("*")) == before


@pytest.mark.parametrize("noise", ["np.random.random()", "at_import", "seeded.random()"])
def test_check_tells_of_noise_and_of_files_in_the_shared_folder(noise, tmp_path):
    write(tmp_path, {"python": "noisy.py:f"}, {"a": UNIT})
    (tmp_path / "noisy.py").write_text(
        "import numpy as np\n"
        "at_import, seeded = np.random.random(), np.random.default_rng(0)\n"
        "def f(x):\n"
        "    open('scratch.dat', 'w').close()\n"
        f"    return x[:, 0] + {noise}\n"
    )
    said = corrsens("check", "study.yaml", cwd=tmp_path)
    assert "It does not repeat itself" in said
    assert "'scratch.dat'" in said
    assert "workdir: private" in said


def test_check_fails_with_the_words_of_the_model(tmp_path):
    write(tmp_path, MODELS["deck"] | {"command": "echo no licence >&2; false > {output}"})
    said = corrsens("check", "study.yaml", cwd=tmp_path, fails=True)
    assert "no licence" in said
    assert "Traceback" not in said


@pytest.mark.skipif(not shutil.which("ngspice"), reason="needs ngspice")
def test_the_ngspice_example_agrees_with_circuit_theory(tmp_path):
    shutil.copytree(ROOT / "examples/ngspice", tmp_path, dirs_exist_ok=True)
    corrsens("run", "study.yaml", "--cores", "2", cwd=tmp_path)
    points, names, gain = stored(tmp_path)
    frequency = np.geomspace(100, 10_000, 41)
    np.testing.assert_allclose([float(name[5:-1]) for name in names], frequency)

    r1, r2, c1, c2 = points.T[:4, :, None]
    s = 2j * np.pi * frequency
    ideal = -20 * np.log10(np.abs(1 + s * c2 * (r1 + r2) + s**2 * r1 * r2 * c1 * c2))
    # An ideal amplifier is off by about 1 / its open-loop gain of 50,000, which is 0.0002 dB.
    np.testing.assert_allclose(gain, ideal, atol=0.001)

    verdicts = {
        row["input"]: row["verdict"] for row in read_csv(tmp_path / "study-results/verdicts.csv")
    }
    fixable = {name for name, verdict in verdicts.items() if verdict == "fixable"}
    assert fixable == {"open_loop_gain", "r_out", "r_load"}


def test_a_series_that_is_too_long_is_refused_after_one_run_and_then_before_any(tmp_path):
    method = {"name": "propagation", "samples": 2**15}
    write(tmp_path, {"python": "long.py:f"}, {"a": UNIT}, method=method)
    (tmp_path / "long.py").write_text("def f(x): return {'T': x * range(20_000)}")
    for flags in (["--cores=1"], ["--dry-run"]):
        said = corrsens("run", "study.yaml", *flags, cwd=tmp_path, fails=True)
        assert "32,768 runs of 20,000 outputs" in said
    assert len(stored(tmp_path)[0]) == 1
