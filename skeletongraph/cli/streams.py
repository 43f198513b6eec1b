"""Lines for a reader who may have left. This module loads no library."""

import errno
import os
from typing import TextIO

from .._text import printable

CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)  # the second is how Windows reports it


def write_line(text: str, stream: TextIO) -> None:
    try:
        print(printable(text), file=stream, flush=True)
    except OSError as error:
        if error.errno not in CLOSED_PIPE:
            raise
        # Nobody reads on, as after `| head`, but the files are still wanted.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
