"""The choice of a sparse expansion's terms, against least squares done the slow way."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from support import seeds

from corrsens._methods.surrogates.chaos import _amplification, _pursue
from corrsens._methods.surrogates.polynomials import candidates


def squared_error(columns, y, left_out=None):
    """Of a fit with a constant: over all rows, or at the one row that it was not shown."""
    matrix = np.vstack([np.ones(len(y)), columns]).T
    shown = np.arange(len(y)) != left_out
    residuals = y - matrix @ np.linalg.lstsq(matrix[shown], y[shown])[0]
    return residuals @ residuals if left_out is None else residuals[left_out] ** 2


def correction(columns):
    """Chapelle et al. (2002): n / (n - m) · (1 + trace of the inverse Gram matrix)."""
    m, n = columns.shape
    return n / (n - m) * (1 + np.trace(np.linalg.inv(columns @ columns.T)))


def test_the_correction_is_chapelles_for_each_number_of_terms():
    columns = np.random.default_rng(0).normal(size=(5, 12))
    expected = [correction(columns[:m]) for m in range(1, 6)]
    np.testing.assert_allclose(_amplification(np.linalg.qr(columns.T, "r"), 12), expected)


def test_the_correction_of_overlapping_terms_is_that_of_their_orthonormal_span():
    rng = np.random.default_rng(0)
    columns, mix = rng.normal(size=(5, 12)), np.tril(rng.normal(size=(5, 5)))
    at_probes = np.linalg.qr(rng.normal(size=(100, 5)))[0].T * 10
    found = _amplification(np.linalg.qr((mix @ columns).T, "r"), 12, mix @ at_probes)
    np.testing.assert_allclose(found, [correction(columns[:m]) for m in range(1, 6)])


@given(seeds)
def test_the_terms_are_those_of_forward_selection(seed):
    rng, n, count = np.random.default_rng(seed), 16, 8
    basis = rng.normal(size=(count, n))
    y = 0.6 ** np.arange(count) @ basis + rng.normal(5, 0.2, n)
    order, sums = [], [squared_error(basis[:0], y)]
    while len(order) < count:
        left = {i: squared_error(basis[[*order, i]], y) for i in range(count) if i not in order}
        order.append(min(left, key=left.get))
        sums.append(left[order[-1]])
    # A term must pay 2·log(candidates + 1) for its gain in log error times degrees of freedom.
    balance = (n - 2 - np.arange(count)) * np.diff(np.log(sums)) + 2 * np.log(count + 1)
    most = np.argmin([0, *np.cumsum(balance)])
    centred = basis - basis.mean(axis=1, keepdims=True)
    errors = [
        sum(squared_error(basis[order[:m]], y, row) for row in range(n))
        * correction(centred[order[:m]])
        / sums[0]
        for m in range(most + 1)
    ]
    size = np.argmin(errors)
    chosen, gains, error = _pursue(basis, y)
    assert chosen.tolist() == order[:size]
    np.testing.assert_allclose(gains, -np.diff(sums)[:size])
    assert error == pytest.approx(errors[size])


def test_within_the_budget_all_terms_are_candidates():
    terms = candidates(3, np.zeros((0, 4), int), np.zeros(4), budget=35)
    every = [term for term in itertools.product(range(4), repeat=4) if sum(term) <= 3]
    assert sorted(map(tuple, terms.tolist())) == every


def test_beyond_the_budget_the_likeliest_terms_are_kept():
    unit = np.eye(12, dtype=int)
    active = unit[[0]] + unit[1] + unit[2]
    terms = candidates(6, active, np.arange(12.0), budget=400)
    assert len(terms) <= 400
    likely = [
        unit[3] + unit[4],  # Of a low degree.
        6 * unit[5],  # An input's own power.
        3 * unit[10] + 3 * unit[11],  # Among the most important inputs.
        active[0] + 2 * unit[7],  # Beside an active term.
    ]
    assert {tuple(term) for term in likely} <= {tuple(term) for term in terms}
