"""Other clustering methods, each run as its users would."""

from typing import Any

import igraph
import numpy as np
from genieclust import Genie
from numpy.typing import NDArray
from scipy import sparse
from sklearn.cluster import HDBSCAN, AgglomerativeClustering, KMeans, SpectralClustering
from sklearn.decomposition import PCA
from sklearn.mixture import GaussianMixture
from sklearn.neighbors import KNeighborsClassifier

from skeletongraph._utils import seeded_igraph

from .harness import ari

GIVEN = ["Leiden", "UMAP + k-means", "Gaussian mixture", "k-means", "Spectral", "Ward", "Genie"]
CHOSEN = ["Leiden, resolution 1", "UMAP + HDBSCAN", "EVoC", "HDBSCAN"]
LARGE = ("labelled", "text", "other real")  # groups on which the quadratic methods are not run
BEST_LAYER = "EVoC, best layer"


def reduce(X: NDArray) -> NDArray:
    """Keep 50 principal components of wide data, as scanpy's recipe does."""
    return PCA(50, random_state=0).fit_transform(X) if X.shape[1] > 50 else X


def classical(X: NDArray, count: int, seed: int, seedless: bool) -> dict[str, NDArray]:
    """Run the methods that take the rows as they are; the `seedless` ones only on request."""
    models = {"k-means": KMeans(count, n_init=10, random_state=seed)}
    if X.shape[1] <= 50:
        models["Gaussian mixture"] = GaussianMixture(count, reg_covar=1e-5, random_state=seed)
    if seedless:
        models |= {
            "Spectral": SpectralClustering(
                count, affinity="nearest_neighbors", eigen_solver="lobpcg", random_state=seed
            ),
            "Ward": AgglomerativeClustering(count),
            "Genie": Genie(count),
            "HDBSCAN": HDBSCAN(15, algorithm="brute" if X.shape[1] > 10 else "auto", copy=True),
        }
    return {name: model.fit_predict(X.astype(float)) for name, model in models.items()}


def fit_umap(X: NDArray, seed: int | None = None) -> Any:
    from umap import UMAP  # takes long to import

    return UMAP(n_components=5, min_dist=0, random_state=seed).fit(X)


def hdbscan_on_embedding(places: NDArray) -> NDArray:
    return HDBSCAN(max(15, len(places) // 100), copy=True).fit_predict(places)


def without_noise(X: NDArray, labels: NDArray) -> NDArray:
    """Give each row of noise the label of the nearest row that has one."""
    labels = labels.copy()
    noise = labels < 0
    if noise.any() and not noise.all():
        labels[noise] = KNeighborsClassifier(1).fit(X[~noise], labels[~noise]).predict(X[noise])
    return labels


def fit_evoc(X: NDArray, seed: int | None = None) -> Any:
    from evoc import EVoC  # takes long to import

    return EVoC(random_state=seed).fit(X.astype(np.float32, copy=False))


def evoc_scores(X: NDArray, y: NDArray, seed: int) -> dict[str, float]:
    model = fit_evoc(np.pad(X, [(0, 0), (0, max(4 - X.shape[1], 0))]), seed)  # it needs 4 columns
    chosen = ari(y, without_noise(X, model.labels_))
    layers = [ari(y, without_noise(X, layer)) for layer in model.cluster_layers_]
    return {"EVoC": chosen, BEST_LAYER: max(layers, default=chosen)}


def on_umap(X: NDArray, count: int, seed: int) -> dict[str, NDArray]:
    """Cluster UMAP's 5-D embedding and its 15-neighbour graph."""
    umap = fit_umap(X, seed)
    places = umap.embedding_
    graph = sparse.triu(umap.graph_).tocoo()
    network = igraph.Graph(len(X), np.column_stack([graph.row, graph.col]).tolist())
    network.es["weight"] = graph.data.tolist()
    return {
        "UMAP + k-means": KMeans(count, n_init=10, random_state=seed).fit_predict(places),
        "UMAP + HDBSCAN": without_noise(places, hdbscan_on_embedding(places)),
        "Leiden": leiden_with_count(network, count, seed),
        "Leiden, resolution 1": leiden(network, 1, seed),
    }


def leiden(network: igraph.Graph, resolution: float, seed: int) -> NDArray:
    weights = "weight" if "weight" in network.es.attributes() else None
    with seeded_igraph(np.random.default_rng(seed)):
        found = network.community_leiden("modularity", weights, resolution=resolution)
    return np.array(found.membership)


def leiden_with_count(network: igraph.Graph, count: int, seed: int) -> NDArray:
    """Bisect the resolution, and return the communities whose number is nearest to `count`."""
    low = -10.0
    high = 3.0
    tried = []
    for _ in range(14):
        middle = (low + high) / 2
        tried.append(leiden(network, np.exp(middle), seed))
        found = tried[-1].max() + 1
        if found == count:
            break
        if found < count:
            low = middle
        else:
            high = middle
    return min(tried, key=lambda labels: abs(labels.max() + 1 - count))


def scores(group: str, name: str, X: NDArray, y: NDArray, seed: int) -> dict[str, float]:
    """Score the peers. The costly ones get the first seed only."""
    narrow = X if group == "text" else reduce(X)
    count = y.max() + 1
    found = classical(narrow, count, seed, seedless=seed == 0 and group not in LARGE)
    if seed == 0:
        found |= on_umap(narrow, count, seed)
    scores = {method: ari(y, labels) for method, labels in found.items()}
    # EVoC compares directions, which mean little in the plane.
    if seed == 0 and group not in ("suite", "paper sets", "unseen"):
        scores |= evoc_scores(X, y, seed)
    return scores
