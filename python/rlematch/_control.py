"""Threads, limits, progress and Ctrl-C for one call."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Callable, Generator

from ._errors import Error, InvalidTypeError, TooManyMatchesError, whole_number
from ._native import Handle

Progress = Callable[[int], object]

DEFAULT_MAX_MATCHES = 2**26

_Callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)


class _Control:
    """A C control, as a context manager that gives its handle. They are pooled."""

    def __init__(self) -> None:
        self.handle = Handle("control")
        self.handle.library.call("control_create", self.handle.out)
        self.settings = (1, DEFAULT_MAX_MATCHES, False)
        self.progress: Progress | None = None
        self.advice = ""
        self._reported = 0
        self._raised: BaseException | None = None
        listener = self._listen()
        next(listener)
        self._callback = _Callback(listener.send)

    def _listen(self) -> Generator[int, object, None]:
        """Be the callback.

        Python runs signal handlers on entering a function, before any ``try`` in it,
        and ctypes would print and swallow the KeyboardInterrupt. A generator is
        resumed inside its ``try``.
        """
        while True:
            try:
                while True:
                    yield self._raised is not None
                    self._report()
            except GeneratorExit:
                return
            except BaseException as error:
                self._raised = error

    def _report(self) -> None:
        if self.progress is not None:
            done, total = ctypes.c_uint64(), ctypes.c_uint64()
            self.handle.call("progress", ctypes.byref(done), ctypes.byref(total))
            step = max(done.value - self._reported, 0)
            self._reported += step
            self.progress(step)

    def configure(self, threads: int, max_matches: int, listening: bool) -> None:
        self.settings = (-1, -1, False)  # unknown, if one of these is refused
        self.handle.call("set_threads", whole_number(threads, "threads"))
        self.handle.call("set_max_matches", whole_number(max_matches, "max_matches"))
        self.handle.call("set_progress", self._callback if listening else None, None)
        self.settings = (threads, max_matches, listening)

    def __enter__(self) -> int:
        self._reported = 0
        return self.handle.value

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        raised, self._raised = self._raised, None
        try:
            if raised is not None and (error is None or isinstance(error, Error)):
                raise raised from None
            if isinstance(error, TooManyMatchesError) and self.advice:
                message = f"there are more than {self.settings[1]:,} matches; {self.advice}, or raise max_matches"
                raise TooManyMatchesError(message) from None
            if error is None:
                self._report()
        finally:
            self.progress = None
            _idle.append(self)


_idle: list[_Control] = []


def control(
    threads: int = 1, max_matches: int = DEFAULT_MAX_MATCHES, progress: Progress | None = None, advice: str = ""
) -> _Control:
    """Return a control for one ``with`` block. ``advice`` is what to do about too many matches."""
    if progress is not None and not callable(progress):
        raise InvalidTypeError("progress must be a function of one number, such as a tqdm bar's update")
    try:
        while (chosen := _idle.pop()).handle.inherited:
            pass
    except IndexError:
        chosen = _Control()
    # Only the main thread gets signals, so the others are spared the wait for the GIL.
    listening = progress is not None or threading.current_thread() is threading.main_thread()
    if chosen.settings != (threads, max_matches, listening):
        chosen.configure(threads, max_matches, listening)
    chosen.progress, chosen.advice = progress, advice
    return chosen
