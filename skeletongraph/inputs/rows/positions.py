"""Positions of rows that stay positions as the keys of a dict, where an integer is a name."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import Array


class Position(int):
    """The position of a row, with the row's name if it has one."""

    name: Any = None

    def item(self) -> "Position":
        """Answer as NumPy's integers do."""
        return self


class Positions(np.ndarray):
    """An array of positions whose entries come out as `Position`. Arithmetic gives plain arrays."""

    names: pd.Index | None  # of all the rows

    @classmethod
    def among(cls, names: pd.Index | None, positions: Array) -> "Positions":
        result = positions.view(cls)
        result.names = names
        return result

    def __array_finalize__(self, source: Any) -> None:
        self.names = getattr(source, "names", None)

    def __array_wrap__(self, result: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(result)[()]

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        """Keep the mark when the rows of several rounds are joined."""
        result = super().__array_function__(function, types, args, kwargs)
        joins = function in (np.concatenate, np.append, np.hstack, np.union1d)
        if joins and result.dtype.kind == "i" and set(types) == {Positions}:
            return Positions.among(self.names, result)
        return result

    def __getitem__(self, key: Any) -> Any:
        found = super().__getitem__(key)
        if not isinstance(found, np.integer):
            return found
        position = Position(found)
        if self.names is not None and 0 <= position < len(self.names):
            position.name = self.names[position]
        return position

    def __iter__(self) -> Iterator[Any]:
        return (self[i] for i in range(len(self)))

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def tolist(self) -> Any:
        return list(self) if self.ndim == 1 else super().tolist()
