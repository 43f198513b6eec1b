"""The names that each option takes. Editors, checks and the command all read these lists."""

from typing import Literal, TypeAlias

Metric: TypeAlias = Literal["euclidean", "cosine", "correlation", "haversine", "precomputed"]
TransformName: TypeAlias = Literal["log1p", "arcsinh"]
Missing: TypeAlias = Literal["error", "impute"]
KnotCount: TypeAlias = int | Literal["auto", "sqrt"]
KnotMethod: TypeAlias = Literal["kmeans", "subsample", "coreset", "som", "kmedians"]
EdgeRule: TypeAlias = Literal["auto", "witnessed", "delaunay"]
WeightName: TypeAlias = Literal["vd", "fd", "td", "ad", "ld"]
LinkageName: TypeAlias = Literal[
    "single", "average", "complete", "mcquitty", "centroid", "median", "ward", "minimax"
]
TreeName: TypeAlias = Literal["auto", LinkageName]
SegmenterName: TypeAlias = Literal["auto", "excess_mass", "leiden", "ncut", "spectral", LinkageName]
AnomalyName: TypeAlias = Literal["dtm", "edge", "group", "knot"]
LayoutName: TypeAlias = Literal["auto", "pca", "map", "graph", "tree"]
Normalize: TypeAlias = Literal["all", "index", "columns"]
