"""The step by which bytes become text."""

from ..io.encoding import GZIP_MARK, as_utf8

__all__ = ["GZIP_MARK", "as_utf8"]
