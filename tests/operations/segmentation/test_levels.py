"""Nested levels, and data with many clusters."""

from itertools import pairwise, product

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.datasets import load_digits, make_blobs
from sklearn.metrics import adjusted_rand_score as ari
from sklearn.preprocessing import normalize

import skeletongraph as sg
from skeletongraph.cli import main

from ...helpers import same_partition


def build(X, seed=0):
    return sg.build(X, weights=("vd", "ld"), random_state=seed)


def groups_of_blobs(spacing, seed=0):
    """Four groups of four blobs, of uneven sizes."""
    corners = np.array(list(product((0, 1), repeat=2)))
    centres = (6 * spacing * corners[:, None] + spacing * corners).reshape(-1, 2)
    sizes = np.random.default_rng(seed).integers(100, 400, 16)
    return make_blobs(sizes, centers=centres, random_state=seed)


@pytest.mark.parametrize("seed", range(4))
def test_levels_nest_and_hold_the_chosen_one(seed):
    rng = np.random.default_rng(seed)
    X = (
        load_digits().data
        if seed % 2
        else rng.standard_t(3, (900, 4)) + rng.integers(3, size=(900, 4)) * 4
    )
    g = build(X, seed)
    levels = g.levels()
    assert 2 <= len(levels) <= 5
    assert sum(np.array_equal(level.labels, g.segment().labels) for level in levels) == 1
    assert_array_equal(g.segment(g.segment().n_clusters).labels, g.segment().labels)
    for coarse, fine in pairwise(levels):
        assert coarse.n_clusters < fine.n_clusters
        assert pd.Series(coarse.labels).groupby(fine.labels).nunique().max() == 1


@pytest.mark.parametrize(("spacing", "seed"), list(product((6, 12, 40), range(2))))
def test_groups_of_clusters_are_a_level_however_wide_the_gaps(spacing, seed):
    X, y = groups_of_blobs(spacing, seed)
    g = build(X, seed)
    for truth in (y // 4, y):
        assert max(ari(truth, level.labels) for level in g.levels()) > 0.97


def test_one_cloud_still_has_its_best_division():
    X = np.random.default_rng(0).normal(0, [3, 1, 1], (1000, 3))
    whole, divided, *_ = build(X).levels()
    assert whole.n_clusters == 1 < divided.n_clusters


@pytest.mark.parametrize("seed", range(3))
def test_a_large_cloud_beside_a_small_one_stays_whole(seed):
    X = np.random.default_rng(seed).normal(size=(3000, 10))
    X[:200, 0] += 6
    assert build(X, seed).segment().n_clusters == 2


def test_a_few_far_rows_do_not_take_the_place_of_a_cluster():
    centres = [[0, 0], [12, 0], [0, 12], [90, 0], [0, -200]]
    X, y = make_blobs([300, 300, 300, 15, 15], centers=centres, random_state=0)
    assert same_partition(build(X).segment(3).labels[y < 3], y[y < 3])


@pytest.mark.parametrize("container", ["array", "memory map", "dask"])
def test_knots_and_counts_grow_with_the_clusters(container):
    X, y = make_blobs(30_000, 8, centers=700, center_box=(0, 60), random_state=0)
    np.save("X.npy", X)
    inputs = {"array": X, "memory map": np.load("X.npy", "r"), "dask": da.from_array(X, 8000)}
    seg = build(inputs[container]).segment()
    assert ari(y, np.asarray(seg.labels)) > 0.98
    assert 680 < seg.n_clusters < 720


def test_many_topics_under_few_themes_are_not_taken_for_noise():
    rng = np.random.default_rng(0)
    centres = rng.normal(size=(4, 200)).repeat(100, axis=0) + rng.normal(0, 0.8, (400, 200))
    y = rng.integers(400, size=16_000)
    g = build(normalize(centres[y] + rng.normal(0, 0.8, (len(y), 200))))
    assert max(ari(y, level.labels) for level in g.levels()) > 0.9


@pytest.mark.parametrize("n_features", [1, 2, 30])
def test_few_clusters_get_no_more_knots(n_features):
    X, _ = make_blobs(25_000, n_features, centers=10, random_state=0)
    assert sg.build(X, weights=[], random_state=0).n_knots == 600


def test_every_view_shows_the_levels(capsys):
    X, _ = groups_of_blobs(12)
    pd.DataFrame(X, columns=["a", "b"]).assign(level_1="mine").to_csv("in.csv", index=False)
    outputs = ["--labels", "out.csv", "-o", "g.graphml", "-o", "g.png", "--color", "level_2"]
    assert main(["in.csv", "--levels", *outputs]) == 0
    g, table = sg.build(X, random_state=0), pd.read_csv("out.csv")
    saved, levels = sg.read_graphml("g.graphml"), g.levels()
    for number, level in enumerate(levels, 1):
        assert_array_equal(table[f"level_{number}"], level.labels)
        assert_array_equal(saved.nodes[f"level_{number}"], level.knot_labels)
    assert set(table["level_1_"]) == {"mine"}

    counts = [level.n_clusters for level in levels]
    sentence = f"the levels have {', '.join(map(str, counts[:-1]))} and {counts[-1]} clusters"
    assert sentence in capsys.readouterr().out
    assert sentence in g.segment()._repr_html_()
    steps = [step.label for step in g.explore().layout.sliders[0].steps]
    assert [int(label[:-1]) for label in steps if not label.isdecimal()] == counts

    assert main(["in.csv", "--graph", "g.graphml", "--levels", "--labels", "new.csv"]) == 0
    assert pd.read_csv("new.csv").equals(table)


@pytest.mark.parametrize(("n_features", "n_satellites"), list(product((1, 2, 10), (1, 2))))
def test_satellites_do_not_shatter_a_cloud(n_features, n_satellites):
    centres = np.outer([0, 12, -15][: 1 + n_satellites], np.eye(n_features)[0])
    X, y = make_blobs([3000] + [40] * n_satellites, centers=centres, random_state=0)
    assert same_partition(build(X).segment().labels, y)


def test_neither_many_rows_nor_heavy_weights_make_a_cloud_look_skewed():
    rng = np.random.default_rng(0)
    assert build(rng.normal(size=(200_000, 4))).segment().n_clusters == 1
    X, weights = rng.normal(size=(1000, 3)), np.full(1000, 200)
    assert sg.build(X, sample_weight=weights, random_state=0).segment().n_clusters == 1


def test_rounding_does_not_decide_between_trees_with_the_same_cut():
    X, _ = make_blobs(1500, centers=12 * np.eye(4), random_state=0)
    graph = sg.build(X, random_state=0)
    first, *others = (
        graph.with_edge_data(w=unit * graph.edges["ld"]).candidates(6, weight="w")["score"]
        for unit in (1, 3, 7, 11, 13, 0.1)
    )
    for scores in others:
        np.testing.assert_allclose(scores, first, atol=1e-5)
