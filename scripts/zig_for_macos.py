"""Runs zig cc, and does the work of a flag that its linker lacks: -Wl,-exported_symbol,PATTERN.

Usage: zig_for_macos.py ZIG ARGUMENTS. Every other symbol is marked private in the object files, which are changed in
place. The linker then exports only the rest.
"""

from __future__ import annotations

import os
import struct
import sys
from fnmatch import fnmatchcase
from pathlib import Path

FLAG = "-Wl,-exported_symbol,"

# From <mach-o/loader.h> and <mach-o/nlist.h>, for 64 bits.
HEADER_SIZE, SYMBOL_SIZE = 32, 16
LC_SYMTAB = 2
N_EXT, N_PEXT, N_STAB = 0x01, 0x10, 0xE0


def symbol_table(data: bytearray) -> tuple[int, int, int]:
    """Return where the symbols start, how many there are, and where their names start."""
    at = HEADER_SIZE
    for _ in range(struct.unpack_from("<I", data, 16)[0]):
        command, size = struct.unpack_from("<II", data, at)
        if command == LC_SYMTAB:
            return struct.unpack_from("<III", data, at + 8)
        at += size
    return 0, 0, 0


def hide_all_but(pattern: str, path: Path) -> None:
    data = bytearray(path.read_bytes())
    start, count, names = symbol_table(data)
    for at in range(start, start + count * SYMBOL_SIZE, SYMBOL_SIZE):
        offset, kind, section, _, value = struct.unpack_from("<IBBHQ", data, at)
        name = data[names + offset : data.index(0, names + offset)].decode()
        is_defined = section or value
        if kind & (N_STAB | N_EXT) == N_EXT and is_defined and not fnmatchcase(name, pattern):
            data[at + 4] |= N_PEXT
    path.write_bytes(data)


def main() -> None:
    zig, *arguments = sys.argv[1:]
    for flag in [argument for argument in arguments if argument.startswith(FLAG)]:
        arguments.remove(flag)
        for argument in arguments:
            if argument.endswith(".o"):
                hide_all_but(flag.removeprefix(FLAG), Path(argument))
    os.execv(zig, [zig, "cc", *arguments])


if __name__ == "__main__":
    main()
