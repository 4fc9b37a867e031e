"""Opens the examples' input however it was saved, and reports what is wrong with it."""

from __future__ import annotations

import codecs
import contextlib
import csv
import gzip
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path

import rlematch


def read_text(path: Path) -> str:
    """Return a file's text with plain line ends, gzipped or not, in UTF-8, UTF-16 or Windows-1252."""
    data = path.read_bytes()
    if data.startswith(b"\x1f\x8b"):
        data = gzip.decompress(data)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16")
    elif b"\0" in data[:2]:
        text = data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            if unused := set(data) & set(b"\x81\x8d\x8f\x90\x9d"):
                raise ValueError(f"byte {min(unused):#x} is neither UTF-8 nor Windows-1252; save it as UTF-8") from None
            text = data.decode("cp1252")
    return text.replace("\r\n", "\n").replace("\r", "\n")


@contextlib.contextmanager
def reporting(path: Path | None) -> Iterator[None]:
    """Turn bad input into one line and a failing exit."""
    try:
        yield
    except OSError as error:
        sys.exit(f"{error.filename or path}: {error.strerror or error}")
    except (ValueError, EOFError, csv.Error, zlib.error, rlematch.Error) as error:
        sys.exit(f"{path}: {str(error).strip()}")
