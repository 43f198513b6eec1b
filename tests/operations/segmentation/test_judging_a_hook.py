"""Comparing a user's segmenter with ours: alignment, its columns, and how clusters were made."""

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


def test_a_segmentation_says_how_it_was_made():
    def halves(graph, n_clusters):
        return graph.knot_ids % 2

    g = sg.build(X, knots=KNOTS)
    g.segment(method=halves).move(0, to=None).save("model.npz")
    made_by = sg.load("model.npz").segmentation.made_by
    assert made_by == "The function halves, given no count. Edited since."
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
