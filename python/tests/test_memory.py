"""Small inputs must not cost their host much."""

import sys
from pathlib import Path

import pytest
from support import python

import rlematch
from rlematch import Dictionary, Runs

CAPPED = Path(__file__).with_name("capped.py")


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")
@pytest.mark.parametrize(
    "program",
    ["floods", "past_the_cap", "a_replacer_in_pieces", "decoding", "a_range_pattern_past_the_limit", "every_call 1"],
)
def test_under_a_cap(program):
    assert not python(CAPPED, *program.split()).stderr


def test_finditer_reads_no_further_than_the_next_match():
    import numpy as np

    lengths = np.ones(10**5, "u8")
    lengths[-2:] = 2**62
    symbols = np.arange(10**5) % 2
    symbols[[0, 5000]] = 2
    found = Dictionary([[(2, 1), (1, 1)]]).finditer(Runs(symbols, lengths))
    assert [next(found).start, next(found).start] == [0, 5000]
    with pytest.raises(rlematch.LimitError):
        next(found)


@pytest.mark.parametrize("named", [False, True])
def test_a_short_text_looks_only_at_the_replacements_that_it_needs(named):
    patterns = [[(i, 1), (i + 1, 1)] for i in range(5000)]
    replacements = [None] * 5000
    replacements[7], replacements[4999] = [("seven", 2)], []
    d = Dictionary(dict(enumerate(patterns, 1)) if named else patterns, "earliest")
    given = dict(enumerate(replacements, 1)) if named else replacements
    assert list(d.replace([4999, 5000, 7, 8, 0], given)) == [("seven", 2), (0, 1)]
    with pytest.raises(TypeError, match="replacement 1: "):
        d.replace([1, 2], given)
    with pytest.raises(ValueError, match="2 replacements for 5000"):
        d.replace([1, 2], ["a", "b"])
