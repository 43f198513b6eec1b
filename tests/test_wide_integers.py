"""Products of indices that pass 32 bits, which is the size of NumPy 1's integer on Windows."""

import numpy as np

from skeletongraph.building.edges.links import _pairs
from skeletongraph.operations.segmentation.affinity import pool_edges


def test_edges_between_high_knots():
    source = np.array([99_998, 99_999, 0], np.int32)
    target = np.array([99_999, 99_998, 1], np.int32)
    pooled = pool_edges(source, target, np.array([1.0, 2.0, 4.0]))
    assert [each.tolist() for each in pooled] == [[0, 99_998], [1, 99_999], [4, 3]]


def test_links_among_many_rows():
    partners = np.arange(100_000, dtype=np.int32)[:, None] ^ 1  # 0 with 1, 2 with 3, and so on
    pairs = _pairs(partners, np.ones(partners.shape))
    assert pairs.source.tolist() == list(range(0, 100_000, 2))
    assert pairs.target.tolist() == list(range(1, 100_000, 2))
