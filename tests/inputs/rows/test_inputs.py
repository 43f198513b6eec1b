"""Inputs that trip clustering libraries."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from anndata import AnnData
from scipy import sparse
from sklearn.preprocessing import Normalizer, StandardScaler
from threadpoolctl import threadpool_limits

import skeletongraph as sg

from ...helpers import assert_same_graph, peak_bytes, same_partition


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (np.empty((0, 3)), r"empty: its shape is \(0, 3\)"),
        ([], "empty"),
        (pd.DataFrame(), "empty"),
        ([1, 2, 3], "must be 2-D.*reshape"),
        (np.ones((2, 2, 2)), "must be 2-D"),
        ([[1, 2], [3]], "differ in length"),
        ([[1, 2], [3, "x"]], "'x' at row 1, column 1"),
        ([["1", "2"]], "holds text"),
        ([[1, 2], [None, 3]], r"\(NaN\) at row 1, column 0"),
        ([[1j, 2]], "real numbers"),
        ([[1, 2], [3, -np.inf]], "infinite.* at row 1, column 1"),
        (np.array([[1, np.inf]], np.float32), "infinite.* at row 0, column 1"),
        ([[1, 1e200]], "too large"),
        (np.ma.masked_equal([[1, 2], [3, 4]], 3), "row 1, column 0"),
        (sparse.coo_array([[0, 1], [np.nan, 0]]), "row 1, column 0"),
        (pd.DataFrame({"a": [1, 2], "b": pd.array([1, None], "Int64")}), "row 1, column 'b'"),
        (pd.DataFrame({"a": [1, 2], "city": ["x", "y"]}), "Column 'city'"),
        (pd.DataFrame({"day": pd.date_range("2020", periods=2)}), "Column 'day'"),
        (pd.DataFrame({"kind": pd.Categorical([1, 2])}), "Column 'kind'"),
        ("points.csv", "not a path"),
    ],
)
def test_bad_input_is_named(X, message):
    with pytest.raises(ValueError, match=message):
        sg.build(X)


def test_bad_value_is_found_in_a_later_block(tiny):
    X = np.zeros((300_000, 1))
    X[299_990] = np.nan
    for call in (sg.build, tiny.assign):
        with pytest.raises(ValueError, match="row 299990, column 0"):
            call(X)


def test_new_rows_must_have_the_same_columns(cloud):
    frame = pd.DataFrame(cloud[0], columns=list("abcd"))
    seg = sg.build(frame, random_state=0).segment(3)
    assert seg.graph.feature_names == ("a", "b", "c", "d")
    for X, message in [
        (frame.rename(columns={"a": "z"}), "Missing: 'a'. Unexpected: 'z'"),
        (cloud[0][:, :3], "3 columns, but the graph has 4"),
    ]:
        with pytest.raises(ValueError, match=message):
            seg.predict(X)


@pytest.fixture(scope="module")
def blobs():
    """Three groups of whole numbers up to 255, so that every type holds them exactly."""
    rng = np.random.default_rng(3)
    y = rng.integers(3, size=300)
    centres = np.array([[40, 40, 40], [200, 60, 120], [90, 210, 200]])
    return np.rint(centres[y] + rng.normal(0, 8, (300, 3))), y


def clusters(X, **options):
    return sg.build(X, random_state=0, **options).segment(3)


@pytest.mark.parametrize("knots", ["kmeans", "subsample", "coreset", "som", "kmedians"])
def test_fewer_distinct_rows_than_knots(knots):
    X = np.random.default_rng(0).normal(size=(9, 2))[np.arange(17) % 9]
    with pytest.warns(UserWarning, match="not the 10 asked for"):
        g = sg.build(X, n_knots=10, knots=knots, random_state=0)
    assert len(np.unique(g.knots, axis=0)) == g.n_knots <= 9
    assert g.nodes["n_points"].min() > 0


@pytest.mark.parametrize("distinct", [1, 2, 4])
def test_cells_of_identical_rows(distinct):
    X = np.repeat([[0.1, 0.7], [1, 0], [5, 5], [5, 6]][:distinct], 30, axis=0)
    g = sg.build(X, weights=("vd", "fd", "td", "ad"), random_state=0)
    seg = g.segment(min(distinct, 2))
    new = np.vstack([X, [[2, 2]]])
    scores = [g.anomaly_score(new, method) for method in ("dtm", "edge", "group")]
    for values in (g.edges, g.nodes, seg.predict_proba(new), seg.boundary_score(new), *scores):
        assert np.isfinite(np.asarray(values, float)).all()
    assert np.isfinite(g.flag_anomalies().nodes["anomaly"]).all()


@pytest.mark.parametrize("standardize", [False, True])
@pytest.mark.parametrize("value", [0, 0.1, 1e9])
def test_constant_column_changes_nothing(cloud, value, standardize):
    X = cloud[0]
    wider = np.insert(X, 1, value, axis=1)
    labels = [clusters(rows, standardize=standardize).labels for rows in (X, wider)]
    np.testing.assert_array_equal(*labels)


@pytest.mark.parametrize("width", [3, 90])
@pytest.mark.parametrize(
    "change",
    [
        lambda X: X.astype(np.float32) + np.float32(1e4),
        lambda X: X + 1e9,
        lambda X: X * 1e-30,
        lambda X: X * 1e30,
        lambda X: (X * 1e-30).astype(np.float32),
        lambda X: (X * 1e30).astype(np.float32),
    ],
)
def test_shift_and_scale_change_nothing(blobs, change, width):
    X = change(np.tile(blobs[0], width // 3) / 50)
    seg = clusters(X)
    assert same_partition(seg.labels, blobs[1])
    assert np.isfinite(seg.graph.edges[["vd", "fd", "td"]]).all(axis=None)
    assert np.isfinite(seg.graph.anomaly_score(X)).all()
    np.testing.assert_array_equal(seg.predict_proba(X).argmax(axis=1), seg.labels)


@pytest.mark.parametrize("shape", [(1, 1), (1, 3), (2, 1), (2, 100), (3, 2), (40, 1)])
def test_smallest_inputs(shape):
    X = np.random.default_rng(0).normal(size=shape)
    g = sg.build(X, random_state=0)
    assert g.nodes["n_points"].sum() == len(g.segment().labels) == len(X)
    with pytest.raises(ValueError, match=f"n_knots=41 .* {len(X)} rows"):
        sg.build(X, n_knots=41)
    with pytest.raises(ValueError, match=f"n_clusters=41 .* {g.n_knots} knot"):
        g.segment(41)


def memory_mapped(X):
    np.save("X.npy", X)
    return np.load("X.npy", mmap_mode="r")


def snapshot(X):
    return X.to_json() if isinstance(X, pd.DataFrame) else pickle.dumps(X)


def read_only(X):
    X.flags.writeable = False
    return X


CONTAINERS = {
    "read-only": read_only,
    "memory map": memory_mapped,
    "Fortran": np.asfortranarray,
    "strided": lambda X: np.repeat(X, 2, axis=1)[:, ::2],
    "big-endian": lambda X: X.astype(">f8"),
    "uint8": lambda X: X.astype(np.uint8),
    "float16": lambda X: X.astype(np.float16),
    "lists": lambda X: X.tolist(),
    "pandas": pd.DataFrame,
    "pandas, nullable": lambda X: pd.DataFrame(X).astype("Int64"),
    "pandas, Arrow": lambda X: pd.DataFrame(X).astype("double[pyarrow]"),
    "pandas, sparse": lambda X: pd.DataFrame(X).astype(pd.SparseDtype(float, 0)),
    "Polars": lambda X: pl.DataFrame(X).cast(pl.UInt8),
    "Polars, lazy": lambda X: pl.DataFrame(X).lazy(),
    "csr_matrix": sparse.csr_matrix,
    "csc": sparse.csc_array,
    "coo": sparse.coo_array,
    "AnnData": AnnData,
    "AnnData, sparse": lambda X: AnnData(sparse.csr_matrix(X)),
}


@pytest.mark.parametrize("options", [{}, {"standardize": True, "metric": "cosine"}])
@pytest.mark.parametrize("kind", CONTAINERS)
def test_every_container_gives_the_same_graph(blobs, kind, options):
    X = blobs[0]
    options = {"knots": blobs[0][:12] + 0.25, **options}
    given = CONTAINERS[kind](X.copy())
    before = snapshot(given)
    seg = clusters(given, **options)
    assert_same_graph(seg.graph, clusters(X, **options).graph, rtol=1e-4)
    np.testing.assert_array_equal(seg.predict(given), seg.labels)
    assert same_partition(clusters(given).labels, blobs[1])
    assert snapshot(given) == before


def test_booleans(blobs):
    X = blobs[0] > 150
    assert same_partition(clusters(X).labels, blobs[1])


def test_polars_errors_name_the_column():
    with pytest.raises(ValueError, match="Column 'city'"):
        sg.build(pl.DataFrame({"a": [1, 2], "city": ["x", "y"]}))
    with pytest.raises(ValueError, match="row 1, column 'b'"):
        sg.build(pl.DataFrame({"a": [1, 2], "b": [True, None]}))
    frame = pl.DataFrame({"a": [1, 2], "b": [3, 5]})
    g = sg.build(frame, n_knots=2, random_state=0)
    np.testing.assert_array_equal(g.assign(frame.select("b", "a")), g.assignments)
    pets = g.aggregate(pet=pl.Series(["cat", None]), kg=frame["b"]).nodes.loc[g.assignments[0]]
    assert (pets["pet"], pets["kg"]) == ("cat", 3)


def test_anndata_representation_is_remembered(blobs):
    X, y = blobs
    noise = np.random.default_rng(0).normal(size=(len(X), 5))
    data = AnnData(noise, obsm={"X_pca": X}, layers={"wide": X[:, [0, 1, 2, 0, 1]]})
    for key in ("X_pca", "wide"):
        clusters(data, representation=key).graph.save("g.npz")
        assert same_partition(sg.load("g.npz").segment(column="cluster").predict(data), y)
    model = sg.SkeletonClustering(3, representation="X_pca", random_state=0).fit(data)
    assert same_partition(model.labels_, y)
    assert same_partition(model.predict(X), y)
    both = sg.compare(data, data[:99], 3, representation="X_pca", random_state=0)
    assert both.graph.n_features == 3
    np.testing.assert_array_equal(sg.denoise(data, representation="X_pca"), sg.denoise(X))
    g = sg.build(data, random_state=0)
    np.testing.assert_array_equal(g.assign(data[:, ::-1]), g.assignments)
    with pytest.raises(ValueError, match=r"no representation 'umap'.*'X', 'X_pca', 'wide'"):
        sg.build(data, representation="umap")
    with pytest.raises(ValueError, match="applies to AnnData"):
        sg.build(X, representation="X_pca")


@pytest.mark.parametrize(("fit", "use"), [(np.float32, float), (float, np.float32)])
def test_precision_may_differ_at_predict(blobs, fit, use):
    seg = clusters(blobs[0].astype(fit))
    np.testing.assert_array_equal(seg.predict(blobs[0].astype(use)), seg.labels)


def test_wide_sparse_input_is_never_dense():
    rng = np.random.default_rng(0)
    n = 100_000
    d = 5000
    y = rng.integers(2, size=n)
    columns = np.column_stack([y, rng.integers(2, d, (n, 4))])
    values = np.tile(np.float32([5, 1, 1, 1, 1]), n)
    X = sparse.csr_array((values, columns.ravel(), np.arange(0, 5 * n + 1, 5)), (n, d))

    def job():
        labels = sg.build(X, n_knots=8, weights="vd", random_state=0, n_jobs=2).segment(2).labels
        assert same_partition(labels, y)

    assert peak_bytes(job) < n * d * 4 / 5


@pytest.mark.parametrize("method", ["auto", "single", "average", "spectral", "leiden"])
def test_more_components_than_clusters(method):
    knots = np.array([[0, 1, 10, 11, 100, 101, 115, 116]], float).T
    with pytest.warns(UserWarning, match="4 components"):
        seg = sg.build(knots, knots=knots).segment(2, method=method)
    assert same_partition(seg.labels, [0] * 4 + [1] * 4)


@pytest.mark.parametrize("options", [{"n_knots": 1}, {"n_knots": 3, "min_witnesses": 99}])
def test_graph_without_edges(options):
    X = np.random.default_rng(0).normal(size=(30, 3))
    g = sg.build(X, random_state=0, **options)
    seg = g.segment(g.n_knots)
    assert "0 edges" in repr(g)
    assert "0 edges" in seg._repr_html_()
    assert len(seg.plot(X).collections[-1].get_offsets()) == g.n_knots
    for write, read in ((seg.graph.to_graphml, sg.read_graphml), (seg.graph.save, sg.load)):
        write("file")
        assert_same_graph(read("file"), seg.graph)


@pytest.mark.parametrize("weight", [1e-8, 1e-300, 0.0])
def test_faint_edges_are_kept(tiny, weight):
    g = tiny.with_edge_data(vd=[2 * weight, weight])
    assert g.adjacency().nnz == 4
    assert g.components().tolist() == [0, 0, 0]
    assert g.shortest_path(0, 2, "vd") == [0, 1, 2]
    assert g.prune(spanning_forest=True).n_edges == g.to_networkx().number_of_edges() == 2
    assert g.segment(1).n_clusters == 1  # and no warning of components


def test_thread_count_changes_nothing():
    X, _ = sg.datasets.make_yinyang(15_000, n_features=70, random_state=0)
    graphs = []
    for threads in (1, 2):
        with threadpool_limits(threads):
            graphs.append(sg.build(X, random_state=0).segment(5).graph)
    assert_same_graph(*graphs)


@pytest.mark.parametrize("kind", [sg.SkeletonClustering, sg.SkeletonOutlierDetector])
def test_second_fit_forgets_the_first(cloud, blobs, kind):
    used = kind(random_state=0).fit(pd.DataFrame(cloud[0], columns=list("abcd"))).fit(blobs[0])
    fresh = kind(random_state=0).fit(blobs[0])
    assert vars(used).keys() == vars(fresh).keys()
    assert_same_graph(used.graph_, fresh.graph_)
    np.testing.assert_array_equal(used.predict(blobs[0]), fresh.predict(blobs[0]))


def test_predictions_on_training_rows_are_the_labels():
    X = np.random.default_rng(0).integers(8, size=(600, 2))  # a lattice, full of ties
    seg = sg.build(X, knots=np.mgrid[0:8:2, 0:8:2].reshape(2, -1).T).segment(3)
    model = sg.SkeletonClustering(4, n_knots=16, random_state=0).fit(X)
    for result, labels in ((seg, seg.labels), (model, model.labels_)):
        np.testing.assert_array_equal(result.predict(X), labels)
        np.testing.assert_array_equal(result.predict_proba(X).argmax(axis=1), labels)


@pytest.mark.parametrize("standardize", [False, True])
def test_whole_weights_equal_repeated_rows(cloud, standardize):
    X, knots = cloud
    times = np.random.default_rng(0).integers(4, size=len(X))
    options = {"knots": knots, "standardize": standardize, "weights": ("vd", "fd", "td", "ad")}
    weighted = sg.build(X, sample_weight=times, **options)
    assert_same_graph(weighted, sg.build(np.repeat(X, times, axis=0), **options), rtol=1e-5)


@pytest.mark.parametrize(
    ("weights", "message"),
    [([1, 2], "X has 3 rows"), ([1, -1, 1], "row 1 has -1"), ([0, 0, 0], "is zero")],
)
def test_bad_weights(weights, message):
    with pytest.raises(ValueError, match=message):
        sg.build([[0], [1], [2]], sample_weight=weights)


@pytest.mark.filterwarnings("ignore:Column 3 has nearly all the variance")
@pytest.mark.parametrize(
    ("options", "transform"),
    [
        ({"metric": "cosine"}, lambda X: Normalizer().fit(X)),
        ({"standardize": True}, lambda X: StandardScaler().fit(X)),
    ],
)
def test_space_is_remembered_in_files(cloud, options, transform):
    X, knots = (rows * [1, 10, 100, 1000] + 5 for rows in cloud)
    new = X[::-1] * 0.8
    scaled = transform(X).transform
    g = sg.build(X, knots=knots, **options)
    plain = sg.build(scaled(X), knots=scaled(knots))
    assert_same_graph(g, plain, rtol=1e-5)
    g.save("g.npz")
    g.to_graphml("g.graphml")
    for graph in (g, sg.load("g.npz"), sg.read_graphml("g.graphml")):
        np.testing.assert_array_equal(graph.assign(new), plain.assign(scaled(new)))
        np.testing.assert_allclose(graph.anomaly_score(new), plain.anomaly_score(scaled(new)), 1e-6)


def test_cosine_refuses_a_row_of_zeros():
    with pytest.raises(ValueError, match="Row 1 of X is all zeros"):
        sg.build([[1, 2], [0, 0], [2, 1]], metric="cosine")
