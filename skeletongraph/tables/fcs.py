"""Cytometry files. FlowIO reads the keywords, and we the events, as it lacks some word sizes."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd

from .._utils import Array, choose, optional, plural
from ..spaces.roles import CLOCK, LABELS, is_rising
from .source import Options, Source, from_matrix, option

# An instrument may spread its clock over two channels, neither of which keeps rising.
CLOCK_PART = re.compile(r"(?i)time[ _-]?(\d|[ml]s[wb]|hi(gh)?|low?)?")
SIGNATURE = re.compile(rb"FCS[123]\.\d {4}")
GAP_BYTES = 4096  # of checksum and padding, that may part data sets joined end to end
MAX_DATA_SETS = 10_000


class DataSet(NamedTuple):
    about: Any  # FlowIO's FlowData, without events
    start: int  # of the events in the file
    end: int


def read_fcs(file: IO[bytes], options: Options, stack: ExitStack) -> Source:
    if not SIGNATURE.match(file.read(10)):
        raise ValueError("it is not an FCS file.")
    found = list(islice(_data_sets(file), MAX_DATA_SETS))
    first = found[0].about
    # Beckman Coulter's files hold the same events twice, in two versions of the format.
    alike = [
        s
        for s in found
        if (s.about.version, s.about.pnn_labels) == (first.version, first.pnn_labels)
    ]
    events = [_events(file, data_set) for data_set in alike]
    form, others = f"FCS {first.version}", None
    if len(alike) > 1:
        form += f", {len(alike)} data sets joined"
        numbers = np.repeat(np.arange(len(alike)) + 1, [len(each) for each in events])
        others = pd.DataFrame({"data_set": pd.Categorical(numbers)})
    if len(found) > len(alike):
        form += f", leaving out {plural(len(found) - len(alike), 'data set')} of another kind"
    if options.compensate:
        events = [_compensate(X, s.about) for X, s in zip(events, alike, strict=True)]

    source = from_matrix(np.vstack(events), _names(first), others)
    reasons = dict.fromkeys(source.names[len(source.numeric) :], LABELS)
    for j, name in enumerate(source.numeric):
        if j == first.time_index or is_rising(events[0][:, j]) or CLOCK_PART.fullmatch(name):
            reasons[name] = CLOCK
    form += ", compensated" if options.compensate else ", without compensation"
    return replace(source, reasons=reasons, form=form)


def _data_sets(file: IO[bytes]) -> Iterator[DataSet]:
    flowio, offset = optional("flowio", "Reading .fcs"), 0
    while True:
        about = flowio.FlowData(
            file.name, only_text=True, nextdata_offset=offset, ignore_offset_discrepancy=True
        )
        # The header has no room for offsets past 99,999,999, and then holds zeros.
        start = about.header["data_start"] or int(about.text["begindata"])
        stop = about.header["data_stop"] or int(about.text["enddata"])
        size = about.event_count * sum(_word_sizes(about))
        # Many instruments count the end one too high. What they add beyond that is padding.
        if not 0 <= size <= stop - start + 1 or stop - start + 1 - size >= max(
            sum(_word_sizes(about)), 2
        ):
            raise ValueError(
                f"it declares {about.event_count} events, which its data do not match."
            )
        yield DataSet(about, offset + start, offset + start + size)
        if (step := int(about.text.get("nextdata", 0))) > 0:
            offset += step
            continue
        file.seek(
            end := offset
            + max(start + size, about.header["text_stop"], about.header["analysis_stop"])
        )
        if not (following := SIGNATURE.search(file.read(GAP_BYTES))):
            return
        offset = end + following.start()


def _word_sizes(about: Any) -> list[int]:
    bits = [int(about.text[f"p{j}b"]) for j in range(1, about.channel_count + 1)]
    allowed = {"I": (8, 16, 24, 32, 40, 48, 56, 64), "F": (32,), "D": (64,)}.get(
        about.data_type.upper(), ()
    )
    if about.text["mode"].upper() != "L" or not set(bits) <= set(allowed):
        raise ValueError("its events are not a list of whole bytes, such as histograms or text.")
    return [size // 8 for size in bits]


def _events(file: IO[bytes], data_set: DataSet) -> Array:
    """Decode the events, and undo gain and logarithmic amplification."""
    about, sizes = data_set.about, _word_sizes(data_set.about)
    order = [int(place) for place in about.text["byteord"].split(",")]
    if order not in (sorted(order), sorted(order, reverse=True)):
        raise ValueError(f"its byte order {about.text['byteord']} is not supported.")
    file.seek(data_set.start)
    raw = np.frombuffer(file.read(data_set.end - data_set.start), np.uint8).reshape(-1, sum(sizes))
    if len(raw) != about.event_count:
        raise EOFError("its events end early")
    X = np.empty((len(raw), len(sizes)))
    for j, word in enumerate(np.split(raw, np.cumsum(sizes)[:-1], axis=1)):
        channel, word = about.channels[j + 1], word if order[0] == 1 else word[:, ::-1]
        if about.data_type.upper() == "I":
            whole = np.pad(word, [(0, 0), (0, 8 - sizes[j])]).view("<u8").ravel()
            # Bits above the channel's range are flags.
            X[:, j] = whole & np.uint64(2 ** min((int(channel["pnr"]) - 1).bit_length(), 64) - 1)
        else:
            X[:, j] = np.ascontiguousarray(word).view(f"<f{sizes[j]}").ravel()
        decades, at_zero = channel["pne"]
        if decades > 0:
            X[:, j] = at_zero * 10 ** (decades * X[:, j] / channel["pnr"])
        X[:, j] /= channel["png"] or 1
    if about.time_index is not None:
        X[:, about.time_index] *= float(about.text.get("timestep", "").strip() or 1)
    return X


def _compensate(X: Array, about: Any) -> Array:
    """Undo the spillover: the events are the true signals times its matrix."""
    text = about.text.get("spillover") or about.text.get("spill")
    if not text:
        raise ValueError(f"it has no spillover matrix. Leave out {option('compensate')}.")
    size, *entries = (entry.strip() for entry in text.split(","))
    names, values = entries[: int(size)], entries[int(size) :]
    if len(values) != len(names) ** 2:
        raise ValueError(
            f"its spillover matrix names {len(names)} channels, but has {len(values)} values. "
            f"Leave out {option('compensate')}."
        )
    known = {str(j + 1): j for j in range(X.shape[1])} | {
        n: j for j, n in enumerate(about.pnn_labels)
    }
    channels = [choose("channel in the spillover matrix", name, known) for name in names]
    spillover = np.array(values, float).reshape(len(names), -1)
    X[:, channels] = np.linalg.solve(spillover.T, X[:, channels].T).T
    return X


def _names(about: Any) -> list[str]:
    """Name channels by their marker, with the channel's own name where a marker repeats."""
    pairs = [(m.strip() or c, c) for m, c in zip(about.pns_labels, about.pnn_labels, strict=True)]
    times = Counter(marker for marker, _ in pairs)
    return [m if times[m] == 1 or m == c else f"{m} ({c})" for m, c in pairs]
