"""The exceptions, and warnings."""

from __future__ import annotations

import importlib
import operator
import sys
import warnings
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

# The cures for columns that a CSV reader has left as strings.
TO_NUMBERS = "convert strings to numbers, as with pandas.to_numeric(column, errors='coerce')"
TO_TIMES = "convert strings to times, as with pandas.to_datetime(column), and utc=True if their offsets differ"


class Error(Exception):
    """The base of every exception of this package."""


class InvalidValueError(Error, ValueError):
    """A bad pattern, text or argument. The message names the cause and the place."""


class InvalidTypeError(Error, TypeError):
    """Input of the wrong type, or a text whose labels cannot equal the patterns'."""


class LimitError(InvalidValueError):
    """Input past a stated limit."""


class TooManyMatchesError(LimitError):
    """A result past ``max_matches``."""


class SavedDataError(InvalidValueError):
    """A saved dictionary or snapshot that cannot be opened."""


class TruncatedDataError(SavedDataError):
    """Saved data ends early."""


class CorruptDataError(SavedDataError):
    """Saved data has been altered."""


class ForeignDataError(SavedDataError):
    """Data is not in the format asked for."""


class NewerDataError(SavedDataError):
    """Data was saved in a later format."""


class WrongDictionaryError(SavedDataError):
    """A snapshot belongs to another dictionary."""


class StateError(Error, ValueError):
    """An object is closed, or its text is finished."""


class BusyError(Error, RuntimeError):
    """Another call is using the stream or replacer."""


class ForkError(Error, RuntimeError):
    """Something that cannot cross a fork was used in the child."""


class FileError(Error, OSError):
    """A file cannot be read or written. An absent one is also a ``FileNotFoundError``."""


class AbsentFileError(FileError, FileNotFoundError):
    pass


class OutOfMemoryError(Error, MemoryError):
    """There is no memory for a result."""


class MissingExtraError(Error, ImportError):
    """An optional library is needed and not installed."""


def place_of(noun: str, index: int, names: Sequence[Hashable] | None) -> str:
    """Return what a message calls a pattern or a rule."""
    return f"{noun} {names[index]!r}" if names is not None and index < len(names) else f"{noun} {index}"


def with_name(message: str, index: int, name: object) -> str:
    """Name the pattern of a message that says "pattern 3", "rule 3" or "replacement 3"."""
    if message.startswith(f"replacement {index}"):
        return f"pattern {name!r}, {message}"
    noun = min(("pattern", "rule"), key=lambda noun: len(message.partition(f"{noun} {index}")[0]))
    return message.replace(f"{noun} {index}", f"{noun} {name!r}", 1)


def warn(message: str) -> None:
    """Raise a UserWarning that points at the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("rlematch."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def warn_of(messages: Sequence[str], most: int = 10) -> None:
    """Raise the first of some warnings, and say how many more there are."""
    for count, message in enumerate(messages[:most], 1):
        warn(f"{message}\n(and {len(messages) - most:,} more)" if count == most < len(messages) else message)


_row_namer: ContextVar[Callable[[int], str] | None] = ContextVar("row_namer", default=None)


def row_name(index: int, what: str = "row") -> str:
    """Return what a message calls a row of the input."""
    namer = _row_namer.get()
    return f"{what} {index}" if namer is None else namer(index)


@contextmanager
def naming_rows(namer: Callable[[int], str]) -> Iterator[None]:
    """While a table that was put together from others is read, let messages say where its rows came from."""
    token = _row_namer.set(namer)
    try:
        yield
    finally:
        _row_namer.reset(token)


_pattern_names: ContextVar[Sequence[Hashable] | None] = ContextVar("pattern_names", default=None)


@contextmanager
def naming_patterns(names: Sequence[Hashable] | None) -> Iterator[None]:
    """While patterns or their replacements are read, let ``naming`` call them by their names."""
    token = _pattern_names.set(names)
    try:
        yield
    finally:
        _pattern_names.reset(token)


@contextmanager
def naming(what: str, index: int | str) -> Iterator[None]:
    """Say which string an error is about."""
    try:
        yield
    except (InvalidTypeError, InvalidValueError) as error:
        place, names = f"{what} {index}", _pattern_names.get()
        if names is not None and isinstance(index, int) and what in ("pattern", "replacement"):
            place = place_of("pattern", index, names) + ("" if what == "pattern" else f", {place}")
        raise type(error)(f"{place}: {error}") from None


_imported: dict[str, Any] = {}


def require(module: str) -> Any:
    """Import an optional library."""
    if (known := _imported.get(module)) is not None and sys.modules.get(module) is known:
        return known
    try:
        _imported[module] = found = importlib.import_module(module)
        return found
    except ImportError as error:
        extra = {"pyarrow": "arrow", "matplotlib": "plot"}.get(package := module.partition(".")[0], package)
        raise MissingExtraError(f"this needs {module}: pip install 'rlematch[{extra}]'") from error


def whole_number(value: Any, name: str) -> int:
    """Check an argument that goes to C unsigned, where ctypes would wrap it silently."""
    try:
        number = operator.index(value)
    except TypeError:
        if not (isinstance(value, float) and value.is_integer()):
            kind = InvalidValueError if isinstance(value, float) else InvalidTypeError
            raise kind(f"{name} must be a whole number, not {value!r}") from None
        number = int(value)
    if number < 0:
        raise InvalidValueError(f"{name} is negative: {number}")
    return min(number, 2**64 - 1)
