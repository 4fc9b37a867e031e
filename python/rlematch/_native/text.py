"""Buffers and texts as C takes them."""

from __future__ import annotations

import ctypes
import struct
from collections.abc import Callable, Sequence

from .._data.text import CHUNKS, COLUMNS, PAIRS, Part
from .._data.values import Values, contiguous

# A column's symbols, and the table that they index unless they are symbols already.
Translate = Callable[[Values], tuple[memoryview, "memoryview | None"]]

# The C library's number for each format.
_TYPES = {letter: number for number, letter in enumerate("BHIQbhiqfd", 1)}
# The fields of an rlem_text.
TEXT = struct.Struct("@iiiiNPPPNQQ")

_WITH_STRIDES = 0x18
_BYTES_HEADER = (ctypes.cast(ctypes.c_char_p(_probe := b"at"), ctypes.c_void_p).value or 0) - id(_probe)
_NO_BYTES = ctypes.c_char * 0


class _Buffer(ctypes.Structure):
    """Py_buffer, which has eleven fields in ten words. Only the first matters here."""

    _fields_ = (("address", ctypes.c_void_p), ("rest", ctypes.c_void_p * 9))


_get_buffer = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.py_object, ctypes.c_void_p, ctypes.c_int)(
    ("PyObject_GetBuffer", ctypes.pythonapi)
)
_release_buffer = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(("PyBuffer_Release", ctypes.pythonapi))


def address(view: memoryview) -> int:
    """Return where the data lies while the view lives."""
    if view.c_contiguous:
        if not view.readonly:
            return ctypes.addressof(_NO_BYTES.from_buffer(view))
        if type(whole := view.obj) is bytes and len(whole) == view.nbytes:
            return id(whole) + _BYTES_HEADER
    buffer = _Buffer()
    reference = ctypes.byref(buffer)
    _get_buffer(view, reference, _WITH_STRIDES)
    found: int = buffer.address or 0
    _release_buffer(reference)
    return found


class NativeText:
    """The bytes of an rlem_text, and the arrays that they point to. Hold it for as long as C reads them."""

    __slots__ = ("_held", "struct")

    def __init__(self, parts: Sequence[Part], translate: Translate) -> None:
        self._held: list[object] = []
        if len(parts) == 1:
            self.struct = self._describe(parts[0], translate)
            return
        chunks = memoryview(b"".join(self._describe(part, translate) for part in parts))
        self._held.append(chunks)
        self.struct = TEXT.pack(CHUNKS, 0, 0, 0, len(parts), address(chunks), 0, 0, 0, 0, 0)

    def _describe(self, part: Part, translate: Translate) -> bytes:
        layout, values, extents, start, end, starts, gap = part
        symbols, table = translate(values)
        extent_type = gap_type = extents_at = table_at = table_size = 0
        if extents is not None:
            if layout == PAIRS and (table is not None or symbols is not values.data):
                # C runs cannot go through a table.
                layout, symbols, extents = COLUMNS, contiguous(symbols), contiguous(extents)
            extent_type, extents_at = _TYPES[extents.format], address(extents)
        if table is not None:
            table_at, table_size = address(table), len(table)
        if starts is not None:
            start, (gap_type, end) = address(starts), _gap(*translate(gap)) if gap else (0, 0)
        self._held += symbols, extents, table, starts
        types = layout, _TYPES[symbols.format], extent_type, gap_type
        return TEXT.pack(*types, len(symbols), address(symbols), extents_at, table_at, table_size, start, end)


def _gap(symbols: memoryview, table: memoryview | None) -> tuple[int, int]:
    """Return the type of a gap that is a float, or else 0, and its bits."""
    if symbols.format in "fd":
        return _TYPES[symbols.format], struct.unpack("Q", struct.pack("d", symbols[0]))[0]
    return 0, (symbols[0] if table is None else table[symbols[0]]) % 2**64


def measures_struct(form: str, places: Sequence[int]) -> bytes:
    """Return an rlem_measures for symbols of a format, given the address of each statistic."""
    return struct.pack("@PNii8P", 0, 0, _TYPES[form], 0, *places)
