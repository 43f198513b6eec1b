"""Ordinary jobs that are easily slow, each beside a yardstick. Writes to docs/speed.md."""

import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import igraph
import numpy as np
import pandas as pd
from anndata import AnnData
from matplotlib import pyplot
from matplotlib.axes import Axes
from numpy.typing import NDArray
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.neighbors import kneighbors_graph
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder

import skeletongraph as sg

from . import data
from .clustering import LARGE_NETWORKS
from .harness import markdown, run
from .measuring import timed

N_RUNS = 3
N_CALLS = 1000  # of a job that is too short to time once
USUAL = {"n_rows": 10_000, "n_knots": 200, "n_clusters": 10}
QUICK = {"n_rows": 1000, "n_knots": 40, "n_clusters": 3}


class Corner(NamedTuple):
    job: str
    against: str
    ours: Callable[[], Any]
    theirs: Callable[[], Any]


def overlapping(n_rows: int, n_columns: int) -> tuple[NDArray, NDArray]:
    """Draw 50 classes of unit variance, around centres with a standard deviation of 0.3."""
    centres = np.random.default_rng(0).normal(0, 0.3, (50, n_columns))
    return make_blobs(n_rows, centers=centres, random_state=0)


def many_knots(n_columns: int, quick: bool) -> tuple[NDArray, Callable[[], sg.SkeletonGraph]]:
    """Return rows, and the build that gives them a knot for every five."""
    X = overlapping(1000 if quick else 20_000, n_columns)[0].astype(np.float32)
    return X, partial(sg.build, X, n_knots=len(X) // 5, random_state=0)


def repeated(function: Callable, argument: Any) -> Callable[[], list]:
    return lambda: [function(argument) for _ in range(N_CALLS)]


def sparse_texts(args: Namespace) -> Iterator[Corner]:
    if not args.data:
        return
    texts = data.corpus(args.data, "stackoverflow")[2]
    chosen = np.random.default_rng(0).permutation(texts)[: 500 if args.quick else 5000]
    X = TfidfVectorizer(ngram_range=(1, 2)).fit_transform(chosen)
    n_knots = sg.build(X, random_state=0).n_knots
    peer = make_pipeline(TruncatedSVD(100, random_state=0), KMeans(n_knots, random_state=0))
    yield Corner(
        job=f"`build(X).segment()` on the tf-idf of {len(chosen):,} titles, {X.shape[1]:,} columns",
        against="`TruncatedSVD(100)`, then `KMeans`",
        ours=lambda: sg.build(X, random_state=0).segment(),
        theirs=partial(peer.fit, X),
    )


def classifier(args: Namespace) -> Iterator[Corner]:
    X, y = overlapping(1000 if args.quick else 20_000, 16)
    build = partial(sg.build, X, random_state=0)
    yield Corner(
        job=f"`SkeletonClassifier` on {len(X):,} x 16, in 50 classes that overlap almost wholly",
        against="`build`",
        ours=partial(sg.SkeletonClassifier(random_state=0).fit, X, y),
        theirs=build,
    )
    yield Corner(
        job='The same with `weights=("vd", "ld")`',
        against="`build`",
        ours=partial(sg.SkeletonClassifier(weights=("vd", "ld"), random_state=0).fit, X, y),
        theirs=build,
    )


def network(args: Namespace) -> Iterator[Corner]:
    name = "LFR, 5,000 nodes" if args.quick else "LFR, 10,000 nodes"
    graph = igraph.Graph(list(LARGE_NETWORKS[name]().edges)).simplify()
    yield Corner(
        job=f"`from_network(G).segment()` on {name}",
        against="igraph's Leiden, run to the end",
        ours=lambda: sg.from_network(graph, random_state=0).segment(),
        theirs=partial(graph.community_leiden, "modularity", n_iterations=-1),
    )


def next_to_label(args: Namespace) -> Iterator[Corner]:
    X, build = many_knots(16, args.quick)
    graph = build()
    yield Corner(
        job=f"`next_to_label` with {graph.n_knots:,} knots",
        against="`build`",
        ours=partial(graph.next_to_label, X),
        theirs=build,
    )


def to_graphml(args: Namespace) -> Iterator[Corner]:
    _, build = many_knots(384, args.quick)
    graph = build()

    def write() -> None:
        with tempfile.TemporaryDirectory() as folder:
            graph.to_graphml(Path(folder) / "graph.graphml")

    yield Corner(
        job=f"`to_graphml` with {graph.n_knots:,} knots of 384 columns",
        against="`build`",
        ours=write,
        theirs=build,
    )


def one_row(args: Namespace) -> Iterator[Corner]:
    X = overlapping(1000 if args.quick else 20_000, 16)[0]
    model = sg.SkeletonClustering(random_state=0).fit(X)
    peer = KMeans(model.graph_.n_knots, random_state=0).fit(X)
    yield Corner(
        job=f"`predict` of one row of 16 numbers, {N_CALLS:,} times",
        against="`KMeans.predict`",
        ours=repeated(model.predict, X[:1]),
        theirs=repeated(peer.predict, X[:1]),
    )


def one_row_of_categories(args: Namespace) -> Iterator[Corner]:
    if not args.data:
        return
    frame = data.mixed(args.data / "mixed/mushroom.csv")[0].dropna(axis="columns")
    model = sg.SkeletonClustering(categorical="auto", random_state=0).fit(frame)
    encoder = OneHotEncoder(sparse_output=False)
    encoded = encoder.fit_transform(frame)
    peer = KMeans(model.graph_.n_knots, random_state=0).fit(encoded)
    ours = repeated(model.predict, frame.head(1))
    yield Corner(
        job=f"`predict` of one row of {frame.shape[1]} categories, {N_CALLS:,} times",
        against="`KMeans.predict` of a row that is already encoded",
        ours=ours,
        theirs=repeated(peer.predict, encoded[:1]),
    )
    yield Corner(
        job="The same",
        against="`OneHotEncoder`, then `KMeans.predict`",
        ours=ours,
        theirs=repeated(make_pipeline(encoder, peer).predict, frame.head(1)),
    )


CORNERS = (
    sparse_texts,
    classifier,
    network,
    next_to_label,
    to_graphml,
    one_row,
    one_row_of_categories,
)


def corners(args: Namespace) -> dict:
    records = []
    for corner in chain.from_iterable(prepare(args) for prepare in CORNERS):
        heats = [
            (timed(corner.ours)[0], timed(corner.theirs)[0])
            for _ in range(1 if args.quick else N_RUNS)
        ]
        ours, theirs = np.transpose(heats)
        records.append(
            {
                "job": corner.job,
                "measured against": corner.against,
                "our seconds": np.median(ours),
                "their seconds": np.median(theirs),
                "ratio": np.median(ours / theirs),
            }
        )
    return {"corners": pd.DataFrame(records)}


def draw(axes: Axes) -> None:
    """Paint a plot, which Matplotlib otherwise puts off."""
    axes.figure.canvas.draw()
    pyplot.close(axes.figure)


def operations(folder: Path, n_rows: int, n_knots: int, n_clusters: int) -> dict[str, Callable]:
    """Return the costlier public operations, on touching clusters. Readers follow their writers."""
    X, y = make_blobs(n_rows, 16, centers=n_clusters, center_box=(-1.5, 1.5), random_state=0)
    later = X[::2] + 0.3
    few = np.where(np.arange(n_rows) % 20 == 0, y, -1)
    options = {"n_knots": n_knots, "random_state": 0}
    graph = sg.build(X, **options)
    seg = graph.segment(n_clusters)
    return {
        "build": partial(sg.build, X, **options),
        "segment": partial(graph.segment, n_clusters),
        "hierarchy": partial(graph.hierarchy, "minimax"),
        "candidates": graph.candidates,
        "levels": graph.levels,
        "trajectory": partial(graph.trajectory, graph.knot_ids[0]),
        "anomaly_score": partial(graph.anomaly_score, X),
        "explain": partial(graph.explain, later),
        "spread": partial(graph.spread, kind=few),
        "next_to_label": partial(graph.next_to_label, X),
        "aggregate": partial(graph.aggregate, kind=y, size=X[:, 0]),
        "exemplars": partial(graph.exemplars, X),
        "project": partial(graph.project, X),
        "geodesic_distances": graph.geodesic_distances,
        "with_shape": graph.with_shape,
        "prune": partial(graph.prune, min_cell_size=2),
        "flag_anomalies": graph.flag_anomalies,
        "layout": graph.layout,
        "plot": lambda: draw(seg.plot(X)),
        "plot_clusters": lambda: draw(seg.plot_clusters(X)),
        "plot_features": lambda: draw(seg.plot_features(X)),
        "explore": partial(seg.graph.explore, X),
        "view": partial(seg.view, X),
        "summary": lambda: graph.segment(n_clusters).summary(),  # a segmentation remembers it
        "describe": partial(seg.describe, X),
        "with_names": partial(seg.with_names, features=X),
        "cluster_graph": seg.cluster_graph,
        "score": partial(seg.score, y),
        "merge": partial(seg.merge, [0, 1]),
        "split": partial(seg.split, 0, 2),
        "predict_proba": partial(seg.predict_proba, X),
        "boundary_score": partial(seg.boundary_score, X),
        "drift": partial(seg.drift, later),
        "update": partial(seg.update, later),
        "to_html": partial(seg.graph.to_html, folder / "graph.html", X),
        "save": partial(seg.save, folder / "graph.npz"),
        "load": partial(sg.load, folder / "graph.npz"),
        "to_graphml": partial(seg.graph.to_graphml, folder / "graph.graphml"),
        "read_graphml": partial(sg.read_graphml, folder / "graph.graphml"),
        "to_networkx": graph.to_networkx,
        "to_anndata": partial(seg.to_anndata, AnnData(X)),
        "from_network": partial(sg.from_network, kneighbors_graph(X, 10), **options),
        "denoise": partial(sg.denoise, X, random_state=0),
        "SkeletonOutlierDetector": partial(sg.SkeletonOutlierDetector(**options).fit, X),
        "SkeletonClassifier": partial(sg.SkeletonClassifier(**options).fit, X, few),
        "SkeletonRegressor": partial(sg.SkeletonRegressor(**options).fit, X, X[:, 0]),
    }


def tenfold(args: Namespace) -> dict:
    def seconds(sizes: dict[str, int]) -> pd.Series:
        with tempfile.TemporaryDirectory() as folder:
            jobs = operations(Path(folder), **sizes)
            return pd.Series({f"`{name}`": timed(job)[0] for name, job in jobs.items()})

    sizes = QUICK if args.quick else USUAL
    seconds(QUICK)  # loads the libraries
    usual = seconds(sizes)
    table = {"usual seconds": usual}
    for name, size in sizes.items():
        heading = f"growth with ten times the {name.removeprefix('n_')}"
        table[heading] = seconds(sizes | {name: 10 * size}) / usual
    growths = pd.DataFrame(table).rename_axis("operation")
    print(markdown(growths), end="\n\n")
    is_steep = growths.drop(columns="usual seconds").max(axis=1) > 10
    return {"tenfold": growths[is_steep]}


if __name__ == "__main__":
    run("speed.md", __doc__, {f.__name__: f for f in (corners, tenfold)})
