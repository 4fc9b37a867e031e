import copy
import itertools
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import KINDS, cases, cut, decode, encode, oracle

import rlematch
from rlematch import ANY, Dictionary, Runs

ALPHABETS = [[0, 2**64 - 1, 7, 8], list("abé😀"), ["wake", None, 3, ("x", 1), 2.5, "b"], ["a", 97, "b", 98]]
any_case = st.sampled_from(ALPHABETS).flatmap(cases)
# A chunk whose labels are all of another type than the patterns' is refused.
chunkable_case = st.sampled_from([*ALPHABETS[:2], ["wake", None, "x", "y"]]).flatmap(cases)


@settings(max_examples=150)
@given(any_case, st.sampled_from(KINDS), st.booleans())
def test_whole_texts_agree_with_the_oracle(case, kind, deterministic):
    patterns, text = case
    d, want = Dictionary(patterns, kind, deterministic), oracle(patterns, text, kind)
    assert d.find(text) == list(d.finditer(text)) == d.find(iter(text), threads=2) == want
    assert d.count(text) == [sum(match[0] == i for match in want) for i in range(len(patterns))]
    assert d.contains(text) == bool(want)
    assert d.find_many([text, [], Runs.from_pairs(text)]) == [want, [], want]
    assert d.find_many(text + text, offsets=[0, len(text), 2 * len(text)]) == [want, want]


@settings(max_examples=150)
@given(chunkable_case, st.sampled_from(KINDS), st.data())
def test_streams_agree_with_the_oracle(case, kind, data):
    patterns, text = case
    d, found = Dictionary(patterns, kind), []
    s = d.stream()
    for chunk in cut(data, text):
        s.feed(chunk)
        found += s.poll(data.draw(st.sampled_from([0, 1, None])))
        (ended := s.clone()).finish()
        assert s.peek() == ended.poll()
        moves = [lambda s: s, copy.copy, lambda s: d.resume(s.snapshot()), lambda s: pickle.loads(pickle.dumps(s))]
        s = data.draw(st.sampled_from(moves))(s)
    s.finish()
    assert found + list(s.poll()) == oracle(patterns, text, kind)
    assert (s.position, s.finished) == (len(decode(text)), True)


@given(chunkable_case, st.sampled_from(KINDS[1:]), st.data())
def test_replacing_agrees_with_the_oracle(case, kind, data):
    patterns, text = case
    replacements = [data.draw(st.sampled_from([[], text[:1], [("new", 2), *text[-1:]]])) for _ in patterns]
    want, at, decoded = [], 0, decode(text)
    for pattern, start, end in oracle(patterns, text, kind):
        want, at = want + decoded[at:start] + decode(replacements[pattern]), end
    want = Runs.from_pairs(encode(want + decoded[at:]))
    d = Dictionary(patterns, kind)
    assert d.replace(text, replacements) == want
    with d.replacer(replacements) as replacer:
        pieces = [*map(replacer.feed, cut(data, text)), replacer.finish()]
    assert Runs.from_pairs(itertools.chain(*pieces)) == want


@given(st.sampled_from([[1, 2, 300], [-5, 0, 1], list("ab😀"), ["N1", "N2", "a"]]), st.data())
def test_sorting_follows_the_decoded_order(alphabet, data):
    strings = data.draw(st.lists(st.lists(st.tuples(st.sampled_from(alphabet), st.integers(0, 3)), max_size=4)))
    assert rlematch.sort(strings) == sorted(strings, key=decode)
    for a, b in itertools.pairwise(strings):
        assert rlematch.compare(a, b) == (decode(a) > decode(b)) - (decode(a) < decode(b))


def test_strings_and_bytes():
    assert Dictionary(["aab", "é😀"]).find("aaab😀é😀") == [(0, 1, 4), (1, 5, 7)]
    assert Dictionary(["aab"]).find([("a", 3), ("b", 1)]) == [(0, 1, 4)]
    assert Dictionary([b"ab", [(98, 2)]]).find(bytearray(b"abb")) == [(0, 0, 2), (1, 1, 3)]
    assert Dictionary(["ab", [("REM", 1)]]).find_many(["cab", "", "ab"]) == [[(0, 1, 3)], [], [(0, 0, 2)]]
    assert Dictionary(["\ud800"]).find("a\ud800") == [(0, 1, 2)]
    assert Dictionary([]).find("a") == Dictionary(["a"]).find("") == Dictionary(["a"]).find_many([]) == []
    assert rlematch.sort(["aac", "aaa", ""]) == ["", "aaa", "aac"]


def test_huge_runs_are_never_decoded():
    big, top = 2**40, 2**64 - 1
    assert Dictionary([[(0, big), (top, big)]]).find([(0, big + 1), (top, big + 1)]) == [(0, 1, 2 * big + 1)]
    d, text = Dictionary(["a"]), [("a", 10**15)]
    assert d.count(text) == [10**15]
    assert next(d.finditer(text)) == (0, 0, 1)
    with d.stream() as s:
        s.feed(text)
        assert s.poll(2) == [(0, 0, 1), (0, 1, 2)]
        s.skip()
        s.feed("a")
        assert s.poll() == [(0, 10**15, 10**15 + 1)]
        s.reset()
        assert s.position == 0


def test_labels_that_are_in_no_pattern_stay_apart_across_chunks():
    s = Dictionary([[("a", 1, 1), (ANY, 2, 2), (ANY, 1, 1)]]).stream()
    for chunk in ([("a", 1), ("xx", 1), ("zz", 0)], [], [("yy", 0), ("xx", 1)], [("yy", 1)]):
        s.feed(chunk)
    s.finish()
    assert s.poll() == [(0, 0, 4)]


def test_runs():
    runs = Runs([-1, -1, 5, 2], [1, 2, 0, 1])
    assert (len(runs), runs.decoded_length, runs.decode()) == (4, 4, [-1, -1, -1, 2])
    assert list(runs.merged()) == list(Runs.encode(runs.decode())) == [(-1, 3), (2, 1)]
    assert runs == pickle.loads(pickle.dumps(runs)) == Runs.from_run_ends([-1, 2], [3, 4]) != Runs([-1], [4])
    assert Runs.encode(["up", "up", None]).decoded_length == 3
    assert repr(Runs.encode("aab")) == "Runs([('a', 2), ('b', 1)])"
    assert repr(Runs.encode(range(1000))).endswith("(5, 1), ... 1,000 runs in all])")
    assert rlematch.widen([("N2", 100), (None, 1)], 0.1) == [("N2", 90, 110), (None, 1, 2)]
    with pytest.raises(rlematch.LimitError, match="1,000,000,000,000 symbols"):
        Runs([1], [10**12]).decode()
