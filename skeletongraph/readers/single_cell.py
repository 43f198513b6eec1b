"""Matrices of counts: AnnData, Matrix Market, and 10x Genomics' folders and HDF5 files."""

import io
import re
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import pandas as pd
import scipy
from scipy import sparse

from .._encoding import as_utf8
from .._files import PathLike, check_size
from .._utils import Array, listing, optional, without_warnings
from ..inputs.rows.containers import REPRESENTATION
from ..inputs.rows.inputs import as_matrix
from ..inputs.spaces.text.identifiers import INDEX
from .source import MAX_COLUMNS, Options, Source, as_frame, from_matrix, option


def read_hdf5(file: IO[bytes], options: Options, stack: ExitStack) -> Source:
    store = stack.enter_context(optional("h5py", "Reading HDF5").File(file.name))
    if "obs" in store and "var" in store:
        return _read_anndata(store, options.representation or "X")
    counts = [item for item in store.values() if hasattr(item, "keys") and "barcodes" in item]
    if len(counts) != 1 or options.representation:
        raise ValueError("it is HDF5, but neither AnnData nor a single 10x matrix.")
    return _read_10x_group(counts[0])


def read_gene(path: PathLike, name: str) -> Array | None:
    """Return a column of an AnnData file's ``X``, if it has one of that name."""
    with optional("h5py", "Reading HDF5").File(Path(path).expanduser()) as store:
        if "X" not in store:
            return None
        genes = list(_element(store["var"]).index)
        if name not in genes:
            return None
        X = store["X"]
        if hasattr(X, "keys"):  # a sparse matrix is stored as a group of arrays
            X = optional("anndata.io", "Reading .h5ad").sparse_dataset(X)
            return X[:, [genes.index(name)]].toarray().ravel()
        return X[:, genes.index(name)]


def _read_anndata(store: Any, key: str) -> Source:
    places = {}  # of each matrix in the file
    for group in ("layers", "obsm"):
        for name in store.get(group, ()):
            places[name] = f"{group}/{name}"
    if "X" in store:
        places["X"] = "X"
    if key not in places:
        raise ValueError(
            f"it has no matrix {key!r}. Choose from {listing(places, 20) or 'none'} with "
            f"{option('representation')}."
        )
    matrix, names = as_matrix(_element(store[places[key]]), key)
    if not places[key].startswith("obsm"):
        names = tuple(_element(store["var"]).index)
    obs = _element(store["obs"])
    obs = obs.rename_axis(obs.index.name or "obs_name").reset_index(allow_duplicates=True)
    names = names or tuple(f"{key}_{j + 1}" for j in range(matrix.shape[1]))
    return replace(_cells(matrix, names, obs, key), form=f"representation {key!r}")


def _element(item: Any) -> Any:
    """Read a part of an AnnData file into memory, unless it is too large."""
    _check_bytes(item)
    return optional("anndata.io", "Reading .h5ad").read_elem(item)


def _check_bytes(item: Any) -> None:
    sizes = [getattr(item, "nbytes", 0)]
    if hasattr(item, "visititems"):
        item.visititems(lambda _, inner: sizes.append(getattr(inner, "nbytes", 0)))
    check_size(sum(sizes))


def _read_10x_group(group: Any) -> Source:
    _check_bytes(group)
    n_genes, n_cells = group["shape"][:]
    # Stored by column with genes as rows, which is by row with cells as rows.
    arrays = tuple(group[name][:] for name in ("data", "indices", "indptr"))
    genes = group["features/name" if "features" in group else "gene_names"].asstr()[:]
    barcodes = pd.DataFrame({"barcode": group["barcodes"].asstr()[:]})
    source = _cells(sparse.csr_array(arrays, shape=(n_cells, n_genes)), genes, barcodes)
    return replace(source, form="10x, cells as rows")


def read_matrix_market(file: IO[bytes] | Path, options: Options, stack: ExitStack) -> Source:
    """Read a matrix, with cells as rows if the names of a 10x folder lie beside it."""
    path = find_10x_matrix(file) if isinstance(file, Path) else Path(file.name)
    assert path is not None
    prefix = path.name.partition("matrix.mtx")[0]
    barcodes = _beside(path, f"{prefix}barcodes.tsv")
    genes = _beside(path, f"{prefix}features.tsv") or _beside(path, f"{prefix}genes.tsv")
    matrix = _read_mtx(path, options.encoding)
    if not (barcodes and genes):
        source = from_matrix(sparse.csr_array(matrix), [""] * min(matrix.shape[1], MAX_COLUMNS))
        return replace(
            source, may_hold_ids=False, wrap=lambda matrix, names: matrix, form="Matrix Market"
        )
    cells = _read_names(barcodes, options.encoding)
    features = _read_names(genes, options.encoding)
    names = features[min(1, features.shape[1] - 1)]  # the symbols, which follow the ids
    source = _cells(sparse.csr_array(matrix.T), names, pd.DataFrame({"barcode": cells[0]}))
    return replace(source, form="10x, cells as rows")


def find_10x_matrix(folder: Path) -> Path | None:
    found = [*folder.glob("*matrix.mtx"), *folder.glob("*matrix.mtx.gz")]
    return found[0] if len(found) == 1 else None


def _read_names(path: Path, encoding: str | None) -> pd.DataFrame:
    with open(path, "rb") as file:
        text, _ = as_utf8(file, encoding)
        return pd.read_csv(text, sep="\t", header=None, dtype=str, keep_default_na=False)


def _read_mtx(path: Path, encoding: str | None) -> Any:
    with open(path, "rb") as file, without_warnings():  # only its comments have any letters
        text = as_utf8(file, encoding)[0].read()
    if text.startswith(b"%MatrixMarket"):  # as some collections of networks have it
        text = b"%" + text
    text += b"\n"  # SciPy's reader runs past the end of a last line that has none
    text = _with_plain_numbers(text)
    n_rows, n_columns, n_entries, *_ = scipy.io.mminfo(io.BytesIO(text))
    check_size(8 * (n_rows + n_columns + 3 * n_entries))
    entries = sparse.coo_array(scipy.io.mmread(io.BytesIO(text)))
    matrix, _ = as_matrix(entries, "the matrix")
    return matrix


def _with_plain_numbers(text: bytes) -> bytes:
    """Respell or refuse entries that SciPy would cut short, as it reads 1,5 as 1."""
    comments = re.match(rb"(\s*%.*\n)*", text)
    assert comments is not None
    head = comments[0]
    body = text[len(head) :]
    beyond_digits = body.translate(None, b"0123456789- \t\r\n")
    if not head or not beyond_digits:
        return text
    if strays := beyond_digits.lower().translate(None, b"+.ed" + b"nan" + b"infinity"):
        line = (head + body[: body.lower().index(strays[:1])]).count(b"\n") + 1
        raise ValueError(f"line {line} holds {chr(strays[0])!r}, which no number here may hold.")
    head = re.sub(rb"(?i)(unsigned-)?integer", b"real", head, count=1)
    return head + body.translate(bytes.maketrans(b"dD", b"ee"))  # Fortran's exponent


def _beside(path: Path, name: str) -> Path | None:
    """Find a file of this name, gzipped or not, in the same folder as `path`."""
    for candidate in (path.with_name(name), path.with_name(f"{name}.gz")):
        if candidate.is_file():
            return candidate
    return None


def _cells(matrix: Any, names: Any, obs: pd.DataFrame, key: str = "X") -> Source:
    """Describe cells as rows. `obs` starts with their names."""
    if matrix.shape != (len(obs), len(names)):
        raise ValueError(
            f"it names {len(obs)} cells and {len(names)} features, but holds {matrix.shape}."
        )
    if sparse.issparse(matrix):
        matrix.check_format()
    remembered = {} if key == "X" else {REPRESENTATION: key}

    def wrap(matrix: Any, names: list[str]) -> Any:
        if not sparse.issparse(matrix):
            frame = as_frame(matrix, names)
            frame.attrs = remembered
            return frame
        X = sparse.csr_matrix(matrix)
        var = pd.DataFrame(index=names)
        layers = {} if key == "X" else {key: X}
        anndata = optional("anndata", "Reading sparse counts")
        return anndata.AnnData(X, var=var, layers=layers, uns=remembered)

    source = from_matrix(matrix, names, obs)
    index, *observed = source.names[len(names) :]
    reasons = {index: INDEX} | dict.fromkeys(observed, "in obs")
    return replace(source, reasons=reasons, may_hold_ids=False, wrap=wrap)
