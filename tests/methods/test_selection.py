import itertools

import numpy as np
import pytest
from hypothesis import given
from scipy import stats
from scipy.spatial.distance import cdist
from support import seeds

import corrsens as cs
from corrsens._methods.screening.selection import distances

CUBE = cs.Inputs([stats.uniform()] * 4)


def trajectories(blocks, seed, **options):
    plan = cs.plan_screening(CUBE, blocks, design="trajectory", levels=8, rng=seed, **options)
    return list(plan.points.reshape(blocks, 5, 4))


def spread(chosen):
    return np.sqrt(sum(cdist(p, q).sum() ** 2 for p, q in itertools.combinations(chosen, 2)))


@given(seeds)
def test_the_exhaustive_search_finds_the_widest_subset(seed):
    widest = max(map(spread, itertools.combinations(trajectories(8, seed), 3)))
    assert spread(trajectories(3, seed, candidates=8, selection="exhaustive")) == pytest.approx(
        widest
    )


@given(seeds)
def test_elimination_drops_one_by_one_the_least_missed(seed):
    left = trajectories(10, seed)
    while len(left) > 4:
        left = max(itertools.combinations(left, len(left) - 1), key=spread)
    assert spread(trajectories(4, seed, candidates=10)) == pytest.approx(spread(left))


def test_distances_are_right_across_the_tiles_of_the_computation():
    rows = np.array(trajectories(230, 0))
    expected = cdist(*[rows.reshape(-1, 4)] * 2).reshape(230, 5, 230, 5).sum(axis=(1, 3))
    np.fill_diagonal(expected, 0)
    np.testing.assert_allclose(distances(rows, 8), expected, rtol=1e-6)


def test_a_search_that_would_not_finish_is_refused():
    with pytest.raises(cs.CorrsensError, match=r"about 10\^35 subsets.*elimination"):
        trajectories(20, 0, candidates=500, selection="exhaustive")


def test_distances_stay_exact_on_a_grid_too_fine_for_single_precision():
    rows = 1 - np.random.default_rng(0).integers(3, size=(3, 41, 40)) / 999
    expected = [[cdist(p, q).sum() for q in rows] for p in rows] * (1 - np.eye(3))
    np.testing.assert_allclose(distances(rows, 1000), expected, rtol=1e-9)


@pytest.mark.parametrize(("candidates", "k", "most"), [(10_001, 4, "10,000"), (2000, 100, "1,400")])
def test_too_many_candidates_are_refused(candidates, k, most):
    inputs = cs.Inputs([stats.uniform()] * k)
    with pytest.raises(cs.CorrsensError, match=f"at most {most} here"):
        cs.plan_screening(inputs, 4, design="trajectory", candidates=candidates)
