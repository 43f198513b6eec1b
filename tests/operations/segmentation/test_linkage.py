from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.cluster.hierarchy import is_valid_linkage

import skeletongraph as sg

from ...helpers import same_partition

# Lance and Williams' updates, as R's hclust applies them: d(a + b, c) from the three distances.
UPDATES = {
    "single": lambda ac, bc, ab, a, b, c: min(ac, bc),
    "complete": lambda ac, bc, ab, a, b, c: max(ac, bc),
    "average": lambda ac, bc, ab, a, b, c: (a * ac + b * bc) / (a + b),
    "mcquitty": lambda ac, bc, ab, a, b, c: (ac + bc) / 2,
    "median": lambda ac, bc, ab, a, b, c: (ac + bc) / 2 - ab / 4,
    "centroid": lambda ac, bc, ab, a, b, c: (a * ac + b * bc - a * b * ab / (a + b)) / (a + b),
    "ward": lambda ac, bc, ab, a, b, c: ((a + c) * ac + (b + c) * bc - c * ab) / (a + b + c),
}
METHODS = [*UPDATES, "minimax"]


def literal_merges(D, method):
    """Yield the height of each merge and the labels after it."""
    groups = [(i,) for i in range(len(D))]
    d = {frozenset((a, b)): D[a[0], b[0]] for a, b in combinations(groups, 2)}
    while len(groups) > 1:
        a, b = min(combinations(groups, 2), key=lambda pair: d[frozenset(pair)])
        height = d[frozenset((a, b))]
        groups = [c for c in groups if c not in (a, b)]
        for c in groups:
            if method == "minimax":
                value = D[np.ix_(a + b + c, a + b + c)].max(axis=1).min()
            else:
                distances = d[frozenset((a, c))], d[frozenset((b, c))], height
                value = UPDATES[method](*distances, len(a), len(b), len(c))
            d[frozenset((a + b, c))] = value
        groups.append(a + b)
        yield height, [next(i for i, c in enumerate(groups) if j in c) for j in range(len(D))]


@pytest.mark.parametrize("method", METHODS)
def test_against_literal_agglomeration(method):
    rng = np.random.default_rng(0)
    g = sg.build(rng.normal(size=(2000, 12)), n_knots=12, weights=[], random_state=0)
    assert g.n_edges == 66  # every pair, so that nothing ties
    g = g.with_edge_data(w=rng.random(66))
    D = g.edges.w.max() - g.adjacency("w").toarray()
    np.fill_diagonal(D, 0)
    tree = g.hierarchy(method, "w")
    assert is_valid_linkage(tree.linkage)
    heights, partitions = zip(*literal_merges(D, method), strict=True)
    assert_allclose(tree.linkage[:, 2], heights, atol=1e-12)
    for count, labels in zip(range(11, 0, -1), partitions, strict=True):
        assert same_partition(tree.cut(count).knot_labels, labels)


@pytest.mark.parametrize("method", METHODS)
def test_every_cut_gives_exactly_its_count(cloud, method):
    X, knots = cloud
    tree = sg.build(X, knots=knots).hierarchy(method)
    assert [tree.cut(s).n_clusters for s in range(1, 15)] == list(range(1, 15))


@pytest.fixture
def islands():
    """Four components of two knots each, at 0, 10, 100 and 130."""
    X = (np.array([0, 10, 100, 130])[:, None] + [0, 1]).reshape(-1, 1)
    return sg.build(X, knots=X)


@pytest.mark.parametrize("method", METHODS)
def test_nearest_components_are_joined(islands, method):
    for count, expected in [(3, [0, 0, 1, 2]), (2, [0, 0, 1, 1])]:
        with pytest.warns(UserWarning, match=f"4 components, more than the {count} clusters"):
            assert same_partition(
                islands.segment(count, method=method).labels, np.repeat(expected, 2)
            )


def test_threshold_keeps_edges_at_or_above_it(tiny):
    g = tiny.with_edge_data(w=[0.7, 0.1])
    cuts = [g.segment(method="single", weight="w", threshold=t) for t in (0.1, 0.11, 0.7, 0.71)]
    assert [cut.n_clusters for cut in cuts] == [1, 2, 2, 3]
    with pytest.raises(ValueError, match="not both"):
        g.hierarchy().cut(2, threshold=0.1)


@pytest.mark.parametrize("method", ["single", "average"])
def test_tiny_and_zero_weights_are_still_edges(method):
    X = [[0], [5], [11], [18]]
    g = sg.build(X, knots=X).with_edge_data(w=[0, 1e-30, 1])
    assert g.segment(2, method=method, weight="w").labels.tolist() == [1, 0, 0, 0]


def test_bad_requests(tiny):
    with pytest.raises(ValueError, match="n_clusters=4 is more than the graph's 3 knots"):
        tiny.segment(4)
    with pytest.raises(ValueError, match="Unknown method 'best'"):
        tiny.segment(2, method="best")
    with pytest.raises(ValueError, match=r"'w' is -1\.0 on edge 1"):
        tiny.with_edge_data(w=[1, -1]).segment(2, weight="w")
