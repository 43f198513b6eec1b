"""Files of vectors: JSON lines, the text of word2vec and GloVe, and packed bits."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from typing import IO, Any

import numpy as np
import pandas as pd
import scipy

from .._encoding import as_utf8
from .._utils import Array, warn
from ..inputs.spaces.text.numerals import parse
from .numbers import mostly_numbers
from .source import Options, Source, distinct
from .typed import from_frame
from .written import with_amounts

HALF_CHARACTER = re.compile(r"[\ud800-\udfff]")  # left where a text was cut inside an emoji
COUNTS = re.compile(rb"(\d+) (\d+)\s*")  # of rows and columns, as word2vec begins
NUMBER = re.compile(rb"-?\d+(\.\d+)?([eE][-+]?\d+)?")
SURPLUS_ENTRY = re.compile(rb" -?\d\.\d{3,}\S*$")  # a word may end in a number, as "web 2.0" does
MIN_WIDTH = 8  # without counts, fewer numbers after a word are more often a table
N_SAMPLED = 100  # lines, by which the width of word vectors is judged
N_JUDGED = 2000  # rows
# Bytes of packed bits take all 256 values about evenly, and say little of their neighbours.
MIN_BITS = 7  # of entropy
MAX_CORRELATION = 0.3


def read_json_lines(file: IO[bytes], options: Options, stack: ExitStack) -> Source:
    """Read an object, or a bare vector, from each line."""
    text, _ = as_utf8(file, options.encoding)
    records = {}
    for number, line in enumerate(text, 1):
        if not line.strip():
            continue
        try:
            value = json.loads(line)
        except json.JSONDecodeError:
            raise ValueError(f"line {number} is not one whole JSON value.") from None
        records[number] = dict(_fields(value if isinstance(value, dict) else {"vector": value}))
    if len(records) == 1 and not re.search(r"(?i)\.(jsonl|ndjson)", file.name):
        raise ValueError("it is one JSON value. Write one for each row, on a line of its own.")
    frame = pd.DataFrame(list(records.values()), dtype=object)
    source = from_frame(frame, np.array(list(records)))
    # One "n/a" among numbers does not make a column of text.
    columns = zip(distinct(frame.columns), frame.to_numpy().T, strict=True)
    mixed = [name for name, cells in columns if _mixes_numbers_and_text(cells)]
    return replace(with_amounts(source, mixed, "."), form="JSON lines")


def _mixes_numbers_and_text(cells: Array) -> bool:
    types = {type(cell) for cell in cells[pd.notna(cells)]}
    return str in types and bool(types & {int, float}) and list not in types


def _fields(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield names and values, and those of inner objects under names such as "meta.id"."""
    for key, value in record.items():
        name = prefix + HALF_CHARACTER.sub("\ufffd", key)
        if isinstance(value, list) and len(value) == 1 and isinstance(value[0], dict):
            value = value[0]  # a batch of one, as services that embed texts answer
        if isinstance(value, dict):
            yield from _fields(value, f"{name}.")
        elif isinstance(value, str):
            yield name, HALF_CHARACTER.sub("\ufffd", value)
        else:
            yield name, value


def has_word_vectors(start: bytes) -> bool:
    """Tell word2vec's and GloVe's text from a table, by the first bytes of a file."""
    lines = start.splitlines()[:N_SAMPLED]
    counts = COUNTS.fullmatch(lines[0]) if lines else None
    if counts:
        del lines[0]
    if not lines:
        return False
    if not start.endswith(b"\n"):  # the last line may be cut, even inside a number
        lines[-1] = lines[-1].rpartition(b" ")[0]
    widths = list(map(_count_numbers, lines))
    words = [line.partition(b" ")[0].decode(errors="replace") for line in lines]
    has_words = not mostly_numbers(words)
    if counts and has_words and widths[0] == int(counts[2]):
        return True
    n_one_word = sum(len(line.split()) == n + 1 for line, n in zip(lines, widths, strict=True))
    has_fractions = any(b"." in line.partition(b" ")[2] for line in lines[:2])
    begins_so = widths[0] >= MIN_WIDTH and has_fractions and 2 * n_one_word >= len(lines)
    return begins_so and (has_words or bool(counts))


def _count_numbers(line: bytes) -> int:
    """Count the numbers that end a line, apart by spaces. The first cell is a word in any case."""
    cells = line.rstrip().replace(b"\t", b" ", 1).split(b" ")[1:]
    is_number = [bool(NUMBER.fullmatch(cell)) for cell in reversed(cells) if cell]
    return [*is_number, False].index(False)


def read_word_vectors(file: IO[bytes], options: Options, stack: ExitStack) -> Source:
    """Read a word and its numbers from each line. A word may hold spaces and quotation marks."""
    text, encoding = as_utf8(file, options.encoding)
    counts = COUNTS.fullmatch(text.readline())
    first_line = 2 if counts else 1
    text.seek(0)
    sample = islice(text, first_line - 1, N_SAMPLED)
    width, _ = Counter(map(_count_numbers, filter(bytes.strip, sample))).most_common(1)[0]
    text.seek(0)

    words = {}
    vectors = []
    for number, line in enumerate(islice(text, first_line - 1, None), first_line):
        if line.strip():
            word, vector = _split_entry(line, number, width)
            words[number] = word
            vectors.append(vector)
    shape = (len(vectors), width)
    if counts and shape != tuple(map(int, counts.groups())):
        promised = b" x ".join(counts.groups()).decode()
        raise ValueError(f"its first line promises {promised}, but it has {shape}.")
    frame = pd.DataFrame(np.array(vectors), copy=False)
    frame.insert(0, "word", pd.Series(list(words.values()), dtype=object))
    source = from_frame(frame.set_axis([""] * (width + 1), axis=1), np.array(list(words)))
    return replace(source, form=f"{encoding}, word vectors")


def _split_entry(line: bytes, number: int, width: int) -> tuple[str, Array]:
    """Return a line's word and its `width` numbers, with NaN for those that it lacks."""
    word, *cells = line.rsplit(None, width)
    if line.startswith(b" ") and len(cells) < width:  # the word is a space
        cells.insert(0, word)
        word = b" "
    if SURPLUS_ENTRY.search(word):
        raise ValueError(f"line {number} has more than the {width} numbers of the others.")
    cells += [b"nan"] * (width - len(cells))
    try:
        vector = np.array(cells, float)
    except ValueError:
        vector = parse([cell.decode() for cell in cells], ".")
    return word.decode(), vector


def warn_of_packed_bits(matrix: Any) -> None:
    if not isinstance(matrix, np.ndarray) or matrix.shape[1] < 8 or matrix.size < N_JUDGED:
        return
    sample = np.asarray(matrix[:N_JUDGED, :256], float)
    if (sample != sample.round()).any():
        return
    spans_a_byte = 250 <= np.ptp(sample) <= 255 and sample.max() <= 255
    if not spans_a_byte:
        return
    _, counts = np.unique(sample, return_counts=True)
    bits = scipy.stats.entropy(counts, base=2)
    correlation = np.corrcoef(sample[:, :-1].ravel(), sample[:, 1:].ravel())[0, 1]
    if bits > MIN_BITS and abs(correlation) < MAX_CORRELATION and sample.std() > 256 / 4:
        warn(
            "These bytes look like packed bits, as binary embeddings are stored. If so, unpack "
            "them first: numpy.unpackbits(X.astype('uint8'), axis=1)."
        )
