"""Python values as arguments of a C function. A tuple becomes a struct, and an array a pointer."""

import ctypes
from functools import cache
from typing import Any

import numpy as np


def as_argument(value: Any) -> Any:
    """Convert a value for a call. The caller must keep its arrays alive until the call returns."""
    converted = _to_c(value)
    if isinstance(converted, ctypes.Structure):
        return ctypes.byref(converted)
    return converted


def _to_c(value: Any) -> Any:
    if value is None:
        return ctypes.c_void_p()
    if isinstance(value, tuple):
        fields = [_to_c(field) for field in value]
        struct = _struct_type(*map(type, fields))
        return struct(*fields)
    if isinstance(value, np.ndarray):
        return ctypes.c_void_p(value.ctypes.data)
    if isinstance(value, float):
        return ctypes.c_double(value)
    return ctypes.c_ssize_t(value)


@cache
def _struct_type(*types: type) -> type:
    """Make the class of a struct whose fields have these types."""
    fields = [(f"field{i}", kind) for i, kind in enumerate(types)]
    return type("Struct", (ctypes.Structure,), {"_fields_": fields})
