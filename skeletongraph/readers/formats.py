"""Which reader a file needs, by its first bytes and then by its extension."""

import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TypeAlias

from .._encoding import first_bytes
from .._files import PathLike, naming_faults
from .._utils import check_count, choose
from ..inputs.spaces.text.numerals import OTHER_MARK
from .delimited import DELIMITERS, delimiter_of, read_delimited
from .embeddings import has_word_vectors, read_json_lines, read_word_vectors
from .fcs import read_fcs
from .single_cell import find_10x_matrix, read_hdf5, read_matrix_market
from .source import Options, Source, option
from .typed import read_npy, read_parquet
from .xlsx import read_xlsx

Reader: TypeAlias = Callable[..., Source]  # f(file or folder, options, stack of what stays open)

OURS = (
    "CSV, TSV, .xlsx, Parquet, JSON lines, word vectors, .npy, .h5ad, FCS, Matrix Market, and 10x "
    "folders and .h5 files"
)
# Anything else is read as delimited text.
READERS: dict[str, Reader] = {
    ".npy": read_npy,
    ".xlsx": read_xlsx,
    ".xlsm": read_xlsx,
    ".parquet": read_parquet,
    ".pq": read_parquet,
    ".h5ad": read_hdf5,
    ".h5": read_hdf5,
    ".mtx": read_matrix_market,
    ".jsonl": read_json_lines,
    ".ndjson": read_json_lines,
    ".fcs": read_fcs,
    ".lmd": read_fcs,
}
SIGNATURES: dict[bytes, Reader] = {
    rb"\x93NUMPY": read_npy,
    rb"PAR1[^\s -~]": read_parquet,
    rb"\x89HDF": read_hdf5,
    rb"%%?MatrixMarket": read_matrix_market,
    rb'\s*(\{ *".*\}|\[([-\d][^\]]*)?\]|null)[ \r]*\n\s*[\[{]': read_json_lines,
    rb'(\{ *".*|\[[-\d][-+\d.eE, ]*)(?<=.{60000})\Z': read_json_lines,  # a line beyond our sight
    rb"FCS[123]\.\d {4}": read_fcs,
    rb"PK\x03\x04(?s:.*)(?:xl/|\[Content_Types\])": read_xlsx,
}
FOREIGN_SIGNATURES = {
    rb"PK\x03\x04": "a zip archive",
    rb"\xd0\xcf\x11\xe0": "an old Excel workbook",
    rb"%PDF-": "a PDF",
    rb"SQLite format": "an SQLite database",
    rb"ARROW1|FEA1": "a Feather file",
    rb"RD[XA]\d\n|X\n\0": "an R data file",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"MATLAB \d": "a MATLAB file",
    rb"\$FL[23]@": "an SPSS file",
    rb"<stata_dta>": "a Stata file",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd": "compressed by another method than gzip",
    rb"\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*": "an image",
}
FOREIGN_TEXTS = {
    rb"(?i)\s*<(\?xml|!doctype|html|graphml|gexf)": "XML or HTML",
    rb'\s*(\[\s*)?\{\s*"': "JSON",
    rb"(?i)(%.*\n|\s)*@relation\s": "ARFF",
}
FOREIGN_SUFFIXES = (".xls", ".ods", ".zip", ".npz", ".json", ".graphml", ".gexf", ".xml", ".html")
# The options that each reader takes, besides "text".
APPLICABLE: dict[Reader, tuple[str, ...]] = {
    read_delimited: ("delimiter", "decimal", "encoding", "header", "keep_notes"),
    read_xlsx: ("decimal", "header", "keep_notes", "sheet"),
    read_hdf5: ("representation",),
    read_fcs: ("compensate",),
    read_matrix_market: ("encoding",),
    read_json_lines: ("encoding",),
    read_word_vectors: ("encoding",),
}


def find_reader(path: Path, options: Options) -> Reader:
    if path.is_dir():
        reader = folder_reader(path)
        if reader is None:
            raise ValueError(f"Cannot read {path}: it holds neither 10x files nor Parquet parts.")
        return reader
    start = first_bytes(path)
    suffix = suffix_of(path)
    for signature, reader in SIGNATURES.items():
        if re.match(signature, start) and suffix not in (".ods", ".npz"):
            return reader
    # A few letters could as well begin a column's name, so only a binary file is judged by them.
    marks = FOREIGN_SIGNATURES if re.search(rb"[\0-\x08]", start) else {}
    known = (marks | FOREIGN_TEXTS).items()
    foreign = next((name for signature, name in known if re.match(signature, start)), None)
    if suffix in READERS and foreign in (None, "a zip archive", "JSON"):
        return READERS[suffix]
    if foreign or suffix in FOREIGN_SUFFIXES:
        what = foreign or f"a {suffix} file"
        raise ValueError(f"Cannot read {path}: it is {what}. The formats are {OURS}.")
    is_plain = options.delimiter is None and options.decimal is None and options.header is None
    if is_plain and has_word_vectors(start):
        return read_word_vectors
    return read_delimited


def suffix_of(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def folder_reader(path: Path) -> Reader | None:
    """Return the reader of a folder that holds the parts of one table."""
    if find_10x_matrix(path):
        return read_matrix_market
    if (
        path.suffix in (".parquet", ".pq")
        or any(path.glob("part*.parquet"))
        or any(part.is_dir() for part in path.glob("*=*"))  # partitions, such as year=2020
    ):
        return read_parquet
    return None


@contextmanager
def open_source(path: PathLike, options: Options) -> Iterator[Source]:
    """Read a file or folder. Its columns can be asked for until the block ends."""
    place = Path(path).expanduser()
    reader = find_reader(place, options)
    check_options(reader, place, options)
    # Other people's readers fail in ways of their own.
    faults = (OSError, EOFError, zlib.error) if reader is read_delimited else (Exception,)
    with ExitStack() as stack:
        file = place if place.is_dir() else stack.enter_context(open(place, "rb"))
        stack.enter_context(naming_faults(path, *faults))
        source = reader(file, options, stack)
        if not source.matrix.shape[0]:
            raise ValueError("it has no rows.")
        yield source


def check_options(reader: Reader | None, path: Path, options: Options) -> None:
    """Refuse options that the reader does not take, and values that no reader does."""
    own = ("encoding",) if reader is None else APPLICABLE.get(reader, ())  # None: a graph's format
    applicable = ["text", *own]
    for name, value in vars(options).items():
        if value is not None and name not in applicable:
            raise ValueError(f"{option(name)} does not apply to a file like {path.name}.")
    mark = delimiter_of(options)
    if mark is not None and (len(mark) != 1 or mark in '"\r\n'):
        choose("delimiter", options.delimiter, dict.fromkeys(DELIMITERS.values()))
    if options.decimal is not None:
        choose("decimal mark", options.decimal, OTHER_MARK)
    if not isinstance(options.header, bool | None):
        check_count("header", options.header)
