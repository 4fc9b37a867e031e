"""Labels and names, as saved in the metadata of dictionaries and snapshots."""

from __future__ import annotations

import datetime
import decimal
import enum
import fractions
import functools
import json
import operator
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ._data.labels import identity
from ._data.times import Moment
from ._errors import CorruptDataError, Error, InvalidTypeError, NewerDataError, SavedDataError
from ._native import rounding_to_nearest

_MAGIC = b"rlematch.python\0"
_VERSION = 1
# That of runs and results. The states of dictionaries and streams only wrap their saved bytes.
PICKLE_VERSION = 4
_MICROSECOND = datetime.timedelta(microseconds=1)

# By tag: the type, and how it is written as a string and read from one.
_AS_STRINGS: dict[str, tuple[type, Callable[[Any], str], Callable[[str], Any]]] = {
    "float": (float, repr, float),
    "complex": (complex, repr, complex),
    "bytes": (bytes, bytes.hex, bytes.fromhex),
    "decimal": (decimal.Decimal, str, decimal.Decimal),
    "fraction": (fractions.Fraction, str, lambda text: fractions.Fraction(*map(int, text.split("/")))),
    "uuid": (uuid.UUID, str, uuid.UUID),
    "date": (datetime.date, datetime.date.isoformat, datetime.date.fromisoformat),
    "time": (datetime.time, datetime.time.isoformat, datetime.time.fromisoformat),
    "datetime": (datetime.datetime, datetime.datetime.isoformat, datetime.datetime.fromisoformat),
    "timedelta": (datetime.timedelta, lambda span: str(span // _MICROSECOND), lambda text: int(text) * _MICROSECOND),
}
_TAGS = {kind: tag for tag, (kind, _, _) in _AS_STRINGS.items()}


class _ArrowScalar:
    """Arrow pickles a scalar as its Python value, which may be coarser. An array is pickled whole."""

    def __init__(self, scalar: Any) -> None:
        self._array = sys.modules["pyarrow"].repeat(scalar, 1)

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.getitem, (self._array, 0)


def picklable(label: Any) -> Any:
    """Return something that unpickles as the label."""
    if not (pyarrow := sys.modules.get("pyarrow")):
        return label
    if type(label) in (tuple, pyarrow.MonthDayNano):
        return tuple(map(picklable, label))
    return _ArrowScalar(label) if isinstance(label, pyarrow.Scalar) else label


class Writer:
    """Turns labels into JSON. One that cannot be saved is an error only if saving is asked for."""

    def __init__(self) -> None:
        self.unsavable: list[str] = []

    @rounding_to_nearest
    def label(self, label: object) -> Any:
        if type(label) is Moment and (builtin := label.builtin()) is not None:
            label = builtin
        kind = type(label)
        if label is None or kind in (str, int, bool):
            return label
        if kind in _TAGS:
            return [_TAGS[kind], _AS_STRINGS[_TAGS[kind]][1](label)]
        if isinstance(label, tuple):
            return ["tuple", *map(self.label, label)]
        if isinstance(label, frozenset):
            return ["frozenset", *sorted(map(self.label, label), key=json.dumps)]
        if isinstance(label, enum.Enum) and "<locals>" not in kind.__qualname__:
            return ["enum", kind.__module__, kind.__qualname__, self.label(label.value)]
        if (numpy := sys.modules.get("numpy")) and isinstance(label, numpy.generic) and label.dtype.kind in "biufSU":
            return self.label(identity(label) if label.dtype.char == "g" else label.item())
        try:
            return ["pickle", pickle.dumps(picklable(label), protocol=4).hex()]
        except Exception:
            self.unsavable.append(repr(label))
            return ["unsavable"]

    def refuse_unsaved(self) -> None:
        if self.unsavable:
            raise InvalidTypeError(f"the label or name {self.unsavable[0]} cannot be pickled, so it cannot be saved")


@rounding_to_nearest
def read_label(data: object, allow_pickle: bool) -> Any:
    if not isinstance(data, list):
        hash(data)
        return data
    tag, *rest = data
    if tag in ("tuple", "frozenset"):
        items = tuple(read_label(item, allow_pickle) for item in rest)
        return items if tag == "tuple" else frozenset(items)
    if tag == "enum":
        return _find_enum(rest[0], rest[1])(read_label(rest[2], allow_pickle))
    if tag != "pickle":
        return _AS_STRINGS[tag][2](rest[0])
    if not allow_pickle:
        raise SavedDataError("a label is a pickled object; if you trust the data, pass allow_pickle=True")
    try:
        return pickle.loads(bytes.fromhex(rest[0]))
    except Exception as error:
        raise SavedDataError(f"a label cannot be unpickled: {error}") from error


def _find_enum(module: str, name: str) -> Any:
    """Look only among modules already imported, so that opening a file runs no code."""
    found = functools.reduce(lambda owner, part: getattr(owner, part, None), name.split("."), sys.modules.get(module))
    if not isinstance(found, enum.EnumMeta):
        raise SavedDataError(f"a label is a member of {module}.{name}; import that first")
    return found


@rounding_to_nearest
def pack(fields: dict[str, Any], own: bytes) -> bytes:
    """Join this package's fields and the user's own metadata."""
    if not fields and not own.startswith(_MAGIC):
        return own
    return _MAGIC + json.dumps({"version": _VERSION, **fields}, separators=(",", ":")).encode() + b"\0" + own


@contextmanager
def unpacked(data: bytes) -> Iterator[tuple[dict[str, Any], bytes]]:
    """Undo ``pack``. Whatever goes wrong in making sense of the fields is damage."""
    try:
        if not data.startswith(_MAGIC):
            yield {}, data
            return
        text, _, own = data[len(_MAGIC) :].partition(b"\0")
        fields = json.loads(text)
        if fields["version"] > _VERSION:
            raise NewerDataError(f"labels are in format {fields['version']}, and this rlematch reads up to {_VERSION}")
        yield fields, own
    except Error:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError) as error:
        raise CorruptDataError(f"the saved labels have been altered: {error!r}") from error


def as_bytes(data: Any, name: str) -> bytes:
    try:
        return data if type(data) is bytes else memoryview(data).tobytes()
    except TypeError:
        raise InvalidTypeError(f"{name} must be bytes, not {type(data).__name__}") from None


def check_pickle_version(state: tuple[Any, ...]) -> int:
    version: int = state[0]
    if version > PICKLE_VERSION:
        raise NewerDataError(f"the pickle is in format {version}, and this rlematch reads up to {PICKLE_VERSION}")
    return version
