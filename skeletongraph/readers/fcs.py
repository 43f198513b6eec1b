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
from ..inputs.spaces.text.identifiers import CLOCK, LABELS, is_rising
from .source import Options, Source, from_matrix, option

# An instrument may spread its clock over two channels, neither of which keeps rising.
CLOCK_PART = re.compile(r"(?i)time[ _-]?(\d|[ml]s[wb]|hi(gh)?|low?)?")
SIGNATURE = re.compile(rb"FCS[123]\.\d {4}")
GAP_BYTES = 4096  # of checksum and padding, that may part data sets joined end to end
MAX_DATA_SETS = 10_000
WORD_BITS = {  # the sizes that we read, of integers, floats and doubles
    "I": (8, 16, 24, 32, 40, 48, 56, 64),
    "F": (32,),
    "D": (64,),
}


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
        data_set
        for data_set in found
        if data_set.about.version == first.version and data_set.about.pnn_labels == first.pnn_labels
    ]
    events = [_events(file, data_set) for data_set in alike]
    form = f"FCS {first.version}"
    others = None
    if len(alike) > 1:
        form += f", {len(alike)} data sets joined"
        numbers = np.repeat(np.arange(len(alike)) + 1, [len(each) for each in events])
        others = pd.DataFrame({"data_set": pd.Categorical(numbers)})
    if len(found) > len(alike):
        form += f", leaving out {plural(len(found) - len(alike), 'data set')} of another kind"
    if options.compensate:
        events = [_compensate(X, data_set.about) for X, data_set in zip(events, alike, strict=True)]

    source = from_matrix(np.vstack(events), _names(first), others)
    reasons = dict.fromkeys(source.names[len(source.numeric) :], LABELS)
    for j, name in enumerate(source.numeric):
        if j == first.time_index or is_rising(events[0][:, j]) or CLOCK_PART.fullmatch(name):
            reasons[name] = CLOCK
    form += ", compensated" if options.compensate else ", without compensation"
    return replace(source, reasons=reasons, form=form)


def _data_sets(file: IO[bytes]) -> Iterator[DataSet]:
    """Yield the data sets, whether each points to the next or they are just joined end to end."""
    flowio = optional("flowio", "Reading .fcs")
    offset = 0
    while True:
        about = flowio.FlowData(
            file.name, only_text=True, nextdata_offset=offset, ignore_offset_discrepancy=True
        )
        start, end = _span_of_events(about)
        yield DataSet(about, offset + start, offset + end)

        step = int(about.text.get("nextdata", 0))
        if step > 0:
            offset += step
            continue
        offset += max(end, about.header["text_stop"], about.header["analysis_stop"])
        file.seek(offset)
        following = SIGNATURE.search(file.read(GAP_BYTES))
        if following is None:
            return
        offset += following.start()


def _span_of_events(about: Any) -> tuple[int, int]:
    """Return where the events start and end, in bytes from the start of their data set."""
    # The header has no room for offsets past 99,999,999, and then holds zeros.
    start = about.header["data_start"] or int(about.text["begindata"])
    stop = about.header["data_stop"] or int(about.text["enddata"])
    event_size = sum(_word_sizes(about))
    size = about.event_count * event_size
    # Many instruments count the end one too high. What they add beyond that is padding.
    spare = stop - start + 1 - size
    if size < 0 or not 0 <= spare < max(event_size, 2):
        raise ValueError(f"it declares {about.event_count} events, which its data do not match.")
    return start, start + size


def _word_sizes(about: Any) -> list[int]:
    """Return the bytes that each channel takes in an event."""
    bits = [int(about.text[f"p{j}b"]) for j in range(1, about.channel_count + 1)]
    allowed = WORD_BITS.get(about.data_type.upper(), ())
    if about.text["mode"].upper() != "L" or not set(bits) <= set(allowed):
        raise ValueError("its events are not a list of whole bytes, such as histograms or text.")
    return [size // 8 for size in bits]


def _events(file: IO[bytes], data_set: DataSet) -> Array:
    """Decode the events, and undo gain and logarithmic amplification."""
    about = data_set.about
    sizes = _word_sizes(about)
    order = [int(place) for place in about.text["byteord"].split(",")]
    if order not in (sorted(order), sorted(order, reverse=True)):
        raise ValueError(f"its byte order {about.text['byteord']} is not supported.")
    is_big_endian = order[0] != 1

    file.seek(data_set.start)
    content = file.read(data_set.end - data_set.start)
    raw = np.frombuffer(content, np.uint8).reshape(-1, sum(sizes))
    if len(raw) != about.event_count:
        raise EOFError("its events end early")

    X = np.empty((len(raw), len(sizes)))
    for j, words in enumerate(np.split(raw, np.cumsum(sizes)[:-1], axis=1)):
        channel = about.channels[j + 1]
        if is_big_endian:
            words = words[:, ::-1]
        if about.data_type.upper() == "I":
            X[:, j] = _integers(words, int(channel["pnr"]))
        else:
            X[:, j] = np.ascontiguousarray(words).view(f"<f{sizes[j]}").ravel()
        decades, at_zero = channel["pne"]
        if decades > 0 and about.data_type.upper() == "I":  # floats are stored on their own scale
            X[:, j] = at_zero * 10 ** (decades * X[:, j] / channel["pnr"])
        gain = channel["png"] or 1
        X[:, j] /= gain
    if about.time_index is not None:
        timestep = about.text.get("timestep", "").strip()
        X[:, about.time_index] *= float(timestep or 1)
    return X


def _integers(words: Array, channel_range: int) -> Array:
    """Decode rows of bytes, the lowest first. Bits above the channel's range are flags."""
    padded = np.pad(words, [(0, 0), (0, 8 - words.shape[1])])
    n_bits = min((channel_range - 1).bit_length(), 64)
    return padded.view("<u8").ravel() & np.uint64(2**n_bits - 1)


def _compensate(X: Array, about: Any) -> Array:
    """Undo the spillover: the events are the true signals times its matrix."""
    text = about.text.get("spillover") or about.text.get("spill")
    if not text:
        raise ValueError(f"it has no spillover matrix. Leave out {option('compensate')}.")
    size, *entries = (entry.strip() for entry in text.split(","))
    names = entries[: int(size)]
    values = entries[int(size) :]
    if len(values) != len(names) ** 2:
        raise ValueError(
            f"its spillover matrix names {len(names)} channels, but has {len(values)} values. "
            f"Leave out {option('compensate')}."
        )
    by_number = {str(j + 1): j for j in range(X.shape[1])}
    by_name = {name: j for j, name in enumerate(about.pnn_labels)}
    known = by_number | by_name
    channels = [choose("channel in the spillover matrix", name, known) for name in names]
    spillover = np.array(values, float).reshape(len(names), -1)
    X[:, channels] = np.linalg.solve(spillover.T, X[:, channels].T).T
    return X


def _names(about: Any) -> list[str]:
    """Name channels by their marker, with the channel's own name where a marker repeats."""
    channels = about.pnn_labels
    markers = [
        marker.strip() or channel
        for marker, channel in zip(about.pns_labels, channels, strict=True)
    ]
    times = Counter(markers)
    names = []
    for marker, channel in zip(markers, channels, strict=True):
        if times[marker] == 1 or marker == channel:
            names.append(marker)
        else:
            names.append(f"{marker} ({channel})")
    return names
