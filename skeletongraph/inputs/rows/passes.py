"""The driver of every pass over the data.

A pass is a function of one `Block`. It returns either a result per row (`Rows.map`) or a summary
that adds up across blocks (`Rows.reduce`). A summary is a tuple of things that support ``+``.
"""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from ..._utils import Array, T
from ...kernel.threads import N_TASKS, parallel, progress, tasks
from ..spaces.space import Space
from ..spaces.values import check_sparse_values, check_values

Summary: TypeAlias = tuple[Any, ...]

BLOCK_BYTES = 2**25  # 32 MB: little beside the data, and long beside a thread's start
BLOCK_ROWS = 2**16  # bounds the results per row, which outweigh narrow rows
# A block with this many values or rows takes a millisecond or more, and so is worth a thread.
TASK_VALUES = 2**18
TASK_ROWS = 4000


class Block(NamedTuple):
    X: Array  # (b, d) dense floats, embedded
    weights: Array  # (b,)
    cells: Array  # (b,) position of each row's knot, or empty before that is known
    start: int = 0  # position of its first row among all


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows in memory or in a memory map, dense or CSR, read one block at a time."""

    data: Any
    space: Space = field(default_factory=Space)
    weights: Any = None
    cells: Any = None
    checked: bool = False
    first_row: int = 0  # where `data` starts in the user's table
    subspace: Any = None  # the principal one of wide rows, once it has been found

    is_local: ClassVar[bool] = True

    def __len__(self) -> int:
        return int(self.data.shape[0])

    @property
    def n_features(self) -> int:
        return int(self.data.shape[1])

    @property
    def n_dims(self) -> int:
        """The number of columns of a block, which is embedded."""
        return self.space.n_dims(self.n_features)

    @property
    def is_read_sparse(self) -> bool:
        return self.space.span is not None and sparse.issparse(self.data)

    def reduce(self, function: Callable[[Block], Summary], label: str) -> Summary:
        """Add up the summaries of all blocks. The `label` names the progress bar."""
        return functools.reduce(add, (result for _, result in self._run(function, label)))

    def reduce_by_region(
        self, function: Callable[[Block], Summary], label: str, regions: Array
    ) -> Summary:
        """Do as `reduce`, with the rows of a region together. `regions` has one for each cell.

        That is for work whose cost goes by the regions in a block. Full blocks have rows enough.
        """
        if not self.is_local or len(self) > N_TASKS * BLOCK_ROWS:
            return self.reduce(function, label)
        order = np.argsort(regions.astype(np.uint16)[self.cells], kind="stable")
        parts = self._parts()
        results = parallel(lambda part: function(self.take(order[part]).block()), parts)
        return functools.reduce(add, progress(results, len(parts), label))

    def map(self, function: Callable[[Block], Array], label: str) -> Array:
        """Join the results per row of all blocks."""
        out = None
        for part, result in self._run(function, label):
            if out is None:
                out = np.empty((len(self), *result.shape[1:]), result.dtype)
            out[part] = result
        assert out is not None
        return out

    def tally(
        self, function: Callable[[Block], tuple[Summary, Array]], label: str
    ) -> tuple[Summary, Any]:
        """Reduce and map in one pass. The result per row is of 32-bit integers."""
        total = None
        out = np.empty(len(self), np.int32)
        for part, (summary, values) in self._run(function, label):
            total = summary if total is None else add(total, summary)
            out[part] = values
        assert total is not None
        return total, out

    def take(self, index: Array | slice) -> "Rows":
        """Return the rows at a sorted index, on this machine."""
        weights = None if self.weights is None else self.weights[index]
        cells = None if self.cells is None else self.cells[index]
        return replace(self, data=_gather(self.data, index), weights=weights, cells=cells)

    def local(self) -> "Rows":
        """Return all rows on this machine."""
        return self

    def without_values(self) -> "Rows":
        """Return rows for a pass that needs only their weights and cells."""
        return replace(self, data=np.broadcast_to(0.0, (len(self), 1)), space=Space(), checked=True)

    def raw(self) -> "Rows":
        """Return rows whose blocks hold the user's values, with their gaps and codes."""
        return replace(self, space=Space(), checked=True)

    def sample(self, size: int, rng: np.random.Generator) -> "Rows":
        """Return up to `size` rows on this machine, drawn uniformly, in their order."""
        if size >= len(self):
            return self.local()
        return self.take(np.sort(rng.choice(len(self), size, replace=False, shuffle=False)))

    def draw(self, size: int, rng: np.random.Generator) -> "Rows":
        """Return a sample that stands for the rows with their weights, and has none of weight 0."""
        if self.weights is None:
            return self.sample(size, rng)
        if size >= len(self):
            return self.take(np.flatnonzero(self.weights))
        drawn = rng.choice(len(self), size, p=self.weights / self.weights.sum())
        index, times = np.unique(drawn, return_counts=True)
        return replace(self.take(index), weights=times.astype(float))

    def block(self, part: slice = slice(None)) -> Block:
        """Read some rows, check them unless that was done, and embed them."""
        raw = self.data[part]
        if not self.is_read_sparse:
            raw = raw.toarray() if sparse.issparse(raw) else np.asarray(raw)
        start = self.first_row + (part.start or 0)
        if not self.checked:
            check = check_sparse_values if self.is_read_sparse else check_values
            check(raw, start, self.space)
        weights = np.ones(raw.shape[0]) if self.weights is None else self.weights[part]
        cells = np.empty(0, int) if self.cells is None else self.cells[part]
        return Block(self.space.embed(raw), weights, cells, start)

    def _run(self, function: Callable[[Block], T], label: str) -> Iterator[tuple[slice, T]]:
        """Yield, in order, where each block lies and what the function returns for it."""
        if len(self) == 1:
            yield slice(0, 1), function(self.block())
            return
        parts = self._parts()
        results = parallel(lambda part: (part, function(self.block(part))), parts)
        yield from progress(results, len(parts), label)

    def _parts(self) -> list[slice]:
        first = self.block(slice(1)).X
        width = first.size if self.is_read_sparse else max(first.size, self.n_features)
        least = min(TASK_VALUES // width, TASK_ROWS)
        most = min(BLOCK_BYTES // (first.itemsize * width), BLOCK_ROWS)
        return tasks(len(self), least, most)


def _gather(data: Any, index: Array | slice) -> Any:
    """Return ``data[index]``. Scattered rows wait for memory, so threads fetch them together."""
    if isinstance(index, slice) or not isinstance(data, np.ndarray):
        return data[index]
    out = np.empty((len(index), data.shape[1]), data.dtype)

    def fetch(part: slice) -> None:
        out[part] = data[index[part]]

    least = TASK_VALUES // data.shape[1]
    list(parallel(fetch, tasks(len(index), least, most=4 * least)))
    return out


def add(a: Summary, b: Summary) -> Summary:
    return tuple(x + y for x, y in zip(a, b, strict=True))
