"""Asks questions of sleep stages, and plots the night with the most answers."""

from __future__ import annotations

import argparse
import random
from pathlib import Path

import pandas as pd
from tables import read_table, to_counts, to_names, to_numbers
from text_files import reporting

import rlematch

STAGES = {-1: "unscored", 0: "wake", 1: "N1", 2: "N2", 3: "N3", 4: "REM"}
# From the top of a hypnogram down.
DEPTH = pd.CategoricalDtype(["unscored", "wake", "REM", "N1", "N2", "N3"], ordered=True)

RULES = {
    "REM period": "REM (.{,14.5min} REM)*",
    "early REM": "^ [wake unscored]? .{,15min} REM",
    "unbroken hour of sleep": "[N1 N2 N3 REM]{1h,}",
    "brief waking before REM": "N2{5min,} wake{30s,90s} REM{2min,}",
    "waking from deep sleep": "N3{10min,} wake{1min,}",
    "interrupted REM": "REM{5min,} [^REM]{,1min} REM{5min,}",
}


def read_nights(path: Path) -> pd.DataFrame:
    nights = read_table(path, ["record", "state", "duration"])
    nights = nights.assign(state=to_numbers(nights["state"]), duration=to_counts(nights["duration"]))
    for line, state in nights["state"][~nights["state"].isin(STAGES)].items():
        raise ValueError(f"line {line}: the state {state} is not one of {', '.join(map(str, STAGES))}")
    return nights.assign(record=to_names(nights["record"]))


def generate_nights() -> pd.DataFrame:
    dice, mean_epochs = random.Random(1), {0: 3, 1: 2, 2: 20, 3: 18, 4: 16}
    states = [(night, dice.choice([0, 0, 1, 2, 2, 3, 4])) for night in range(20) for _ in range(90)]
    rows = [(f"night {night}", state, 1 + int(dice.expovariate(1 / mean_epochs[state]))) for night, state in states]
    return pd.DataFrame(rows, columns=["record", "state", "duration"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "csv", nargs="?", type=Path, help="record, state (-1 to 4) and duration in epochs of 30 s; generated if absent"
    )
    parser.add_argument("--plot", type=Path, default=Path("sleep.png"), help="where to save the plot")
    arguments = parser.parse_args()

    with reporting(arguments.csv):
        nights = read_nights(arguments.csv) if arguments.csv else generate_nights()
        nights["stage"] = nights["state"].map(STAGES).astype(DEPTH)
        found = rlematch.Dictionary.from_rules(RULES, unit="30s").find_records(
            nights, key="record", symbol="stage", length="duration"
        )
        if not found:
            raise ValueError("there are no rows")
        print(found.to_pandas().groupby("name", observed=False)["record"].agg(times="size", nights="nunique"))

        busiest = max(found, key=lambda record: len(found[record]))
        night = nights[nights["record"] == busiest]
        ax = rlematch.plot(rlematch.Runs(night["stage"], night["duration"]), found[busiest])
        ax.set_title(str(busiest), parse_math=False)
        ax.set_xlabel("epochs of 30 s")
        ax.figure.savefig(arguments.plot)  # type: ignore[union-attr]
        print(f"plotted {busiest} in {arguments.plot}")


if __name__ == "__main__":
    main()
