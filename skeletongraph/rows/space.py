"""The map from the user's units to the space in which distances are Euclidean."""

from dataclasses import dataclass

import numpy as np

from .._utils import Array

METRICS = {"euclidean": False, "cosine": True}


@dataclass(frozen=True)
class Space:
    """Standardise the columns if `scale` is set; then, for cosine, give rows unit length."""

    metric: str = "euclidean"
    offset: tuple[float, ...] | None = None
    scale: tuple[float, ...] | None = None
    feature_names: tuple[str, ...] | None = None
    representation: str | None = None  # where in an AnnData the rows are

    @property
    def is_identity(self) -> bool:
        return self.metric == "euclidean" and self.scale is None

    def embed(self, X: Array) -> Array:
        if self.is_identity:
            return X.astype(np.float32 if np.can_cast(X.dtype, np.float32) else float, copy=False)
        X = X.astype(float)
        if self.scale is not None:
            X -= np.array(self.offset)
            X /= np.array(self.scale)
        if METRICS[self.metric]:
            norms = np.sqrt(squared_norms(X))
            X /= np.where(norms > 0, norms, 1)[:, None]
        return X

    def units(self, points: Array) -> Array:
        """Return how far each of the user's columns moves per unit of distance, at these points."""
        return np.ones(points.shape) * (1 if self.scale is None else np.array(self.scale))

    def restore(self, points: Array) -> Array:
        """Return points in the user's units, as near as the metric allows."""
        points = Space(self.metric).embed(points.astype(float))
        return points if self.scale is None else points * self.scale + np.array(self.offset)


def squared_norms(X: Array) -> Array:
    return np.einsum("ij,ij->i", X, X)


def fingerprints(X: Array) -> Array:
    """Project rows to one number each, which is equal for equal rows and hardly ever otherwise."""
    # Not by BLAS, whose rounding depends on a row's place in the matrix.
    return np.einsum("ij,j->i", X, np.cos(np.arange(X.shape[1])))
