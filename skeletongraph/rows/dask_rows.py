"""Rows in a Dask array. Each chunk becomes plain `Rows` on a worker, and runs the same passes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any, ClassVar

import dask
import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph
from scipy import sparse

from .._utils import Array
from ..kernel.threads import using_jobs
from ..spaces.space import Space
from .containers import has_fixed_order
from .passes import Block, Rows, Summary, add

FAN_IN = 8  # summaries added per task, so that no worker holds them all


@dataclass(frozen=True, eq=False)
class DaskRows(Rows):
    """Only summaries and samples reach the client. Results per row stay lazy."""

    is_local: ClassVar[bool] = False

    def reduce(self, function: Callable[[Block], Summary], label: str) -> Summary:
        return _sum_of(self._run_on_chunks("reduce", function, label))

    def map(self, function: Callable[[Block], Array], label: str) -> Any:
        like = function(Block(np.ones((1, self.n_dims)), np.ones(1), np.zeros(1, int)))
        return self._as_array(self._run_on_chunks("map", function, label), like)

    def tally(
        self, function: Callable[[Block], tuple[Summary, Array]], label: str
    ) -> tuple[Summary, Any]:
        tasks = self._run_on_chunks("tally", function, label)
        is_kept = has_fixed_order(self.data)  # otherwise each pass needs them in its own order
        tasks = list(dask.persist(*tasks)) if is_kept else tasks
        per_row = self._as_array([task[1] for task in tasks], np.empty(0, np.int32))
        return _sum_of([task[0] for task in tasks]), per_row.persist() if is_kept else per_row

    def take(self, index: Array | slice) -> Rows:
        index = np.arange(*index.indices(len(self))) if isinstance(index, slice) else index
        tasks, template = [], Rows(None, self.space, checked=self.checked)
        for start, stop, chunk in self._chunks():
            first, last = np.searchsorted(index, [start, stop])
            if first < last:
                tasks.append(
                    dask.delayed(partial(_take, template, index[first:last] - start))(*chunk)
                )
        pieces = dask.compute(*tasks)

        def joined(name: str) -> Any:
            arrays = [getattr(piece, name) for piece in pieces]
            if sparse.issparse(arrays[0]):
                return sparse.vstack(arrays, format="csr")
            return None if arrays[0] is None else np.concatenate(arrays)

        parts = joined("data"), self.space, joined("weights"), joined("cells")
        return Rows(*parts, self.checked, subspace=self.subspace)

    def without_values(self) -> Rows:
        return replace(self, data=self.data[:, :1], space=Space(), checked=True)

    def local(self) -> Rows:
        return self.take(slice(None))

    def _as_array(self, tasks: list[Any], like: Array) -> Any:
        sizes = self.data.chunks[0]
        filled, none = iter(tasks), dask.delayed(like[:0])
        # Empty chunks stay, so that the result lines up with the partitions of a frame.
        results = [next(filled) if size else none for size in sizes]
        name = f"rows-{tokenize(*(result.key for result in results))}"
        rest = like.shape[1:]
        aliases: dict[Any, Any] = {
            (name, i, *[0] * len(rest)): result.key for i, result in enumerate(results)
        }
        graph = HighLevelGraph.from_collections(name, aliases, results)
        return da.Array(graph, name, (sizes, *((size,) for size in rest)), meta=like[:0])

    def _chunks(self) -> list[tuple[int, int, Any]]:
        """Return the span and the arguments to `_plain_rows` of each chunk that has rows."""
        sizes = self.data.chunks[0]
        stops = np.cumsum(sizes).tolist()
        starts = [0, *stops[:-1]]

        def split(values: Any) -> Any:
            if isinstance(values, da.Array):
                return values.to_delayed(optimize_graph=False)
            return [
                None if values is None else values[a:b] for a, b in zip(starts, stops, strict=True)
            ]

        pieces = (
            self.data.to_delayed().ravel(),
            split(self.weights),
            split(self.cells),
            starts,
            stops,
        )
        return [(a, b, (*parts, a)) for *parts, a, b in zip(*pieces, strict=True) if a < b]

    def _run_on_chunks(self, kind: str, function: Callable[[Block], Any], label: str) -> list[Any]:
        # As one task, the function and the knots that it holds travel to each worker once.
        template = Rows(None, self.space, checked=self.checked)
        shared = dask.delayed([partial(_run, kind, function, label, template)], traverse=False)
        return [dask.delayed(_call)(shared, *chunk) for *_, chunk in self._chunks()]


def open_array(X: Any) -> Any:
    """Return a Dask array whose chunks have known sizes and whole rows."""
    if np.isnan(X.shape).any():
        X = X.copy().compute_chunk_sizes()  # which works in place
    return X.rechunk({1: -1}) if X.ndim == 2 and X.numblocks[1] > 1 else X


def _plain_rows(template: Rows, data: Any, weights: Any, cells: Any, first_row: int) -> Rows:
    if np.ma.isMaskedArray(data):
        data = np.ma.filled(data.astype(float), np.nan)
    data = sparse.csr_array(data) if sparse.issparse(data) else data
    return replace(template, data=data, weights=weights, cells=cells, first_row=first_row)


def _run(kind: str, function: Callable[[Block], Any], label: str, *chunk: Any) -> Any:
    with using_jobs(1):  # Dask has the threads
        return getattr(_plain_rows(*chunk), kind)(function, label)


def _call(shared: list[Callable[..., Any]], *chunk: Any) -> Any:
    return shared[0](*chunk)


def _take(template: Rows, index: Array, *chunk: Any) -> Rows:
    return _plain_rows(template, *chunk).take(index)


def _sum_of(tasks: list[Any]) -> Summary:
    while len(tasks) > 1:
        groups = (tasks[i : i + FAN_IN] for i in range(0, len(tasks), FAN_IN))
        tasks = [dask.delayed(_total)(*group) for group in groups]
    return tasks[0].compute()


def _total(*summaries: Summary) -> Summary:
    return reduce(add, summaries)
