"""Names the remote-control codes in infrared captures, among all that a folder of Flipper .ir files holds."""

from __future__ import annotations

import argparse
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from flipper import Signal, read_signals
from numpy.typing import NDArray
from text_files import reporting

import rlematch

# In microseconds. A frame is a leader, 32 bits that are each a mark and a short or a long space, and a last mark.
UNIT, LEADER_SPACE = 562.5, 4500
LEADER_MARKS = {"NEC": 9000, "NECext": 9000, "Samsung32": 4500}
TOLERANCE, SLACK = 0.25, 150

Code = tuple[int, bytes]  # the leader's mark, and the four bytes sent


def code_of(signal: Signal) -> Code:
    address, command = signal.address, signal.command
    if signal.protocol == "NECext":
        sent = address[:2] + command[:2]
    else:
        second = address[0] ^ 255 if signal.protocol == "NEC" else address[0]
        sent = bytes([address[0], second, command[0], command[0] ^ 255])
    # Files pad with zeros. Any other byte that is not sent shows a wrong protocol.
    if len(sent) < 4 or not (sent[:2].startswith(address.rstrip(b"\0")) and sent[2:].startswith(command.rstrip(b"\0"))):
        raise ValueError(f"{signal.protocol} cannot send address {address.hex(' ')} and command {command.hex(' ')}")
    return LEADER_MARKS[signal.protocol], sent


def names_by_code(signals: list[Signal], skipped: list[str]) -> dict[Code, list[str]]:
    names, other_protocols = defaultdict(list), defaultdict(list)
    for signal in signals:
        if signal.protocol in LEADER_MARKS:
            try:
                names[code_of(signal)].append(signal.name)
            except ValueError as error:
                skipped.append(f"{signal.place}: {error}")
        elif signal.protocol:
            other_protocols[signal.protocol].append(signal.place)
    for protocol, places in other_protocols.items():
        print(f"{places[0]}: codes of {protocol!r} are not searched for ({len(places):,} in all)", file=sys.stderr)
    return names


def frames(codes: list[Code]) -> NDArray[np.float64]:
    """Return a row of nominal lengths for each code."""
    bits = np.unpackbits(np.frombuffer(b"".join(sent for _, sent in codes), "u1"), bitorder="little")
    lengths = np.full((len(codes), 67), UNIT)
    lengths[:, 0], lengths[:, 1] = [leader for leader, _ in codes], LEADER_SPACE
    lengths[:, 3::2] += 2 * UNIT * bits.reshape(-1, 32)
    return lengths


def compile_codes(codes: list[Code]) -> rlematch.Dictionary:
    lengths = frames(codes)
    minima, maxima = np.floor(lengths * (1 - TOLERANCE) - SLACK), np.ceil(lengths * (1 + TOLERANCE) + SLACK)
    return rlematch.Dictionary.from_ranges(np.arange(1, 68) % 2, minima, maxima)


def generate_signals() -> Iterator[Signal]:
    dice = np.random.default_rng(1)
    for remote in range(200):
        for button in range(200):
            signal = Signal(f"remote {remote}, button {button}", "NEC", bytes([remote, 0]), bytes([button, 0]), [])
            yield signal
            if dice.random() < 1e-4:
                timings = frames([code_of(signal)])[0] * dice.uniform(0.85, 1.15, 67)
                yield Signal("a capture", "", b"", b"", timings.round().astype(int).tolist())


def read(path: Path, skipped: list[str]) -> list[Signal]:
    with reporting(path):
        path.stat()  # A path that is not there is a mistake in the command, and nothing to skip.
        return list(read_signals(path, skipped))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("codes", nargs="?", type=Path, help="a folder or a file; generated if absent")
    parser.add_argument("captures", nargs="?", type=Path, help="raw signals; by default, those beside the codes")
    options = parser.parse_args()

    skipped: list[str] = []
    signals = read(options.codes, skipped) if options.codes else list(generate_signals())
    captures = [s for s in (read(options.captures, skipped) if options.captures else signals) if s.timings]
    names = names_by_code(signals, skipped)
    if skipped:
        print(
            *skipped, f"skipped {len(skipped):,} files, signals or lines that cannot be read", sep="\n", file=sys.stderr
        )
    if not names:
        raise SystemExit(f"{options.codes}: no .ir file there has a code of {', '.join(LEADER_MARKS)}")

    codes = list(names)
    found = compile_codes(codes).find_many([rlematch.Runs.from_pulses(capture.timings) for capture in captures])
    print(f"{len(codes):,} codes, {len(captures):,} captures")
    for capture, matches in zip(captures, found, strict=True):
        for match in matches:
            first, *others = names[codes[match.pattern]]
            print(f"{capture.name}, at {match.start} us: {first}" + f", and {len(others)} more" * bool(others))


if __name__ == "__main__":
    main()
