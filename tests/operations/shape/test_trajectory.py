import anndata
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import spearmanr
from sklearn.metrics import adjusted_rand_score

import skeletongraph as sg
from skeletongraph.cli import main


def arms(*segments, n=600, noise=0.03):
    """Draw rows along straight segments, each given by its two ends."""
    rng = np.random.default_rng(0)
    X = np.vstack([np.linspace(start, end, n) for start, end in segments])
    return X + rng.normal(0, noise, X.shape)


def trace(X, **options):
    graph = sg.build(X, random_state=0)
    return graph.trajectory(graph.assignments[0], **options)


@pytest.fixture(scope="module")
def fork():
    """A stem of length 1, an upper arm of length 2 and a lower one of length 1."""
    X = arms([(0, 0), (1, 0)], [(1, 0), (1, 2)], [(1, 0), (1, -1)])
    time = np.concatenate([np.linspace(0, 1, 600), np.linspace(1, 3, 600), np.linspace(1, 2, 600)])
    return X, time, trace(X)


def test_times_and_branches_of_a_fork(fork):
    X, time, tree = fork
    rows = tree.project(X)
    assert spearmanr(rows["pseudotime"], time)[0] > 0.97
    assert rows["pseudotime"].between(0, 1).all()
    assert rows["pseudotime"].nunique() > 1500  # rows are not rounded to their knots' times
    assert rows["branch"][[300, 1100, 1700]].tolist() in ([0, 1, 2], [0, 2, 1])
    assert_array_equal(rows["branch"], tree.nodes["branch"][tree.assignments])
    assert_array_equal(tree.assign(X), tree.assignments)
    assert tree.nodes["n_points"].sum() == 1800


@pytest.mark.parametrize("n_branches", [1, 3, 5, 9])
@pytest.mark.parametrize("seed", [10, 11])
def test_simulated_trees(n_branches, seed):
    counts, time, _ = sg.datasets.make_branching(n_branches=n_branches, random_state=seed)
    graph = sg.build(counts, transform="log1p", random_state=seed)
    tree = graph.trajectory(graph.assignments[0])
    assert spearmanr(tree.project(counts)["pseudotime"], time)[0] > 0.9
    assert len(tree.branches()) == tree.nodes["branch"].nunique() == n_branches

    nodes = tree.nodes
    assert nodes.loc[graph.assignments[0], ["pseudotime", "branch"]].tolist() == [0, 0]
    for branch, knots in tree.branches()["knots"].items():
        assert set(nodes["branch"][list(knots[1:])]) == {branch}
    network = tree.to_networkx()
    assert nx.is_tree(network)
    for parent, child in nx.bfs_edges(network, graph.assignments[0]):
        assert nodes["pseudotime"][parent] <= nodes["pseudotime"][child]
        assert network.edges[parent, child]["branch"] == nodes["branch"][child]


def test_time_follows_a_spiral():
    angle = np.linspace(np.pi, 5 * np.pi, 3000)
    X = angle[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    X += np.random.default_rng(0).normal(0, 0.3, X.shape)
    tree = trace(X)
    assert spearmanr(tree.project(X)["pseudotime"], angle)[0] > 0.99
    assert len(tree.branches()) == 1


def test_the_least_share_sets_the_grain():
    X = np.vstack([arms([(0, 0), (4, 0)], n=2000), arms([(2, 0), (2, 1.5)], n=150)])
    assert len(trace(X).branches()) == 3
    assert len(trace(X, min_share=0.1).branches()) == 1


def test_forks_close_together_are_one():
    X = arms([(-1, 0), (0, 0)], [(0, 0), (0, 1)], [(0, 0), (0, -1)], [(0, 0), (1, 0)])
    tree = trace(X)
    assert tree.nodes["branch"].nunique() == tree.nodes["degree"].max() == 4


def test_a_blob_at_the_end_is_no_fork():
    blob = np.random.default_rng(0).normal((10, 0, 0), 0.15, (2500, 3))
    assert len(trace(np.vstack([arms([(0, 0, 0), (10, 0, 0)], n=2500), blob])).branches()) == 1


def test_an_outlier_does_not_squeeze_the_times():
    X = np.vstack([arms([(0, 0), (1, 0)], n=1000), [[40, 0]]])
    assert trace(X).project(X)["pseudotime"][999] > 0.8


def test_an_update_says_that_it_leaves_the_tree(fork):
    X, _, tree = fork
    with pytest.warns(UserWarning, match="not the tree"):
        tree.segment(column="branch").update(X)


def test_gaps_are_bridged_with_a_warning():
    X = arms([(0, 0), (1, 0)], [(2, 0), (3, 0)], [(4, 0), (5, 0)])
    with pytest.warns(UserWarning, match="3 components"):
        tree = trace(X)
    assert spearmanr(tree.project(X)["pseudotime"], X[:, 0])[0] > 0.99


@pytest.mark.parametrize("n_knots", [1, 2, 3])
def test_tiny_graphs(n_knots):
    X = np.arange(12.0)[:, None]
    tree = sg.build(X, knots=np.array([[1], [5], [9]])[:n_knots]).trajectory(0)
    assert (np.diff(tree.project(X)["pseudotime"]) >= 0).all()
    tree.plot(X)
    tree.to_graphml("t.graphml")


def test_dropped_knots_have_no_time(fork):
    X, _, tree = fork
    part = tree.subgraph(tree.nodes["branch"] != 2)
    rows = part.project(X)
    assert_array_equal(rows["pseudotime"].isna(), part.assignments < 0)
    assert_array_equal(rows["branch"] < 0, part.assignments < 0)
    part.plot(X)


@pytest.mark.parametrize(
    ("write", "read"),
    [("save", sg.load), ("to_graphml", sg.read_graphml), ("to_gexf", sg.read_gexf)],
)
def test_files_keep_the_rows_times(fork, write, read):
    X, _, tree = fork
    getattr(tree, write)("file")
    pd.testing.assert_frame_equal(read("file").project(X), tree.project(X))


def test_the_picture_runs_in_time_and_is_coloured_by_branch(fork):
    X, _, tree = fork
    places = pd.DataFrame(tree.layout(), tree.knot_ids, ["x", "y"])
    assert_array_equal(places["x"], tree.nodes["pseudotime"])
    assert places["y"].groupby(tree.nodes["branch"]).apply(lambda y: y.mode()[0]).tolist() == [
        -0.5,
        0,
        -1,
    ]
    assert_allclose(tree.layout(X=X)[:, 0], tree.project(X)["pseudotime"])
    lines = tree.plot().collections[0]
    assert_array_equal(
        pd.factorize(pd.Series(map(tuple, lines.get_colors())))[0],
        tree.edges["branch"].factorize()[0],
    )
    tree.to_graphml("t.graphml")
    edges = nx.to_pandas_edgelist(nx.read_graphml("t.graphml"))
    assert len(edges.groupby(["branch", "r", "g", "b"])) == len(edges.groupby(["r", "g", "b"])) == 3
    assert_array_equal(tree.view(X).segmentation.knot_labels, tree.nodes["branch"])


def test_features_along_a_path(fork):
    X, _, tree = fork
    frame = pd.DataFrame(X, columns=["x", "y"])
    graph = sg.build(frame, random_state=0)
    low, high = graph.assign(pd.DataFrame({"x": 1, "y": [-1, 2]}))
    (line,) = graph.plot_path(frame.assign(z=5 * frame["y"]), low, high, features="z").lines
    assert_allclose(line.get_ydata(), 5 * (line.get_xdata() - 1), atol=1.5)

    ax = tree.plot_path(X, *tree.assign([[0, 0], [1, 2]]), features=[0, 1])
    assert ax.get_xlabel() == "pseudotime"
    x, y = (line.get_ydata() for line in ax.lines)
    assert (x[0], y[0], x[-1], y[-1]) == pytest.approx((0, 0, 1, 2), abs=0.1)
    with pytest.raises(ValueError, match="No feature 'w'"):
        graph.plot_path(frame, low, high, features="w")


def test_scanpy_gets_times_and_genes_can_be_drawn(fork):
    X, time, _ = fork
    data = anndata.AnnData(time[:, None], obsm={"X_pca": X})
    data.var_names = ["clock"]
    graph = sg.build(data, representation="X_pca", random_state=0)
    tree = graph.trajectory(graph.assignments[0])
    obs = tree.to_anndata(data).obs
    assert obs["skeleton_pseudotime"].equals(tree.project(data)["pseudotime"])
    assert_array_equal(obs["skeleton_branch"].astype(int), tree.project(X)["branch"])
    (line,) = tree.plot_path(data, *tree.assign([[0, 0], [1, 2]]), features="clock").lines
    assert (np.diff(line.get_ydata()) > 0).all()


def test_the_command(fork, capsys):
    X, time, _ = fork
    pd.DataFrame(np.vstack([[np.nan, 0], X]), columns=["x", "y"]).to_csv("in.csv", index=False)
    options = ["in.csv", "--drop-incomplete", "--labels", "l.csv"]
    assert main([*options, "--root", "2", "-o", "t.npz", "-o", "t.png", "-o", "t.html"]) == 0
    labels = pd.read_csv("l.csv")
    assert spearmanr(labels["pseudotime"][1:], time)[0] > 0.97
    assert sorted(labels["branch"].unique()) == [-1, 0, 1, 2]
    assert main([*options, "--graph", "t.npz"]) == 0
    pd.testing.assert_frame_equal(pd.read_csv("l.csv"), labels)
    for root, message in [("1", "was dropped"), ("0", "at least 1"), ("9999", "has 1,801 rows")]:
        assert main([*options, "--root", root]) == 1
        assert message in capsys.readouterr().err


def test_bad_arguments(tiny):
    with pytest.raises(ValueError, match="no knot 7"):
        tiny.trajectory(7)
    with pytest.raises(ValueError, match="min_share"):
        tiny.trajectory(0, min_share=4)
    with pytest.raises(ValueError, match=r"trajectory\(\) returned"):
        tiny.layout("tree")
    with pytest.raises(ValueError, match="network"):
        sg.from_network(nx.karate_club_graph(), random_state=0).trajectory(0)
    with pytest.raises(ValueError, match="must be odd"):
        sg.datasets.make_branching(n_branches=4)


def test_a_fork_is_where_the_branches_begin_to_part():
    scores = []
    for seed in range(3):
        counts, _, branch = sg.datasets.make_branching(n_branches=3, random_state=seed)
        X = np.log1p(counts)
        scores.append(adjusted_rand_score(branch, trace(X).project(X)["branch"]))
    assert np.mean(scores) > 0.68


@pytest.mark.filterwarnings("ignore:The graph has .* components")
@pytest.mark.parametrize("n_island", [20, 150])
def test_an_island_does_not_set_the_time_and_noise_has_none(n_island):
    line = arms([(0, 0), (1, 0)])
    X = np.vstack([line, arms([(9, 9), (9, 9.1)], n=n_island)])
    assert trace(X).project(line)["pseudotime"].max() > 0.8
    graph = sg.build(X, random_state=0)
    cleaned = graph.segment(1).move(graph.knots[:, 1] > 5, to=-1).graph
    times = cleaned.trajectory(graph.assignments[0]).project(X)["pseudotime"]
    assert times[:600].max() > 0.95
    assert times[600:].isna().all()
