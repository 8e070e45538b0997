"""A model that takes long to start, as one does that is compiled in its first call."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

from corrsens._pipeline.planning import planned_points
from corrsens._pipeline.scheduling import Timing, job_count, search_settings, timing_of
from corrsens._pipeline.stages import evaluate as stage
from corrsens._pipeline.stages.settings import EvaluateSettings
from corrsens._store.atomic import read_json
from corrsens._store.selection import Selection
from corrsens._study.load import load_study

# It keeps the time itself, so that the test does not depend on the machine's.
MODEL = """\
is_compiled = False

def f(x, start, run, clock):
    global is_compiled
    with open(clock, "a") as file:
        print(run if is_compiled else start + run, file=file)
    is_compiled = True
    return float(x[0])
"""


def pilot(folder, monkeypatch, start, run, method="propagation"):
    clock = folder / "clock"
    clock.touch()
    time = SimpleNamespace(monotonic=lambda: sum(map(float, clock.read_text().split())))
    monkeypatch.setattr(stage, "time", time)
    (folder / "model.py").write_text(MODEL)
    model = {"python": "model.py:f", "vectorized": False, "workdir": "shared"}
    model["parameters"] = {"start": start, "run": run, "clock": str(clock)}
    unit = {"distribution": "uniform", "low": 0, "high": 1}
    keys = {"inputs": dict.fromkeys("ab", unit), "model": model, "method": method}
    (folder / "study.yaml").write_text(json.dumps(keys))
    study, home = load_study(folder / "study.yaml"), folder / "results"
    home.mkdir()
    np.save(home / "points.npy", planned_points(study.plan, home, pin=False))
    stage.evaluate(
        EvaluateSettings(study.model, Selection(), False, 1, True, search=search_settings(study)),
        **{"points": home / "points.npy", "store": home / "store", "done": home / "done.json"},
        **{"start": 0, "stop": 1000, "seconds": 2, "company": "alone"},
    )
    return read_json(home / "done.json")


@pytest.mark.parametrize(("start", "run"), [(5, 0.01), (0, 0.01), (0, 20), (3, 8)])
def test_the_pilot_tells_the_start_from_the_pace(tmp_path, monkeypatch, start, run):
    report = pilot(tmp_path, monkeypatch, start, run)
    assert timing_of([report]) == pytest.approx(Timing(run, start), abs=1e-9)


def test_a_slow_model_gets_no_second_run_alone(tmp_path, monkeypatch):
    assert pilot(tmp_path, monkeypatch, 0, 600)["reached"] == 1


def test_jobs_are_long_beside_a_start_but_still_fill_the_cores():
    assert job_count(8000, 0.015, 2) == 12
    assert job_count(8000, 0.015, 2, seconds_to_start=2) == 4
    assert job_count(8000, 0.015, 16, seconds_to_start=2) == 16
    assert job_count(200, 0.015, 2, seconds_to_start=5) == 1


@pytest.mark.parametrize(("start", "is_done"), [(0, False), (2, True)])
def test_the_pilot_of_a_search_goes_on_while_a_new_start_would_not_pay(
    tmp_path, monkeypatch, start, is_done
):
    # To verify the idle input takes some 200 runs, which is 20 s.
    report = pilot(tmp_path, monkeypatch, start, 0.1, method="find_fixable")
    assert (report["reached"] > 160) == is_done
    assert report["seconds_to_start"] == pytest.approx(start, abs=1e-9)
