"""The lossless archive: a zip of ``.npy`` arrays and one JSON header. Nothing is pickled."""

import json
import math
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

import numpy as np
from numpy.lib import format as npy

from .._files import PathLike, atomic, check_size, check_zip, reading, writable
from .._utils import Array
from ..core.columns import KINDS, kind_of
from ..core.invariants import MAX_KNOTS
from ..core.skeleton import Skeleton, SkeletonT
from ..core.tessellation import Tessellation
from .metadata import make_header, read_header

HEADER = "skeletongraph.json"
FAULTS = (BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
MAX_NAMED_ROWS = 1_000_000  # of a frame; more names would swamp the header
MAX_HEADER_BYTES = 2**30
ARRAYS = {  # the type in which each is stored
    "sites": "<f8",
    "site_ids": "<i8",
    "heirs": "<i8",  # the name in files for Tessellation.merged_into
    "time_offsets": "<f8",
    "assignments": "<i4",
    "sample_weight": "<f8",
}
COLUMNS = {KINDS["b"]: "|b1", KINDS["i"]: "<i8", KINDS["f"]: "<f8"}  # text goes in the header


def save(graph: Skeleton, path: PathLike) -> None:
    """Write everything that the graph holds, the cell of each row included. `load` reads it."""
    target = writable(path)
    if target.is_file() and not _may_replace(target):
        raise ValueError(f"Cannot write {path}: it exists, and is no graph. Choose another name.")
    graph.tessellation.usable_assignments()
    stored = vars(graph.tessellation) | {"heirs": graph.tessellation.merged_into}
    present = [name for name in ARRAYS if stored[name] is not None]
    arrays = {name: np.asarray(stored[name], ARRAYS[name]) for name in present}
    header = make_header(graph)
    header["arrays"] = present
    names = graph.tessellation.row_names
    if graph.row_names or (names is not None and len(names) <= MAX_NAMED_ROWS):
        header["row_names"] = [name if type(name) is int else str(name) for name in names]
    header["nodes"], node_arrays = _split_table("nodes", graph.node_columns)
    header["edges"], edge_arrays = _split_table("edges", graph.edge_columns)
    _write_archive(path, header, arrays | node_arrays | edge_arrays)


def _may_replace(path: Path) -> bool:
    """Allow our archive, a file that may be a damaged one, and an empty file. Others are data."""
    with suppress(*FAULTS), ZipFile(path) as archive:
        return HEADER in archive.namelist()
    return path.suffix.lower() in (".npz", "") or path.stat().st_size == 0


def _split_table(
    table: str, columns: Mapping[str, Array]
) -> tuple[list[dict[str, Any]], dict[str, Array]]:
    """Return the header's entry for each column, and the arrays of those that are not text."""
    entries = []
    arrays = {}
    for number, (name, column) in enumerate(columns.items()):
        kind = kind_of(column)
        entry: dict[str, Any] = {"name": name, "type": kind}
        if kind in COLUMNS:
            arrays[f"{table}/{number}"] = np.asarray(column, COLUMNS[kind])
        else:
            entry["values"] = column.tolist()
        entries.append(entry)
    return entries, arrays


def _write_archive(path: PathLike, header: dict[str, Any], arrays: dict[str, Array]) -> None:
    with atomic(path) as file, ZipFile(file, "w") as archive:
        archive.writestr(_member(HEADER), json.dumps(header, indent=1))
        for name, array in arrays.items():
            with archive.open(_member(f"{name}.npy"), "w", force_zip64=True) as member:
                npy.write_array(
                    member, np.ascontiguousarray(array), version=(1, 0), allow_pickle=False
                )
        try:
            _check_sizes(archive)
        except ValueError as error:
            raise ValueError(f"Cannot write {path}: {error}") from None


def is_archive(path: PathLike) -> bool:
    with reading(path) as file:
        return file.read(2) == b"PK"  # as every zip file starts, also one that was cut short


def read_archive(path: PathLike, kind: type[SkeletonT]) -> SkeletonT:
    with reading(path, *FAULTS) as file, ZipFile(file) as archive:
        return _read_skeleton(archive, kind)


def _member(name: str) -> ZipInfo:
    info = ZipInfo(name)  # without today's date, so that equal graphs give equal files
    info.compress_type = ZIP_DEFLATED
    return info


def _check_sizes(archive: ZipFile) -> None:
    check_zip(archive)
    check_size(archive.getinfo(HEADER).file_size, MAX_HEADER_BYTES, "its header")


def _read_skeleton(archive: ZipFile, kind: type[SkeletonT]) -> SkeletonT:
    if HEADER not in archive.namelist():
        raise ValueError(f"it holds no {HEADER}, so SkeletonGraph.save did not write it.")
    _check_sizes(archive)
    with archive.open(HEADER) as member:
        header = json.loads(member.read(archive.getinfo(HEADER).file_size))
    known = read_header(header)
    arrays: dict[str, Any] = {}
    for name in header["arrays"]:
        is_per_row = name in ("assignments", "sample_weight")
        most = known.build_record.n_rows if is_per_row else MAX_KNOTS
        arrays[name] = _read_array(archive, name, ARRAYS[name], most)
    nodes = _read_table(archive, "nodes", header["nodes"], most=MAX_KNOTS)
    edges = _read_table(archive, "edges", header["edges"], most=len(arrays["sites"]) ** 2)
    merged_into = arrays.pop("heirs", None)
    row_names = tuple(header["row_names"]) if "row_names" in header else None
    cells = Tessellation(**arrays, merged_into=merged_into, row_names=row_names)
    return known.graph(kind, cells, nodes, edges)


def _read_table(
    archive: ZipFile, table: str, entries: list[Mapping[str, Any]], most: int
) -> dict[str, Array]:
    columns = {}
    for number, entry in enumerate(entries):
        name = str(entry["name"])
        if entry["type"] != KINDS["O"]:
            columns[name] = _read_array(archive, f"{table}/{number}", COLUMNS[entry["type"]], most)
        elif all(value is None or isinstance(value, str) for value in entry["values"]):
            columns[name] = np.array(entry["values"], object)
        else:
            raise ValueError(f"its text column {name!r} holds something else.")
    return columns


def _read_array(archive: ZipFile, name: str, dtype: str, most: int) -> Array:
    """Read an array, once its shape and type are known to be what its place calls for."""
    info = archive.getinfo(f"{name}.npy")
    with archive.open(info) as member:
        npy.read_magic(member)
        shape, is_fortran, found_dtype = npy.read_array_header_1_0(member)
        if shape[0] > most:
            raise ValueError(f"{name!r} has {shape[0]:,} entries, more than the limit of {most:,}.")
        n_bytes = math.prod(shape) * found_dtype.itemsize
        if found_dtype != dtype or is_fortran or n_bytes != info.file_size - member.tell():
            raise ValueError(f"its array {name!r} has the wrong type or size.")
        array = np.frombuffer(member.read(n_bytes), found_dtype).reshape(shape)
    return array.astype(found_dtype.newbyteorder("="), copy=False)
