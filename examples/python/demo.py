"""Three questions about a year of a machine's states, at millisecond resolution."""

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


# Rules bridge interruptions, and count the whole.
RULES = {
    "troubled spell": f"{JAMMED} (.{{,15min}} {JAMMED}){{2,}} lasting {{20min,}}",
    "a day without a jam": f"[^{JAMMED}]{{1d,}}",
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
    return rlematch.Runs(states, lengths).merged()


def show(question: str, dictionary: rlematch.Dictionary, year: rlematch.Runs) -> None:
    began = time.perf_counter()
    matches = dictionary.find(year)
    took = time.perf_counter() - began

    print(f"{question}\n")
    firsts = {match.pattern: match for match in reversed(matches)}
    for match in sorted(firsts.values())[:4]:
        when = datetime.datetime(2025, 1, 1) + datetime.timedelta(milliseconds=match.start)
        name, seconds = (dictionary.names or ())[match.pattern], (match.end - match.start) / SECOND
        print(f"  {name!s:<24}first at {when.isoformat(' ', 'milliseconds')}, for {seconds:,.3f} s")
    print(f"  {len(matches):,} matches, found in {took * 1000:.1f} ms\n")


def known_incidents(year: rlematch.Runs, count: int) -> rlematch.Dictionary:
    """Five are cut from this year, and the rest are from other machines. Each is six runs, give or take 1%."""
    dice, runs, incidents = random.Random(2), list(year), {}
    for number in range(count):
        first, spread = dice.randrange(len(runs) - 6), 0.3 * (number >= 5)
        own = [(state, length * dice.uniform(1 - spread, 1 + spread)) for state, length in runs[first : first + 6]]
        incidents[f"incident {number}"] = rlematch.widen(own, 0.01)
    return rlematch.Dictionary(incidents)


def main() -> None:
    year = generate_year()
    print(f"{__doc__}\nIt has {len(year):,} runs. Decoded, it would be {year.decoded_length:,} symbols.\n")
    show("Patterns: when did it show a fault signature?", rlematch.Dictionary(SIGNATURES), year)
    show("Rules: when did it keep jamming, and when not?", rlematch.Dictionary.from_rules(RULES, unit="1ms"), year)
    show("A large dictionary: did any of 50,000 known incidents recur?", known_incidents(year, 50_000), year)


if __name__ == "__main__":
    main()
