"""Trajectories beside scanpy's diffusion pseudotime (DPT) and PAGA."""

from argparse import Namespace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.stats import spearmanr

import skeletongraph as sg

from .harness import ari, in_parallel, run
from .measuring import timed

SEEDS = range(3)
SIMULATED_SEEDS = range(10)
N_BRANCHES = (1, 3, 5, 9)


def ours(X: NDArray, root: int, seed: int) -> tuple[pd.DataFrame, sparse.csr_array]:
    """Return the rows' pseudotime and branch, and the tree's edges."""
    graph = sg.build(X, random_state=seed)
    tree = graph.trajectory(graph.assignments[root])
    return tree.project(X), tree.adjacency("length")


def scanpy(X: NDArray, root: int, seed: int) -> tuple[NDArray, sparse.csr_array]:
    """Return DPT, and the edges of PAGA's tree on Leiden's clusters, all at their defaults."""
    import scanpy as sc

    cells = sc.AnnData(X.astype(np.float32), uns={"iroot": root})
    sc.pp.neighbors(cells, random_state=seed)
    sc.tl.diffmap(cells, random_state=seed)
    sc.tl.dpt(cells)
    sc.tl.leiden(cells, flavor="igraph", n_iterations=2, random_state=seed)
    sc.tl.paga(cells)
    tree = cells.uns["paga"]["connectivities_tree"]
    return cells.obs["dpt_pseudotime"].to_numpy(), sparse.csr_array(tree + tree.T)


def degrees(tree: sparse.csr_array) -> NDArray:
    return (tree != 0).sum(axis=1)


def n_chains(tree: sparse.csr_array) -> int:
    """Count the stretches between tips and junctions."""
    degree = degrees(tree)
    return int(degree[degree != 2].sum() // 2)


def real_run(file: Path, seed: int) -> list[dict]:
    with np.load(file) as arrays:
        X = arrays["X"]
        time = arrays["time"]
        root = int(arrays["root"])
    rows, tree = ours(X, root, seed)
    dpt, paga = scanpy(X, root, seed)
    record = {
        "data": f"`{file.stem}`",
        "Spearman, ours": spearmanr(rows["pseudotime"], time)[0],
        "DPT": spearmanr(dpt, time)[0],
        "Tips, ours": (degrees(tree) == 1).sum() - 1.0,  # without the root's
        "PAGA": (degrees(paga) == 1).sum() - 1.0,
    }
    return [record]


def real(args: Namespace) -> dict:
    if not args.data:
        return {}
    files = sorted(args.data.glob("time/*.npz"))
    table = in_parallel(real_run, [(file, seed) for file in files for seed in SEEDS])
    table = table.groupby("data").mean()
    table.loc["Mean"] = table.mean()
    for tips in ("Tips, ours", "PAGA"):
        table[tips] = table[tips].map("{:.1f}".format)
    return {"real trajectories": table}


def simulated_run(n_branches: int, seed: int) -> list[dict]:
    counts, time, branch = sg.datasets.make_branching(n_branches=n_branches, random_state=seed)
    X = np.log1p(counts)
    rows, tree = ours(X, 0, seed)
    dpt, paga = scanpy(X, 0, seed)
    record = {
        "branches": n_branches,
        "Spearman, ours": spearmanr(rows["pseudotime"], time)[0],
        "DPT": spearmanr(dpt, time)[0],
        "Right count, ours": float(n_chains(tree) == n_branches),
        "PAGA": float(n_chains(paga) == n_branches),
        "ARI of our branches": ari(branch, rows["branch"].to_numpy()),
    }
    return [record]


def simulated(args: Namespace) -> dict:
    seeds = SEEDS[:1] if args.quick else SIMULATED_SEEDS
    table = in_parallel(simulated_run, [(count, seed) for count in N_BRANCHES for seed in seeds])
    return {"simulated trajectories": table.groupby("branches").mean()}


def cost(args: Namespace) -> dict:
    n = 50_000 if args.quick else 1_000_000
    X = np.log1p(sg.datasets.make_branching(n, n_features=50, random_state=0)[0], dtype=np.float32)
    X = np.vstack([X[:1], np.random.default_rng(0).permutation(X[1:])])
    building, graph = timed(sg.build, X, random_state=0)
    tracing, _ = timed(lambda: graph.trajectory(graph.assignments[0]).project(X))
    share = f"{tracing / building:.0%} of the build's time"
    text = f"On {n:,} x 50, the trajectory and the rows' times together take {share}."
    return {"cost of a trajectory": text}


if __name__ == "__main__":
    run("benchmarks.md", __doc__, {"real": real, "simulated": simulated, "cost": cost})
