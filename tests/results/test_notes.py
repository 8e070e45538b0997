"""Like notes merge, and each table keeps those of its own output."""

import pickle

import numpy as np
import pytest
from scipy import stats
from support import ignoring_notes

import corrsens as cs
from corrsens._results.notes import Note, merged
from corrsens._store.results import load_result, save_result

TEXT = "For {output}, {inputs} is off by {figure:.1f}."
PLAN = cs.plan_screening(cs.Inputs({"a": stats.uniform(), "b": stats.uniform()}), 32, rng=0)


def test_notes_merge_where_kind_inputs_and_weight_agree():
    notes = [
        Note("off", TEXT, ["s"], ["a"], [0.1], warning=False),
        Note("off", TEXT, ["t"], ["a"], [0.7]),
        Note("off", TEXT, ["u"], ["{b}"], [0.5]),
        Note("other", TEXT, ["v"], ["a"], [0.5]),
        Note("off", TEXT, ["w"], ["a"], [0.2]),
    ]
    assert [str(note) for note in merged(notes)] == [
        "For each of the outputs 't', 'w', 'a' is off by 0.2 to 0.7.",
        "For output 'u', '{b}' is off by 0.5.",
        "For output 'v', 'a' is off by 0.5.",
        "For output 's', 'a' is off by 0.1.",
    ]


def test_many_constant_outputs_give_one_warning():
    with pytest.warns(cs.CorrsensWarning, match="Each of the outputs 'y1', .* 30 more") as caught:
        result = PLAN.analyze(np.ones((len(PLAN), 40)))
    assert result.notes == tuple(str(warning.message) for warning in caught)
    assert len(caught) == 1


@ignoring_notes
def test_a_table_has_only_the_notes_of_its_output_also_after_saving(tmp_path):
    rising = np.arange(len(PLAN)) ** 2.0
    result = PLAN.analyze({"sound": PLAN.points.sum(axis=1), "p": rising, "q": rising})
    save_result(tmp_path / "result.json", result)
    loaded = load_result(tmp_path / "result.json")
    assert loaded.notes == result.notes
    assert "Do not trust" not in loaded.to_latex("sound")
    assert "measures of 'q': its values are sorted" in loaded.to_latex("q")


def test_a_result_survives_pickling():
    result = PLAN.run(lambda x: x[:, 0] + 2 * x[:, 1])
    copy = pickle.loads(pickle.dumps(result))
    assert copy.fixing().equals(result.fixing())
    assert copy.to_latex() == result.to_latex()


def test_many_notes_that_differ_in_their_inputs_become_one():
    notes = [
        Note("kind", "{Output} has {inputs}.", [f"y{n}"], ["ab"[n % 2], "cd"[n // 2]])
        for n in range(4)
    ]
    assert len(merged(notes[:3])) == 3
    assert list(map(str, merged(notes))) == [
        "Each of the outputs 'y0', 'y1', 'y2', 'y3' has some of 'a', 'c', 'b', 'd'."
    ]
