"""The table of results per row: written for spreadsheets, and read back with corrections."""

import gzip
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._files import PathLike, atomic
from .._text import printable
from .._utils import Array
from ..core.cluster_columns import cluster_names
from ..core.meanings import CLUSTER, NAME
from ..core.skeleton import Skeleton
from ..inputs.spaces.text.numerals import is_number
from .formats import open_source
from .source import Options, as_texts

REJECTED = "rejected"  # the column that tells a -1 of --reject from one that was typed
KNOWN_COLUMNS = ("row", "knot", CLUSTER, NAME, REJECTED)


def write_labels(table: pd.DataFrame, path: PathLike) -> None:
    """Write CSV, or TSV if the name says so, in which no text can be taken for a formula."""
    table = table.rename(columns=_inert)
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = table[name].astype(object).map(_inert, na_action="ignore")
    suffixes = [suffix.lower() for suffix in Path(path).suffixes[-2:]]
    delimiter = "\t" if ".tsv" in suffixes else ","
    text = table.to_csv(sep=delimiter, index=False, lineterminator="\n")
    # Without a byte-order mark, Excel reads UTF-8 as the local code page.
    content = text.encode("ascii" if text.isascii() else "utf-8-sig")
    if suffixes and suffixes[-1] == ".gz":
        content = gzip.compress(content, mtime=0)
    with atomic(path) as file:
        file.write(content)


def read_corrections(path: PathLike, graph: Skeleton, knots: Array) -> Array:
    """Return the label of each row whose cluster was edited, and None for the others.

    `knots` has each row's knot in the graph. The file's lines may have been sorted or deleted.
    """
    with open_source(path, Options()) as source:
        wanted = [name for name in KNOWN_COLUMNS if name in source.names]
        if "row" not in wanted or not {CLUSTER, NAME} & set(wanted):
            raise ValueError("it needs the columns 'row' and 'cluster', as --labels writes them.")
        columns = {name: as_texts(cells) for name, cells in source.originals(wanted).items()}
        rows = _row_positions(columns, knots)
        present = graph.by_site(graph.node_columns[CLUSTER], knots)[rows]
        names = cluster_names(graph)
        blank = [""] * len(rows)
        labels = np.full(len(knots), None)
        ids = [
            "" if (text, flag) == ("-1", "1") else text
            for text, flag in zip(
                columns.get(CLUSTER, blank), columns.get(REJECTED, blank), strict=True
            )
        ]
        typed = (ids, columns.get(NAME, blank))
        for row, cluster, typed_id, typed_name in zip(rows, present, *typed, strict=True):
            labels[row] = _correction(row, cluster, typed_id, typed_name, names)
    return labels


def _row_positions(columns: dict[str, list[str]], knots: Array) -> Array:
    for text in columns["row"]:
        if not text.isdecimal() or not 1 <= int(text) <= len(knots):
            raise ValueError(f"its row {text!r} is not one of the table's, 1 to {len(knots)}.")
    rows = np.array(columns["row"], int) - 1
    if (is_repeated := pd.Index(rows).duplicated()).any():
        raise ValueError(f"it lists row {rows[is_repeated][0] + 1} twice.")
    for row, text in zip(rows, columns.get("knot", ()), strict=False):
        if text not in ("", str(knots[row])):
            raise ValueError(
                f"it puts row {row + 1} at knot {text}, but the graph puts it at {knots[row]}. So "
                "it was written for another graph or table. Edit the labels of this one."
            )
    return rows


def _correction(
    row: int, cluster: int, typed_id: str, typed_name: str, names: dict[int, str]
) -> int | str | None:
    """Return the label in whichever of a line's two cells no longer says where its row is."""
    edits: list[Any] = []
    if typed_id not in ("", str(cluster)):
        edits.append(int(typed_id) if re.fullmatch(r"-?\d+", typed_id) else _name(typed_id, names))
    if typed_name and typed_name not in _spellings(names.get(cluster, "")):
        edits.append(_name(typed_name, names))
    if len({names.get(edit, edit) for edit in edits}) > 1:
        raise ValueError(
            f"it gives row {row + 1} both {edits[0]!r} and {edits[1]!r}. Edit one of the two "
            "cells. A name that is new starts a cluster."
        )
    return edits[0] if edits else None


def _name(typed: str, names: dict[int, str]) -> str:
    return next((name for name in names.values() if typed in _spellings(name)), typed)


def _spellings(name: str) -> tuple[str, str]:
    """Return a name as it was written, and as a spreadsheet may have saved it again."""
    return _inert(name).strip(), printable(name).strip()


def _inert(value: Any) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    text = printable(str(value))
    if text.lstrip().startswith(("=", "+", "-", "@")) and not is_number(text):
        return "'" + text
    return text
