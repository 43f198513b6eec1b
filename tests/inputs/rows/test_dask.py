"""Dask input, on a real cluster of two processes."""

import os
import pickle
from functools import partial
from pathlib import Path

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score

import skeletongraph as sg
from skeletongraph.core.tessellation import Tessellation
from skeletongraph.inputs.rows.dask_rows import DaskRows

from ...helpers import UNDER_WINE, assert_same_graph

pytestmark = pytest.mark.skipif(UNDER_WINE, reason="a Dask scheduler hangs on Wine's clock")

CHUNKS = ((0, 1, 200, 0, 59, 100, 0), (3, 1))


@pytest.fixture(scope="module", autouse=True)
def client():
    # Any free port: with None, the scheduler still takes 8787, and two test runs collide.
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_given_knots_give_the_local_graph(cloud):
    X, knots = cloud
    options = {
        "knots": knots,
        "weights": ["vd", "fd", "td", "ad"],
        "standardize": True,
        "sample_weight": np.arange(360) % 3,
    }
    lazy = da.from_array(X, CHUNKS)
    local = sg.build(X, **options)
    remote = sg.build(lazy, **options)
    assert_same_graph(local, remote, rtol=1e-9)
    here = local.segment(3)
    there = remote.segment(3)
    for expected, result in [
        (local.assignments, remote.assignments),
        (local.assignments, remote.assign(lazy)),
        (here.labels, there.labels),
        (here.labels, there.predict(lazy)),
        (here.predict_proba(X), there.predict_proba(lazy)),
        (local.anomaly_score(X), remote.anomaly_score(lazy)),
    ]:
        assert isinstance(result, da.Array)
        assert_allclose(result.compute(), expected)
    assert_array_equal(remote.members(3), local.members(3))


def test_dataframes_with_empty_partitions(cloud):
    frame = pd.DataFrame(cloud[0], columns=list("abcd"))
    lazy = dd.from_pandas(frame, npartitions=6)
    g = sg.build(lazy[lazy.a > 1.5], knots=cloud[1])
    assert_same_graph(g, sg.build(frame[frame.a > 1.5], knots=cloud[1]), rtol=1e-9)
    assert_array_equal(g.assign(lazy).compute(), g.assign(frame))
    assert_array_equal(g.assign(lazy[list("bacd")]).compute(), g.assign(frame))
    with pytest.raises(ValueError, match="Column 'e'"):
        sg.build(lazy.assign(e="text"))


def test_bad_values_are_located(cloud):
    X = cloud[0].copy()
    X[300, 2] = np.nan
    with pytest.raises(ValueError, match="row 300, column 2"):
        sg.build(da.from_array(X, CHUNKS))


def test_only_samples_reach_the_client(monkeypatch):
    X, y = sg.datasets.make_yinyang(120_000, random_state=0)
    lazy = da.from_array(X, (25_000, 2))
    taken = []
    take = DaskRows.take

    def counted(self, index):
        taken.append(len(sample := take(self, index)))
        return sample

    monkeypatch.setattr(DaskRows, "take", counted)
    model = sg.SkeletonClustering(5, n_knots=100, random_state=0).fit(lazy)
    # For the knots, the baseline, LD and TD.
    assert taken == [12_000, 12_000, pytest.approx(12_000, 0.03), 20_000]
    assert adjusted_rand_score(y, model.labels_.compute()) > 0.99


def test_a_worker_can_die_and_restart_mid_run(cloud, client, tmp_path):
    X, knots = cloud
    folder = str(tmp_path)

    def read(chunk):
        if len(chunk) == 59:
            reads = len(list(Path(folder).glob("read*")))
            (Path(folder) / f"read{reads}").write_text(str(os.getpid()))
            if reads == 2:  # in the third pass
                os._exit(1)
        return chunk

    lazy = da.from_array(X, (CHUNKS[0], 4)).map_blocks(read, meta=X[:0])
    assert_same_graph(sg.build(lazy, knots=knots), sg.build(X, knots=knots), rtol=1e-9)
    client.wait_for_workers(2, timeout=60)
    assert int((tmp_path / "read2").read_text()) not in client.run(os.getpid).values()


def test_plot_edge_on_lazy_rows():
    X = da.from_array(np.array([[0.0], [1], [3], [4]]), chunks=(2, 1))
    ax = sg.build(X, knots=[[0.5], [3.5]]).plot_edge(X, 0, 1)
    assert ax.lines[2].get_xdata().tolist() == [-0.5, 0.5, 2.5, 3.5]


def test_a_pickle_outlives_the_client_and_a_closed_client_is_named(client, cloud):
    X, knots = cloud
    with Client(client.scheduler.address):
        g = sg.build(da.from_array(X, (100, 4)), knots=knots)
        stored = pickle.dumps(g.segment(3))
    expected = cdist(X, knots).argmin(axis=1)
    pickle.loads(stored).save("model.npz")
    assert_array_equal(sg.load("model.npz").assignments, expected)
    for action in (lambda: g.save("late.npz"), lambda: pickle.dumps(g), lambda: g.members(0)):
        with pytest.raises(ValueError, match="Dask client that has closed"):
            action()
    assert_array_equal(g.assign(X), expected)
    g.segment(3).save("model.graphml")


def test_no_pass_sends_the_training_rows_cells_to_the_workers(cloud, monkeypatch):
    lazy = da.from_array(cloud[0], (100, 4))
    seg = sg.build(lazy, knots=cloud[1]).segment(3)
    g = seg.graph
    sent = []
    original = Tessellation.__reduce__
    monkeypatch.setattr(Tessellation, "__reduce__", lambda self: sent.append(1) or original(self))
    passes = {
        "predict": seg.predict,
        "predict_proba": seg.predict_proba,
        "boundary_score": seg.boundary_score,
        "describe": seg.describe,
        "project": g.project,
        "exemplars": g.exemplars,
        "layout": lambda X: g.layout("map", X=X),
        **{way: partial(g.anomaly_score, method=way) for way in ("dtm", "edge", "group")},
    }
    for name, run in passes.items():
        np.asarray(run(lazy))
        assert not sent, name
