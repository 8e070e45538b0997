import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.stats import qmc
from support import seeds

import corrsens as cs
from corrsens._methods.designs import blocks as design
from corrsens._methods.designs.samples import EXTENSIBLE, SAMPLERS, unit_sample
from corrsens._methods.plan import require_within_limits

CUBE = cs.Inputs([stats.uniform()] * 3)


def test_the_single_stream_is_the_van_der_corput_sequence_in_gray_code_order():
    drawn = design.radial_single_stream(20, 3)
    gray = [n ^ (n >> 1) for n in range(1, 121)]
    stream = [int(f"{code:08b}"[::-1], 2) / 256 for code in gray]
    assert stream[:6] == [0.5, 0.75, 0.25, 0.375, 0.875, 0.625]
    assert np.hstack([drawn["a"], drawn["b"]]).ravel().tolist() == stream


@given(seed=seeds, k=st.integers(1, 6), half=st.integers(1, 12), shuffle=st.booleans())
def test_a_trajectory_moves_each_input_once_by_delta(seed, k, half, shuffle):
    levels = 2 * half
    drawn = design.trajectories(
        5, np.arange(k), levels, np.random.default_rng(seed), shuffle=shuffle
    )
    rows = design.trajectory_rows(**drawn)
    moves = np.diff(rows, axis=1)
    assert ((moves != 0).sum(axis=1) == 1).all()
    assert ((moves != 0).sum(axis=2) == 1).all()
    np.testing.assert_allclose(np.abs(moves.sum(axis=1)), levels / (2 * (levels - 1)))
    assert np.isin(rows, np.arange(levels) / (levels - 1)).all()
    for key, array in design.from_rows(rows).items():
        np.testing.assert_array_equal(array, drawn[key])


def test_all_levels_directions_and_orders_are_equally_likely():
    drawn = design.trajectories(6000, np.arange(3), 6, np.random.default_rng(0), shuffle=True)
    for outcomes in (drawn["a"][:, :1], drawn["turn"]):
        counts = np.unique(outcomes, axis=0, return_counts=True)[1]
        assert len(counts) == 6
        assert stats.chisquare(counts).pvalue > 1e-4


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_samples_are_uniform_inside_the_cube_and_repeatable(sampler):
    x = cs.sample(CUBE, 128, sampler=sampler, rng=0)
    assert x.shape == (128, 3)
    assert ((x > 0) & (x < 1)).all()
    assert stats.kstest(x.ravel(), "uniform").pvalue > 1e-4
    np.testing.assert_array_equal(x, cs.sample(CUBE, 128, sampler=sampler, rng=0))
    assert (x == cs.sample(CUBE, 128, sampler=sampler, rng=1)).all() == (sampler == "sobol_plain")
    assert (x[:50] == cs.sample(CUBE, 50, sampler=sampler, rng=0)).all() == (sampler in EXTENSIBLE)


def test_latin_hypercubes_fill_each_stratum_and_optimising_spreads_them():
    plain, optimized = (cs.sample(CUBE, 40, sampler=s, rng=0) for s in ("lhs", "lhs_optimized"))
    for x in (plain, optimized):
        assert (np.arange(40) == np.sort(np.floor(40 * x), axis=0).T).all()
    assert qmc.discrepancy(optimized) < qmc.discrepancy(plain)


def test_a_random_shift_moves_all_sobol_points_alike():
    x = cs.sample(CUBE, 16, sampler="sobol_shifted", rng=0)
    np.testing.assert_allclose((x - x[0]) % 1, qmc.Sobol(3, scramble=False).random(16), atol=1e-12)


def test_random_points_are_the_midpoints_of_cells_so_that_none_is_on_the_boundary():
    cells = np.random.default_rng(0).integers(2**52, size=(50, 3))
    drawn = unit_sample("random", 50, 3, np.random.default_rng(0))
    np.testing.assert_array_equal(drawn * 2**53, 2 * cells + 1)


def test_a_design_too_large_for_memory_is_refused_though_its_runs_and_inputs_are_not_too_many():
    with pytest.raises(cs.CorrsensError, match=r"74\.5 GiB of points"):
        require_within_limits(10**7, 1000)
