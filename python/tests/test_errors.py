import numpy as np
import pandas as pd
import pytest

import rlematch
from rlematch import ANY, Dictionary, Runs

ONES = Dictionary([[(1, 1)]])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Dictionary(["a", ""]), "pattern 1 is empty"),
        (lambda: Dictionary([[(1, 1)], [(1, 1), (2, -3)]]), "pattern 1: run 1: length -3 is negative"),
        (lambda: Dictionary([[(1, 2**63)]]), "pattern 0: run 0: .*2\\^63-1"),
        (lambda: Dictionary(["a", [("a", 0, 2)]]), "pattern 1, run 0: the minimum is 0"),
        (lambda: Dictionary([[("a", 1, 2), ("a", 1, 2)]]), "pattern 0, run 1"),
        (lambda: Dictionary([[("a", -1, 2)]]), "pattern 0: run 0: the minimum is negative"),
        (lambda: Dictionary(["a"], kind="longest"), "no kind 'longest'"),
        (lambda: Dictionary(["ab" * 10_000], memory_limit=2**20), "memory limit"),
        (lambda: Runs([1, 2], [1, 1.5]), "run 1: length 1.5 is not a whole number"),
        (lambda: Runs([1, 2], np.array([1, np.nan])), "run 1: length is missing"),
        (lambda: Runs([1, 2], np.array([1, -2], "i1")), "run 1: length -2 is negative"),
        (lambda: Runs([1, 2], [1, 2**64]), "run 1: length exceeds"),
        (lambda: Runs([1, 2], [1]), "run 1 has no length"),
        (lambda: Runs.encode(np.eye(2)), "explicit order"),
        (lambda: ONES.find(np.eye(2, dtype=int)), "explicit order"),
        (lambda: ONES.find(Runs(np.zeros(70_000, "u1"), np.r_[np.ones(69_999, int), -1])), "run 69999: .*negative"),
        (lambda: ONES.find([(0, 2**63 - 1), (1, 1)]), "run 1: .*2\\^63-1"),
        (lambda: ONES.find(b"a", threads=-1), "threads is negative"),
        (lambda: ONES.find_many([b"a", [(1, -1)]]), "text 1: run 0"),
        (lambda: ONES.find_many(b"abc", offsets=[0, 4]), "offset 1 is 4"),
        (lambda: ONES.find([(1, 10**15)], max_matches=9999), "more than 9,999 matches; use finditer or count"),
        (lambda: ONES.replace(b"a", [b""]), "overlapping"),
        (lambda: Dictionary({"x": "a"}, "earliest").replace("a", {"y": ""}), "no replacement for pattern 'x'"),
        (lambda: Dictionary({"x": "a"}, "earliest").replace("a", [[("b", 2**63)]]), "^pattern 'x', replacement 0: "),
        (lambda: Dictionary({"x": "a"}, "earliest").replacer([[("b", 2**63)]]), "^pattern 'x', replacement 0: "),
        (lambda: rlematch.widen("a", -1), "tolerance"),
    ],
)
def test_bad_values(call, words):
    with pytest.raises(ValueError, match=words) as caught:
        call()
    assert isinstance(caught.value, rlematch.Error)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Dictionary("abc"), "a list of patterns, not one str"),
        (lambda: Dictionary([(1, 3), (2, 4)]), "pattern 0: run 0: 1 is not \\(symbol, length\\)"),
        (lambda: Dictionary([None]), "pattern 0: a NoneType"),
        (lambda: Dictionary([[(1, 1), (2, 1, 3)]]), "pattern 0: run 1"),
        (lambda: Dictionary([[(ANY, 1)]]), "range pattern"),
        (lambda: Dictionary([[("wake", 1)]]).find(b"wake"), "numbers, which can never equal the strings"),
        (lambda: Dictionary(["ab"]).count(b"ab"), "never equal"),
        (lambda: Dictionary([b"ab"]).finditer("ab"), "never equal"),
        (lambda: ONES.find([("1", 1)]), "never equal"),
        (lambda: ONES.stream().feed(pd.Series(["1", None], dtype="category")), "never equal"),
        (lambda: ONES.find(5), "a int is not"),
        (lambda: ONES.find({1: 2}), "a dict is not"),
        (lambda: Runs([[1]], [1]), "position 0: a list cannot be a label"),
        (lambda: Runs([1], ["3"]), "run 0: length '3'"),
        (lambda: rlematch.sort([[(1, 1)], "a"]), "no order"),
        (lambda: Dictionary.from_bytes("text"), "must be bytes"),
    ],
)
def test_bad_types(call, words):
    with pytest.raises(TypeError, match=words) as caught:
        call()
    assert isinstance(caught.value, rlematch.Error)


def test_a_rejected_chunk_leaves_the_stream_as_it_was():
    with Dictionary(["ab"]).stream() as s:
        s.feed("a")
        with pytest.raises(rlematch.LimitError):
            s.feed([("c", 1), ("d", 2**63 - 1)])
        s.feed("b")
        s.finish()
        with pytest.raises(rlematch.StateError, match="finished"):
            s.feed("a")
        assert s.poll() == [(0, 0, 2)]
    with pytest.raises(rlematch.StateError, match="stream is closed"):
        s.poll()


def test_streams_outlive_their_dictionary():
    with Dictionary(["ab"]) as d:
        s, lazy = d.stream(), d.finditer("ab")
    s.feed("ab")
    assert s.poll() == list(lazy) == [(0, 0, 2)]
    with pytest.raises(rlematch.StateError, match="dictionary is closed"):
        d.find("ab")


@pytest.mark.parametrize(
    "work",
    [
        lambda: Dictionary({"ok": "a", "bad": ""}),
        lambda: Dictionary({"ok": "a", "bad": None}),
        lambda: Dictionary({"ok": "a", "bad": [(1, -1)]}),
        lambda: Dictionary({"ok": "a", "bad": [(1, 2**63)]}),
        lambda: Dictionary({"ok": "a", "bad": [([], 1)]}),
        lambda: Dictionary({"ok": "a", "bad": [(1, -1, 2)]}),
        lambda: Dictionary({"ok": "a", "bad": [(1, 3, 2)]}),
        lambda: Dictionary.from_ranges([1], [[1], [-1]], [2], names=["ok", "bad"]),
        lambda: Dictionary.from_ranges([1], [[1], [3]], [2], names=["ok", "bad"]),
        lambda: Dictionary({"ok": "a", "bad": "b"}, "earliest").replace("a", ["", None]),
        lambda: Dictionary({"ok": "a", "bad": "b"}, "earliest").replacer({"ok": "", "bad": [("c", -1)]}),
    ],
)
def test_a_named_pattern_is_called_by_its_name(work):
    with pytest.raises(rlematch.Error, match="pattern 'bad'"):
        work()
