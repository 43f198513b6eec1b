"""Rows in a Dask array. Each chunk becomes plain `Rows` on a worker, and runs the same passes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any, ClassVar, NamedTuple

import dask
import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph
from scipy import sparse

from ..._utils import Array
from ...kernel.threads import using_jobs
from ..spaces.space import Space
from .containers import has_fixed_order
from .passes import Block, Rows, Summary, add

FAN_IN = 8  # summaries added per task, so that no worker holds them all


class Chunk(NamedTuple):
    """The rows from `start` up to `stop`. Their values are delayed, and the rest may be."""

    start: int
    stop: int
    data: Any
    weights: Any
    cells: Any

    @property
    def arguments(self) -> tuple[Any, ...]:
        """What a task passes on to `_plain_rows`, after the template."""
        return self.data, self.weights, self.cells, self.start


@dataclass(frozen=True, eq=False)
class DaskRows(Rows):
    """Only summaries and samples reach the client. Results per row stay lazy."""

    is_local: ClassVar[bool] = False

    def reduce(self, function: Callable[[Block], Summary], label: str) -> Summary:
        return _sum_of(self._run_on_chunks("reduce", function, label))

    def map(self, function: Callable[[Block], Array], label: str) -> Any:
        # Dask needs the result's type and shape in advance, and one made-up row shows them.
        like = function(Block(np.ones((1, self.n_dims)), np.ones(1), np.zeros(1, int)))
        return self._as_array(self._run_on_chunks("map", function, label), like)

    def tally(
        self, function: Callable[[Block], tuple[Summary, Array]], label: str
    ) -> tuple[Summary, Any]:
        tasks = self._run_on_chunks("tally", function, label)
        is_kept = has_fixed_order(self.data)  # otherwise each pass needs them in its own order
        if is_kept:
            tasks = list(dask.persist(*tasks))
        # A delayed pair cannot be unpacked, only indexed.
        summaries = [task[0] for task in tasks]
        values = [task[1] for task in tasks]
        per_row = self._as_array(values, np.empty(0, np.int32))
        total = _sum_of(summaries)
        if is_kept:
            per_row = per_row.persist()
        return total, per_row

    def take(self, index: Array | slice) -> Rows:
        if isinstance(index, slice):
            index = np.arange(*index.indices(len(self)))
        template = Rows(None, self.space, checked=self.checked)
        tasks = []
        for chunk in self._chunks():
            first, last = np.searchsorted(index, [chunk.start, chunk.stop])
            if first < last:
                take_from_chunk = partial(_take, template, index[first:last] - chunk.start)
                tasks.append(dask.delayed(take_from_chunk)(*chunk.arguments))
        pieces = dask.compute(*tasks)
        return Rows(
            data=_join([piece.data for piece in pieces]),
            space=self.space,
            weights=_join([piece.weights for piece in pieces]),
            cells=_join([piece.cells for piece in pieces]),
            checked=self.checked,
            subspace=self.subspace,
        )

    def without_values(self) -> Rows:
        return replace(self, data=self.data[:, :1], space=Space(), checked=True)

    def local(self) -> Rows:
        return self.take(slice(None))

    def _as_array(self, tasks: list[Any], like: Array) -> Any:
        """Join a task for each chunk with rows into a Dask array, whose rows are as in `like`."""
        sizes = self.data.chunks[0]
        remaining = iter(tasks)
        no_rows = dask.delayed(like[:0])
        # Empty chunks stay, so that the result lines up with the partitions of a frame.
        results = [next(remaining) if size else no_rows for size in sizes]
        name = f"rows-{tokenize(*(result.key for result in results))}"
        # A chunk's key has its position along every axis. Only the first axis is split.
        other_positions = (0,) * (like.ndim - 1)
        other_chunks = [(size,) for size in like.shape[1:]]
        aliases: dict[Any, Any] = {
            (name, i, *other_positions): result.key for i, result in enumerate(results)
        }
        graph = HighLevelGraph.from_collections(name, aliases, results)
        return da.Array(graph, name, (sizes, *other_chunks), meta=like[:0])

    def _chunks(self) -> list[Chunk]:
        """Return the chunks that have rows."""
        stops = np.cumsum(self.data.chunks[0]).tolist()
        starts = [0, *stops[:-1]]

        def split(values: Any) -> Any:
            if values is None:
                return [None] * len(starts)
            if isinstance(values, da.Array):
                return values.to_delayed(optimize_graph=False)
            return [values[start:stop] for start, stop in zip(starts, stops, strict=True)]

        data = self.data.to_delayed().ravel()
        fields = zip(starts, stops, data, split(self.weights), split(self.cells), strict=True)
        chunks = [Chunk(*each) for each in fields]
        return [chunk for chunk in chunks if chunk.start < chunk.stop]

    def _run_on_chunks(
        self, method: str, function: Callable[[Block], Any], label: str
    ) -> list[Any]:
        """Return a task for each chunk, which calls the named `method` of `Rows` on it."""
        # As one task, the function and the knots that it holds travel to each worker once.
        template = Rows(None, self.space, checked=self.checked)
        shared = dask.delayed([partial(_run, method, function, label, template)], traverse=False)
        return [dask.delayed(_call)(shared, *chunk.arguments) for chunk in self._chunks()]


def open_array(X: Any) -> Any:
    """Return a Dask array whose chunks have known sizes and whole rows."""
    if np.isnan(X.shape).any():
        X = X.copy().compute_chunk_sizes()  # which works in place
    if X.ndim == 2 and X.numblocks[1] > 1:
        return X.rechunk({1: -1})
    return X


def _plain_rows(template: Rows, data: Any, weights: Any, cells: Any, first_row: int) -> Rows:
    """Fill the `template`, which has no data, with a chunk that a worker has computed."""
    if np.ma.isMaskedArray(data):
        data = np.ma.filled(data.astype(float), np.nan)
    if sparse.issparse(data):
        data = sparse.csr_array(data)
    return replace(template, data=data, weights=weights, cells=cells, first_row=first_row)


def _run(
    method: str, function: Callable[[Block], Any], label: str, template: Rows, *chunk: Any
) -> Any:
    with using_jobs(1):  # Dask has the threads
        rows = _plain_rows(template, *chunk)
        return getattr(rows, method)(function, label)


def _call(shared: list[Callable[..., Any]], *chunk: Any) -> Any:
    (run,) = shared
    return run(*chunk)


def _take(template: Rows, index: Array, *chunk: Any) -> Rows:
    return _plain_rows(template, *chunk).take(index)


def _join(arrays: list[Any]) -> Any:
    """Stack the rows of arrays that are all dense, all sparse or all None."""
    if arrays[0] is None:
        return None
    if sparse.issparse(arrays[0]):
        return sparse.vstack(arrays, format="csr")
    return np.concatenate(arrays)


def _sum_of(tasks: list[Any]) -> Summary:
    """Add up delayed summaries on the workers, a few at a time, and fetch the total."""
    while len(tasks) > 1:
        groups = (tasks[i : i + FAN_IN] for i in range(0, len(tasks), FAN_IN))
        tasks = [dask.delayed(_total)(*group) for group in groups]
    return tasks[0].compute()


def _total(*summaries: Summary) -> Summary:
    return reduce(add, summaries)
