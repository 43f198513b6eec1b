"""Tables with categories, beside the usual ways to cluster them. Writes to docs/benchmarks.md."""

from argparse import Namespace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from kmodes.kmodes import KModes
from kmodes.kprototypes import KPrototypes
from numpy.typing import NDArray
from sklearn.cluster import AgglomerativeClustering, KMeans
from sklearn.metrics import roc_auc_score
from sklearn.preprocessing import minmax_scale

import skeletongraph as sg

from . import data
from .harness import ari, in_parallel, markdown, run


def gower(numbers: NDArray, codes: NDArray) -> NDArray:
    """Return Gower's distances, over the columns that both rows have. Gaps are NaN."""
    total, count = np.zeros((2, len(codes), len(codes)), np.float32)
    columns = [*(minmax_scale(column) for column in numbers.T), *codes.T]
    for column in columns:
        difference = np.abs(np.subtract.outer(*[column.astype(np.float32)] * 2))
        total += np.nan_to_num(np.minimum(difference, 1))
        count += ~np.isnan(difference)
    return np.divide(total, count, out=np.ones_like(total), where=count > 0)


def scaled_numbers(frame: pd.DataFrame) -> NDArray:
    numbers = frame.select_dtypes("number")
    return ((numbers - numbers.mean()) / numbers.std()).fillna(0).to_numpy()


def with_indicators(frame: pd.DataFrame) -> NDArray:
    indicators = pd.get_dummies(frame.select_dtypes(exclude="number"))
    return np.hstack([scaled_numbers(frame), indicators])


def peer_labels(frame: pd.DataFrame, count: int, seed: int) -> dict[str, NDArray]:
    """Run the peers. But for Gower's distance, a gap is the mean, or a value of its own."""
    numbers = frame.select_dtypes("number")
    texts = frame.select_dtypes(exclude="number")
    scaled = scaled_numbers(frame)
    codes = np.column_stack([texts[name].factorize()[0] for name in texts])
    indicators = with_indicators(frame)
    found = {"k-means on indicators": KMeans(count, n_init=10, random_state=seed).fit(indicators)}
    if numbers.shape[1]:
        model = KPrototypes(count, n_init=3, random_state=seed)
        model.fit(np.hstack([codes, scaled]), categorical=list(range(codes.shape[1])))
    else:
        model = KModes(count, n_init=3, random_state=seed).fit(codes)
    found["k-prototypes"] = model
    if seed == 0:
        linkage = AgglomerativeClustering(count, metric="precomputed", linkage="average")
        distances = gower(numbers.to_numpy(float), np.where(codes < 0, np.nan, codes))
        found["Gower, average linkage"] = linkage.fit(distances)
    return {name: model.labels_ for name, model in found.items()}


def case(file: Path, seed: int) -> list[dict]:
    frame, y = data.mixed(file)
    graph = sg.build(
        frame, categorical="auto", standardize=True, missing="impute", random_state=seed
    )
    found = {"segment()": graph.segment().labels, "segment(S)": graph.segment(y.max() + 1).labels}
    found |= peer_labels(frame, y.max() + 1, seed)
    return [{"table": file.stem, **{name: ari(y, labels) for name, labels in found.items()}}]


def accuracy(args: Namespace) -> dict | None:
    if not args.data:
        return None
    cases = product(sorted(args.data.glob("mixed/*.csv")), range(3))
    table = in_parallel(case, cases).groupby("table").mean()
    print(markdown(table), end="\n\n")
    return {"categories": table.mean().to_frame("mean ARI").rename_axis("method")}


def churn_case(file: Path, seed: int) -> list[dict]:
    """Score each row by the churn rate of its segment, of five that were found without churn."""
    frame = pd.read_csv(file, na_values=[" "]).drop(columns="customerID")
    churned = frame.pop("Churn") == "Yes"
    graph = sg.build(
        frame, categorical="auto", standardize=True, missing="impute", random_state=seed
    )
    found = {
        "segment(5)": graph.segment(5).labels,
        "k-means on indicators": KMeans(5, n_init=10, random_state=seed).fit_predict(
            with_indicators(frame)
        ),
    }
    return [
        {
            "method": name,
            "AUC for churn": roc_auc_score(churned, churned.groupby(labels).transform("mean")),
            "share of the largest": np.bincount(labels).max() / len(labels),
            "share of the smallest": np.bincount(labels).min() / len(labels),
        }
        for name, labels in found.items()
    ]


def churn(args: Namespace) -> dict | None:
    if not args.data:
        return None
    cases = product([args.data / "customers/telco.csv"], range(3))
    return {"churn": in_parallel(churn_case, cases).groupby("method", sort=False).mean()}


if __name__ == "__main__":
    run("benchmarks.md", __doc__, {"accuracy": accuracy, "churn": churn})
