"""What one graph at the defaults must get right."""

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_digits, load_wine, make_blobs
from sklearn.metrics import adjusted_rand_score as ari
from sklearn.preprocessing import scale

import skeletongraph as sg
from skeletongraph.cli import main

from ...helpers import same_partition


def build(X, seed=0):
    return sg.build(X, weights=("vd", "ld"), random_state=seed)  # the others play no part


@pytest.mark.parametrize("seed", range(3))
def test_thin_interleaved_spirals(seed):
    turn, y = np.tile(np.linspace(0, 1, 120), 3), np.repeat(range(3), 120)
    z = (0.3 + 1.2 * turn) * np.exp(2j * np.pi * (turn + y / 3))
    X = np.column_stack([z.real, z.imag]) + np.random.default_rng(seed).normal(0, 0.01, (360, 2))
    g = build(X, seed)
    assert ari(y, g.segment(3).labels) > 0.95
    assert ari(y, g.segment().labels) > 0.95


@pytest.mark.parametrize(("n_features", "size"), [(10, 66_667), (100, 10_000)])
def test_a_rare_population_is_a_cluster(n_features, size):
    centres = np.zeros((4, n_features))
    centres[[1, 2, 3], [0, 1, 2]] = 10, 10, 8
    X, y = make_blobs([size] * 3 + [100], centers=centres, random_state=0)
    labels = build(X).segment(4).labels
    assert (labels[y == 3] == 3).mean() > 0.95
    assert (y[labels == 3] == 3).mean() > 0.95


@pytest.mark.parametrize(("n_features", "n_noise"), [(1000, 0), (100, 640)])
@pytest.mark.parametrize("seed", range(3))
def test_yinyang_among_noise(n_features, n_noise, seed):
    X, y = sg.datasets.make_yinyang(n_features=n_features, n_noise=n_noise, random_state=seed)
    g = build(X, seed)
    assert ari(y[y >= 0], g.segment(5).labels[y >= 0]) > 0.99
    if not n_noise:
        assert ari(y, g.segment(5, method="single").labels) > 0.99


@pytest.mark.parametrize("n", [300, 3000])
@pytest.mark.parametrize("sd", [[1], [100, 1], [10, 1, 1], [1] * 5, 1 / np.arange(1, 81)])
def test_a_gaussian_of_any_shape_is_one_cluster(n, sd):
    X = np.random.default_rng(n).normal(0, sd, (n, len(sd)))
    assert build(X).segment().n_clusters == 1


@pytest.mark.parametrize("sd", [[1], [10, 1, 1]])
def test_a_line_is_judged_by_its_modes(sd):
    def count_two_bumps(n, seed):
        X = np.random.default_rng(seed).normal(0, sd, (n, len(sd)))
        X[: n // 2, 0] += 4 * sd[0]
        return build(X).segment().n_clusters

    assert np.median([count_two_bumps(1000, seed) for seed in range(7)]) == 2
    # So shallow a valley can hide in a small sample, but must not shatter it.
    assert max(count_two_bumps(300, seed) for seed in range(7)) <= 3
    assert build(np.random.default_rng(0).random((1000, len(sd))) * sd).segment().n_clusters == 1


@pytest.mark.parametrize(("n_curves", "size"), [(4, 1000), (3, 10_000)])
def test_long_parallel_curves_stay_whole(n_curves, size):
    rng, y = np.random.default_rng(0), np.repeat(range(n_curves), size)
    t = rng.uniform(0, 25, len(y))
    X = np.column_stack([t, np.sin(t) + 2 * y]) + rng.normal(0, 0.05, (len(y), 2))
    assert same_partition(build(X).segment().labels, y)


def test_real_tables():
    X, y = load_digits(return_X_y=True)
    assert min(ari(y, build(X, seed).segment().labels) for seed in range(3)) > 0.7
    X, y = load_wine(return_X_y=True)
    assert ari(y, build(scale(X)).segment().labels) > 0.6


def test_a_graph_without_links_is_cut_by_vd(yinyang):
    X, _, g = yinyang
    plain = sg.build(X, knots=g.knots, weights="vd")
    for count in (6, 9):
        assert same_partition(plain.segment(count).labels, g.segment(count, weight="vd").labels)
        as_function = g.segment(count, method=sg.segmenters.ncut, weight="vd")
        assert same_partition(plain.segment(count).labels, as_function.labels)


def test_nested_clusters_name_their_other_count(capsys):
    centres = [[x, y] for x in (0, 100, 200) for y in (0, 7)]
    X, _ = make_blobs(1200, centers=centres, random_state=0)
    seg = build(X).segment()
    assert {seg.n_clusters, *seg.other_counts} == {3, 6}
    sentence = f"{seg.other_counts[0]} clusters also fit well"
    assert sentence in seg._repr_html_()
    pd.DataFrame(X, columns=["a", "b"]).to_csv("nested.csv", index=False)
    assert main(["nested.csv"]) == 0
    assert sentence in capsys.readouterr().out
