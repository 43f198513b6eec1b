"""Estimators that follow scikit-learn's conventions."""

from .clustering import SkeletonClustering
from .outliers import SkeletonOutlierDetector
from .supervised import SkeletonClassifier, SkeletonRegressor

__all__ = [
    "SkeletonClassifier",
    "SkeletonClustering",
    "SkeletonOutlierDetector",
    "SkeletonRegressor",
]
