"""Python's and NumPy's floats round as the host has told its thread to, and no answer may depend on that."""

from __future__ import annotations

import ctypes
import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_TO_NEAREST = 0
# More than any system's fenv_t takes.
_Environment = ctypes.c_uint64 * 16
# Only when rounding to nearest is 1 unchanged by both adding and subtracting this.
_TINY = 2.0**-60


def rounding_to_nearest(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Decorate a function that rounds floats, or converts them to or from decimal digits."""

    @functools.wraps(function)
    def wrapper(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        if 1.0 + _TINY == 1.0 - _TINY:
            return function(*arguments, **options)
        process, hosts = _process(), _Environment()
        process.fegetenv(hosts)
        try:
            process.fesetround(_TO_NEAREST)
            return function(*arguments, **options)
        finally:
            process.fesetenv(hosts)

    return wrapper


@functools.cache
def _process() -> ctypes.CDLL:
    """Python itself is linked with the C maths library."""
    return ctypes.CDLL(None)
