"""Finds flaws in the run-length masks of a COCO file, and says where the first of each kind is."""

from __future__ import annotations

import argparse
import json
import random
from pathlib import Path
from typing import Any

from text_files import read_text, reporting, warn

import rlematch

# Masks run down each column of pixels, so these are vertical features.
FLAWS = {
    "pinhole": [(1, 10, None), (0, 1, 2), (1, 10, None)],
    "speck": [(0, 50, None), (1, 1, 1), (0, 50, None)],
    "dither": [(1, 1), (0, 1), (1, 1), (0, 1), (1, 1)],
}


def read_masks(path: Path) -> list[Any]:
    """Take a dataset or a list of results. Polygons are not runs, and are left out."""
    document = json.loads(read_text(path))
    annotations = document.get("annotations") if isinstance(document, dict) else document
    if not isinstance(annotations, list) or not all(isinstance(entry, dict) for entry in annotations):
        raise ValueError("this is not a COCO file: it has no list of annotations")
    masks = [entry["segmentation"] for entry in annotations if isinstance(entry.get("segmentation"), dict)]
    if others := len(annotations) - len(masks):
        warn(path, f"skipped {others:,} of {len(annotations):,} annotations, which have polygons or no mask")
    return masks


def runs_of(number: int, mask: Any) -> rlematch.Runs:
    try:
        return rlematch.Runs.from_coco(mask)
    except rlematch.Error as error:
        raise ValueError(f"mask {number}: {error}") from None


def generate_masks() -> list[Any]:
    dice, side = random.Random(1), 200
    all_counts = [[dice.choice([1, 1, 20, 80, 150]) for _ in range(100)] for _ in range(30)]
    return [{"size": [side, side], "counts": [*counts, side * side - sum(counts)]} for counts in all_counts]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("json", nargs="?", type=Path, help="COCO annotations or results; generated if absent")
    path = parser.parse_args().json

    with reporting(path):
        masks = [runs_of(*numbered) for numbered in enumerate(read_masks(path) if path else generate_masks())]
    table = rlematch.Dictionary(FLAWS).find_many(masks).to_pandas()
    print(f"{len(masks)} masks, {sum(map(len, masks)):,} runs, {sum(mask.decoded_length for mask in masks):,} pixels")
    for name, rows in table.groupby("name", observed=True):
        first = rows.iloc[0]
        print(f"{name}: {len(rows)}, first in mask {first['text']} from x={first['column']}, y={first['row']}")


if __name__ == "__main__":
    main()
