"""Integer buffers as C sees them. A column is a 1-D memoryview in a native format."""

from __future__ import annotations

import ctypes
import sys
from array import array

# In the order of the C library's types, from 1.
_FORMATS = "BHIQbhiq"
_WITH_STRIDES = 0x18


class _Buffer(ctypes.Structure):
    """Py_buffer, which has eleven fields in ten words. Only the first matters here."""

    _fields_ = (("address", ctypes.c_void_p), ("rest", ctypes.c_void_p * 9))


_get_buffer = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.py_object, ctypes.c_void_p, ctypes.c_int)(
    ("PyObject_GetBuffer", ctypes.pythonapi)
)
_release_buffer = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(("PyBuffer_Release", ctypes.pythonapi))


def address(view: memoryview) -> int:
    """Return where the data lies while the view lives. ctypes' own way refuses read-only data."""
    buffer = _Buffer()
    reference = ctypes.byref(buffer)
    _get_buffer(view, reference, _WITH_STRIDES)
    found: int = buffer.address or 0
    _release_buffer(reference)
    return found


def native_type(column: memoryview) -> int:
    return _FORMATS.index(column.format) + 1


def integer_format(size: int, signed: bool) -> str:
    return _FORMATS[size.bit_length() - 1 + 4 * signed]


def cast(view: memoryview, form: str) -> memoryview:
    """View contiguous data as a column."""
    if not view.nbytes:
        return memoryview(array(form))
    column: memoryview = view.cast("B").cast(form)  # type: ignore[call-overload]
    return column


def zeros(count: int, form: str = "Q") -> memoryview:
    return memoryview(array(form, [0]) * count)


def integers(view: memoryview) -> memoryview | None:
    """Return a buffer as a column, copied only if it is strided or swapped; None if it holds no integers."""
    order, letter = view.format[:-1], view.format[-1]
    if letter not in "bBhHiIlLqQnNc" or len(order) > 1:
        return None
    form = integer_format(view.itemsize, letter in "bhilqn")
    if order in ((">", "!") if sys.byteorder == "little" else ("<",)):
        swapped = array(form, view.tobytes())
        swapped.byteswap()
        return memoryview(swapped)
    return cast(view if view.c_contiguous else memoryview(view.tobytes()), form)
