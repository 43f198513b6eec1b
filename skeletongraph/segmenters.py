"""The built-in segmenters, each a plain function ``f(graph, n_clusters)``.

Pass one to `SkeletonGraph.segment` by name or as a function; further keywords reach it. Each
returns a label per knot, shape (k,), with clusters numbered from the largest down.
"""

from .operations.segmentation.built_in_segmenters import excess_mass, leiden, ncut, spectral

__all__ = ["excess_mass", "leiden", "ncut", "spectral"]
