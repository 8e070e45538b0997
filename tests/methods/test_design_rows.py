"""One-at-a-time designs that come as plain rows."""

import numpy as np
import pytest
from scipy import stats

import corrsens as cs
from corrsens._methods.screening import gsa_module


def trajectories():
    inputs = cs.Inputs([stats.uniform()] * 3)
    return cs.plan_screening(inputs, 5, design="trajectory", levels=6, rng=0).points.copy()


def test_shifted_blocks_take_b_from_a_later_sobol_point_that_differs_in_every_input():
    points, expected = stats.qmc.Sobol(6, scramble=False).random(256), []
    later = iter(points[4:, 3:])
    for a in points[:40, :3]:
        b = next(b for b in later if (a != b).all())
        expected.append([a, *np.where(np.eye(3), b, a)])
    np.testing.assert_array_equal(gsa_module.shifted_radial_rows(40, 3), expected)


@pytest.mark.parametrize(("kind", "levels"), [("trajectory", 6), ("radial", None)])
def test_the_statistics_of_a_recognised_design_are_their_definitions(kind, levels):
    unit = trajectories() if levels else gsa_module.shifted_radial_rows(5, 3).reshape(-1, 3)
    x = 1 + unit * [2, 3, 4]
    y = np.sin(x[:, 0]) * x[:, 1] - x[:, 2] ** 2
    effects = [[], [], []]
    for row in np.flatnonzero(np.arange(20) % 4):
        before = row - 1 if levels else row // 4 * 4
        (i,) = np.flatnonzero(unit[row] - unit[before])
        effects[i].append((y[row] - y[before]) / (unit[row, i] - unit[before, i]))
    raw = np.array([np.mean(effects, 1), np.mean(np.abs(effects), 1), np.std(effects, 1)])
    design = gsa_module.recognize(unit, "rows")
    assert (design.kind, design.levels) == (kind, levels)
    np.testing.assert_allclose(
        gsa_module.statistics(design, y, x, "rows").T, [*raw, *raw * unit.std(axis=0) / y.std()]
    )


@pytest.mark.parametrize("shift", [-0.1, 0.1])
def test_rows_outside_the_unit_cube_are_refused(shift):
    with pytest.raises(cs.CorrsensError, match=r"outside \[0, 1\]"):
        gsa_module.recognize(trajectories() + shift, "rows")


@pytest.mark.parametrize(
    "block",
    [
        [[0, 0, 0], [1, 1, 0], [1, 1, 0], [1, 1, 1]],  # Each input moves once, but two together.
        [[0, 0, 0], [1, 0, 0], [0, 0, 0], [0, 0, 1]],  # One at a time, but the first twice.
    ],
)
def test_one_faulty_block_is_refused_by_its_rows(block):
    rows = trajectories()
    rows[8:12] = block
    with pytest.raises(cs.CorrsensError, match="rows 9 to 12 do not move each input once"):
        gsa_module.recognize(rows, "rows")
