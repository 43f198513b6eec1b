"""The rows behind the explorer: their knots, and the table of their own values."""

import copy
import re
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..._utils import Array, free_name
from ...core.meanings import CLUSTER, NAME
from ...core.queries import feature_names, per_cell, training_cells, training_values
from ...core.skeleton import Skeleton
from ...inputs.rows.containers import is_anndata, library
from ...inputs.rows.frames import as_frame
from ...inputs.rows.matching import in_order, row_names
from ...inputs.spaces.text.identifiers import LABELS, not_measured
from ...operations.description.words import as_texts
from ..row_values import given_values, open_drawn_rows, table_of
from ..style import PALETTE
from .packing import cut_labels, encode, label_column

MAX_ROWS = 200_000  # a canvas draws so many fluidly
MAX_CHARACTERS = 30_000_000  # of all texts, which a browser loads in a few seconds
MAX_CELLS = 2_000_000  # rows times features in the table; so many add up to 21 MB
MAX_FEATURES = 100  # in the table, which is slow to scroll with more
OWN_COLUMNS = ("row", "knot", CLUSTER, NAME)  # of the table; a user's column gets an underscore
TIME = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}|\d\d?:\d\d")


class ExploredRows:
    """The rows of `X`, or else the training rows, if there is anything to show of them.

    Attributes
    ----------
    features : Rows or None
        The graph's columns of `X`. `shown_features` has those of the rows that are shown.
    cells : ndarray of shape (n,)
        The position of each row's knot, or -1.
    shown : ndarray
        The positions of the rows that the front end gets, which past `MAX_ROWS` are a sample.
    texts : ndarray of shape (n,) or None
    names : pandas.Index or None
    """

    def __init__(
        self, graph: Skeleton, X: Any, texts: Any, color: Any, annotations: pd.DataFrame | None
    ) -> None:
        """`annotations` has further columns, and the rows' numbers in a file as its index."""
        self._color = color
        self._are_wanted = texts is not None or graph.row_names is not None  # even without X
        self.find_cells(graph, X)
        names = graph.tessellation.row_names if X is None else row_names(X)
        self.names = None if names is None else pd.Index(names, tupleize_cols=False)
        self.texts = None if texts is None else as_texts(self._texts_in_order(texts))
        self._text_name = str(getattr(texts, "name", None) or "text")
        self._numbers = np.arange(len(self.cells)) if annotations is None else annotations.index
        self._frame = self._local_frame()
        self._others = _by_name(self._other_columns() if annotations is None else annotations)

    def find_cells(self, graph: Skeleton, X: Any) -> None:
        self._graph = graph
        self._opened = None if X is None else open_drawn_rows(graph, X, self._color, MAX_ROWS)
        self.features = None if self._opened is None else self._opened.every
        self.shown_features = None if self._opened is None else self._opened.drawn
        if self._opened is not None:
            self.cells = np.asarray(per_cell(graph, self._opened.every, np.arange(graph.n_knots)))
            self.shown = self._opened.positions
        else:
            self.cells = training_cells(graph) if self._are_wanted else np.empty(0, int)
            self.shown = np.sort(np.random.default_rng(0).permutation(len(self.cells))[:MAX_ROWS])

    def on(self, graph: Skeleton) -> "ExploredRows":
        """Return the same rows in the cells of a graph with other knots."""
        rows = copy.copy(self)
        rows.find_cells(graph, None if self._opened is None else self._opened.given)
        return rows

    def column_names(self, features: Array) -> set[str]:
        """Name the user's columns in a table with these features."""
        names = feature_names(self._graph)
        return {*self._others, *(names[feature] for feature in features)}

    def add_column(self, values: Any) -> str:
        """Show a further value per row, and return the name that its column gets."""
        if self._opened is None:
            raise ValueError("color has a value per row, so it needs the rows too. Pass X.")
        name = str(getattr(values, "name", None) or "color")
        name = free_name(name, {*self._others, *feature_names(self._graph)})
        self._others[name] = given_values(self._opened, values)
        return name

    def has_column(self, name: str) -> bool:
        return name in self._others

    def choose_features(self, by_interest: Array) -> Array:
        """Return the first features of a ranking, as many as the table has room for, in order."""
        if self.features is None or self._graph.space.is_abstract:
            return by_interest[:0]
        room = np.clip(MAX_CELLS // len(self.shown), 1, MAX_FEATURES)
        return np.sort(by_interest[:room])

    def table(self, features: Array, color: str | None) -> dict[str, Any]:
        """Encode the rows that are shown: their number, id, text, annotations and features."""
        others = {name: values.iloc[self.shown] for name, values in self._others.items()}
        if self.texts is not None:
            others.pop(self._text_name, None)
        ids = self._ids(others)
        taken = set(OWN_COLUMNS)

        def own_name(name: Any) -> str:
            free = free_name(str(name), taken)
            taken.add(free)
            return free

        columns = [encode("row", pd.Series(self._numbers[self.shown])) | {"role": "number"}]
        if ids is not None:
            columns.append(encode(own_name(ids.name), ids) | {"role": "id"})
        if self.texts is not None:
            codes, distinct = pd.factorize(self.texts[self.shown])
            text_column = label_column(own_name(self._text_name), distinct, codes)
            columns.append(text_column | {"role": "text"})
        for name, values in [*others.items(), *self._feature_values(features)]:
            if values is not ids or name == color:
                is_colouring = name == color
                column = encode(own_name(name), values, is_colouring)
                if name in others and not is_colouring and _holds_ids_or_times(name, values):
                    column |= {"colours": None, "limits": None}
                columns.append(column | {"role": "value", "isFirstColouring": is_colouring})
        n_cut, longest = cut_labels(columns, MAX_CHARACTERS)
        return {
            "total": len(self.cells),
            "columns": columns,
            "nCut": n_cut,
            "longest": longest,
        }

    def _ids(self, others: dict[str, pd.Series]) -> pd.Series | None:
        """Find what identifies the rows: their names, or else a column without repeats."""
        names = pd.Index([]) if self.names is None else self.names
        is_named = len(names) > 0 and not names.equals(pd.RangeIndex(len(names)))
        is_network = self._graph.space.traits.rows_have_ids
        if is_network or (is_named and names.name is not None):
            return pd.Series(names[self.shown], name="node" if is_network else names.name)
        if is_named and names.dtype.kind not in "iu":
            return pd.Series(names.to_flat_index()[self.shown], name="name")
        for values in others.values():
            if values.dtype.kind in "iuO" and values.is_unique:
                return values
        return pd.Series(names[self.shown], name="index") if is_named else None

    def _feature_values(self, features: Array) -> list[tuple[str, pd.Series]]:
        """Return these features of the rows that are shown, as the user has them."""
        if self.shown_features is None or not len(features):
            return []
        names = feature_names(self._graph)
        if self._frame is not None:
            given = self._frame.columns.map(str)
            is_by_name = given.is_unique and set(names) <= set(given)
            positions = given.get_indexer(names)[features] if is_by_name else features
            frame = self._frame.iloc[self.shown, positions]
        else:
            raw = self.shown_features.data[:][:, features]  # which reads rows that are on disk
            frame = pd.DataFrame(raw.toarray() if sparse.issparse(raw) else np.asarray(raw))
        return [(names[feature], frame.iloc[:, j]) for j, feature in enumerate(features)]

    def _local_frame(self) -> pd.DataFrame | None:
        """Return `X` as a frame, if it has types or categories that its numbers would lose."""
        X = None if self._opened is None else self._opened.given
        if X is None or isinstance(X, pd.DataFrame):
            return X
        return as_frame(X) if library(X) == "polars" or self._graph.space.reads_frames else None

    def _other_columns(self) -> pd.DataFrame | None:
        """Return the columns that came with the features, such as ids."""
        if self._opened is None:
            return None
        if is_anndata(self._opened.given):
            return table_of(self._opened.given)
        if self._frame is None or not hasattr(self._opened.given, "columns"):
            return None
        is_feature = self._frame.columns.map(str).isin(self._opened.feature_columns)
        return self._frame.loc[:, ~is_feature]

    def _texts_in_order(self, texts: Any) -> Any:
        if self._opened is None:
            return training_values(self._graph, "texts", texts)
        texts = in_order(texts, self.names, "the rows of texts")
        if not pd.api.types.is_list_like(texts) or len(texts) != len(self.cells):
            raise ValueError(
                f"texts must have a value for each of the {len(self.cells)} rows of X."
            )
        return texts


def _holds_ids_or_times(name: str, values: pd.Series) -> bool:
    """Recognise a column that makes no sense as a colour. A few ids, as of patients, do."""
    if values.nunique() <= len(PALETTE):
        return False
    if values.dtype.kind in "iuf":
        numbers = values.to_numpy(float, na_value=np.nan)
        return not_measured(name, numbers, leading=False) not in (None, LABELS)
    return all(TIME.match(str(value)) for value in values.dropna().iloc[: len(PALETTE)])


def _by_name(table: pd.DataFrame | None) -> dict[str, pd.Series]:
    """Key the columns by distinct names, and leave out those of vectors or lists."""
    columns: dict[str, pd.Series] = {}
    for name, values in () if table is None else table.items():
        if values.dtype != object or not any(map(pd.api.types.is_list_like, values)):
            free = free_name(str(name), columns)
            columns[free] = values.rename(free)
    return columns
