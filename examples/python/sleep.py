"""Asks questions of sleep stages, and plots the night with the most answers."""

from __future__ import annotations

import argparse
import io
import random
import re
from pathlib import Path

import pandas as pd
from text_files import read_text, reporting

import rlematch

STAGES = {-1: "unscored", 0: "wake", 1: "N1", 2: "N2", 3: "N3", 4: "REM"}

# Lengths are epochs of 30 seconds.
QUESTIONS = {
    "brief waking before REM": [("N2", 10, None), ("wake", 1, 3), ("REM", 4, None)],
    "waking from deep sleep": [("N3", 20, None), ("wake", 2, None)],
    "interrupted REM": [("REM", 10, None), (rlematch.ANY, 1, 2), ("REM", 10, None)],
}


def read_nights(path: Path) -> pd.DataFrame:
    text = read_text(path).strip()
    # Spreadsheets put titles and "sep=" lines above the header.
    if found := re.search(r"^(?=.*record)(?=.*state)(?=.*duration)", text, re.IGNORECASE | re.MULTILINE):
        text = text[found.start() :]
    header = text.partition("\n")[0]
    nights = pd.read_csv(io.StringIO(text), sep=max(",;\t", key=header.count), skipinitialspace=True, dtype=str)
    nights = nights.rename(columns=lambda name: name.strip().lower()).dropna(how="all")
    if absent := {"record", "state", "duration"} - set(nights.columns):
        raise ValueError(f"the header has no column {', '.join(sorted(absent))}")
    nights["record"] = nights["record"].str.strip()
    for column in ("state", "duration"):
        nights[column] = pd.to_numeric(nights[column].str.strip().str.replace("\N{MINUS SIGN}", "-"))
    if not (known := nights["state"].isin(STAGES)).all():
        raise ValueError(f"row {known.argmin()}: the state is not one of {', '.join(map(str, STAGES))}")
    return nights


def generate_nights() -> pd.DataFrame:
    dice, mean_epochs = random.Random(1), {0: 3, 1: 2, 2: 20, 3: 18, 4: 16}
    states = [(night, dice.choice([0, 0, 1, 2, 2, 3, 4])) for night in range(20) for _ in range(90)]
    rows = [(f"night {night}", state, 1 + int(dice.expovariate(1 / mean_epochs[state]))) for night, state in states]
    return pd.DataFrame(rows, columns=["record", "state", "duration"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("csv", nargs="?", type=Path, help="record, state (-1 to 4) and duration; generated if absent")
    parser.add_argument("--plot", type=Path, default=Path("sleep.png"), help="where to save the plot")
    arguments = parser.parse_args()

    with reporting(arguments.csv):
        nights = read_nights(arguments.csv) if arguments.csv else generate_nights()
        nights["stage"] = nights["state"].map(STAGES)
        found = rlematch.Dictionary(QUESTIONS).find_records(nights, key="record", symbol="stage", length="duration")
        if not found:
            raise ValueError("there are no rows")
        print(found.to_pandas().groupby("name", observed=False)["record"].agg(times="size", nights="nunique"))

        busiest = max(found, key=lambda record: len(found[record]))
        night = nights[nights["record"] == busiest]
        ax = rlematch.plot(rlematch.Runs(night["stage"], night["duration"]), found[busiest])
        ax.set_title(str(busiest), parse_math=False)
        ax.set_xlabel("epoch")
        ax.figure.savefig(arguments.plot)
        print(f"plotted {busiest} in {arguments.plot}")


if __name__ == "__main__":
    main()
