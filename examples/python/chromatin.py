"""Finds motifs in a BED file of chromatin states, and prints them as BED."""

from __future__ import annotations

import argparse
import itertools
import random
import re
import sys
from pathlib import Path

import pandas as pd
from tables import BED_COLUMNS, naming_lines, read_bed
from text_files import reporting, warn

import rlematch

# States of the Roadmap 18-state model: E1 active promoter, E2 to E4 its flanks,
# E9 active enhancer, E11 weak enhancer, E18 quiescent. Lengths are base pairs.
MOTIFS = {
    "flanked_promoter": [("E2", 200, 1000), ("E1", 400, None), ("E2", 200, 1000)],
    "enhancer_core": [("E11", 200, None), ("E9", 400, 3000), ("E11", 200, None)],
    "island": [("E18", 20_000, None), (rlematch.ANY, 200, 600), ("E18", 20_000, None)],
}


def generate_bed() -> pd.DataFrame:
    dice, rows = random.Random(1), []
    for chromosome in ("chr1", "chr2"):
        edges = itertools.accumulate((200 * dice.choice([1, 2, 3, 5, 150]) for _ in range(400)), initial=10_000)
        rows += [(chromosome, *span, f"E{dice.choice([1, 2, 9, 11, 18])}") for span in itertools.pairwise(edges)]
    return pd.DataFrame(rows, columns=BED_COLUMNS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bed", nargs="?", type=Path, help="chromosome, start, end and state; generated if absent")
    path = parser.parse_args().bed

    with reporting(path):
        segments = read_bed(path) if path else generate_bed()
        with naming_lines(segments):
            found = rlematch.Dictionary(MOTIFS).find_records(segments, "chromosome", "name", start="start", end="end")
    if unknown := [(line, name) for line, name in segments["name"].items() if not re.fullmatch(r"E[1-9]\d*", name)]:
        line, name = unknown[0]
        warn(path, f"line {line}: the motifs have states such as E1, not {name!r} ({len(unknown):,} in all)")
    table = found.to_pandas().sort_values(["chromosome", "start"])
    table[BED_COLUMNS].to_csv(sys.stdout, sep="\t", header=False, index=False)


if __name__ == "__main__":
    main()
