"""The edges that a map hides."""

import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import LineCollection

import skeletongraph as sg
from skeletongraph.viz.long_edges import edges_to_draw

# A square with the sides 0-1, 0-3, 1-2 and 2-3, and a row on each that joins its ends.
CORNERS = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
SIDES = np.array([[0.4, 0], [0, 0.4], [1, 0.4], [0.4, 1]])


@pytest.mark.parametrize(
    ("lengths", "clusters", "drawn"),
    [
        ([1, 9, 1, 1], None, [1, 0, 1, 1]),  # the other way round is short
        ([1, 9, 8, 1], None, [1, 0, 1, 1]),  # the shorter of two joins the halves
        ([6, 7, 9, 8], None, [1, 1, 0, 1]),
        ([0, 9, 9, 0], None, [1, 1, 0, 1]),
        ([1, 9, 1, 1], [0, 1, 1, 0], [1, 1, 1, 1]),  # it holds cluster 0 together
        ([1, 9, 1, 1], [0, 1, 1, 2], [1, 1, 1, 1]),  # it alone joins clusters 0 and 2
        ([1, 9, 1, 1], ["a", "a", None, None], [1, 0, 1, 1]),
    ],
)
def test_long_edges_are_drawn_if_they_join_parts(lengths, clusters, drawn):
    g = sg.build(SIDES, knots=CORNERS, weights="vd")
    assert g.edges[["source", "target"]].to_numpy().tolist() == [[0, 1], [0, 3], [1, 2], [2, 3]]
    if clusters:
        g = g.with_node_data(cluster=clusters)
    assert edges_to_draw(g, np.array(lengths), reach=2).tolist() == drawn


def test_many_clusters_stay_connected_without_a_hairball():
    X = np.random.default_rng(0).normal(size=(2000, 8))
    g = sg.build(X, n_knots=100, weights="vd", random_state=0).with_node_data(cluster=range(100))
    ends = g.edges[["source", "target"]].to_numpy()
    drawn = edges_to_draw(g, g.edges.length.to_numpy(), reach=0)
    assert nx.is_tree(nx.Graph(ends[drawn].tolist()))
    assert drawn.sum() == 99


def test_a_map_says_how_many_edges_it_hides(corpus):
    seg = corpus[3].segment(12)
    ax = seg.plot(layout="map")
    lines = [each for each in ax.collections if isinstance(each, LineCollection)]
    segments = [segment for each in lines for segment in each.get_segments()]
    drawn = nx.Graph([(tuple(start), tuple(end)) for start, end in segments])
    drawn.add_nodes_from(map(tuple, seg.graph.layout("map")))
    whole = seg.graph.to_networkx()
    assert nx.number_connected_components(drawn) == nx.number_connected_components(whole)
    n_edges = whole.number_of_edges()
    note = f"{n_edges - len(segments)} of {n_edges} edges hidden as too long"
    assert [text.get_text() for text in ax.texts] == [note]
    assert seg.plot_clusters(layout="map").get_supxlabel() == note
    assert not seg.plot(layout="pca").texts
