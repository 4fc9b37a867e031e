"""When did the machine show a fault signature, in a year of states at millisecond resolution?"""

from __future__ import annotations

import datetime
import random
import time
from array import array

import rlematch

IDLE, STARTING, RUNNING, JAMMED, COOLING = range(5)
SECOND, MINUTE = 1000, 60_000
YEAR = 365 * 24 * 60 * MINUTE

SIGNATURES = {
    # Literals are exact inside: the controller retries after just 250 ms.
    "double retry": [(JAMMED, 40), (STARTING, 250), (JAMMED, 40), (STARTING, 250), (RUNNING, 1)],
    # Ranges allow for jitter.
    "jam soon after a start": [(STARTING, 1, None), (RUNNING, 1, 300), (JAMMED, 2 * SECOND, None)],
    "overheated": [(RUNNING, 10 * MINUTE, None), (rlematch.ANY, 1, SECOND), (COOLING, 5 * MINUTE, None)],
}


def generate_year() -> rlematch.Runs:
    dice, states, lengths, elapsed = random.Random(1), array("B"), array("Q"), 0
    while elapsed < YEAR:
        cycle = [(IDLE, dice.randint(1, 20 * SECOND)), (STARTING, dice.randint(200, 900))]
        cycle.append((RUNNING, dice.randint(1, 2 * MINUTE)))
        luck = dice.random()
        if luck < 1e-5:
            cycle += [(JAMMED, 40), (STARTING, 250)] * 2 + [(RUNNING, 30 * SECOND)]
        elif luck < 2e-5:
            cycle += [(RUNNING, 12 * MINUTE), (JAMMED, dice.randint(1, 900)), (COOLING, 7 * MINUTE)]
        elif luck < 5e-3:
            cycle.append((JAMMED, dice.randint(10, 9 * SECOND)))
        for state, length in cycle:
            states.append(state)
            lengths.append(length)
            elapsed += length
    return rlematch.Runs(states, lengths)


def main() -> None:
    print(__doc__, end="\n\n")
    year, dictionary = generate_year(), rlematch.Dictionary(SIGNATURES)
    began = time.perf_counter()
    matches = dictionary.find(year)
    took = time.perf_counter() - began

    for match in matches:
        when = datetime.datetime(2025, 1, 1) + datetime.timedelta(milliseconds=match.start)
        name, seconds = list(SIGNATURES)[match.pattern], (match.end - match.start) / SECOND
        print(f"  {when.isoformat(' ', 'milliseconds')}  {name:<24}{seconds:9.3f} s")
    print(f"\n{len(matches)} matches in {len(year):,} runs, found in {took * 1000:.1f} ms.")
    print(f"Decoded, the year would be {year.decoded_length:,} symbols.")


if __name__ == "__main__":
    main()
