"""Estimators that follow scikit-learn's conventions."""

from .clustering import SkeletonClustering
from .outliers import SkeletonOutlierDetector

__all__ = ["SkeletonClustering", "SkeletonOutlierDetector"]
