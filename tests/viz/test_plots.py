import subprocess
import sys
from itertools import combinations

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.colors import to_hex
from matplotlib.path import Path
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist
from sklearn.decomposition import PCA

import skeletongraph as sg

from ..helpers import AWKWARD_TEXT


def drawn(ax, kind):
    return [c for c in ax.collections if type(c) is kind]


def test_heavy_libraries_load_on_first_use():
    code = "import sys, skeletongraph; print({'matplotlib', 'plotly', 'dask'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_linear_layouts_place_rows_exactly(rich):
    X, g = rich
    assert_array_equal(g.layout(("mass", "x")), g.knots[:, [3, 0]])
    assert_array_equal(g.layout(("mass", "x"), X=X), X[["mass", "x"]])
    pca = PCA(2).fit(g.knots)
    assert_allclose(np.abs(g.layout("pca", X=X)), np.abs(pca.transform(X.to_numpy())))


def test_graph_layout_is_seeded_and_keeps_components_apart(yinyang):
    X, _, g = yinyang
    positions = g.layout("graph")
    component = g.components()
    assert_array_equal(positions, g.layout("graph"))
    boxes = [positions[component == c] for c in range(component.max() + 1)]
    assert len(boxes) > 2
    for a, b in combinations(boxes, 2):
        assert ((a.max(axis=0) < b.min(axis=0)) | (b.max(axis=0) < a.min(axis=0))).any()
    nearest = cdist(g.layout("graph", X=X), positions).argmin(axis=1)
    assert (component[nearest] == component[g.assignments]).mean() > 0.98


def test_auto_layout_avoids_pca_that_hides_structure():
    for make, pca in [(sg.datasets.make_yinyang, True), (sg.datasets.make_manifold_mixture, False)]:
        g = sg.build(make(n_features=20, random_state=0)[0], weights="vd", random_state=0)
        assert_array_equal(g.layout(), g.layout("pca" if pca else "map"))


def test_layout_hooks(tiny):
    g = tiny.subgraph([1, 2])
    assert_allclose(
        g.layout(lambda g: nx.circular_layout(g.to_networkx())), [[1, 0], [-1, 0]], atol=1e-6
    )
    assert np.isnan(g.layout([[0, 0], [1, 1]], X=[[0], [4]])).any(axis=1).tolist() == [True, False]
    for bad, message in [
        ({1: (0, 0)}, "no position for knot 2"),
        (np.zeros((3, 2)), r"shape \(2, 2\)"),
        ("umap", "Unknown layout"),
        ((0, "z"), "No feature 'z'"),
    ]:
        with pytest.raises(ValueError, match=message):
            g.layout(bad)


def test_plot_shows_the_data(yinyang):
    X, _, g = yinyang
    seg = g.segment(7)
    _, ax = plt.subplots()
    assert seg.plot(X, cells=True, weight="fd", ax=ax) is ax
    rows, knots = drawn(ax, PathCollection)
    assert_array_equal(rows.get_offsets(), X)
    assert_allclose(knots.get_sizes() / knots.get_sizes().sum(), g.nodes.mass)
    cut, kept = drawn(ax, LineCollection)
    edges = seg.graph.edges
    assert len(cut.get_segments()) == edges.is_cut.sum()
    assert cut.get_linestyle() != kept.get_linestyle()
    assert (np.diff(np.array(kept.get_linewidth())[edges.fd[~edges.is_cut].argsort()]) >= 0).all()
    for knot, cell in enumerate(drawn(ax, PolyCollection)[0].get_paths()):
        assert_array_equal(Path(cell.vertices).contains_points(X), g.assignments == knot)
    assert g.plot(color="radius").figure.axes[1].get_ylabel() == "radius"


def test_colours_are_the_same_everywhere(yinyang):
    seg = yinyang[2].segment(5)
    plotted = [to_hex(c) for c in drawn(seg.plot(), PathCollection)[0].get_facecolors()]
    seg.graph.to_graphml("g.graphml")
    nodes = nx.read_graphml("g.graphml").nodes.values()
    assert ["#{r:02x}{g:02x}{b:02x}".format(**node) for node in nodes] == plotted
    third = plotted[seg.knot_labels.tolist().index(2)]
    assert to_hex(drawn(seg.subgraph(2).plot(), PathCollection)[0].get_facecolors()[0]) == third
    assert f'color:{third}">&#9679;</span> 2' in seg._repr_html_()
    assert third in map(to_hex, seg.graph.hierarchy().plot(5).collections[0].get_colors())


def test_edge_plot_marks_fd_and_td(cloud):
    X, knots = cloud
    g = sg.build(X, knots=knots)
    a, b = g.edges.loc[5, ["source", "target"]].astype(int)
    face, tube = g.plot_edge(X, b, a).lines[:2]
    assert face.get_ydata()[face.get_markevery()] == pytest.approx(g.edges.fd[5])
    assert tube.get_ydata().min() == pytest.approx(g.edges.td[5])
    assert sum(bar.get_height() for bar in g.plot_cell_sizes().patches) == 14


def test_text_stays_text(rich):
    g = rich[1].with_node_data(**{"_$\\bad$": AWKWARD_TEXT * 2})
    ax = g.plot(color="_$\\bad$", layout=(2, 0))
    ax.figure.savefig("g.svg")
    assert {"$a_{$", "_x0041_", "bell\\x07\\x00"} < {t.get_text() for t in ax.get_legend().texts}
    assert "<b>&" not in g._repr_html_()
    assert "&lt;b&gt;&amp;" in g._repr_html_()


@pytest.mark.parametrize(("k", "d"), [(1, 1), (1, 5), (2, 2), (4, 5)])
def test_graphs_without_edges_print_plot_and_export(k, d):
    X = np.random.default_rng(0).random((k, d))
    seg = sg.build(X, knots=X, min_witnesses=9).segment(1)
    g = seg.graph
    assert "0 edges" in repr(g)
    assert "0 edges" in seg._repr_html_()
    for ax in (g.plot(X), g.plot(X, layout="graph"), g.hierarchy().plot(1), g.plot_cell_sizes()):
        ax.figure.canvas.draw()
    assert len(seg.plot_clusters(X).axes) == 1
    assert len(g.explore(X).layout.sliders[0].steps) == k
    g.to_gexf("g.gexf")
    assert len(nx.read_gexf("g.gexf")) == k
