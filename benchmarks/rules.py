"""Switch off each rule of the default cut in turn, and print what that costs."""

from argparse import Namespace
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from unittest.mock import patch

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import skeletongraph as sg
from skeletongraph.operations.segmentation.method import Method

from .clustering import datasets, labelled_network
from .harness import ari, in_parallel, run

HOME = "skeletongraph.operations.segmentation"
ALL_RULES = "With all rules"
# What is switched off, the name to replace for that, and what takes its place.
RULES: dict[str, tuple[str, object]] = {
    "Links weighed by density": (
        "affinity._sharpened",
        lambda _, links, sums, density: (links, sums),
    ),
    "The price of a small cluster": ("merge_tree.CLUSTER_PRICE", 0),
    "The tree of the walk": ("default.trees.walk_places", lambda links: None),
    "The discount for balance": (
        "default.trees.partition_cost",
        lambda total, _, count: total / count,
    ),
    "The silhouette's floor": ("default.silhouettes.SILHOUETTE_FLOOR", 1e-12),
    "The base score": ("default.silhouettes.BASE_SCORE", 1e-12),
    "The power of modularity": ("default.silhouettes.MODULARITY_POWER", 1),
    "The chance ratio": ("default.silhouettes.chance_ratio", lambda graph: 1),
    "The test for one cloud": ("default.steps.find_clouds", lambda *given: None),
    "Skewness in that test": ("default.one_cloud.MAX_SKEWNESS", np.inf),
    "Rare groups": ("default.counts._with_rare_groups", lambda graph, trees, scores: scores),
    "A network's modularity": ("default.counts._near_most_modularity", lambda scores, _: scores),
    "Borders by k-means": ("default.borders.CLEANER", 0),
    "Borders by a tree": ("default.borders.CLEANER", np.inf),
    "Smoothing before k-means": ("default.borders.smoothed", lambda links, knots, stop: knots),
    "No splinters": ("default.steps.without_splinters", lambda _, __, divide, count: divide(count)),
}


def scores(graph: sg.SkeletonGraph, y: NDArray) -> dict[str, float]:
    segmenter = Method(graph, "auto", None, {})  # which does the work once for both counts
    counts = {"given": min(len(set(y[y >= 0])), graph.n_knots), "chosen": None}
    return {
        name: ari(y, np.append(segmenter(count), -1)[graph.assignments])
        for name, count in counts.items()
    }


def case(group: str, load: Callable, seed: int) -> list[dict]:
    X, y = load(seed) if group in ("paper sets", "unseen") else load()
    if group == "networks":
        graph = sg.from_network(X, random_state=seed)
    else:
        graph = sg.build(X, weights=("vd", "ld"), random_state=seed)
    switches = {name: patch(f"{HOME}.{target}", new) for name, (target, new) in RULES.items()}
    records = []
    for name, switch in ({ALL_RULES: nullcontext()} | switches).items():
        with switch:
            records.append({"switched off": name, "group": group, **scores(graph, y)})
    return records


def rules(args: Namespace) -> dict:
    sets = [(group, load) for group, _, load in datasets(args) if group != "other real"]
    if args.data:
        files = sorted(args.data.glob("network/*.npz"))
        sets += [("networks", partial(labelled_network, file)) for file in files]
    cases = [(*each, seed) for each in sets for seed in range(1 if args.quick else 3)]
    means = in_parallel(case, cases).groupby(["switched off", "group"], sort=False).mean()
    groups = list(dict(sets))
    tables = {}
    for count in means:
        table = means[count].unstack().loc[[ALL_RULES, *RULES], groups]
        changes = table.drop(ALL_RULES) - table.loc[ALL_RULES]
        changes = changes[(changes.abs() >= 0.0005).any(axis=1)]
        tables[f"rules, count {count}"] = pd.concat([table.loc[[ALL_RULES]], changes])
    return tables


if __name__ == "__main__":
    run("benchmarks.md", __doc__, {"rules": rules})
