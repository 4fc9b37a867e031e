"""Threads, limits, progress and Ctrl-C for one call."""

from __future__ import annotations

import ctypes
import os
import threading
from collections.abc import Callable, Generator

from .._errors import Error, InvalidTypeError, TooManyMatchesError, whole_number
from .handles import Handle, Result

Progress = Callable[[int], object]

DEFAULT_MAX_MATCHES = 2**26

_Callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)


class Control(Result):
    """A C control with places for a result, for one ``with`` block. They are pooled."""

    def __init__(self) -> None:
        super().__init__()
        self._handle = Handle("control")
        self._handle.library.call("control_create", self._handle.out)
        self.value = ctypes.c_void_p(self._handle.value)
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
            step = max(self._handle.numbers("progress", "nn")[0] - self._reported, 0)
            self._reported += step
            self.progress(step)

    def configure(self, threads: int, max_matches: int, listening: bool) -> None:
        self.settings = (-1, -1, False)  # unknown, if one of these is refused
        self._handle.call("set_threads", whole_number(threads, "threads"))
        self._handle.call("set_max_matches", whole_number(max_matches, "max_matches"))
        self._handle.call("set_progress", self._callback if listening else None, None)
        self.settings = (threads, max_matches, listening)

    def __enter__(self) -> Control:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if error is None and self._raised is None and self.progress is None:
            idle.append(self)
            return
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
            self.take(0)
            self.progress, self._reported = None, 0
            idle.append(self)


idle: list[Control] = []
_main_thread = threading.main_thread().ident


def control(
    threads: int = 1, max_matches: int = DEFAULT_MAX_MATCHES, progress: Progress | None = None, advice: str = ""
) -> Control:
    """Return a control for one ``with`` block. ``advice`` is what to do about too many matches."""
    if progress is not None and not callable(progress):
        raise InvalidTypeError("progress must be a function of one number, such as a tqdm bar's update")
    try:
        chosen = idle.pop()
    except IndexError:
        chosen = Control()
    # Only the main thread gets signals, so the others are spared the wait for the GIL.
    listening = progress is not None or threading.get_ident() == _main_thread
    if chosen.settings != (threads, max_matches, listening):
        chosen.configure(threads, max_matches, listening)
    chosen.progress, chosen.advice = progress, advice
    return chosen


def _start_afresh() -> None:
    global _main_thread
    _main_thread = threading.get_ident()
    idle.clear()


os.register_at_fork(after_in_child=_start_afresh)
