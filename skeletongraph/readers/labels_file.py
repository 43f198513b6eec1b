"""Write a table of results per row, for spreadsheets."""

import gzip
from pathlib import Path
from typing import Any

import pandas as pd

from .._files import PathLike, atomic
from .._text import printable
from ..inputs.spaces.text.numerals import is_number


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


def _inert(value: Any) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    text = printable(str(value))
    if text.lstrip().startswith(("=", "+", "-", "@")) and not is_number(text):
        return "'" + text
    return text
