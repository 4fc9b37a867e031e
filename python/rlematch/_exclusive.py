"""What streams and replacers have in common: a handle that serves one call at a time."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from ._errors import BusyError, InvalidValueError
from ._labels import Vocabulary
from ._native import Handle
from ._runs import as_text
from ._text import Part

_Self = TypeVar("_Self", bound="Exclusive")


class Exclusive:
    def __init__(self, noun: str, vocabulary: Vocabulary) -> None:
        self._handle, self._vocabulary = Handle(noun), vocabulary
        self._noun, self._lock = noun, threading.Lock()

    @contextmanager
    def _alone(self) -> Iterator[Handle]:
        """The library guards its handle; this guards the labels that go with it too."""
        if not self._lock.acquire(blocking=False):
            raise BusyError(f"another call is using the {self._noun}")
        try:
            yield self._handle
        finally:
            self._lock.release()

    def _parts_of(self, chunk: Any) -> list[Part]:
        runs = as_text(chunk)
        if not runs._coordinates.plain:
            raise InvalidValueError(
                f"a {self._noun} counts positions from 0, and would lose these intervals' coordinates; "
                "feed Runs(runs.symbols, runs.lengths) if that is meant"
            )
        self._vocabulary.check(part.values for part in runs._parts)
        return list(runs._parts)

    def close(self) -> None:
        """Free it now, rather than when it is collected."""
        with self._alone() as handle:
            handle.close()

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
