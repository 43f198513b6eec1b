"""A user's script, which `make lint` type-checks and the tests run.

Each line that ends in "type: ignore" holds a slip. The check fails if that slip goes unnoticed.
"""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

import skeletongraph as sg


def left_and_right(graph: sg.SkeletonGraph, n_clusters: int | None) -> NDArray[np.bool_]:
    return graph.embedded_knots[:, 0] > 0


X, y = sg.datasets.make_ring(random_state=0)
graph = sg.build(X, metric="euclidean", n_knots="sqrt", weights=("vd", "ld"), random_state=0)
graph = graph.prune(min_cell_size=2, weight=None).with_node_data(note="seen").with_shape()
segmentation = graph.segment(2, method="average").with_names(["ring", "centre"])
own = graph.segment(method=left_and_right)
model = sg.SkeletonClustering(2, missing="impute", random_state=0).fit(X)

labels: NDArray[np.int64] = segmentation.labels
predicted: NDArray[np.int64] = model.predict(X)
scores: NDArray[np.float64] = graph.anomaly_score(X, method="edge")
positions: NDArray[np.float64] = graph.layout("pca")
given: NDArray[np.float64] = graph.layout(positions)
keep: NDArray[np.bool_] = sg.denoise(X)

if TYPE_CHECKING:
    from typing_extensions import assert_type

    assert_type(X, NDArray[np.float64])
    assert_type(y, NDArray[np.int64])
    assert_type(segmentation.labels, NDArray[np.int64])
    assert_type(segmentation.predict_proba(X), NDArray[np.float64])
    assert_type(segmentation.graph.subgraph([0, 1]), sg.SkeletonGraph)
    assert_type(graph.hierarchy("ward").cut(2), sg.Segmentation)

    sg.biuld(X)  # type: ignore[attr-defined]
    sg.build(X, n_knot=30)  # type: ignore[call-arg]
    sg.build(X, metric="cosin")  # type: ignore[arg-type]
    sg.build(X, knots="k-means")  # type: ignore[arg-type]
    sg.build(X, weights="vdd")  # type: ignore[arg-type]
    sg.build(X, standardize="False")  # type: ignore[arg-type]
    sg.read_table("t.csv", missing="imput")  # type: ignore[arg-type]
    sg.SkeletonClustering(transform="log")  # type: ignore[arg-type]
    graph.segment(method="singel")  # type: ignore[arg-type]
    graph.hierarchy("avg")  # type: ignore[arg-type]
    graph.anomaly_score(X, "knn")  # type: ignore[arg-type]
    segmentation.plot(layout="tsne")  # type: ignore[arg-type]
    segmentation.plot(colour="mass")  # type: ignore[call-arg]
