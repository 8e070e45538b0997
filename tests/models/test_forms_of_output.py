"""What a command writes for a single run, from its file to the stored outputs."""

import numpy as np
import pytest
from evaluating import POINTS, Study, Y

from corrsens import CorrsensError
from corrsens._readers import curve

SINGLE = {"bare": True, "runs_per_call": 1}
COMMENTED = "f'# twice once\\n{2 * y} {y}'"


@pytest.fixture
def study(tmp_path):
    return Study(tmp_path)


def test_json_needs_no_line_end_even_if_it_fills_a_block_of_the_disk(study):
    found = study.command(row="""f'{{"peak": {y:502}}}', end=''""", **SINGLE)
    assert (found["names"].tolist(), found["y"][:, 0].tolist()) == (["peak"], Y.tolist())


def test_json_for_several_runs_is_refused(study):
    with pytest.raises(CorrsensError, match="read only with `runs_per_call: 1`"):
        study.command(row="""f'{{"peak": {y}}}'""", bare=True)


@pytest.mark.parametrize("row", ["{'peak': y}", "f'peak is {y}\\narea is {y}'"])
def test_a_refusal_lists_the_forms_that_are_read(row, study):
    with pytest.raises(CorrsensError, match=r"cannot be used.*A run may write one row"):
        study.command(row=row, **SINGLE)


def test_the_studys_outputs_are_found_by_the_names_in_a_comment(study):
    found = study.command(row=COMMENTED, selection={"outputs": ["once", "twice"]}, **SINGLE)
    np.testing.assert_array_equal(found["y"], np.c_[Y, 2 * Y])


def test_runs_with_names_are_not_mixed_up_with_stored_ones_that_have_none(study):
    assert "by position" in study.command(row=COMMENTED, points=POINTS[:4], **SINGLE)["notes"][0]
    with pytest.raises(CorrsensError, match="the stored runs have no names"):
        study.command(row=COMMENTED, selection={"outputs": ["once", "twice"]}, **SINGLE)
    found = study.command(row=COMMENTED, selection={"outputs": ["twice", "once"]}, **SINGLE)
    np.testing.assert_array_equal(found["y"], np.c_[2 * Y, Y])


def test_curves_are_not_mixed_with_stored_ones_against_row_numbers(study, monkeypatch):
    row, selection = "f',t,y\\n0,0,{y}\\n1,10,{y}'", {"outputs": ["y"], "reduce": ["integral"]}
    with monkeypatch.context() as as_released:
        as_released.setattr(curve, "_has_row_numbers", lambda table: False)
        study.command(row=row, selection=selection, points=POINTS[:4], **SINGLE)
    found = study.command(row=row, selection=selection, **SINGLE)
    np.testing.assert_array_equal(found["y"][:, 0], Y)
    assert any("stored against the numbers of their rows" in note for note in found["notes"])
