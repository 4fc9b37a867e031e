"""Find many patterns at once in run-length encoded data, without decoding it.

>>> import rlematch
>>> d = rlematch.Dictionary([[("busy", 1000), ("fault", 3)]])
>>> d.find([("busy", 10**12), ("fault", 5)])[0]
Match(pattern=0, start=999999999000, end=1000000000003)

Importing loads no native code; the first call that needs it does.
"""

from ._compiled import Kind
from ._dask import find_dask
from ._dictionary import Dictionary
from ._errors import (
    BusyError,
    CorruptDataError,
    Error,
    FileError,
    ForeignDataError,
    ForkError,
    InvalidTypeError,
    InvalidValueError,
    LimitError,
    MissingExtraError,
    NewerDataError,
    OutOfMemoryError,
    SavedDataError,
    StateError,
    TooManyMatchesError,
    TruncatedDataError,
    WrongDictionaryError,
)
from ._plot import plot
from ._ranges import ANY
from ._replacer import Replacer
from ._results.matches import ManyMatches, Match, Matches, RecordMatches
from ._runs import Runs
from ._stream import Stream
from ._strings import argsort, compare, sort
from ._widen import widen

__version__ = "0.3.0"

__all__ = [
    "ANY",
    "BusyError",
    "CorruptDataError",
    "Dictionary",
    "Error",
    "FileError",
    "ForeignDataError",
    "ForkError",
    "InvalidTypeError",
    "InvalidValueError",
    "Kind",
    "LimitError",
    "ManyMatches",
    "Match",
    "Matches",
    "MissingExtraError",
    "NewerDataError",
    "OutOfMemoryError",
    "RecordMatches",
    "Replacer",
    "Runs",
    "SavedDataError",
    "StateError",
    "Stream",
    "TooManyMatchesError",
    "TruncatedDataError",
    "WrongDictionaryError",
    "argsort",
    "compare",
    "find_dask",
    "plot",
    "sort",
    "widen",
]

# Pickles and tracebacks then use the public names, which outlast the private modules.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
