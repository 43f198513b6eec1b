"""Reading a table as the options ask."""

import re
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .._utils import choose, without_warnings
from ..inputs.spaces.text.identifiers import IDS, ROW_NUMBERS
from ..inputs.spaces.values import RowError
from ..readers.reading import read_table
from ..readers.roles import TEXTS
from ..readers.samples import Samples, find_samples
from ..readers.table import Table, in_file_order, place_of_row, with_annotation
from .arguments import READING, given
from .groups import design_of
from .output import say


def read_input(path: Any, args: Namespace, metric: str | None = None, **settled: Any) -> Table:
    """Read a table and report on it. The `settled` options of `read_table` beat the user's."""
    reading = given(args, READING) | settled
    known = [args.truth, args.groups, args.samples, args.blocks]
    if args.update or args.relabel or not args.graph:  # otherwise it names a node column
        known.append(args.spread)
    samples = samples_of(path, args)
    in_sheet = [] if samples is None else list(samples.sheet)
    if not_features := [name for name in known if name and name not in in_sheet]:
        reading["exclude"] = [*reading.get("exclude", ()), *not_features]
    if (metric or args.metric) == "precomputed" and "columns" not in reading:
        reading["columns"] = _distance_columns(path, reading)
    table = read_table(path, **reading)
    say(repr(table))
    if args.groups:
        design_of(table, args)
    if not args.truth:
        return table
    truth = choose("column for --truth", args.truth, dict(table.annotations))
    return with_annotation(table, args.truth, truth.astype("category"))


def samples_of(path: Any, args: Namespace) -> Samples | None:
    with without_warnings():  # reading the table repeats them
        return find_samples(path, args.sample_sheet)


def texts_of(table: Table) -> Any:
    """Return the --text of each row that was kept, or None if there is no such column."""
    for name, reason in table.set_aside.items():
        if reason == TEXTS:
            return table.annotations[name][table.kept].reset_index(drop=True)
    return None


def _distance_columns(path: Any, reading: dict[str, Any]) -> list[str] | None:
    """Name the columns of a distance file, in the order of its rows if it names those."""
    with without_warnings():  # distances can look like ids, so take them all
        table = read_table(path, **reading)
    doubted = [name for name, why in table.set_aside.items() if why in (IDS, ROW_NUMBERS)]
    columns = in_file_order(table, [*table.feature_names, *doubted])
    # A column names the rows if its values are the names of all the other columns.
    naming = dict(table.annotations.astype(str))
    if hasattr(table.X, "columns"):
        naming[table.feature_names[0]] = table.X.iloc[:, 0].map("{:.0f}".format)
    for name, values in naming.items():
        if sorted(values) == sorted(set(columns) - {name}):
            return list(values)
    if len(columns) == len(table.kept) + 1:  # the first holds numbers that name the rows
        return columns[1:]
    return columns if doubted else None


@contextmanager
def naming_lines(table: Table) -> Iterator[None]:
    """Name a faulty row by its place in the file, which counts the rows that were dropped."""

    def place(match: re.Match[str]) -> str:
        return place_of_row(table, int(match["row"]))

    try:
        yield
    except RowError as error:
        text = re.sub(r"(?i)row (?P<row>\d+)( of X)?", place, str(error), count=1)
        raise ValueError(re.sub("^X ", "the table ", text)) from None
