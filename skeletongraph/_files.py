"""What every reader and writer shares: atomic replacement, errors and limits."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any, TypeAlias
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

PathLike: TypeAlias = str | os.PathLike[str]

MAX_UNPACKED_BYTES = 2**34
MAX_XML_BYTES = 2**31
BYTES_PER_NODE = 2**10  # of a network: its name, and its 49 coordinates twice over


def writable(path: PathLike) -> Path:
    """Return the file that a path stands for, if it can be written."""
    target = Path(os.path.realpath(Path(path).expanduser()))
    if not target.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: its folder does not exist.")
    if target.exists() and not target.is_file():
        raise OSError(f"Cannot write {path}: it is a folder or a device, not a file.")
    is_read_only = target.exists() and not os.access(target, os.W_OK)
    if is_read_only or not os.access(target.parent, os.W_OK):
        raise PermissionError(f"Cannot write {path}: it or its folder is read-only.")
    if target.exists():
        with _naming_target(path, target):  # Windows refuses this while Excel has the file open
            os.close(os.open(target, os.O_WRONLY))
    return target


@contextmanager
def atomic(path: PathLike) -> Iterator[IO[bytes]]:
    """Write beside the target and then replace it, so a failure leaves the old file whole."""
    target = writable(path)
    draft = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.tmp")
    with _naming_target(path, draft):
        try:
            with open(draft, "xb") as file:
                with suppress(OSError):  # there may be no target, and network shares can refuse
                    shutil.copymode(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def _naming_target(path: PathLike, used: Path) -> Iterator[None]:
    """Report a failure to write the file `used` under the path that the user gave."""
    try:
        yield
    except OSError as error:
        if str(error.filename) != str(used):
            raise
        reason = error.strerror
        if isinstance(error, PermissionError):
            reason = "another program has it open, or it or its folder is protected"
        raise type(error)(f"Cannot write {path}: {reason}.") from error


@contextmanager
def reading(path: PathLike, *faults: type[Exception]) -> Iterator[IO[bytes]]:
    """Open a file, and report faults in its content as `naming_faults` does."""
    with open(Path(path).expanduser(), "rb") as file, naming_faults(path, *faults):
        yield file


@contextmanager
def naming_faults(path: PathLike, *faults: type[Exception]) -> Iterator[None]:
    """Turn any fault in a file's content into one ValueError that names the file."""
    # NumPy reads the header of an array with Python's own parser, and lets its errors through.
    faults += (LookupError, TypeError, ArithmeticError, RecursionError, SyntaxError, TokenError)
    try:
        yield
    except ValueError as error:
        raise ValueError(f"Cannot read {path}: {error}") from error
    except (ImportError, MemoryError, Warning):
        raise  # no fault of the file
    except faults as error:
        raise ValueError(
            f"Cannot read {path}: it is damaged, cut short or of another kind "
            f"({type(error).__name__}: {error})."
        ) from error


def check_size(size: int, limit: int = MAX_UNPACKED_BYTES, what: str = "its content") -> None:
    if size > limit:
        raise ValueError(f"{what} is larger than the limit of {limit / 2**30:g} GiB.")


def check_node_count(n_nodes: int) -> None:
    """Refuse a count that a few bytes of a file can declare, but no memory holds."""
    check_size(BYTES_PER_NODE * n_nodes, what=f"a network of {n_nodes:,} nodes")


def check_zip(archive: ZipFile) -> None:
    """Refuse a zip file that could unpack to more than the limit."""
    members = archive.infolist()
    check_size(sum(member.file_size for member in members))
    # Python unpacks the other methods without regard to the size that a member declares.
    if any(member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for member in members):
        raise ValueError("it is compressed by another method than deflate.")


def refuse_entities(*declaration: Any) -> None:
    raise ValueError("it declares XML entities, which are refused as unsafe.")
