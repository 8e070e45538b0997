"""Redrawing a subset keeps the joint distribution, and what it is meant to keep of the point."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import ndtr
from support import random_correlation, seeds

import corrsens as cs
from corrsens._inputs.inputs import joint_of
from corrsens._methods.designs.transform import shared_pairs, shared_points

subsets = st.lists(st.integers(0, 3), min_size=1, max_size=3, unique=True).map(np.array)


@given(seeds, subsets, st.booleans())
def test_a_redrawn_point_has_the_moments_of_the_conditional_normal(seed, subset, others_follow):
    """The map is linear in the scores of a and b, so unit vectors give its moments exactly."""
    matrix = random_correlation(4, np.random.default_rng(seed))
    dependence = joint_of(cs.Inputs([stats.norm()] * 4, matrix)).dependence
    a, b = np.hsplit(ndtr(np.eye(8)), 2)
    old, new = dependence.draw(a), dependence.redraw(a, b, subset, others_follow=others_follow)
    given_ones = subset if others_follow else np.setdiff1d(range(4), subset)
    block = matrix[np.ix_(given_ones, given_ones)]
    explained = matrix[:, given_ones] @ np.linalg.solve(block, matrix[given_ones])
    np.testing.assert_allclose(new.T @ new, matrix, atol=1e-8)
    shared = matrix - explained if others_follow else explained
    np.testing.assert_allclose(old.T @ new, shared, atol=1e-8)


@given(seeds, st.lists(subsets, min_size=1, max_size=4), st.booleans())
def test_redrawing_many_subsets_is_redrawing_each(seed, many, is_correlated):
    rng = np.random.default_rng(seed)
    matrix = random_correlation(4, rng) if is_correlated else None
    dependence = joint_of(cs.Inputs([stats.expon()] * 4, matrix)).dependence
    a, b = rng.random((2, 5, 4))
    expected = [dependence.redraw(a, b, subset, others_follow=False) for subset in many]
    np.testing.assert_array_equal(dependence.redraw_each(a, b, many), expected)


@pytest.mark.parametrize("is_correlated", [False, True])
def test_the_radial_block_redraws_each_input_in_turn(is_correlated):
    rng = np.random.default_rng(0)
    matrix = random_correlation(3, rng) if is_correlated else None
    joint = joint_of(cs.Inputs([stats.gamma(2), stats.uniform(), stats.norm(3, 2)], matrix))
    a, b = rng.random((2, 5, 3))
    block = shared_points(joint, a, b)
    for pairs, others_follow in zip(shared_pairs(joint), (True, False), strict=True):
        for i in range(3):
            redrawn = joint.dependence.redraw(a, b, np.array([i]), others_follow=others_follow)
            np.testing.assert_allclose(block[:, pairs.after[i]], redrawn, rtol=1e-10)


def test_inputs_can_be_sent_to_another_process():
    inputs = cs.Inputs({"a": stats.gamma(2), "b": stats.norm()}, [[1, 0.5], [0.5, 1]])
    copy = pickle.loads(pickle.dumps(inputs))
    np.testing.assert_array_equal(cs.sample(copy, 4, rng=0), cs.sample(inputs, 4, rng=0))
