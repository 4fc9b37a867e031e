"""Units and the amounts in rules are written alike."""

from fractions import Fraction

import pandas as pd
import pytest

from rlematch import Dictionary, InvalidValueError, Runs

SECONDS = {"ns": "1e-9", "us": "1e-6", "ms": "1e-3", "s": 1, "min": 60, "m": 60, "h": 3600}
SECONDS |= {"d": 86_400, "D": 86_400, "W": 604_800}
NUMBERS = ["", "5", "030", "1.5", ".25", "0.50", "1/3", "02/44100"]


def lasts_seven(amount, unit):
    return Dictionary.from_rules([f"a{{{amount}}}"], unit=unit).find([("a", 7), ("b", 1), ("a", 8)]) == [(0, 0, 7)]


@pytest.mark.parametrize("name", SECONDS)
def test_a_unit_means_what_the_same_amount_does(name):
    for number in NUMBERS:
        seconds = Fraction(number or 1) * Fraction(SECONDS[name])
        for written in number + name, f"{number}  {name}":
            assert lasts_seven(f"{seconds * 7}s", unit=written)
            assert lasts_seven(written, unit=f"{seconds / 7}s")


def test_a_unit_may_have_the_digits_of_any_script():
    assert lasts_seven("210s", unit="\u0663\u0660s")


@pytest.mark.parametrize("unit", ["", "30", "-1s", "1/0s", "1M", "1s\0", "1s 2s", "\ud800s"])
def test_what_is_no_unit(unit):
    with pytest.raises(InvalidValueError, match="times need a unit: a timedelta, or so many"):
        Dictionary.from_rules(["a"], unit=unit)


def test_days_count_on_the_wall_clock_whatever_the_spaces():
    days = pd.date_range("2026-03-28", periods=4, tz="Europe/Berlin")
    assert Runs.from_intervals(days[:1], days[3:], [1], unit=" 1d ").lengths == [3]
