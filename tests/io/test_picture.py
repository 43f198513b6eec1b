"""Our files as Gephi Lite's renderer draws them."""

import numpy as np
import pytest
from sklearn.datasets import load_digits

import skeletongraph as sg
from skeletongraph.viz.layouts import make_view

from ..helpers import require
from ..lite import GRAPHOLOGY, draw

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
