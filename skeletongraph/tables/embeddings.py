"""Files of vectors: JSON lines, the text of word2vec and GloVe, and packed bits."""

import csv
import json
from contextlib import ExitStack
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pandas as pd
import scipy

from .._utils import warn
from ..io.encoding import as_utf8
from .delimited import read_delimited
from .source import Options, Source
from .typed import from_frame

N_JUDGED = 2000  # rows
# Bytes of packed bits take all 256 values about evenly, and say little of their neighbours.
MIN_BITS = 7  # of entropy
MAX_CORRELATION = 0.3


def read_json_lines(file: IO[bytes], options: Options, stack: ExitStack) -> Source:
    """Read an object, or a bare vector, from each line."""
    text, _ = stack.enter_context(as_utf8(file, options.encoding))
    records = []
    for number, line in enumerate(text, 1):
        if not line.strip():
            continue
        try:
            value = json.loads(line)
        except json.JSONDecodeError:
            raise ValueError(f"line {number} is not one whole JSON value.") from None
        records.append(value if isinstance(value, dict) else {"vector": value})
    frame = pd.json_normalize(records)
    return replace(from_frame(frame.map(_as_vector)), form="JSON lines")


def _as_vector(value: Any) -> Any:
    is_vector = isinstance(value, list) and all(type(entry) in (int, float) for entry in value)
    return np.array(value, float) if is_vector else value


def read_word_vectors(file: IO[bytes], options: Options, stack: ExitStack) -> Source:
    """Read a word and its numbers from each line. Quotation marks and "#" are words there."""
    text, encoding = stack.enter_context(as_utf8(file, options.encoding))
    counts = text.readline().split()
    has_counts = len(counts) == 2
    text.seek(0)
    try:
        table = pd.read_csv(
            text,
            sep=" ",
            header=None,
            dtype={0: str},
            quoting=csv.QUOTE_NONE,
            na_filter=False,
            skiprows=1 if has_counts else 0,
        )
        if (table.iloc[:, -1] == "").all():  # word2vec ends each line with a space
            table = table.iloc[:, :-1]
        vectors = table.iloc[:, 1:].to_numpy(float)
    except ValueError:  # so it is a table with gaps or notes, which that reader mends or names
        file.seek(0)
        return read_delimited(file, options, stack)
    if has_counts and vectors.shape != tuple(map(int, counts)):
        promised = b" x ".join(counts).decode()
        raise ValueError(f"its first line promises {promised}, but it has {vectors.shape}.")
    source = from_frame(table.set_axis([""] * table.shape[1], axis=1))
    return replace(source, form=f"{encoding}, word vectors")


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
