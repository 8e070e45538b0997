"""Every method takes the whole road, with the very settings that the rules pass to each stage."""

import json

import numpy as np
import pytest
from support import ignoring_notes

import corrsens as cs
from corrsens._methods.fixing.method import FindFixable
from corrsens._methods.plan import make_plan
from corrsens._methods.registry import METHODS
from corrsens._pipeline.jobs.job import from_json
from corrsens._pipeline.pipeline import settings_by_job
from corrsens._pipeline.scheduling import search_settings
from corrsens._pipeline.stages.design import design
from corrsens._pipeline.stages.measure import measure
from corrsens._pipeline.stages.rounds import replay
from corrsens._pipeline.stages.settings import DesignSettings, MeasureSettings, TransformSettings
from corrsens._pipeline.stages.transform import transform
from corrsens._store.results import load_result
from corrsens._study.load import load_study

OPTIONS = {
    "factor_mapping": "above: 70",
    "gp": "samples: 32",
    "pawn": "slices: 5",
    "local": "at: {x1: 0}",
}


@ignoring_notes
def test_a_search_takes_no_outputs_that_belong_to_other_points(tmp_path):
    (tmp_path / "s.yaml").write_text("model: {builtin: linear}\nmethod: find_fixable\nseed: 0")
    settings, f, calls = (
        search_settings(load_study(tmp_path / "s.yaml")),
        cs.testfunctions.linear(),
        [],
    )
    direct = cs.find_fixable(lambda x: calls.append(x) or f(x), f.inputs)
    pool, x = make_plan(f.inputs, FindFixable(), 0).points, np.vstack(calls)
    assert replay(settings, pool, x, f(x)[:, None], ["y"]).fixing().equals(direct.fixing())
    x[-1] += 1
    with pytest.raises(cs.CorrsensError, match="asks for other runs"):
        replay(settings, pool, x, f(x)[:, None], ["y"])


@ignoring_notes
@pytest.mark.parametrize("name", sorted(set(METHODS) - {"find_fixable", "propagation"}))
def test_a_study_with_a_model_finds_the_input_that_matters_most(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    drawn, points, outputs, result = (
        tmp_path / file for file in ("d.npz", "p.npy", "o.npz", "r.json")
    )
    (tmp_path / "s.yaml").write_text(
        f"model: {{builtin: modified_morris}}\nmethod: {{name: {name}, {OPTIONS.get(name, '')}}}"
    )
    study, store = load_study(tmp_path / "s.yaml"), tmp_path / "store"
    jobs = json.loads(json.dumps(settings_by_job(study)))
    design(from_json(DesignSettings, jobs["design"]["settings"]), store=store, design=drawn)
    settings = from_json(TransformSettings, jobs["transform"]["settings"])
    transform(settings, design=drawn, store=store, points=points)
    np.savez(outputs, y=cs.testfunctions.modified_morris()(np.load(points)), names=["y"])
    settings = from_json(MeasureSettings, jobs["measure-main"]["settings"])
    measure(settings, outputs=outputs, design=drawn, points=points, result=result)
    if name == "propagation":  # It has no measures.
        mean = load_result(result).distribution()["value"][0]
        assert mean == pytest.approx(np.load(outputs)["y"].mean())
        return
    first = load_result(result).to_frame().head(4)
    assert first["input"][first["value"].idxmax()] == "x1"
