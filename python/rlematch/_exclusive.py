"""What streams and replacers have in common: a handle that serves one call at a time."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from ._compiled import Compiled
from ._data.coordinates import PLAIN
from ._data.text import Part
from ._errors import BusyError, InvalidValueError
from ._inputs.texts import as_text
from ._native import Handle

_Self = TypeVar("_Self", bound="Exclusive")


class Exclusive:
    def __init__(self, noun: str, dictionary: Compiled) -> None:
        self._handle, self._vocabulary = Handle(noun), dictionary._vocabulary
        self._handle.names = dictionary._names
        # The library guards its handle; this guards the labels that go with it too.
        self._noun, self._lock = noun, threading.Lock()

    def _busy(self) -> BusyError:
        return BusyError(f"another call is using the {self._noun}")

    @contextmanager
    def _alone(self) -> Iterator[Handle]:
        if not self._lock.acquire(False):
            raise self._busy()
        try:
            yield self._handle
        finally:
            self._lock.release()

    def _parts_of(self, chunk: Any) -> Sequence[Part]:
        text = as_text(chunk)
        if text._coordinates is not PLAIN and not text._coordinates.plain:
            raise InvalidValueError(
                f"a {self._noun} counts positions from 0, and would lose these intervals' coordinates; "
                "feed Runs(runs.symbols, runs.lengths) if that is meant"
            )
        return self._vocabulary.admit(text._parts)

    def close(self) -> None:
        """Free it now, rather than when it is collected."""
        with self._alone() as handle:
            handle.close()

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
