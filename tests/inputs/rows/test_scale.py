"""Sampling, threads, memory maps and progress."""

import _thread
import importlib
import io
import sys

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_info, threadpool_limits

import skeletongraph as sg
from skeletongraph.inputs.rows import passes
from skeletongraph.kernel import threads
from skeletongraph.search.nearest import NearestKnots

from ...helpers import assert_same_graph, peak_bytes


@pytest.mark.parametrize("seed", range(3))
def test_small_distant_clusters_survive_sampling(seed):
    rng = np.random.default_rng(seed)
    centres = 200 * np.eye(4)
    X = np.vstack([rng.normal(size=(400_000, 4)), rng.normal(centres.repeat(8, axis=0), 0.5)])
    g = sg.build(X, n_knots=60, weights="vd", random_state=seed)  # samples 3% of the rows
    cells = g.assignments[-32:].reshape(4, 8)
    assert np.linalg.norm(g.knots[cells] - centres[:, None], axis=2).max() < 3


def test_sampled_knots_have_low_inertia():
    X, _ = sg.datasets.make_yinyang(60_000, n_features=5, random_state=0)
    g = sg.build(X, n_knots=100, weights=[], random_state=0)
    assert g.nodes.inertia.sum() < 1.03 * KMeans(100, random_state=0).fit(X).inertia_


def test_sampled_tube_density_is_recorded_and_close():
    X, _ = sg.datasets.make_yinyang(60_000, random_state=0)
    g = sg.build(
        X, n_knots=40, weights={"td": "td", "all": sg.TubeDensity(sample_size=None)}, random_state=0
    )
    assert g.params["sample_sizes"] == {"td": 20_000}
    edges = g.edges.query("all > 0.01")
    assert_allclose(edges.td, edges["all"], rtol=0.25)
    assert (edges.td / edges["all"]).median() == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(("n", "d"), [(30_000, 8), (1500, 300)])
def test_threads_do_not_change_results(n, d):
    X, _ = sg.datasets.make_mix_star(n, n_features=d, random_state=0)
    before = threadpool_info()
    two = sg.build(X, random_state=0, n_jobs=2).segment(3)
    assert threadpool_info()[: len(before)] == before
    with threadpool_limits(1):
        one = sg.build(X, random_state=0, n_jobs=1).segment(3)
    assert_same_graph(one.graph, two.graph)
    assert_array_equal(one.labels, two.labels)


def test_memory_maps_and_sparse_input_are_never_copied_whole(monkeypatch):
    monkeypatch.setattr(passes, "BLOCK_BYTES", 2**21)
    rng = np.random.default_rng(0)
    np.save("X.npy", rng.random((400_000, 60), np.float32))
    wide = sparse.random_array((40_000, 1500), density=0.002, format="csr", random_state=rng)
    for X, dense_bytes in [(np.load("X.npy", mmap_mode="r"), 96e6), (wide, 480e6)]:

        def job(X=X):
            g = sg.build(X, n_knots=10, random_state=0, n_jobs=2)
            assert_array_equal(g.segment(2).predict(X), g.segment(2).labels)
            assert np.isfinite(g.anomaly_score(X)).all()

        with threadpool_limits(2):
            assert peak_bytes(job) < dense_bytes / 2


def test_ctrl_c_stops_within_a_few_blocks(tiny, monkeypatch):
    monkeypatch.setattr(passes, "BLOCK_ROWS", 100)
    calls = []
    nearest = NearestKnots.nearest

    def interrupted(self, X, count=1):
        calls.append(len(X))
        if len(calls) == 3:
            _thread.interrupt_main()
        return nearest(self, X, count)

    monkeypatch.setattr(NearestKnots, "nearest", interrupted)
    with pytest.raises(KeyboardInterrupt), threads.using_jobs(2):
        tiny.assign(np.zeros((100_000, 1)))
    assert len(calls) < 50


@pytest.mark.parametrize(
    ("terminal", "quiet_seconds", "shown"), [(True, 0, True), (True, 1e6, False), (False, 0, False)]
)
def test_progress_shows_for_long_work_in_a_terminal(monkeypatch, terminal, quiet_seconds, shown):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    importlib.import_module("ipykernel")  # which does not make this a notebook
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(threads, "PROGRESS_DELAY", quiet_seconds)
    sg.build([[0], [1], [3]], n_knots=2)
    assert ("Edges" in screen.getvalue()) == bool(screen.getvalue()) == shown


@pytest.mark.parametrize("disabled", [False, True])
def test_progress_shows_in_a_notebook_unless_disabled(monkeypatch, disabled):
    if disabled:
        monkeypatch.setenv("TQDM_DISABLE", "1")
    cell = nbformat.v4.new_code_cell(
        "import skeletongraph as sg\n"
        "from skeletongraph.kernel import threads\n"
        "threads.PROGRESS_DELAY = 0\n"
        "g = sg.build([[0], [1], [3]], n_knots=2)"
    )
    notebook = NotebookClient(nbformat.v4.new_notebook(cells=[cell])).execute()
    screen = "".join(output.text for output in notebook.cells[0].outputs)
    assert ("Edges" in screen) == bool(screen) == (not disabled)
