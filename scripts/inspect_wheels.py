"""Checks what each wheel's library exports, and the links in its description. Usage: inspect_wheels.py WHEEL..."""

from __future__ import annotations

import email
import re
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import lief
from readme_renderer import markdown

HEADER = Path(__file__).resolve().parent.parent / "include/rlematch.h"
# zig's linker gives every library for macOS these two names for its own address, and cannot be told not to.
FROM_LINKER = {"___dso_handle", "__mh_dylib_header"}


def exports(path: Path) -> set[str]:
    library = lief.parse(path)
    if isinstance(library, lief.MachO.Binary) and library.dyld_info:
        # The loader reads the first list, and nm the second.
        symbols = *(each.symbol for each in library.dyld_info.exports), *library.exported_symbols
        return {str(symbol.name).removeprefix("_") for symbol in symbols if symbol and symbol.name not in FROM_LINKER}
    assert isinstance(library, lief.ELF.Binary)
    return {str(symbol.name) for symbol in library.dynamic_symbols if symbol.exported}


def faults(folder: Path) -> Iterator[str]:
    (library,) = folder.glob("rlematch/librlematch.*")
    exported = exports(library)
    declared = set(re.findall(r"^(?!static|typedef)\w[^(\n]*\b(rlem_\w+)\(", HEADER.read_text("utf-8"), re.MULTILINE))
    yield from (f"exports {name}, which the header lacks" for name in sorted(exported - declared))
    yield from (f"does not export {name}" for name in sorted(declared - exported))

    (metadata,) = folder.glob("*.dist-info/METADATA")
    page = markdown.render(str(email.message_from_string(metadata.read_text("utf-8")).get_payload()))
    assert page
    for link in re.findall(r'(?:href|src)="(?!https?://|#)([^"]*)"', page):
        yield f"its description links to {link}, which PyPI will not have"


def main() -> None:
    lief.logging.disable()  # it remarks on the symbol at address 0
    found = []
    for wheel in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(wheel) as archive:
            archive.extractall(folder)
            found += [f"{wheel}: {fault}" for fault in faults(Path(folder))]
    sys.exit("\n".join(found) or None)


if __name__ == "__main__":
    main()
