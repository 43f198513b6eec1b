"""Which reader a file needs, by its first bytes and then by its extension."""

import codecs
import gzip
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from .._utils import check_count, choose
from ..io.files import PathLike, naming_faults
from .delimited import DELIMITERS, read_delimited
from .fcs import read_fcs
from .numbers import OTHER_MARK
from .single_cell import find_10x_matrix, read_hdf5, read_matrix_market
from .source import Options, Source, option
from .typed import read_npy, read_parquet
from .xlsx import read_xlsx

Reader: TypeAlias = Callable[..., Source]  # f(file or folder, options, stack of what stays open)

OURS = "CSV, TSV, .xlsx, Parquet, .npy, .h5ad, FCS, Matrix Market, and 10x folders and .h5 files"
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
    ".fcs": read_fcs,
    ".lmd": read_fcs,
}
SIGNATURES: dict[bytes, Reader] = {
    rb"\x93NUMPY": read_npy,
    rb"PAR1[^ -~]": read_parquet,
    rb"\x89HDF": read_hdf5,
    rb"%%MatrixMarket": read_matrix_market,
    rb"FCS[123]\.\d {4}": read_fcs,
    rb"PK\x03\x04(?s:.*)(?:xl/|\[Content_Types\])": read_xlsx,
}
FOREIGN_SIGNATURES = {
    rb"PK\x03\x04": "a zip archive",
    rb"\xd0\xcf\x11\xe0": "an old Excel workbook",
    rb"%PDF": "a PDF",
    rb"SQLite format": "an SQLite database",
    rb"ARROW1|FEA1": "a Feather file",
    rb"RD[XA]\d\n|X\n\0": "an R data file",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"MATLAB \d": "a MATLAB file",
    rb"\$FL[23]@": "an SPSS file",
    rb"<stata_dta>": "a Stata file",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd": "compressed by another method than gzip",
    rb"\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*": "an image",
    rb"(?i)\s*<(\?xml|!doctype|html|graphml|gexf)": "XML or HTML",
    rb'\s*(\[\s*)?\{\s*"': "JSON",
    rb"(?i)(%.*\n|\s)*@relation\s": "ARFF",
}
FOREIGN_SUFFIXES = (".xls", ".ods", ".zip", ".npz", ".json", ".graphml", ".gexf", ".xml", ".html")
APPLICABLE: dict[Reader, tuple[str, ...]] = {
    read_delimited: ("delimiter", "decimal", "encoding", "header"),
    read_xlsx: ("decimal", "header", "sheet"),
    read_hdf5: ("representation",),
    read_fcs: ("compensate",),
}
SNIFFED_BYTES = 4096


def find_reader(path: Path) -> Reader:
    if path.is_dir():
        if find_10x_matrix(path):
            return read_matrix_market
        if (
            path.suffix in (".parquet", ".pq")
            or any(path.glob("part*.parquet"))
            or any(path.glob("*=*"))
        ):
            return read_parquet
        raise ValueError(
            f"Cannot read {path}: this directory holds neither 10x files nor Parquet parts."
        )
    start, suffix = _first_bytes(path), path.suffix.lower()
    for signature, reader in SIGNATURES.items():
        if re.match(signature, start) and suffix not in (".ods", ".npz"):
            return reader
    foreign = next(
        (what for mark, what in FOREIGN_SIGNATURES.items() if re.match(mark, start)), None
    )
    if suffix in READERS and foreign in (None, "a zip archive"):
        return READERS[suffix]
    if foreign or suffix in FOREIGN_SUFFIXES:
        raise ValueError(
            f"Cannot read {path}: it is {foreign or f'a {suffix} file'}. The formats are {OURS}."
        )
    return read_delimited


def _first_bytes(path: Path) -> bytes:
    with open(path, "rb") as file:
        start = file.read(SNIFFED_BYTES)
    if start.startswith(b"\x1f\x8b"):
        with suppress(OSError, EOFError, zlib.error), gzip.open(path) as content:
            return content.read(SNIFFED_BYTES)  # the reader reports any damage
    return start


@contextmanager
def open_source(path: PathLike, options: Options) -> Iterator[Source]:
    """Read a file or folder. Its columns can be asked for until the block ends."""
    place = Path(path).expanduser()
    reader = find_reader(place)
    _check_options(reader, place, options)
    # Other people's readers fail in ways of their own.
    faults = (OSError, EOFError, zlib.error) if reader is read_delimited else (Exception,)
    with ExitStack() as stack:
        file = place if place.is_dir() else stack.enter_context(open(place, "rb"))
        stack.enter_context(naming_faults(path, *faults))
        source = reader(file, options, stack)
        if not source.matrix.shape[0]:
            raise ValueError("it has no rows.")
        yield source


def _check_options(reader: Reader, path: Path, options: Options) -> None:
    for name, value in vars(options).items():
        if value is not None and name not in APPLICABLE.get(reader, ()):
            raise ValueError(f"{option(name)} does not apply to a file like {path.name}.")
    if options.delimiter is not None and (
        len(options.delimiter) != 1 or options.delimiter in '"\r\n'
    ):
        choose("delimiter", options.delimiter, dict.fromkeys(DELIMITERS.values()))
    if options.decimal is not None:
        choose("decimal mark", options.decimal, OTHER_MARK)
    if not isinstance(options.header, bool | None):
        check_count("header", options.header)
    try:
        codecs.lookup(options.encoding or "utf-8")
    except LookupError:
        raise ValueError(f"Unknown encoding {options.encoding!r}. Try cp1252 or utf-16.") from None
