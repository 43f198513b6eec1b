"""Rerun the studies of Wei and Chen's paper, and write the tables of docs/reproduction.md."""

from argparse import Namespace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.cluster import AgglomerativeClustering, KMeans, SpectralClustering
from sklearn.metrics import euclidean_distances

import skeletongraph as sg
from skeletongraph.operations.segmentation.linkage_matrix import cut_tree

from . import data
from .harness import ari, in_parallel, markdown, run
from .merging import kmh, mcomb

WEIGHTS = ["vd", "fd", "td", "ad"]
PAPER_LINKAGE = pd.read_csv(Path(__file__).with_name("paper_linkage.csv"), comment="#")
LINKAGES = list(PAPER_LINKAGE)[2:]
# Size, proportion and p-value of the paper's GvHD clusters, from the largest down.
PAPER_GVHD = [
    (6191, 0.888, 0),
    (3881, 0.008, 0),
    (1859, 0.296, 3e-63),
    (948, 0.343, 7e-20),
    (812, 0.934, 6e-103),
    (478, 0.794, 6e-30),
    (468, 0.690, 2e-13),
    (402, 0.841, 3e-33),
    (338, 0.341, 4e-8),
    (251, 0.673, 1e-6),
    (202, 0.458, 0.30),
    (37, 0.669, 0.09),
    (17, 0.0, 1e-4),
    (8, 0.310, 0.52),
]


def dimensions(args: Namespace) -> list[int]:
    return [10] if args.quick else [10, 100, 500, 1000]


def extremes(table: pd.DataFrame) -> pd.DataFrame:
    """Print a whole table, and keep its lowest and highest dimension for the manual."""
    print(markdown(table), end="\n\n")
    d = table.reset_index()["d"].to_numpy()
    return table[(d == d.min()) | (d == d.max())]


def all_methods(X: NDArray, y: NDArray, seed: int, n_knots: int | str = "sqrt") -> dict[str, float]:
    count = y.max() + 1
    graph = sg.build(X, n_knots=n_knots, weights=WEIGHTS, random_state=seed)
    labels = {w.upper(): graph.segment(count, method="single", weight=w).labels for w in WEIGHTS}
    single = AgglomerativeClustering(count, metric="precomputed", linkage="single")
    spectral = SpectralClustering(count, affinity="nearest_neighbors", random_state=seed)
    labels["k-means"] = KMeans(count, random_state=seed).fit_predict(X)
    labels["single linkage"] = single.fit_predict(euclidean_distances(X))
    labels["spectral"] = spectral.fit_predict(X)
    return {name: ari(y, found) for name, found in labels.items()}


def weights_case(name: str, d: int, seed: int) -> list[dict]:
    return [{"data": name, "d": d, **all_methods(*data.simulated(name, d, seed), seed)}]


def weights(args: Namespace) -> dict:
    names = ["yinyang", "mickey", "manifold_mixture", "ring"]
    cases = product(names, dimensions(args), range(1 if args.quick else 11))
    medians = in_parallel(weights_case, cases).groupby(["data", "d"], sort=False).median()
    return {"weights": extremes(medians)}


def merging_case(name: str, d: int, seed: int) -> list[dict]:
    X, y = data.simulated(name, d, seed)
    count = y.max() + 1
    graph = sg.build(X, n_knots="sqrt", weights="vd", random_state=seed)
    labels = {"VD": graph.segment(count, method="single").labels}
    labels |= {"KmH": kmh(X, count, seed), "mComb": mcomb(X, count, seed)}
    return [{"data": name, "d": d, **{method: ari(y, found) for method, found in labels.items()}}]


def merging(args: Namespace) -> dict:
    cases = product(["yinyang", "mickey"], [10] if args.quick else [2, 10, 100, 1000], range(5))
    medians = in_parallel(merging_case, cases).groupby(["data", "d"], sort=False).median()
    return {"merging": extremes(medians)}


def table_ari(table: NDArray) -> float:
    """Return the ARI of a contingency table, which is far quicker than one of rows."""
    both, a, b, total = (
        (x * (x - 1.0)).sum() for x in (table, table.sum(0), table.sum(1), table.sum())
    )
    return (both - a * b / total) / ((a + b) / 2 - a * b / total)


def linkage_case(name: str, d: int, seed: int) -> list[dict]:
    X, y = data.simulated(name, d, seed)
    graph = sg.build(X, n_knots="sqrt", weights=["vd"], random_state=seed)
    truth = np.zeros((graph.n_knots, y.max() + 1))
    np.add.at(truth, (graph.assignments[y >= 0], y[y >= 0]), 1)
    trees = {method: graph.hierarchy(method).linkage for method in LINKAGES}

    def score(tree: NDArray, count: int) -> float:
        groups = cut_tree(tree[: graph.n_knots - count], graph.n_knots)
        return table_ari((np.unique(groups)[:, None] == groups) @ truth)

    return [
        {"data": name, "d": d, "S": count} | {m: score(tree, count) for m, tree in trees.items()}
        for count in (range(1, 41) if y.min() < 0 else [y.max() + 1])
    ]


def linkage(args: Namespace) -> dict:
    paper = PAPER_LINKAGE[PAPER_LINKAGE["d"].isin(dimensions(args))].set_index(["data", "d"])
    cases = [(*key, seed) for key in paper.index for seed in range(3 if args.quick else 41)]
    medians = in_parallel(linkage_case, cases).groupby(["data", "d", "S"]).median()
    ours = medians.groupby(["data", "d"]).max().loc[paper.index]
    bold = paper.eq(paper.max(axis=1), axis=0)
    cells = ours.map("{:.2f}".format) + " (" + paper.map("{:.2f}".format) + ")"
    gaps = (ours - paper)[bold].stack().dropna()
    missed = gaps[gaps < -0.05].items()
    misses = "".join(f" Missed by {-gap:.3f}: {n}, d = {d}, {m}." for (n, d, m), gap in missed)
    verdict = (
        f"{(gaps >= -0.05).sum()} of the {len(gaps)} bold entries are matched within 0.05 or "
        f"beaten. Ours minus the paper's is {gaps.min():+.3f} to {gaps.max():+.3f}.{misses}"
    )
    return {"linkage": extremes(cells.mask(bold, "**" + cells + "**")), "linkage verdict": verdict}


def gvhd(args: Namespace) -> dict | None:
    if not args.data:
        return None
    samples = data.gvhd(args.data)
    pooled = pd.concat(samples)
    tables = []
    for seed in range(2 if args.quick else 21):
        result = sg.compare(*samples, 14, weights=["vd"], random_state=seed)
        tables.append(
            result.summary().join(pooled.groupby(result.labels).mean().round().astype(int))
        )
    first = tables[0][["size", "proportion", "p_value", *pooled]].copy()
    first["p_value"] = first["p_value"].map("{:.0e}".format)
    first["paper: size, proportion, p"] = [f"{n}, {s:.3f}, {p:.0e}" for n, s, p in PAPER_GVHD]
    print("One run, with the paper's clusters by rank of size:", markdown(first), sep="\n\n")

    def spread(rows: list[pd.Series]) -> dict[str, str]:
        low, middle, high = (
            row for _, row in pd.DataFrame(rows).quantile([0.25, 0.5, 0.75]).iterrows()
        )
        formats = {"size": ".0f", "proportion": ".3f", "CD3": ".0f", "CD4": ".0f", "CD8b": ".0f"}
        return {c: f"{middle[c]:{f}} ({low[c]:{f}} to {high[c]:{f}})" for c, f in formats.items()}

    high = [t.loc[t[["CD3", "CD4", "CD8b"]].min(axis=1).idxmax()] for t in tables]
    control = [t.loc[t["n_b"].idxmax()] for t in tables]
    key = [
        {"cluster": "high in CD3, CD4 and CD8b", "paper": "812, 0.934", **spread(high)},
        {"cluster": "most control rows", "paper": "3881, 0.008", **spread(control)},
    ]
    return {"gvhd key": pd.DataFrame(key)}


def real_case(name: str, X: NDArray, y: NDArray, denoised: bool, seed: int) -> list[dict]:
    keep = sg.denoise(X, 0.1 if denoised else 0.0)
    title = f"{name}, denoised" if denoised else name
    return [{"data": title, **all_methods(X[keep], y[keep], seed)}]


def real(args: Namespace) -> dict:
    sets = {"digits": data.digits()}
    if args.data:
        sets["olive oil"] = data.olive(args.data)
    runs = list(product([False, True], range(1 if args.quick else 21)))
    cases = [(name, *rows, *case) for name, rows in sets.items() for case in runs]
    return {"real": in_parallel(real_case, cases).groupby("data").median()}


def zipcode_case(X: NDArray, y: NDArray, denoised: bool, seed: int) -> list[dict]:
    keep = sg.denoise(X, 0.1 if denoised else 0.0)
    return [{"rows": "denoised" if denoised else "all", **all_methods(X[keep], y[keep], seed, 45)}]


def zipcode(args: Namespace) -> dict | None:
    if not args.data:
        return None
    X, y = (values[-2007:] for values in data.labelled(args.data, "usps"))  # the test set
    cases = [(X, y, *case) for case in product([False, True], range(1 if args.quick else 21))]
    return {"zipcode": in_parallel(zipcode_case, cases).groupby("rows").median()}


def error_case(d: int, k: int, n_batches: int) -> list[dict]:
    rng = np.random.default_rng(0)

    def draw(n: int) -> NDArray:
        """Independent rows: the generator fixes the size of each part, so shuffle and halve."""
        X, _ = sg.datasets.make_yinyang(2 * n, n_features=d, random_state=rng)
        return rng.permutation(X)[:n]

    def vd(X: NDArray) -> NDArray:
        return sg.build(X, knots=knots, weights=["vd"]).adjacency().toarray()

    knots = sg.build(draw(3200), n_knots=k, weights=[], random_state=0).knots
    batches = (
        sg.datasets.make_yinyang(20_000, n_features=d, random_state=rng) for _ in range(n_batches)
    )
    population = sum(vd(X) for X, _ in batches) / n_batches
    record = {"d": d, "k": k}
    for n in (1000, 4000, 16_000):
        error = (
            np.mean([np.abs(vd(draw(n)) - population).sum() for _ in range(3)]) / population.sum()
        )
        record[f"n = {n:,}"] = f"{error:.3f} ({error / np.sqrt(k / n):.2f})"
    return [record]


def error(args: Namespace) -> dict:
    sizes = product([2, 10] if args.quick else [2, 10, 100, 1000], [25, 100])
    cases = [(d, k, 5 if args.quick else 25) for d, k in sizes]
    return {"error": extremes(in_parallel(error_case, cases))}


if __name__ == "__main__":
    studies = weights, merging, linkage, gvhd, zipcode, real, error
    run("reproduction.md", __doc__, {study.__name__: study for study in studies})
