"""The share of ordinary new rows that `reject=True` refuses, for each kind of input."""

from argparse import Namespace
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist
from sklearn.feature_extraction.text import TfidfVectorizer

import skeletongraph as sg

from . import data
from .harness import in_parallel, run

SIZES = (300, 1000, 3000)  # of the training rows
NEW_ROWS = (100, 1500)  # the fewest and the most
N_SEEDS = 4
GAP_SHARE = 0.3
NUMERIC = ("pendigits", "usps", "dry_bean", "flow_hipc_tcell", "letter", "banking77")
CATEGORICAL = ("mushroom", "soybean", "splice", "vote")
CORPORA = ("banking77", "snippets", "stackoverflow")

Job = tuple[Any, Any, dict]  # training rows, new rows, and options of `build`


def with_gaps(X: NDArray, rng: np.random.Generator) -> NDArray:
    is_gap = rng.random(X.shape) < GAP_SHARE
    is_gap[is_gap.all(axis=1)] = False  # a row needs some value
    return np.where(is_gap, np.nan, X)


KINDS: dict[str, Callable[..., Job]] = {
    "Plain": lambda old, new, rng: (old, new, {}),
    "Log-normal weights around 100": lambda old, new, rng: (
        old,
        new,
        {"sample_weight": 100 * rng.lognormal(size=len(old))},
    ),
    "Each row 1 to 5 times": lambda old, new, rng: (
        old.repeat(rng.integers(1, 6, len(old)), axis=0),
        new,
        {},
    ),
    "30% gaps": lambda old, new, rng: (
        with_gaps(old, rng),
        with_gaps(new, rng),
        {"missing": "impute"},
    ),
    "30% gaps, but none in the new rows": lambda old, new, rng: (
        with_gaps(old, rng),
        new,
        {"missing": "impute"},
    ),
    "Precomputed": lambda old, new, rng: (
        cdist(old, old),
        cdist(new, old),
        {"metric": "precomputed"},
    ),
    "Categories": lambda old, new, rng: (old, new, {"categorical": list(old), "missing": "impute"}),
    "Sparse tf-idf": lambda old, new, rng: (old, new, {}),
    "Sparse tf-idf, cosine": lambda old, new, rng: (old, new, {"metric": "cosine"}),
}


def names(kind: str) -> tuple[str, ...]:
    if kind.startswith("Sparse"):
        return CORPORA
    return CATEGORICAL if kind == "Categories" else NUMERIC


def load(folder: Path | None, kind: str, name: str) -> Any:
    if folder is None:
        return data.digits()[0]
    if kind.startswith("Sparse"):
        return TfidfVectorizer().fit_transform(data.corpus(folder, name)[2])
    if kind == "Categories":
        return data.mixed(folder / f"mixed/{name}.csv")[0]
    return data.labelled(folder, name, "text" if name in CORPORA else "labelled")[0]


def case(folder: Path | None, kind: str, name: str) -> list[dict]:
    X = load(folder, kind, name)
    rows = getattr(X, "iloc", X)
    fewest, most = NEW_ROWS
    records = []
    for size, seed in product(SIZES, range(N_SEEDS)):
        if X.shape[0] < size + fewest:
            break
        rng = np.random.default_rng(seed)
        order = rng.permutation(X.shape[0])
        old, new, options = KINDS[kind](rows[order[:size]], rows[order[size:][:most]], rng)
        seg = sg.build(old, weights="vd", random_state=seed, **options).segment(1)
        rate = (seg.predict(new, reject=True) < 0).mean()
        records.append({"input": kind, "set": name, "size": f"{size:,} rows", "rate": rate})
    return records


def false_alarms(args: Namespace) -> dict | None:
    if args.quick:
        cases = [(None, kind, "digits") for kind in KINDS if names(kind) == NUMERIC]
    elif args.data:
        cases = [(args.data, kind, name) for kind in KINDS for name in names(kind)]
    else:
        return None
    by_set = in_parallel(case, cases).groupby(["input", "size", "set"], sort=False)["rate"].mean()
    table = by_set.groupby(["input", "size"]).mean().unstack()
    table = table.loc[by_set.index.unique("input"), by_set.index.unique("size")]
    by_input = by_set.groupby("input")
    table = table.assign(**{"lowest of a set": by_input.min(), "highest": by_input.max()})
    return {"ordinary rows rejected": table}


if __name__ == "__main__":
    run("benchmarks.md", __doc__, {"false_alarms": false_alarms})
