"""Several files as the samples of one study, and the sample sheet that describes them."""

from collections.abc import Iterable
from os import PathLike as OSPath
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from .._files import PathLike
from .._utils import listing, warn
from .formats import READERS, folder_reader, open_source, suffix_of
from .source import Options, as_texts, option

SAMPLE = "sample"
BLANKS = ("", "NA", "N/A", "n/a", "#N/A")  # but not "None", which can be a treatment
DATA_SUFFIXES = (".csv", ".tsv", ".txt", *READERS)


class Samples(NamedTuple):
    files: list[Path]
    sheet: pd.DataFrame  # texts, with a line for each file; the first column names the samples


def find_samples(path: PathLike | Iterable[PathLike], sheet: PathLike | None) -> Samples | None:
    """List the files of a folder or a sequence. Return None for a single table."""
    if not isinstance(sheet, str | OSPath | None):
        raise ValueError(f"sample_sheet must be a file's path, not a {type(sheet).__name__}.")
    if isinstance(path, str | OSPath):
        place = Path(path).expanduser()
        is_folder = place.is_dir() and folder_reader(place) is None
        if not is_folder and sheet is None:
            return None
        files = _data_files(place) if is_folder else [place]
    else:
        is_folder = False
        files = [Path(each).expanduser() for each in path]
    if sheet is not None:
        files = [file for file in files if not file.samefile(Path(sheet).expanduser())]
    if not files:
        raise ValueError(f"Cannot read {path}: it holds no data files, 10x files or Parquet parts.")
    if len({file.resolve() for file in files}) < len(files):
        raise ValueError("A file is given twice, which would count its sample twice.")
    if sheet is not None:
        return _from_sheet(sheet, files, is_folder)
    kinds = sorted({suffix_of(file) for file in files})
    if is_folder and len(kinds) > 1:
        raise ValueError(
            f"Cannot read {path}: it holds files of several kinds, {listing(kinds)}. Name the "
            f"samples' files, or list them in a {option('sample_sheet')}."
        )
    return Samples(files, pd.DataFrame({SAMPLE: _sample_names(files)}))


def _data_files(folder: Path) -> list[Path]:
    """List them in the order of their names, without hidden files and a spreadsheet's locks."""
    files = (file for file in sorted(folder.iterdir()) if not file.name.startswith((".", "~$")))
    return [file for file in files if suffix_of(file) in DATA_SUFFIXES]


def _stem(file: Path) -> str:
    return Path(file.name.removesuffix(".gz")).stem


def _sample_names(files: list[Path]) -> list[str]:
    stems = [_stem(file) for file in files]
    return stems if len(set(stems)) == len(stems) else [str(file) for file in files]


def _from_sheet(path: PathLike, files: list[Path], is_folder: bool) -> Samples:
    """Match the sheet's lines to files. In a folder, the sheet says which files are samples."""
    with open_source(path, Options()) as source:
        columns = source.originals(source.names)
        sheet = pd.DataFrame({name: as_texts(cells) for name, cells in columns.items()})
        sheet = sheet[(sheet != "").any(axis=1)]
        matches = sheet.map(lambda text: _file_named(text, files))
        column = _file_column(sheet, matches)
        found = matches[column]
        if found.isna().all():
            names = listing([file.name for file in files], 3)
            raise ValueError(f"none of its columns names the files, such as {names}.")
        if is_folder and found.isna().any():
            raise ValueError(f"there is no file {listing(sheet[column][found.isna()])}.")
        sheet = sheet[found.notna()]
        listed = found.dropna()
        if not listed.is_unique:
            raise ValueError(f"it lists {listing(sheet[column][listed.duplicated()])} twice.")
        unlisted = [file for file in files if file not in set(listed)]
        if unlisted and not is_folder:
            raise ValueError(f"it has no line for {listing([file.name for file in unlisted])}.")
    kinds = {suffix_of(file) for file in listed}
    if skipped := [file.name for file in unlisted if suffix_of(file) in kinds]:
        warn(f"Skipped {listing(skipped)}, which {path} does not list.")

    sheet = sheet.mask(sheet.isin(BLANKS)).reset_index(drop=True)
    own = next((name for name in sheet if name.casefold() == SAMPLE), None)
    names = pd.Series(_sample_names(list(listed)))
    sheet.insert(0, own or SAMPLE, sheet.pop(own).fillna(names) if own else names)
    return Samples(list(listed), sheet)


def _file_column(sheet: pd.DataFrame, matches: pd.DataFrame) -> str:
    """Choose the column that names most files. Whole names beat numbers that fit by chance."""
    has_endings = sheet.map(lambda text: suffix_of(Path(text)) in DATA_SUFFIXES) & matches.notna()
    counts = matches.nunique()
    if has_endings.any(axis=None):
        counts = counts[has_endings.any()]
    first, *others = counts.index[counts == counts.max()]
    if rivals := [name for name in others if not matches[name].equals(matches[first])]:
        raise ValueError(
            f"its columns {first!r} and {rivals[0]!r} could both name the files. Write the files' "
            "whole names in the one that does."
        )
    return first


def _file_named(text: str, files: list[Path]) -> Path | None:
    """Find the one file that a cell names: by the end of its path, or else by its name alone."""
    typed = Path(text.replace("\\", "/").casefold())
    for parts in (typed.parts, typed.parts[-1:]):
        found = [file for file in files if parts and _ends_with(file, parts)]
        if len(found) == 1:
            return found[0]
    return None


def _ends_with(file: Path, parts: tuple[str, ...]) -> bool:
    spellings = (file, file.with_name(_stem(file)))
    return any(Path(str(each).casefold()).parts[-len(parts) :] == parts for each in spellings)
