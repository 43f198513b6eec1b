"""The paper's two baselines that merge small clusters, and the gap statistic."""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist, squareform
from scipy.special import entr
from sklearn.cluster import KMeans
from sklearn.mixture import GaussianMixture


def kmh(X: NDArray, count: int, seed: int) -> NDArray:
    """Join k-means cells, taken as spherical Gaussians, where they overlap most."""
    kmeans = KMeans(round(len(X) ** 0.5), random_state=seed).fit(X)
    cells = kmeans.labels_
    centres = kmeans.cluster_centers_
    squared = ((X - centres[cells]) ** 2).mean(axis=1)
    sd = np.sqrt(np.bincount(cells, squared) / np.bincount(cells)) + 1e-12
    # The chance of mistaking one cell for the other falls with this number of deviations.
    separation = pdist(centres) / squareform(np.add.outer(sd, sd), checks=False)
    return fcluster(linkage(separation, "single"), count, "maxclust")[cells]


def mcomb(X: NDArray, count: int, seed: int) -> NDArray:
    """Merge the two components whose union lowers the memberships' entropy most, and repeat."""
    kinds = ["spherical", "full"] if X.shape[1] <= 10 else ["spherical"]
    mixtures = (
        GaussianMixture(size, covariance_type=kind, random_state=seed).fit(X)
        for size in (count, 9, 15, 25)
        for kind in kinds
    )
    shares = list(min(mixtures, key=lambda mixture: mixture.bic(X)).predict_proba(X).T)

    def fall(pair: tuple[int, int]) -> float:
        a, b = (shares[component] for component in pair)
        return (entr(a) + entr(b) - entr(a + b)).sum()

    while len(shares) > count:
        first, second = max(combinations(range(len(shares)), 2), key=fall)
        shares[first] = shares[first] + shares.pop(second)
    return np.argmax(shares, axis=0)


def gap_statistic(X: NDArray, seed: int, most: int = 50) -> int:
    """Return the first count whose gap is within an error of the next (Tibshirani et al., 2001)."""
    rng = np.random.default_rng(seed)
    sample = rng.permutation(X)[:1000]
    sample = sample - sample.mean(axis=0)
    sample = sample @ np.linalg.svd(sample, full_matrices=False)[2].T
    sets = [sample, *rng.uniform(sample.min(axis=0), sample.max(axis=0), (3, *sample.shape))]
    previous = -np.inf
    for count in range(1, most + 1):
        own, *null = (np.log(KMeans(count, random_state=seed).fit(s).inertia_) for s in sets)
        gap = np.mean(null) - own
        error = np.std(null) * np.sqrt(1 + 1 / len(null))
        if previous >= gap - error:
            return count - 1
        previous = gap
    return most
