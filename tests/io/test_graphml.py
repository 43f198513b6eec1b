import igraph
import networkx as nx
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import skeletongraph as sg

from ..helpers import assert_same_graph


def test_round_trip_is_exact(rich):
    X, g = rich
    g.to_graphml("g.graphml")
    back = sg.read_graphml("g.graphml")
    assert_same_graph(g, back)
    assert_array_equal(back.knots, g.knots)
    assert (back.params, back.feature_names) == (g.params, g.feature_names)
    assert_array_equal(back.assign(X), g.assignments)
    with pytest.raises(ValueError, match="nothing per row"):
        back.segment(2).labels  # noqa: B018


def test_networkx_and_igraph_read_it(rich):
    _, g = rich
    g.to_graphml("g.graphml")
    G = nx.read_graphml("g.graphml", node_type=int)
    assert [
        G.edges[e]["td"] for e in zip(g.edges.source, g.edges.target, strict=True)
    ] == g.edges.td.tolist()
    assert G.nodes[0]["text"] == '<b>&"é'
    assert '"format_version":5' in G.graph["skeletongraph"]
    H = igraph.Graph.Read_GraphML("g.graphml")
    assert H.vs["cluster"] == g.nodes.cluster.tolist()
    assert H.es["is_cut"] == g.edges.is_cut.tolist()
    assert_allclose(H.es["vd"], g.edges.vd, rtol=1e-15)


@pytest.mark.parametrize("knots", [[[1.0]], [[0.0], [1.0]]])
def test_graph_without_edges(knots):
    g = sg.build([[0], [1]], knots=knots, min_witnesses=5).segment(1).graph
    g.to_graphml("g.graphml")
    assert_same_graph(g, sg.read_graphml("g.graphml"))
