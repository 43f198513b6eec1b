"""The neighbour map, and the names on it."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.text import Annotation
from numpy.testing import assert_allclose
from sklearn.datasets import load_digits, make_blobs
from sklearn.manifold import trustworthiness
from sklearn.neighbors import NearestNeighbors

import skeletongraph as sg


def test_the_map_keeps_neighbours_and_places_new_rows_alike():
    X = load_digits().data
    g = sg.build(X, weights="vd", random_state=0)
    places = g.layout(X=X)
    assert trustworthiness(X, places, n_neighbors=10) > 0.98
    assert_allclose(g.layout(X=X[:7]), places[:7], atol=1e-3)


@pytest.mark.parametrize("n_knots", [30, 60, 150])
def test_a_knot_that_is_near_all_others_is_not_thrown_off_the_map(n_knots):
    # In many dimensions, the centre is every other knot's nearest, as a vague text is.
    knots = np.random.default_rng(0).normal(size=(n_knots, 100))
    knots[0] = 0
    graph = sg.build(np.repeat(knots, 2, axis=0), knots=knots, weights="vd")
    for seed in range(5):
        places = graph.layout("map", random_state=seed)
        radii = np.linalg.norm(places - np.median(places, axis=0), axis=1)
        assert radii[0] < np.median(radii)
        assert radii.max() < 3 * np.median(radii)


def test_small_tight_clusters_stay_together_on_the_map():
    knots, blob = make_blobs(300, 30, centers=30, random_state=0)
    graph = sg.build(np.repeat(knots, 2, axis=0), knots=knots, weights="vd")
    places = graph.layout("map")
    nearest = NearestNeighbors(n_neighbors=3).fit(places).kneighbors(return_distance=False)
    assert np.mean(blob[nearest] == blob[:, None]) > 0.95


def test_names_do_not_overlap_and_the_plot_says_how_many_fit(corpus):
    X, _, _, g = corpus
    seg = g.segment(60).with_names([f"$a_{{$ long name for cluster {c}" for c in range(60)])
    ax = seg.plot(X)
    ax.figure.set_size_inches(5, 5)
    ax.figure.savefig("map.png")
    shown = [t for t in ax.texts if isinstance(t, Annotation) and t.get_visible()]
    assert shown[0].get_text().endswith("cluster 0")
    assert not any(
        a.get_window_extent().overlaps(b.get_window_extent()) for a, b in combinations(shown, 2)
    )
    assert f"Names of {len(shown)} of the 60 clusters fit" in [t.get_text() for t in ax.texts]
    drawn = sum(len(c.get_segments()) for c in ax.collections if isinstance(c, LineCollection))
    assert 0 < drawn < g.n_edges


def test_an_embeddings_columns_describe_nothing():
    X = np.random.default_rng(0).normal(size=(200, 100))
    X[:100] += 2 * np.random.default_rng(1).choice([-1, 1], 100)
    assert "(all: " not in sg.build(X, random_state=0).segment(2)._repr_html_()
    assert "(all: " in sg.build(X[:, :8], random_state=0).segment(2)._repr_html_()
