"""Where groups differ: false alarms, the ranking of changed rows beside CNA, and the time."""

import timeit
import warnings
from argparse import Namespace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.metrics import average_precision_score, roc_auc_score

import skeletongraph as sg

from .harness import in_parallel, run

COHORTS = ("bcrxl", "itn")
FINDING = 0.1
N_SHUFFLES = 200
N_BALLS = 20  # of each size, on each cohort
N_PEER_BALLS = 4  # of those, since CNA takes up to half a minute
BALL_SHARES = (0.03, 0.08)
THINNED = 0.75


class Cohort(NamedTuple):
    X: NDArray  # the features to build on
    features: pd.DataFrame  # all of them
    rows: pd.DataFrame  # each row's sample, condition and donor


def load(folder: Path, name: str) -> Cohort:
    with np.load(folder / f"cohort/{name}.npz") as arrays:
        features = pd.DataFrame(arrays["X"], columns=arrays["features"])
        is_type = arrays["marker_class"] == "type" if "marker_class" in arrays else slice(None)
        rows = pd.DataFrame({key: arrays[key] for key in ("sample", "condition", "donor")})
    return Cohort(features.to_numpy()[:, is_type], features, rows)


def findings(result: sg.Contrast) -> dict:
    tables = {"clusters": result.clusters, "knots": result.graph.nodes, "features": result.features}
    return {name: bool((table["q_value"] < FINDING).any()) for name, table in tables.items()}


def shuffled(design: str, samples: NDArray, rng: np.random.Generator) -> dict:
    """Draw groups that differ in nothing, as arguments of `contrast`."""
    rank = rng.permutation(samples.max() + 1)[samples]
    groups = (rank % 2).astype(float)
    if design == "rows as units":
        return {"groups": rng.random(len(samples)) < rng.choice([0.05, 0.5])}
    if design == "3 against 3":
        groups[rank >= 6] = np.nan
    if design == "one group a hundredth the size":
        groups[(groups == 1) & (rng.random(len(samples)) > 0.01)] = np.nan
    if design == "in blocks":  # of two samples in their order, which for bcrxl are the donors
        blocks = samples // 2
        groups = (samples + rng.integers(2, size=blocks.max() + 1)[blocks]) % 2
        return {"groups": groups, "samples": samples, "blocks": blocks}
    return {"groups": groups, "samples": samples}


def shuffle(folder: Path, name: str, design: str, n_runs: int) -> list[dict]:
    cohort = load(folder, name)
    seg = sg.build(cohort.X, random_state=0).segment()
    samples = pd.factorize(cohort.rows["sample"], sort=True)[0]
    rng = np.random.default_rng(0)
    results = (
        seg.contrast(**shuffled(design, samples, rng), features=cohort.features)
        for _ in range(n_runs)
    )
    return [{"design": design, "cohort": f"`{name}`", **findings(each)} for each in results]


def false_alarms(args: Namespace) -> dict:
    if not args.data:
        return {}
    designs = ["all samples", "3 against 3", "in blocks", "one group a hundredth the size"]
    n_runs = 10 if args.quick else N_SHUFFLES
    cases = [
        (args.data, name, each, n_runs) for each in [*designs, "rows as units"] for name in COHORTS
    ]
    rates = in_parallel(shuffle, cases).groupby(["design", "cohort"], sort=False).mean()
    return {"false findings": rates.groupby("design", sort=False).max()}


def by_contrast(X: NDArray, samples: NDArray, groups: NDArray) -> tuple[NDArray, NDArray]:
    """Return each row's score for having been thinned, and whether it is a finding."""
    graph = sg.build(X, random_state=0).segment().contrast(groups, samples=samples).graph
    nodes = graph.nodes.loc[graph.assignments].fillna({"p_value": 1, "log2_ratio": 0})
    score = np.sign(nodes["log2_ratio"]) * np.log(nodes["p_value"])
    return score.to_numpy(), (nodes["q_value"] < FINDING).to_numpy()


def by_cna(X: NDArray, samples: NDArray, groups: NDArray) -> tuple[NDArray, NDArray]:
    import anndata
    import cna
    import scanpy

    data = anndata.AnnData(X, obs=pd.DataFrame({"id": samples}, np.arange(len(X)).astype(str)))
    scanpy.pp.neighbors(data, use_rep="X", transformer="sklearn")  # exact, and quick here
    outcome = pd.Series(groups.astype(float)).groupby(samples).first()
    cna.tl.association(data, outcome, "id", key_added="coef", seed=0)
    return -data.obs["coef"].fillna(0).to_numpy(), (data.obs["coef_fdr"] < FINDING).to_numpy()


def thin_a_ball(folder: Path, name: str, share: float, seed: int) -> list[dict]:
    cohort = load(folder, name)
    rng = np.random.default_rng([seed, int(100 * share)])
    samples = pd.factorize(cohort.rows["sample"])[0]
    groups = rng.permutation(samples.max() + 1)[samples] % 2 == 1
    distances = np.linalg.norm(cohort.X - rng.choice(cohort.X), axis=1)
    in_ball = distances <= np.quantile(distances, share)
    kept = ~(in_ball & groups & (rng.random(len(groups)) < THINNED))
    truth = in_ball[kept]
    records = []
    methods = {"`contrast`": by_contrast} | ({"CNA": by_cna} if seed < N_PEER_BALLS else {})
    for method, find in methods.items():
        start = timeit.default_timer()
        score, is_found = find(cohort.X[kept], samples[kept], groups[kept])
        records.append(
            {
                "cohort": f"`{name}`",
                "method": method,
                "seed": seed,
                "average precision": average_precision_score(truth, score),
                "AUC": roc_auc_score(truth, score),
                "share of the ball found": is_found[truth].mean(),
                "share of the findings outside it": (is_found & ~truth).sum()
                / max(is_found.sum(), 1),
                "seconds": timeit.default_timer() - start,
            }
        )
    return records


def thinned_balls(args: Namespace) -> dict:
    if not args.data:
        return {}
    seeds = range(1 if args.quick else N_BALLS)
    cases = [
        (args.data, name, share, seed)
        for name in COHORTS
        for share in BALL_SHARES
        for seed in seeds
    ]
    records = in_parallel(thin_a_ball, cases)
    beside_peer = records[records["seed"] < N_PEER_BALLS].assign(cohort="both, the first balls")
    records = pd.concat([records[records["method"] != "CNA"], beside_peer])
    runs = records.drop(columns="seed").groupby(["cohort", "method"], sort=False)
    # The median time, since a process's first run compiles CNA's libraries.
    return {"thinned balls": runs.mean().assign(seconds=runs["seconds"].median())}


def stimulation(args: Namespace) -> dict:
    if not args.data:
        return {}
    X, features, rows = load(args.data, "bcrxl")
    seg = sg.build(X, random_state=0).segment()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = seg.contrast(
            rows["condition"],
            samples=rows["sample"],
            blocks=rows["donor"],
            features=features,
            reference="Ref",
        )
    b_cells = features["CD20"].groupby(seg.labels).median().idxmax()
    table = result.features.sort_values("p_value", ignore_index=True)
    line = table.query(f"cluster == {b_cells} and feature == 'pS6'").iloc[0]
    by_size = (table["difference"].abs() >= abs(line["difference"])).sum()
    text = (
        f"On `bcrxl`, paired by donor, the median of pS6 in the B cells rises by "
        f"{line['difference']:.1f}, with q = {line['q_value']:.0e}. Of {len(table)} medians, that "
        f"is number {line.name + 1} by its p-value, and number {by_size} by its size."
    )
    return {"stimulation": text}


def cost(args: Namespace) -> dict:
    rng = np.random.default_rng(0)
    n_rows = 50_000 if args.quick else 1_000_000
    X = rng.normal(0, 2, (20, 30))[rng.integers(20, size=n_rows)] + rng.normal(size=(n_rows, 30))
    X = X.astype(np.float32)
    numbers = np.sort(rng.integers(100, size=n_rows))
    samples = pd.Series(numbers).map("patient {}".format)
    groups = pd.Series(numbers % 2).map({0: "control", 1: "treated"})
    build = min(timeit.repeat(lambda: sg.build(X, random_state=0), number=1, repeat=2))
    seg = sg.build(X, random_state=0).segment()
    test = min(timeit.repeat(lambda: seg.contrast(groups, samples=samples), number=1, repeat=3))
    text = (
        f"On {n_rows:,} simulated rows of 30 columns in 100 samples, the test of clusters and "
        f"knots takes {test / build:.0%} of the build's time."
    )
    return {"cost of a contrast": text}


if __name__ == "__main__":
    studies = {
        "false_alarms": false_alarms,
        "thinned_balls": thinned_balls,
        "stimulation": stimulation,
        "cost": cost,
    }
    run("benchmarks.md", __doc__, studies)
