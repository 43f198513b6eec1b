"""The types of public arguments and results, for editors and type checkers."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._options import AnomalyName, KnotMethod, LayoutName, SegmenterName, TransformName

# For Dask input, a result per row is a lazy Dask array of the same type.
Integers: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Booleans: TypeAlias = NDArray[np.bool_]


class HasArray(Protocol):
    """An array or a frame. Unlike NumPy's ArrayLike, it does not admit a misspelt name."""

    def __array__(self) -> NDArray[Any]: ...


Points: TypeAlias = HasArray | list[Any] | tuple[Any, ...]
Hook: TypeAlias = Callable[..., Any]

Knots: TypeAlias = KnotMethod | Hook | Points
Transforms: TypeAlias = TransformName | Mapping[Any, TransformName] | None
Cofactors: TypeAlias = float | Mapping[Any, float] | None
Segmenter: TypeAlias = SegmenterName | Hook
AnomalyMethod: TypeAlias = AnomalyName | Hook
Layout: TypeAlias = LayoutName | Hook | Points | Mapping[int, Any]
