"""The C library. Nothing outside this package uses ctypes."""

from .control import DEFAULT_MAX_MATCHES, Control, Progress, control
from .handles import Handle, nanoseconds_in
from .library import library
from .rounding import rounding_to_nearest
from .text import NativeText, Translate, address

__all__ = [
    "DEFAULT_MAX_MATCHES",
    "Control",
    "Handle",
    "NativeText",
    "Progress",
    "Translate",
    "address",
    "control",
    "library",
    "nanoseconds_in",
    "rounding_to_nearest",
]
