"""The public classes. A method holds its documentation, and calls a function on a lower floor."""

from .contrast import Contrast
from .hierarchy import Hierarchy
from .levels import Levels
from .segmentation import Segmentation
from .skeleton_graph import SkeletonGraph

__all__ = ["Contrast", "Hierarchy", "Levels", "Segmentation", "SkeletonGraph"]
