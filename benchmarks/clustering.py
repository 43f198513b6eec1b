"""Cluster labelled data beside other methods, and write the tables of docs/benchmarks.md."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path

import igraph
import numpy as np
import pandas as pd
from joblib import Memory
from numpy.typing import NDArray
from sklearn.cluster import KMeans

import skeletongraph as sg

from . import data, peers, unseen
from .harness import ari, in_parallel, run
from .measuring import timed
from .merging import gap_statistic

PAPER = ["yinyang", "mickey", "manifold_mixture", "ring", "mix_mickey", "mix_star"]
GIVEN, CHOSEN = "SkeletonClustering(S)", "SkeletonClustering()"
TIMED = ["digits", "coil20", "sc_zeisel", "sc_worm_neuron", "usps", "pendigits", "flow_gvhd"]


def ours(X: NDArray, count: int, seed: int) -> dict[str, NDArray]:
    lean = {"weights": ("vd", "ld"), "random_state": seed}  # FD and TD play no part in the cut
    graph = sg.build(X, **lean)
    paper = sg.build(X, n_knots="sqrt", weights="vd", random_state=seed)
    return {
        GIVEN: sg.SkeletonClustering(count, **lean).fit_predict(X),
        "segment(S)": graph.segment(count).labels,
        "segment(S), VD alone": graph.segment(count, weight="vd").labels,
        **{f"segment(S), {m}": graph.segment(count, method=m).labels for m in ("leiden", "single")},
        **{f"Paper, {m}": paper.segment(count, method=m).labels for m in ("single", "average")},
        CHOSEN: sg.SkeletonClustering(**lean).fit_predict(X),
        "segment()": graph.segment().labels,
    }


def case(group: str, name: str, load: Callable, seed: int, cache: Path | None) -> list[dict]:
    X, y = load(seed) if group in ("paper sets", "unseen") else load()
    scores = {method: ari(y, labels) for method, labels in ours(X, y.max() + 1, seed).items()}
    scores |= Memory(cache, verbose=0).cache(peers.scores)(group, name, X, y, seed)
    return [{"group": group, "data": name, **scores}]


def datasets(args: Namespace) -> list[tuple[str, str, Callable]]:
    sets: list[tuple[str, str, Callable]] = [("real", "digits", data.digits)]
    if args.data:
        sets += [("real", "olive", partial(data.olive, args.data))]
        for name in data.labelled_names(args.data):
            sets.append(("real", name, partial(data.labelled, args.data, name)))
        for name in data.suite_names(args.data):
            sets.append(("suite", name, partial(data.suite, args.data, name)))
    for name, d in [*product(PAPER, (10, 1000)), ("noisy_yinyang", 100)]:
        sets.append(("paper sets", f"{name}, d = {d}", partial(data.simulated, name, d)))
    if args.quick:
        return sets[::6]
    fresh = [("unseen", name, partial(unseen.unseen, name)) for name in unseen.NAMES]
    return [("real", "Fashion-MNIST", data.fashion), *sets, *fresh]


def accuracy(args: Namespace) -> dict:
    seeds = range(1 if args.quick else 3)
    cases = [(*dataset, seed, args.cache) for dataset in datasets(args) for seed in seeds]
    table = in_parallel(case, cases).groupby(["group", "data"], sort=False).mean()
    given, chosen = [c for c in table if "(S)" in c or "Paper" in c], [CHOSEN, "segment()"]
    means = table.groupby("group", sort=False).mean().T
    real = table.loc["real", [GIVEN, *peers.GIVEN[:3], CHOSEN, *peers.CHOSEN[:2]]].sort_index()
    real.loc["**mean**"] = real.mean()
    rivals = table[peers.GIVEN + peers.CHOSEN]
    each = table[[GIVEN, CHOSEN]].assign(peer=rivals.idxmax(axis=1), ari=rivals.max(axis=1))
    each.columns = pd.Index(["count given", "count chosen", "best peer", "its ARI"])
    each = each.drop("real")
    return {
        "count given": means.loc[given + peers.GIVEN].rename_axis("count given"),
        "count chosen": means.loc[chosen + peers.CHOSEN].rename_axis("count chosen"),
        "real": real.rename(columns={GIVEN: "ours, given", CHOSEN: "ours, chosen"}),
        "losses": each[each["count given"] < each["its ARI"] - 0.05],
        "wrong counts": each[each["count chosen"] < each["count given"] - 0.15].iloc[:, :2],
    }


def gap_case(group: str, name: str, load: Callable) -> list[dict]:
    X, y = load(0) if group in ("paper sets", "unseen") else load()
    X = peers.reduce(X)
    labels = KMeans(gap_statistic(X, 0), n_init=3, random_state=0).fit_predict(X)
    return [{"group": group, "Gap statistic + k-means": ari(y, labels)}]


def gap(args: Namespace) -> dict:
    means = in_parallel(gap_case, datasets(args)).groupby("group", sort=False).mean()
    return {"gap": means.T.rename_axis("count chosen")}


def network_case(file: Path, seed: int) -> list[dict]:
    with np.load(file) as arrays:
        y, network = arrays["y"], igraph.Graph(len(arrays["y"]), arrays["edges"].tolist())
    count = len(set(y))
    graph = sg.from_network(network, random_state=seed)
    found = {
        "ours, given": graph.segment(count).labels,
        "Leiden": peers.leiden_with_count(network.simplify(), count, seed),
        "ours, chosen": graph.segment().labels,
        "Leiden, resolution 1": peers.leiden(network, 1, seed),
    }
    return [{"network": file.stem, **{method: ari(y, labels) for method, labels in found.items()}}]


def networks(args: Namespace) -> dict | None:
    if not args.data:
        return None
    cases = product(sorted(args.data.glob("network/*.npz")), range(3))
    table = in_parallel(network_case, cases).groupby("network").mean()
    table.loc["**mean**"] = table.mean()
    return {"networks": table}


def beside_umap(args: Namespace) -> dict:
    """Time the estimator at its defaults beside UMAP, once numba has compiled that."""

    def recipe(X: NDArray) -> NDArray:
        return peers.hdbscan_on_embedding(peers.fit_umap(peers.reduce(X), 0).embedding_)

    def seconds(function: Callable, X: NDArray) -> float:
        return min(timed(function, X)[0] for _ in range(2))

    sets = {name: load()[0] for _, name, load in datasets(args) if name in TIMED}
    records = {}
    for name, X in sets.items():
        estimator = seconds(sg.SkeletonClustering(random_state=0).fit, X)
        records[name] = {
            "rows": len(X),
            "our seconds": estimator,
            "UMAP + HDBSCAN / ours": seconds(recipe, X) / estimator,
            "embedding alone / ours": seconds(peers.fit_umap, peers.reduce(X)) / estimator,
        }
    return {"umap": pd.DataFrame.from_dict(records, orient="index").rename_axis("data")}


if __name__ == "__main__":
    if not data.FASHION.is_dir():
        print(f"Without {data.FASHION}, only --quick can run. See benchmarks/README.md.")
    run(
        "benchmarks.md",
        __doc__,
        {"accuracy": accuracy, "umap": beside_umap, "gap": gap, "networks": networks},
    )
