"""Our files as Gephi Lite's renderer draws them."""

import json

import numpy as np
import pytest
from sklearn.datasets import load_digits

import skeletongraph as sg
from skeletongraph.viz.layouts import make_view

from ..helpers import assert_same_graph, require
from ..lite import GRAPHOLOGY, draw, run_node

FAINT = ("rgb(240,240,240)", "#f0f0f0")
RNG = np.random.default_rng(0)
CASES = {
    "small": (np.array([[0.0, 0], [1, 0], [3, 1], [4, 1], [9, 5]]), 3),
    "large": (sg.datasets.make_mix_mickey(10_000, random_state=0)[0], 1000),
    "wide": (load_digits().data, "auto"),
    "flat": (RNG.random((600, 1)), 20),
}


@pytest.mark.parametrize("suffix", ["graphml", "gexf"])
@pytest.mark.parametrize("case", CASES)
def test_edges_show_and_cut_ones_stand_out(browser, case, suffix):
    require((GRAPHOLOGY / "node_modules").is_dir(), "npm, to install tests/graphology")
    X, k = CASES[case]
    g = (
        sg.build(X, n_knots=k, weights=("vd", "ld"), random_state=0)
        .segment(min(len(X) // 2, 6))
        .graph
    )
    getattr(g, f"to_{suffix}")(f"g.{suffix}")
    picture, nodes, widths = draw(browser, f"g.{suffix}")
    assert np.median(widths) >= 0.5
    assert widths.max() <= 25

    # Look around the middle of each edge, where no knot covers it.
    middles = nodes[np.transpose(g.edge_ends), :2].mean(axis=1)
    clear = (np.linalg.norm(middles[:, None] - nodes[:, :2], axis=2) > nodes[:, 2] + 2.5).all(
        axis=1
    )
    clear &= make_view(g, "auto").helpful_edges(g)  # a map's long edges are faint
    around = np.array([picture[y - 1 : y + 2, x - 1 : x + 2] for x, y in middles.astype(int)], int)
    inked = (around.min(axis=(1, 2, 3)) < 235)[clear]
    red = ((around[..., 0] - around[..., 1]).max(axis=(1, 2)) > 30)[clear]
    is_cut = g.edges.is_cut.to_numpy()[clear]
    assert inked.mean() > 0.98
    assert red[is_cut].mean() > 0.9
    assert red[~is_cut].mean() < 0.2


@pytest.mark.parametrize("suffix", ["graphml", "gexf"])
def test_faint_edges_cut_no_stripes_through_the_others(browser, suffix):
    require((GRAPHOLOGY / "node_modules").is_dir(), "npm, to install tests/graphology")
    g = sg.build(np.random.default_rng(0).normal(size=(3000, 8)), n_knots=150, random_state=0)
    getattr(g, f"to_{suffix}")(f"g.{suffix}", layout="map")
    assert_same_graph(g, getattr(sg, f"read_{suffix}")(f"g.{suffix}"))
    picture, nodes, widths = draw(browser, f"g.{suffix}")
    edges = json.loads(run_node("parse.js", f"g.{suffix}"))["edges"]
    is_faint = np.array([edge["attributes"]["color"] in FAINT for edge in edges])
    assert is_faint.sum() > 100

    # Follow the middle line of each edge that is wide enough to have its full colour there.
    ends = np.array([[int(edge["source"]), int(edge["target"])] for edge in edges])
    starts, stops = nodes[ends[~is_faint & (widths > 3)].T, :2]
    x, y = np.linspace(starts, stops, 30).reshape(-1, 2).astype(int).T
    assert len(x) > 1000
    assert picture[y, x].min(axis=1).max() < 200
