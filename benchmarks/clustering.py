"""Cluster labelled data beside other methods, and write the tables of docs/benchmarks.md."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path

import igraph
import networkx
import numpy as np
import pandas as pd
from joblib import Memory
from numpy.typing import NDArray
from sklearn.cluster import KMeans

import skeletongraph as sg

from . import data, peers, unseen
from .harness import ari, in_parallel, markdown, run
from .measuring import timed
from .merging import gap_statistic

PAPER = ["yinyang", "mickey", "manifold_mixture", "ring", "mix_mickey", "mix_star"]
GIVEN = "segment(S)"
CHOSEN = "segment()"
LEVEL = "Best of levels()"
REAL = ["labelled", "table", "text"]
LFR = partial(
    networkx.LFR_benchmark_graph, tau1=2.5, tau2=1.5, max_degree=50, max_iters=2000, seed=1
)
LARGE_NETWORKS = {
    "LFR, 5,000 nodes": partial(
        LFR, 5000, mu=0.2, average_degree=10, min_community=20, max_community=200
    ),
    "LFR, 10,000 nodes": partial(
        LFR, 10_000, mu=0.3, average_degree=12, min_community=20, max_community=100
    ),
    "LFR, 20,000 nodes": partial(
        LFR, 20_000, mu=0.2, average_degree=8, min_community=20, max_community=1000
    ),
    "1,500 cliques of 6": partial(networkx.relaxed_caveman_graph, 1500, 6, 0.15, seed=0),
    "Nearly a tree, 8,000 nodes": partial(
        networkx.dual_barabasi_albert_graph, 8000, 1, 2, 0.85, seed=0
    ),
}


def default_scores(graph: sg.SkeletonGraph, y: NDArray) -> dict[str, float]:
    chosen = graph.segment()
    return {
        GIVEN: ari(y, graph.segment(len(set(y[y >= 0]))).labels),
        CHOSEN: ari(y, chosen.labels),
        LEVEL: max(ari(y, level.labels) for level in graph.levels()),
        "one cloud": chosen.n_clusters == 1,
    }


def ours(X: NDArray, y: NDArray, seed: int) -> dict[str, float]:
    graph = sg.build(X, weights=("vd", "ld"), random_state=seed)  # FD and TD play no part
    paper = sg.build(X, n_knots="sqrt", weights="vd", random_state=seed)
    count = y.max() + 1
    found = {
        "segment(S), VD alone": graph.segment(count, weight="vd"),
        **{f"segment(S), {m}": graph.segment(count, method=m) for m in ("leiden", "single")},
        **{
            f"Paper, {m}": paper.segment(min(count, paper.n_knots), method=m)
            for m in ("single", "average")
        },
    }
    return default_scores(graph, y) | {name: ari(y, seg.labels) for name, seg in found.items()}


def case(group: str, name: str, load: Callable, seed: int, cache: Path | None) -> list[dict]:
    X, y = load(seed) if group in ("paper sets", "unseen") else load()
    scores = ours(X, y, seed) | Memory(cache, verbose=0).cache(peers.scores)(
        group, name, X, y, seed
    )
    return [{"group": group, "data": name, **scores}]


def datasets(args: Namespace) -> list[tuple[str, str, Callable]]:
    sets: list[tuple[str, str, Callable]] = []
    if args.data:
        for group in REAL:
            for name in data.labelled_names(args.data, group):
                sets.append((group, name, partial(data.labelled, args.data, name, group)))
        for name in data.suite_names(args.data):
            sets.append(("suite", name, partial(data.suite, args.data, name)))
    for name, d in [*product(PAPER, (10, 1000)), ("noisy_yinyang", 100)]:
        sets.append(("paper sets", f"{name}, d = {d}", partial(data.simulated, name, d)))
    if args.quick:
        return [("other real", "digits", data.digits), *sets[::6]]
    sets += [("other real", "digits", data.digits), ("other real", "Fashion-MNIST", data.fashion)]
    if args.data:
        sets.append(("other real", "olive", partial(data.olive, args.data)))
    return sets + [("unseen", name, partial(unseen.unseen, name)) for name in unseen.NAMES]


def halves(table: pd.DataFrame) -> pd.DataFrame:
    """Average the sets that the coefficients were fitted on, every other one, and the rest."""
    half = table.groupby("group").cumcount().mod(2).map({0: "fitted", 1: "held out"}).rename("half")
    return table.groupby(["group", half], sort=False)[[GIVEN, CHOSEN, LEVEL]].mean()


def listed(sets: pd.MultiIndex) -> str:
    return ", ".join(f"`{name}`" for _, name in sets) or "none"


def accuracy(args: Namespace) -> dict:
    seeds = range(1 if args.quick else 3)
    cases = [(*dataset, seed, args.cache) for dataset in datasets(args) for seed in seeds]
    table = in_parallel(case, cases).groupby(["group", "data"], sort=False).mean()
    groups = table.index.get_level_values("group")
    given = [c for c in table if "(S)" in c or "Paper" in c] + peers.GIVEN
    chosen = [CHOSEN, *peers.CHOSEN, LEVEL, peers.BEST_LAYER]
    means = table.groupby("group", sort=False).mean().T
    each = table[[GIVEN, CHOSEN]].assign(
        peer=table[peers.GIVEN].idxmax(axis=1), ARI=table[peers.GIVEN].max(axis=1)
    )
    print(markdown(each), end="\n\n")
    behind = each[each[GIVEN] < each["ARI"] - 0.1].drop(columns=CHOSEN).droplevel("group")
    miscounted = each.index[each[CHOSEN] < each[GIVEN] - 0.15]
    clouds = table.index[table["one cloud"] > 0.5]
    return {
        "count given": means.loc[given].rename_axis("count given"),
        "count chosen": means.loc[chosen].rename_axis("count chosen"),
        "halves": halves(table[groups.isin([*REAL, "suite"])]) if args.data else "",
        "losses": behind,
        "miscounted": f"Choosing the count costs us over 0.15 on {listed(miscounted)}. "
        f"Called one cloud: {listed(clouds)}.",
    }


def gap_case(group: str, name: str, load: Callable) -> list[dict]:
    X, y = load(0) if group in ("paper sets", "unseen") else load()
    X = peers.reduce(X)
    labels = KMeans(gap_statistic(X, 0), n_init=3, random_state=0).fit_predict(X)
    return [{"group": group, "Gap statistic + k-means": ari(y, labels)}]


def gap(args: Namespace) -> dict:
    means = in_parallel(gap_case, datasets(args)).groupby("group", sort=False).mean()
    return {"gap": means.T.rename_axis("count chosen")}


def labelled_network(file: Path) -> tuple[igraph.Graph, NDArray]:
    with np.load(file) as arrays:
        return igraph.Graph(len(arrays["y"]), arrays["edges"].tolist()), arrays["y"]


def network_case(file: Path, seed: int) -> list[dict]:
    network, y = labelled_network(file)
    count = len(set(y))
    graph = sg.from_network(network, random_state=seed)
    scores = default_scores(graph, y)
    del scores["one cloud"]
    scores["Leiden"] = ari(y, peers.leiden_with_count(network.simplify(), count, seed))
    scores["Leiden, resolution 1"] = ari(y, peers.leiden(network, 1, seed))
    return [{"network": file.stem, **scores}]


def modularity_case(file: Path, seed: int) -> list[dict]:
    with np.load(file) as arrays:
        network = igraph.Graph(arrays["edges"].tolist()).simplify()
    found = {
        CHOSEN: sg.from_network(network, random_state=seed).segment().labels + 1,
        "Leiden, resolution 1": peers.leiden(network, 1, seed),
    }
    return [{"modularity": file.stem, **{m: network.modularity(l) for m, l in found.items()}}]


def networks(args: Namespace) -> dict | None:
    if not args.data:
        return None
    cases = product(sorted(args.data.glob("network/*.npz")), range(3))
    table = in_parallel(network_case, cases).groupby("network").mean()
    table.loc["**mean**"] = table.mean()
    files = args.data / "network/cora.npz", args.data / "unlabelled/hep_th.npz"
    modularity = in_parallel(modularity_case, product(files, range(3)))
    return {"networks": table, "modularity": modularity.groupby("modularity").mean()}


def large_network_case(name: str, seed: int) -> list[dict]:
    network = igraph.Graph(list(LARGE_NETWORKS[name]().edges)).simplify()
    found = {
        CHOSEN: sg.from_network(network, random_state=seed).segment().labels + 1,
        "Leiden, resolution 1": peers.leiden(network, 1, seed),
    }
    return [{"modularity": name, **{m: network.modularity(l) for m, l in found.items()}}]


def large_networks(args: Namespace) -> dict:
    names = list(LARGE_NETWORKS)[:1] if args.quick else LARGE_NETWORKS
    table = in_parallel(large_network_case, product(names, range(3)))
    return {"large networks": table.groupby("modularity", sort=False).mean()}


def many_topics(args: Namespace) -> dict:
    X, y = data.topics(0, *(20_000, 100) if args.quick else ())
    peers.fit_evoc(X[:3000])  # compiles it
    our_time, levels = timed(lambda: sg.build(X, random_state=0).levels())
    their_time, model = timed(peers.fit_evoc, X)
    layers = [peers.without_noise(X[::10], labels[::10]) for labels in model.cluster_layers_]
    found = {
        "build(X).levels()": (our_time, [level.labels[::10] for level in levels]),
        "EVoC": (their_time, layers),
    }
    records = {
        name: {"seconds": seconds, "ARI of the best level": max(ari(y[::10], l) for l in labels)}
        for name, (seconds, labels) in found.items()
    }
    return {"topics": pd.DataFrame.from_dict(records, orient="index").rename_axis("method")}


def projection(args: Namespace) -> dict:
    """Only "auto" knots are projected, so the same count, given as a number, shows the cost."""
    X = data.fashion("t10k" if args.quick else "train")[0]
    projected = sg.build(X, weights="vd", random_state=0)
    plain = sg.build(X, n_knots=projected.n_knots, weights="vd", random_state=0)
    rise = projected.nodes["inertia"].sum() / plain.nodes["inertia"].sum() - 1
    return {"projection": f"On Fashion-MNIST, the projection raises the inertia by {rise:.0%}."}


if __name__ == "__main__":
    if not data.FASHION.is_dir():
        print(f"Without {data.FASHION}, only --quick can run. See benchmarks/README.md.")
    run(
        "benchmarks.md",
        __doc__,
        {
            "accuracy": accuracy,
            "gap": gap,
            "networks": networks,
            "large": large_networks,
            "topics": many_topics,
            "projection": projection,
        },
    )
