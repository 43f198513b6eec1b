import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import spearmanr

import skeletongraph as sg

from ...helpers import assert_same_graph, same_partition


@pytest.fixture(scope="module")
def part(yinyang):
    """A subgraph, whose ids differ from its positions."""
    return yinyang[2].subgraph([knot for knot in range(57) if knot % 5])


def test_aggregate():
    g = sg.build(
        [[0], [1], [1], [3], [4]], knots=[[0.5], [3.5], [9]], sample_weight=[2, 1, 1, 1, 1]
    )
    nodes = g.aggregate(
        v=[1, 4, None, 5, 7], kind=pd.Categorical([7, 8, 7, 8, 8]), ok=[True] + [False] * 4
    ).nodes
    assert_allclose(nodes.v, [2, 6, np.nan])
    assert_allclose(nodes.kind, [7, 8, np.nan])
    assert_allclose(nodes[["kind_share", "kind=7", "kind=8"]][:2], [[0.75, 0.75, 0.25], [1, 0, 1]])
    assert_allclose(nodes.ok[:2], [0.5, 0])
    assert g.subgraph([1]).aggregate(t=list("aabcc")).nodes.t.tolist() == ["c"]
    with pytest.raises(ValueError, match="each of the 5 rows"):
        g.aggregate(v=[1, 2, 3])


def test_operations_chain_and_dropped_rows_get_minus_one(yinyang, part):
    X, _, g = yinyang
    small = part.prune(min_cell_size=50).prune(spanning_forest=True)
    kept = g.nodes.index[(g.nodes.index % 5 > 0) & (g.nodes.n_points >= 50)]
    assert_array_equal(small.nodes.index, kept)
    assert_array_equal(small.knots, g.knots[kept])
    assert_array_equal(small.assignments, np.where(np.isin(g.assignments, kept), g.assignments, -1))
    seg = small.segment(method=lambda graph, n: graph.components())
    assert_array_equal(seg.labels == -1, small.assignments == -1)
    assert_array_equal(seg.predict(X), seg.labels)
    seg.graph.to_graphml("small.graphml")
    assert_array_equal(
        sg.read_graphml("small.graphml").segment(column="cluster").predict(X), seg.labels
    )
    assert_same_graph(g.subgraph(g.nodes.index % 5 > 0), part)
    for knots, message in [([0], "no knot 0"), ([], "leaves no knot"), ([True], "has 1 values")]:
        with pytest.raises(ValueError, match=message):
            part.subgraph(knots)


def test_paths_and_forest_agree_with_networkx(part):
    G = part.to_networkx()
    ids = part.nodes.index.tolist()
    expected = nx.floyd_warshall_numpy(G, ids, weight="length")
    assert_allclose(part.geodesic_distances(), expected)
    far = ids[np.where(np.isfinite(expected[0]), expected[0], 0).argmax()]
    assert part.shortest_path(ids[0], far) == nx.shortest_path(G, ids[0], far, "length")
    with pytest.raises(ValueError, match="different components"):
        part.shortest_path(ids[0], ids[np.isinf(expected[0]).argmax()])
    forest = part.prune(spanning_forest=True)
    assert forest.edges.vd.sum() == pytest.approx(nx.maximum_spanning_tree(G).size("weight"))
    assert part.with_edge_data(vd=0).prune(spanning_forest=True).n_edges == forest.n_edges
    assert_array_equal(forest.components(), part.components())


def test_branches_of_a_lollipop_and_a_ring():
    square = np.array([[0, 0], [2, 0], [2, 2], [0, 2]])
    knots = np.vstack([square, [[-1, -1], [-3, -3]], square + 20, [[50, 50]]])
    pairs = [(0, 1), (1, 2), (2, 3), (0, 3), (0, 4), (4, 5), (6, 7), (7, 8), (8, 9), (6, 9)]
    g = sg.build([(knots[a] + knots[b]) / 2 for a, b in pairs], knots=knots)
    table = g.branches()
    assert table.kind.tolist() == ["cycle", "junction-tip", "cycle"]
    assert table.knots.tolist() == [(0, 1, 2, 3, 0), (0, 4, 5), (6, 7, 8, 9, 6)]
    assert_allclose(table.length, [8, 18**0.5, 8])
    shaped = g.with_shape()
    assert shaped.nodes.role[[0, 1, 5, 10]].tolist() == ["junction", "path", "tip", "isolate"]
    assert_allclose(shaped.edges.groupby("branch").length.sum(), table.length)
    assert g.subgraph([10]).branches().empty


@pytest.mark.parametrize("min_weight", [0, 0.01])
def test_projection_is_the_nearest_point_of_any_edge(cloud, min_weight):
    X, knots = cloud
    g = sg.build(X, knots=knots).prune(min_weight)
    found = g.project(X)
    a = knots[found.source]
    b = knots[found.target]
    step = (b - a) / np.maximum(np.linalg.norm(b - a, axis=1), 1e-9)[:, None]
    feet = a + step * found.position.to_numpy()[:, None]
    assert_allclose(np.linalg.norm(X - feet, axis=1), found.distance, atol=1e-9)
    t = np.linspace(0, 1, 400)[:, None, None]
    points = (t * knots[g.edges.source] + (1 - t) * knots[g.edges.target]).reshape(-1, 4)
    nearest = np.linalg.norm(X[:, None] - np.vstack([points, knots]), axis=2).min(axis=1)
    assert_allclose(found.distance, nearest, atol=1e-3)
    assert_allclose(g.anomaly_score(X, "edge"), found.distance)
    on_edge = found[found.edge >= 0]
    assert_array_equal(g.edges.target[on_edge.edge], on_edge.target)
    assert_array_equal(g.subgraph([0, 1]).project(X).source == -1, g.assignments > 1)


def test_geodesic_orders_rows_along_a_spiral():
    t = np.linspace(3, 15, 3000)
    X = np.column_stack([t * np.cos(t), t * np.sin(t)])
    X += np.random.default_rng(0).normal(0, 0.2, X.shape)
    g = sg.build(X, n_knots=60, random_state=0)
    assert spearmanr(g.project(X, origin=g.assignments[0]).geodesic, t)[0] > 0.999


def test_cluster_graph(yinyang):
    X, _, g = yinyang
    seg = g.segment(8, exclude_anomalies=True)
    top = seg.cluster_graph()
    assert top.nodes.n_points.tolist() == np.bincount(seg.labels + 1)[1:].tolist()
    assert seg.summary()["size"].loc[0:].tolist() == top.nodes.n_points.tolist()
    assert_array_equal(top.assignments, seg.labels)
    between = seg.graph.prune().subgraph(seg.knot_labels >= 0).edges.query("is_cut")
    assert top.edges.vd.sum() == pytest.approx(between.vd.sum())
    inertia = [((X[seg.labels == c] - top.knots[c]) ** 2).sum() for c in range(8)]
    assert_allclose(top.nodes.inertia, inertia, rtol=0.02)
    top.subgraph([1, 2]).to_graphml("top.graphml")
    expected = np.where(np.isin(seg.labels, [1, 2]), seg.labels, -1)
    assert_array_equal(sg.read_graphml("top.graphml").assign(X), expected)
    assert_array_equal(seg.subgraph(2).assignments >= 0, seg.labels == 2)


def louvain(graph, n_clusters):
    return nx.community.louvain_communities(graph.to_networkx(), seed=0)


def leiden(graph, n_clusters):
    return graph.to_igraph().community_leiden("modularity", weights="weight")


@pytest.mark.parametrize("hook", [louvain, leiden])
def test_other_libraries_as_hooks(yinyang, part, hook):
    for g in (yinyang[2], part):
        result = hook(g, None)
        seg = g.segment(method=lambda graph, n, result=result: result)
        if isinstance(result, igraph.VertexClustering):
            result = [set(g.nodes.index[members]) for members in result]
        found = [set(knots) for knots in seg.graph.nodes.groupby("cluster").groups.values()]
        assert found == result
        assert_array_equal(seg.predict(yinyang[0]), seg.labels)
        assert g.segment(method=hook).n_clusters >= 5


@pytest.mark.parametrize(
    ("result", "message"),
    [
        ([0, 1], "2 values, but the graph has 3 knots"),
        ([{0, 1}, {1, 2}], "overlap: knot 1"),
        ([{0}, {1}], "no label to knot 2"),
        ([{0, 1}, {2, 7}], "no knot 7"),
        (None, "must return a label per knot"),
    ],
)
def test_bad_hook_results(tiny, result, message):
    with pytest.raises(ValueError, match=message):
        tiny.segment(method=lambda graph, n: result)


def test_a_column_can_be_the_segmentation(tiny):
    seg = tiny.with_node_data(group=["b", None, "a"]).segment(column="group")
    assert seg.labels.tolist() == [1, 1, -1, -1, 0]
    assert same_partition(tiny.segment(method=lambda g, n: ["x", "y", "x"]).knot_labels, [0, 1, 0])
