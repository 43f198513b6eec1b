"""Stands in for `calls._call`, and runs each loop in another process, such as an emulated one.

A message is the struct `Call` of remote.c, then all structs and arrays, and then the offsets of the
words that point to those. The answer is the same message after the loop has run.
"""

import struct
import threading

import numpy as np

HEADER = 128
N_WORDS = 10


class RemoteLoops:
    def __init__(self, process):
        self.called = set()
        self._process = process
        self._lock = threading.Lock()

    def __call__(self, name, *arguments):
        message = bytearray(HEADER)
        pointers = []
        arrays = []

        def append(content):
            message.extend(bytes(-len(message) % 16) + content)
            return len(message) - len(content)

        def point(place, target):
            struct.pack_into("<q", message, place, target)
            pointers.append(place)

        def write(place, value):
            if isinstance(value, tuple):
                fields = list(flatten(value))
                point(place, start := append(bytes(8 * len(fields))))
                for number, field in enumerate(fields):
                    write(start + 8 * number, field)
            elif isinstance(value, np.ndarray):
                point(place, start := append(value.tobytes()))
                arrays.append((start, value))
            else:
                struct.pack_into(
                    "<d" if isinstance(value, float) else "<q", message, place, value or 0
                )

        struct.pack_into("32s", message, 0, f"{name}_baseline".encode())
        words = iter(range(32, 32 + 8 * N_WORDS, 8))
        for value in arguments:
            write(HEADER - 16 if isinstance(value, float) else next(words), value)
        write(HEADER - 8, len(pointers))
        append(np.array(pointers, np.int64).tobytes())

        with self._lock:
            self._process.stdin.write(struct.pack("<q", len(message)) + message)
            self._process.stdin.flush()
            answer = self._process.stdout.read(len(message))
        assert len(answer) == len(message), f"{name} failed"
        for start, array in arrays:
            if (content := answer[start : start + array.nbytes]) != array.tobytes():
                array[...] = np.frombuffer(content, array.dtype).reshape(array.shape)
        self.called.add(name)


def flatten(fields):
    for field in fields:
        yield from flatten(field) if isinstance(field, tuple) else [field]
