"""Turn a point cloud into a small weighted graph, and cluster, score and draw it.

>>> import skeletongraph as sg
>>> X, y = sg.datasets.make_yinyang(n_features=100, random_state=0)
>>> sg.build(X, random_state=0).segment(5).n_clusters
5
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # editors and type checkers read these imports; Python uses the table below
    from . import datasets, segmenters
    from . import estimators as estimators
    from . import graph as graph
    from .building.edges.densities import FaceDensity, TubeDensity
    from .building.knots.alternatives import LabelKnots
    from .building.knots.kmeans import KMeansKnots
    from .comparison import Comparison, compare
    from .estimators import (
        SkeletonClassifier,
        SkeletonClustering,
        SkeletonOutlierDetector,
        SkeletonRegressor,
    )
    from .graph import Contrast, Hierarchy, Levels, Segmentation, SkeletonGraph
    from .graph.build import build
    from .graph.from_network import from_network
    from .graph.load import load, read_gexf, read_graphml
    from .operations.anomalies.denoise import denoise
    from .readers.reading import read_table
    from .readers.table import Table

__version__ = "0.5.0"

__all__ = [
    "Comparison",
    "Contrast",
    "FaceDensity",
    "Hierarchy",
    "KMeansKnots",
    "LabelKnots",
    "Levels",
    "Segmentation",
    "SkeletonClassifier",
    "SkeletonClustering",
    "SkeletonGraph",
    "SkeletonOutlierDetector",
    "SkeletonRegressor",
    "Table",
    "TubeDensity",
    "build",
    "compare",
    "datasets",
    "denoise",
    "from_network",
    "load",
    "read_gexf",
    "read_graphml",
    "read_table",
    "segmenters",
]

# Loading on first use keeps scikit-learn out of most programs, and pandas out of --help.
_SUBMODULES = ("datasets", "estimators", "graph", "segmenters")
_NAMES_BY_MODULE = {
    "operations.anomalies.denoise": ("denoise",),
    "graph.build": ("build",),
    "comparison": ("Comparison", "compare"),
    "building.edges.densities": ("FaceDensity", "TubeDensity"),
    "estimators": (
        "SkeletonClassifier",
        "SkeletonClustering",
        "SkeletonOutlierDetector",
        "SkeletonRegressor",
    ),
    "graph": ("Contrast", "Hierarchy", "Levels", "Segmentation", "SkeletonGraph"),
    "building.knots.alternatives": ("LabelKnots",),
    "building.knots.kmeans": ("KMeansKnots",),
    "graph.load": ("load", "read_gexf", "read_graphml"),
    "graph.from_network": ("from_network",),
    "readers.reading": ("read_table",),
    "readers.table": ("Table",),
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> Any:
        if name in _SUBMODULES:
            return import_module(f".{name}", __name__)
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(import_module(f".{module}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, *_SUBMODULES, "__version__"})
