"""Wide sparse rows, which are measured in their knots' span."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.preprocessing import normalize

import skeletongraph as sg

from ...helpers import assert_same_graph, peak_bytes, same_partition

pytestmark = pytest.mark.filterwarnings("ignore:The graph has .* components")


def counts(topics, n_columns=2500, seed=0):
    """Draw texts with 12 of their topic's 30 words, and 3 of all words."""
    rng = np.random.default_rng(seed)
    own = 30 * topics[:, None] + rng.integers(30, size=(len(topics), 12))
    words = np.hstack([own, rng.integers(n_columns, size=(len(topics), 3))])
    starts = np.arange(0, words.size + 1, 15)
    # A word that comes twice has two entries.
    return sparse.csr_array((np.ones(words.size), words.ravel(), starts), (len(topics), n_columns))


TOPICS = np.arange(600) % 4
X = counts(TOPICS)


@pytest.mark.parametrize("options", [{}, {"metric": "cosine"}, {"transform": "log1p"}])
def test_the_graph_is_that_of_the_dense_rows_on_the_same_knots(options):
    options = options | {"weights": ["vd", "fd", "td", "ad"]}
    graph = sg.build(X, n_knots=20, random_state=0, **options)
    dense = sg.build(X.toarray(), knots=graph.knots, **options)
    assert_array_equal(graph.assignments, dense.assignments)
    assert_same_graph(graph, dense, rtol=1e-5)
    new = counts(np.arange(8), seed=1)
    for rows in (new, new.toarray()):
        assert_allclose(graph.anomaly_score(rows), dense.anomaly_score(new.toarray()), rtol=1e-6)
    assert graph.explain(new).round(6).equals(dense.explain(new).round(6))
    assert X.nnz == 600 * 15  # the caller's entries were not summed


def test_empty_columns_take_no_room_in_the_span_and_still_count_in_new_rows():
    empty = sparse.csr_array((600, 20_000))
    graph = sg.build(sparse.hstack([empty, X], format="csr"), n_knots=20, random_state=0)
    assert len(graph.space.span.axes) <= X.shape[1]
    assert_allclose(graph.knots[:, 20_000:], sg.build(X, n_knots=20, random_state=0).knots)
    new = counts(np.arange(8), n_columns=22_500, seed=1)
    distances = cdist(new.toarray(), graph.knots).min(axis=1)
    assert_allclose(graph.anomaly_score(new, method="knot"), distances)


@pytest.mark.parametrize("path", ["m.npz", "m.graphml"])
def test_topics_are_found_kept_and_followed(path):
    seg = sg.build(X, metric="cosine", random_state=0).segment(4)
    assert same_partition(seg.labels, TOPICS)
    seg.save(path)
    loaded = (sg.load if path.endswith("npz") else sg.read_graphml)(path)
    assert loaded.embedded_knots.shape[1] <= 101
    nearest = cdist(normalize(X.toarray()), loaded.knots).argmin(axis=1)
    assert_array_equal(loaded.assign(X), nearest)

    new = counts(np.full(60, 9), seed=1)
    assert (loaded.segmentation.predict(new, reject=True) == -1).all()
    labels = loaded.segmentation.update(sparse.vstack([X, new], format="csr")).labels
    assert_array_equal(labels, [*seg.labels, *[4] * 60])


def test_memory_follows_the_knots_and_not_the_rows():
    many = counts(np.arange(8000) % 4, n_columns=30_000)  # 1.9 GB if dense
    assert peak_bytes(lambda: sg.build(many, n_knots=20, random_state=0).segment(4)) < 200e6


@pytest.mark.parametrize(
    ("value", "options", "fault"),
    [
        (np.nan, {}, "NaN.* at row 7, column 5"),
        (-2, {"transform": "log1p"}, "at row 7, column 5, but log1p"),
        (0, {"metric": "cosine"}, "Row 7 of X is all zeros"),
    ],
)
def test_a_faulty_row_is_named(value, options, fault):
    faulty = X.toarray()
    faulty[7] = 0
    faulty[7, 5] = value
    with pytest.raises(ValueError, match=fault):
        sg.build(sparse.csr_array(faulty), **options)
    with pytest.raises(ValueError, match=fault):
        sg.build(X, n_knots=5, **options).assign(sparse.csr_array(faulty))


@pytest.mark.parametrize("n_rows", [1, 3])
def test_few_rows_or_no_entries(n_rows):
    assert sg.build(X[:n_rows], n_knots=n_rows).nodes["inertia"].sum() == pytest.approx(0, abs=1e-9)
    assert sg.build(sparse.csr_array((n_rows, 3000))).n_knots == 1
