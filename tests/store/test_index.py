"""Points are found by their exact bits, whatever their hashes do."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from corrsens._store import index
from corrsens._store.index import Index

tables = arrays(
    float, st.tuples(st.integers(1, 30), st.just(2)), elements=st.sampled_from([0.0, -0.0, 1, -1])
)


def assert_like_a_dictionary(points, others):
    first = {}
    for row, point in enumerate(points):
        first.setdefault(point.tobytes(), row)
    found = Index(points)
    assert found.first[found.slot].tolist() == [first[point.tobytes()] for point in points]
    rows, slots = found.find(others)
    expected = {n: first[p.tobytes()] for n, p in enumerate(others) if p.tobytes() in first}
    assert dict(zip(rows.tolist(), found.first[slots].tolist(), strict=True)) == expected


@given(tables, tables)
def test_an_index_finds_what_a_dictionary_of_bytes_finds(points, others):
    assert_like_a_dictionary(points, others)


@pytest.mark.parametrize("points", [[[1.0, 2.0]], [[1.0, 2.0], [1.0, 3.0], [1.0, 2.0]]])
def test_points_with_one_hash_stay_apart(points, monkeypatch):
    true = index._hashes
    monkeypatch.setattr(index, "_hashes", lambda bits, seed: true(bits, seed) * np.uint64(seed > 0))
    assert_like_a_dictionary(np.array(points), np.array([[1.0, 3.0], [5.0, 2.0], [1.0, 2.0]]))
