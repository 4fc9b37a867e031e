import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from support import python

import rlematch
from rlematch import ANY, Dictionary, widen

TEXT = [(1, 3), (0, 9), (1, 5), (0, 2), (1, 4)]
PATTERNS = [[(1, 2, 4), (0, 8, None)], [(0, 1, 2), (1, 4, 4)], [(ANY, 5, 5), (0, 1, 3)]]
FOUND = [(0, 0, 12), (2, 12, 19), (1, 17, 23)]


def flat(patterns):
    return [list(column) for column in zip(*(run for pattern in patterns for run in pattern), strict=True)]


def test_rows_and_offsets_give_the_dictionary_of_the_lists():
    symbols, minima, maxima = flat(PATTERNS)
    by_offsets = Dictionary.from_ranges(symbols, minima, maxima, [0, 2, 4, 6])
    by_rows = Dictionary.from_ranges(*([column[i : i + 2] for i in (0, 2, 4)] for column in (symbols, minima, maxima)))
    for d in by_offsets, by_rows, pickle.loads(pickle.dumps(by_rows)):
        assert list(d.find(TEXT)) == list(Dictionary(PATTERNS).find(TEXT)) == FOUND


@pytest.mark.parametrize(
    "maxima",
    [
        np.array([4, np.inf, 2, 4]),
        np.array([4, np.nan, 2, 4], "f4"),
        np.array([4, 2**64 - 1, 2, 4], "u8"),
        np.array([4, 2.0**70, 2, 4]),
        np.ma.array([4, -1, 2, 4], "i1", mask=[0, 1, 0, 0]),
        pd.array([4, None, 2, 4], "Int16"),
        pa.chunked_array([[4, None], [2, 4]]),
        pl.Series([4, None, 2, 4]),
    ],
)
def test_a_maximum_may_be_absent_in_any_column(maxima):
    d = Dictionary.from_ranges(np.array([1, 0, 0, 1], "i1"), np.array([2, 8, 1, 4], ">u2"), maxima, np.array([0, 2, 4]))
    assert list(d.find(TEXT)) == [(0, 0, 12), (1, 17, 23)]


def test_a_flat_array_is_a_row_for_all():
    d = Dictionary.from_ranges(["on", "off"], [[1, 1], [3, 3]], np.array([[2, 2], [4, 4]]).T.copy().T, names=["a", "b"])
    assert list(d.find([("on", 3), ("off", 4), ("on", 1), ("off", 1)])) == [(1, 0, 7), (0, 7, 9)]
    assert list(d.names) == ["a", "b"]
    assert list(Dictionary.from_ranges("ab", [1, 1], [1, 2]).find("aababb")) == [(0, 3, 6)]
    assert list(Dictionary.from_ranges([ANY], [2], [2], kind="earliest").find("abbc")) == [(0, 1, 3)]
    assert len(Dictionary.from_ranges([], [], [], [0])) == len(Dictionary.from_ranges([1], *np.ones((2, 0, 1)))) == 0


def test_more_runs_than_one_call_takes():
    dice = random.Random(1)
    text = [(-(i % 3), dice.randint(1, 30)) for i in range(20_000)]
    starts = [(dice.randrange(10_000), dice.choice([4, 9, 30]) if i != 50 else 9000) for i in range(2000)]
    patterns = [[(s if dice.random() < 0.9 else ANY, n, n) for s, n in text[at : at + size]] for at, size in starts]
    offsets, ends = np.cumsum([0, *map(len, patterns)]), np.cumsum([0, *(n for _, n in text)])
    found = set(Dictionary.from_ranges(*flat(patterns), offsets).find(text))
    assert found == set(Dictionary(patterns).find(text))
    assert found >= {(i, ends[at], ends[at + size]) for i, (at, size) in enumerate(starts)}


def test_lists_need_no_numpy():
    code = """import sys, rlematch
d = rlematch.Dictionary([[(-1, 2, None), (rlematch.ANY, 1, 1)], "x", [(2**63, 1, 1.0)]])
print(list(map(tuple, d.find([(-1, 5), (2**63, 1)]))), "numpy" in sys.modules)"""
    assert python("-c", code).stdout == "[(0, 0, 6), (2, 5, 6)] False\n"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1, 0], [1], [1, 1]), r"shapes differ: symbols \(2,\), minima \(1,\)"),
        (([1], [[1], [1]], [[1], [1], [1]]), "shapes differ"),
        (([1], [[1], [1, 2]], [1]), "rows of one length"),
        (([1], [[1]], [[1]], [0, 1]), "offsets or 2-D"),
        (([1, 0], [1, 1], [1, 1], [0, 3]), "offset 1 is 3"),
        (([1, 0], [1, 1], [1, 1], [1, 0]), "offset 1 is 0"),
        (([1, 0], [1, 1], [1, 1], [0, 2, 2]), "pattern 1 is empty"),
        (([1, 0], np.array([[1, 1], [1, -1]]), [2, 2]), "pattern 1: run 1: the minimum is negative"),
        (([1, 0], np.array([[1, 1], [1.5, 1]]), [2, 2]), "pattern 1: run 0: the minimum must be a whole number"),
        (([1, 0], np.array([1, np.nan]), [2, 2]), "pattern 0: run 1: the minimum"),
        (([1, 0], [1, 1], np.array([1, -np.inf])), "run 1: the maximum"),
        (([1, 0], [1, 3], [2, 2]), "pattern 0, run 1: the minimum 3 is above"),
        (([1], [1], [1], None, ["a", "b"]), "2 names and 1 patterns"),
        (([1], [[1], [2]], [2], None, ["a", "a"]), "patterns 0 and 1 are both named 'a'"),
        (([1], [1], [1], None, "a"), "names must be a list"),
    ],
)
def test_faults_are_placed(arguments, words):
    with pytest.raises(rlematch.Error, match=words):
        Dictionary.from_ranges(*arguments)


def test_widen_takes_slack_and_nominal_lengths():
    assert widen([(1, 9000), (0, 562.5)], 0.25, slack=150) == [(1, 6600, 11400), (0, 271, 854)]
    assert widen([("a", 0.1), ("b", 0), ("a", Fraction(29, 10)), ("c", np.float32(2.5))]) == [("a", 3, 3), ("c", 2, 3)]
    assert widen("aaab", slack=1) == widen(zip("ab", [3, 1], strict=True), 0, 1) == [("a", 2, 4), ("b", 1, 2)]
    assert widen([(1, 2**60 + 1)], 0) == [(1, 2**60 + 1, 2**60 + 1)]
    assert widen([(-1, 5), (2**64 - 1, Fraction(13, 2))], 0.25) == [(-1, 8, 15)]
    with pytest.raises(ValueError, match=r"run 1: length -3\.5 is negative"):
        widen([(0, 1), (1, -3.5)])
    assert widen([(1, 2**53)], 1e9) == [(1, 1, None)]
    for length, slack in (-0.5, 0), (math.nan, 0), (math.inf, 0), (1, -1), (1, "1"), (2**53 + 1, 1), (1, 10**400):
        with pytest.raises(rlematch.Error):
            widen([(1, length)], 0.1, slack)
