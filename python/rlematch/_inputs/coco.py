"""COCO masks as runs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._data.coordinates import Coordinates
from .._data.text import COLUMNS, Part, Text
from .._data.values import Values
from .._errors import InvalidTypeError, InvalidValueError, require, whole_number
from .rows import Rows, as_lengths
from .sources import column_of

_MORE, _NEGATIVE, _BITS = 0x20, 0x10, 5
_MOST_DIGITS = 12


def _unpack(packed: bytes) -> Any:
    """Read compressed counts.

    Each is a signed number in digits of five bits, lowest first. From the fourth on,
    it is the difference from the count two before.
    """
    numpy = require("numpy")
    digits = numpy.frombuffer(packed, "u1").astype("i8") - ord("0")
    if not len(digits):
        return digits
    if (foreign := (digits < 0) | (digits > 63)).any():
        raise InvalidValueError(f"character {foreign.argmax()} of counts is not one that COCO uses")
    if digits[-1] & _MORE:
        raise InvalidValueError("counts ends in the middle of a number")
    lasts = numpy.flatnonzero(digits & _MORE == 0)
    sizes = numpy.diff(lasts, prepend=-1)
    if sizes.max() > _MOST_DIGITS:
        raise InvalidValueError(f"run {sizes.argmax()}: the count is too long")
    firsts = lasts - sizes + 1
    places = numpy.arange(len(digits)) - firsts.repeat(sizes)
    counts = numpy.add.reduceat((digits & (_MORE - 1)) << (_BITS * places), firsts)
    counts -= (digits[lasts] & _NEGATIVE != 0).astype("i8") << (_BITS * sizes)
    counts[1::2], counts[2::2] = counts[1::2].cumsum(), counts[2::2].cumsum()
    return counts


def from_coco(mask: object) -> Text:
    if isinstance(mask, Mapping):
        mask = mask.get("segmentation", mask)
    if not isinstance(mask, Mapping) or "counts" not in mask or "size" not in mask:
        raise InvalidTypeError(
            "a COCO mask is a dict with 'size' and 'counts'; turn polygons into one with pycocotools' annToRLE"
        )
    if not hasattr(mask["size"], "__len__") or len(mask["size"]) != 2:
        raise InvalidValueError(f"size must be [height, width], not {mask['size']!r}")
    height, width = (whole_number(side, "size") for side in mask["size"])
    counts = mask["counts"]
    if isinstance(counts, (str, bytes)):
        counts = _unpack(counts.encode(errors="surrogatepass") if isinstance(counts, str) else counts)
    lengths = as_lengths(Rows(column_of(counts)).spelled_out())
    if (pixels := sum(lengths)) != height * width:
        raise InvalidValueError(f"counts cover {pixels} pixels, and a mask of {height} by {width} has {height * width}")
    symbols = memoryview(b"\0\1" * (len(lengths) // 2 + 1))[: len(lengths)]
    return Text([Part(COLUMNS, Values(symbols, holds="u1"), lengths)], Coordinates(grid=((height, width), "F")))
