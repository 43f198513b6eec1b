"""Comparing a user's segmenter with ours: alignment, its columns, and how clusters were made."""

from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import skeletongraph as sg

X = pd.DataFrame({"x": np.repeat([0.0, 10, 20, 30], [8, 6, 4, 2]) + np.arange(20) % 2})
KNOTS = [[0.5], [10.5], [20.5], [30.5]]


def cut(labels, rows=X, knots=KNOTS, **options):
    return sg.build(rows, knots=knots, **options).segment(method=lambda graph, count: labels)


def axes():
    return Figure().subplots()


@pytest.mark.parametrize(
    ("mine", "theirs", "ids", "differs"),
    [
        ([2, 2, 1, 0], [0, 0, 1, 2], [0, 0, 1, 2], []),
        ([1, 0, 0, 0], [0, 0, 1, 1], [0, 1, 1, 1], [1]),
        ([0, 1, 2, 3], [0, 0, 1, 1], [0, 2, 1, 3], [1, 3]),
        ([0, 0, 0, 0], [1, 0, 2, 3], [1, 1, 1, 1], [1, 2, 3]),
        ([0, 0, -1, 1], [0, 0, 1, -1], [0, 0, -1, 2], [2, 3]),
        ([-1, -1, -1, -1], [0, 0, 1, -1], [-1, -1, -1, -1], [0, 1, 2]),
    ],
)
def test_like_clusters_get_like_ids(mine, theirs, ids, differs):
    aligned = cut(mine).align(cut(theirs))
    assert aligned.knot_labels.tolist() == ids
    assert np.flatnonzero(aligned.graph.nodes["differs"]).tolist() == differs


@pytest.mark.filterwarnings("ignore:Matched the rows")
def test_another_graph_is_matched_by_its_rows_and_their_weights():
    theirs = cut([0, 1], X[::-1], knots=[[5], [25]]).with_names(["low", "high"])
    mine = cut([1, 0, 0, 2]).with_names({0: "middle", 2: "top"})
    assert mine.align(theirs).summary()["name"].to_dict() == {0: "low", 1: "high", 2: "top"}
    heavy = cut([1, 0, 0, 2], sample_weight=np.repeat([1, 50], [18, 2])).align(theirs)
    assert heavy.knot_labels.tolist() == [0, 2, 2, 1]


@pytest.mark.parametrize("name", ["aligned.npz", "aligned.gexf"])
def test_the_marks_last_through_a_file_but_not_through_an_edit(name):
    theirs = cut([0, 0, 1, 1]).with_names(["low", "high"])
    cut([1, 0, 0, 0]).align(theirs).save(name)
    loaded = sg.load(name).segmentation
    assert loaded.align(theirs).graph.nodes["differs"].tolist() == [False, True, False, False]
    assert "knots that differ, in rings: 1" in [t.get_text() for t in loaded.plot(ax=axes()).texts]
    assert "differs" not in loaded.merge([0, 1]).graph.nodes


def test_stability_follows_the_new_ids():
    rows, _ = sg.datasets.make_mix_mickey(random_state=0)
    g = sg.build(rows, n_knots=60, random_state=0)
    mine = g.segment(3)
    theirs = g.segment(method=lambda graph, count: 2 - mine.knot_labels)
    for seg in (mine, g.segment(3).graph.refine(rows, [0]).segmentation):
        expected = seg.summary()["stability"].tolist()[::-1]
        assert seg.align(theirs).summary()["stability"].tolist() == pytest.approx(expected)


def test_a_frame_leaves_its_columns_on_the_graph():
    def hook(graph, n_clusters):
        return graph.nodes.assign(cluster=graph.knot_ids % 2, lasting=graph.knot_ids / 2)[::-1]

    g = sg.build(X, knots=KNOTS).with_node_data(is_anomaly=[True, False, False, False])
    g.segment(method=hook, exclude_anomalies=True).to_graphml("hook.graphml")
    nodes = sg.load("hook.graphml").nodes
    assert nodes["cluster"].tolist() == [-1, 1, 0, 1]
    np.testing.assert_array_equal(nodes["lasting"], [np.nan, 0.5, 1, 1.5])
    by_position = pd.DataFrame({"cluster": list("aab"), "peak": [7, 8, 9]})
    seg = g.subgraph([1, 2, 3]).segment(method=lambda graph, count: by_position)
    assert seg.graph.nodes["peak"].to_dict() == {1: 7, 2: 8, 3: 9}
    with pytest.raises(ValueError, match="needs the column 'cluster', but has 'peak'"):
        g.segment(method=lambda graph, count: by_position[["peak"]])


def peaks(graph, n_clusters):
    return pd.DataFrame({"cluster": [0, 0, 1, 1], "peak": [5, 6, 7, 8]})


def test_the_columns_of_a_hook_last_until_the_next_cut():
    sg.build(X, knots=KNOTS).segment(method=peaks).save("peaks.graphml")
    seg = sg.load("peaks.graphml").segmentation
    g = seg.graph
    for kept in (seg.merge([0, 1]), g.segment(method=peaks), g.segment(column="peak")):
        assert kept.graph.nodes["peak"].tolist() == [5, 6, 7, 8]
    for other in (g.segment(2), g.hierarchy().cut(3), g.levels()[0], seg.update(X[:15])):
        assert "peak" not in other.graph.nodes
    finer = g.refine(X, [0], factor=2).nodes["peak"]
    np.testing.assert_array_equal(finer, [6, 7, 8, np.nan, np.nan])


@pytest.mark.parametrize("name", ["density", "ld_volume", "mass", "tag"])
def test_a_hook_cannot_replace_a_column(name):
    g = sg.build(X, knots=KNOTS).with_node_data(tag="mine")
    with pytest.raises(ValueError, match=f"already has the column '{name}'"):
        g.segment(method=lambda graph, count: peaks(graph, count).rename(columns={"peak": name}))


def test_a_hook_may_name_its_clusters():
    def named(graph, n_clusters):
        return peaks(graph, n_clusters).assign(cluster_name=list("aabb"))

    g = cut([0, 0, 1, 1]).with_names(["low", "high"]).graph
    assert g.segment(method=named).summary()["name"].tolist() == ["a", "b"]


def test_the_marks_do_not_outlast_an_update():
    aligned = cut([1, 0, 0, 0]).align(cut([0, 0, 1, 1]))
    assert "differs" not in aligned.update(X[:15]).graph.nodes


def test_the_account_names_the_options_and_the_function_behind_a_partial():
    seg = sg.build(X, knots=KNOTS).segment(method=partial(peaks), min_cluster_size=7)
    assert seg.made_by == "The function peaks with min_cluster_size=7, given no count."


def test_a_segmentation_says_how_it_was_made():
    def halves(graph, n_clusters):
        return graph.knot_ids % 2

    g = sg.build(X, knots=KNOTS)
    g.segment(method=halves).move(0, to=None).save("model.npz")
    made_by = sg.load("model.npz").segmentation.made_by
    assert made_by == "The function halves, given no count. Edited or updated since."
    assert g.hierarchy("average").cut(2).made_by == "A cut of the hierarchy average on vd."

    rng = np.random.default_rng(0)
    apart = rng.normal(size=(600, 2)) + np.repeat([[0, 0], [40, 0]], 300, axis=0)
    cloud = rng.normal(size=(600, 10))
    # A ring around a disc, with a thin bridge between them.
    rings, _ = sg.datasets.make_ring(random_state=0)
    rings = np.vstack([rings, np.linspace([0, 0], [1, 0], 15)])
    for rows, drawn_by in [(apart, "gaps"), (cloud, "k-means"), (rings, "a tree")]:
        seg = sg.build(rows, random_state=0).segment(2)
        expected = (
            f"The default cut on ld, asked for 2 clusters. The borders were drawn by {drawn_by}."
        )
        assert seg.made_by == expected
    assert expected in seg._repr_html_()


def test_edges_take_the_colours_of_a_column():
    g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]])
    g = g.with_edge_data(load=[1.0, 3.0], kind=["$a$", "_b"])
    lines = g.plot(edge_color="load", ax=axes()).collections[0]
    assert list(map(to_hex, lines.get_colors())) == [
        to_hex(colormaps["plasma_r"](x)) for x in (0.0, 1.0)
    ]
    (legend,) = g.plot(edge_color="kind", ax=axes()).artists
    assert sorted(text.get_text() for text in legend.get_texts()) == ["$a$", "_b"]
    with pytest.raises(ValueError, match="edge column for edge_color"):
        g.plot(edge_color="radius", ax=axes())


def test_the_links_of_an_edge():
    # Each of the four rows has the three others as neighbours, so four links cross.
    rows = [[0, 0], [1, 1], [3, 0], [4, 1]]
    g = sg.build(rows, knots=[[0.5, 0.5], [3.5, 0.5]])
    ax = g.plot_edge(rows, 0, 1, links=True, ax=axes())
    assert ax.get_legend().texts[0].get_text() == "4 links across"
    assert ax.get_title().startswith(f"LD = {g.edges['ld'][0]:.3g} ")


def test_an_edge_without_links():
    rows = np.random.default_rng(0).normal(size=(200, 2)) + np.repeat([[0, 0], [50, 0]], 100, 0)
    ax = sg.build(rows, knots=[[0, 0], [50, 0]]).plot_edge(rows, 0, 1, links=True, ax=axes())
    assert ax.get_legend().texts[0].get_text() == "0 links across"
    ax.figure.savefig("links.png")


def test_the_links_of_a_subgraph_are_titled_by_the_weight_that_is_cut():
    rows = np.random.default_rng(0).normal(size=(200, 2))
    g = sg.build(rows, knots=[[-1, 0], [0, 0], [1, 0]]).subgraph([0, 1])
    title = g.plot_edge(rows, 0, 1, links=True, ax=axes()).get_title()
    assert title.startswith(f"LD = {g.edges['ld'][0]:.3g} ")


def test_a_network_has_no_rows_along_an_edge():
    ties = nx.to_numpy_array(nx.barbell_graph(5, 0))
    g = sg.from_network(ties, n_knots=2, random_state=0)
    with pytest.raises(ValueError, match="the graph is of a network"):
        g.plot_edge(ties, 0, 1, links=True)


def test_weak_edges_are_told_apart():
    g = sg.build([[0], [1], [3], [4], [9]], knots=[[0.5], [3.5], [9]]).with_edge_data(vd=[1.0, 64])
    weakest = g.plot(edge_color="vd", ax=axes()).collections[0].get_colors()[0]
    np.testing.assert_allclose(weakest[:3], colormaps["plasma_r"](0.25)[:3], atol=0.02)


def test_a_row_without_weight_is_not_typical():
    g = sg.build([[0], [1], [3], [4]], knots=[[0.5], [3.5]], sample_weight=[0, 1, 1, 0])
    g.to_graphml("texts.graphml", texts=["ant", "bee", "cat", "dog"])
    assert sg.load("texts.graphml").nodes["text"].tolist() == ["bee", "cat"]


@pytest.mark.parametrize("write", ["to_graphml", "to_gexf"])
def test_a_file_carries_a_typical_text_of_each_knot(write):
    texts = ["odd one", *["lost\ncard"] * 7, *["a loan"] * 6, None, "?", None, None, None, None]
    g = sg.build(X, knots=KNOTS)
    getattr(g, write)("texts.xml", texts=texts, label="text")
    assert sg.load("texts.xml").nodes["text"].fillna("").tolist() == [
        "lost card",
        "a loan",
        "?",
        "",
    ]
    assert "text" not in g.nodes
