"""What streams and replacers have in common: a handle that serves one call at a time."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from ._compiled import Compiled
from ._data.coordinates import PLAIN
from ._data.text import Part
from ._errors import BusyError, InvalidValueError, warn
from ._inputs.texts import as_text
from ._native import Handle

_Self = TypeVar("_Self", bound="Exclusive")

# A text that is never finished is warned of after so many values that cannot match.
_WARN_AFTER = 100


class Exclusive:
    def __init__(self, noun: str, compiled: Compiled) -> None:
        self._handle, self._vocabulary = Handle(noun), compiled.vocabulary
        self._handle.names = compiled.names
        # The library guards its handle; this guards the labels that go with it too.
        self._noun, self._lock = noun, threading.Lock()
        # The families of the values fed, until one comes that could match; from then on, None.
        self._unmatchable: frozenset[str] | None = frozenset()
        self._unmatchable_count = 0

    def _busy(self) -> BusyError:
        return BusyError(f"another call is using the {self._noun}")

    @contextmanager
    def _locked(self) -> Iterator[Handle]:
        if not self._lock.acquire(False):
            raise self._busy()
        try:
            yield self._handle
        finally:
            self._lock.release()

    def _parts_of(self, chunk: object) -> tuple[Sequence[Part], frozenset[str] | None]:
        """Return a chunk's parts, and what ``_unmatchable`` is once they are fed.

        A text is refused if none of its values could match. A typed column shows that at once, unless an earlier
        chunk could. Among Python's objects the next value may still be the first that could, so ``finish`` decides.
        """
        text = as_text(chunk)
        if text._coordinates is not PLAIN and not text._coordinates.plain:
            raise InvalidValueError(
                f"a {self._noun} counts positions from 0, and would lose these intervals' coordinates; "
                "feed Runs(runs.symbols, runs.lengths) if that is meant"
            )
        parts = text._parts
        if (found := self._vocabulary.unmatchable_families(parts)) and all(
            p.values.holds or p.values.categories for p in parts
        ):
            if self._unmatchable is not None:
                self._vocabulary.refuse(found)
            warn(f"in this chunk, {self._vocabulary.mismatch(found)}")
        if found is None or self._unmatchable is None:
            return parts, None
        before = self._unmatchable_count
        self._unmatchable_count += sum(part.size for part in parts) if found else 0
        if before < _WARN_AFTER <= self._unmatchable_count:
            warn(f"so far, {self._vocabulary.mismatch(self._unmatchable | found)}")
        return parts, self._unmatchable | found

    def close(self) -> None:
        """Free it now, rather than when it is collected."""
        with self._locked() as handle:
            handle.close()

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
