import io
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import skeletongraph as sg

from ..helpers import assert_same_graph


def test_is_immutable_also_after_pickling(tiny):
    seg = tiny.segment(2)
    copy = pickle.loads(pickle.dumps(seg))
    assert_same_graph(seg.graph, copy.graph)
    for s in (seg, copy):
        for array in (s.graph.knots, s.graph.assignments, s.labels, s.knot_labels):
            with pytest.raises(ValueError, match="WRITEABLE"):
                array.flags.writeable = True
    nodes = tiny.nodes
    edges = tiny.edges
    nodes.iloc[0, 0] = 99
    edges.iloc[0, 2] = 99
    tiny.params["weights"].clear()
    tiny.adjacency("length").data[:] = 99
    assert (tiny.nodes.n_points[0], tiny.edges.length[0]) == (2, 3)
    assert list(tiny.params["weights"]) == ["vd", "fd", "td", "ld"]
    with pytest.raises(AttributeError):
        tiny.knots = None


def test_keeps_no_reference_to_its_input():
    knots = np.array([[0.0], [3.0]])
    flags = np.array([1, 2])
    g = sg.build([[0], [1], [3]], knots=knots).with_node_data(flag=flags)
    knots[0] = 7
    flags[0] = 7
    assert (g.knots[0, 0], g.nodes.flag[0]) == (0, 1)


def test_repr(tiny):
    assert "3 knots, 2 edges, 1 component, 0 isolates, for 5 rows x 1 column" in repr(tiny)


def test_columns_align_by_key(tiny):
    g = tiny.with_node_data(a=pd.Series([30, 10, 20], [2, 0, 1]), b={2: "z"}, c=True)
    assert g.nodes.a.tolist() == [10, 20, 30]
    assert g.nodes.b.isna().tolist() == [True, True, False]
    assert g.nodes.c.all()
    assert "a" not in tiny.nodes
    assert tiny.with_edge_data(w={(2, 1): 5, (0, 1): 4}).edges.w.tolist() == [4, 5]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"a": [1, 2]}, "'a' has 2 values, but the graph has 3 knots"),
        ({"mass": [1, 2, 3]}, "'mass' belongs to the graph"),
        ({"a": np.eye(3)}, "must be 1-D"),
        ({"a": [[1], [2], [3]]}, "one number"),
        ({"a": {"0": 1}}, "keys of 'a' are not knots"),
    ],
)
def test_bad_columns(tiny, columns, message):
    with pytest.raises(ValueError, match=message):
        tiny.with_node_data(**columns)


def test_members_and_assign(yinyang):
    X, _, g = yinyang
    assert_array_equal(g.assign(X), g.assignments)
    assert len(g.members(3)) == g.nodes.n_points[3]
    with pytest.raises(ValueError, match="no knot 57"):
        g.members(57)


def test_adjacency_keeps_zero_weights(tiny):
    A = tiny.with_edge_data(w=[0, 1e-9]).adjacency("w")
    assert A.nnz == 4
    assert A.toarray().tolist() == [[0, 0, 0], [0, 0, 1e-9], [0, 1e-9, 0]]
    with pytest.raises(ValueError, match="No numeric edge column 'ad'"):
        tiny.adjacency("ad")


def test_given_knots_stay_even_if_empty():
    g = sg.build([[0], [1]], knots=[[0.5], [50], [100]], weights=["vd", "fd", "td", "ad"])
    assert g.nodes.n_points.tolist() == [2, 0, 0]
    assert np.isfinite(g.edges).all(axis=None)


def test_other_libraries_can_write_our_graphs(tiny):
    g = tiny.segment(2).graph.with_node_data(note=["a\x01", None, "c"], v=[1.5, np.nan, 2])
    buffer = io.BytesIO()
    nx.write_graphml(g.to_networkx(), buffer)
    G = nx.parse_graphml(buffer.getvalue())
    assert G.edges["1", "2"]["is_cut"] is True
    assert G.edges["0", "1"]["weight"] == 4 / 15
    assert "v" not in G.nodes["1"]
    g.to_igraph().write_graphml("igraph.graphml")
    assert nx.read_graphml("igraph.graphml").number_of_edges() == 2


def test_accessors_for_segmenters_use_positions():
    X = [[0], [2], [6], [8], [18]]
    g = sg.build(X, knots=[[1], [7], [18]], standardize=True).subgraph([1, 2])
    assert g.knot_ids.tolist() == [1, 2]
    assert [end.tolist() for end in g.edge_ends] == [[0], [1]]
    assert g.edge_weights("n_witnesses").tolist() == [1.0]
    np.testing.assert_allclose(g.embedded_knots, (np.array([[7], [18]]) - np.mean(X)) / np.std(X))
    with pytest.raises(ValueError, match="'signed' is -1"):
        g.with_edge_data(signed=-1).edge_weights("signed")
