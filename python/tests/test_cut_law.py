"""Cutting a text anywhere changes neither the answer nor whether it is refused.

A call joins the law as one more pair in CALLS: how it takes the whole text, and how it takes the pieces.
"""

import copy
import itertools
import pickle
import random
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from containers import HOLDERS
from support import STATISTICS, measures_in

import rlematch
from rlematch import ANY, Dictionary, Runs

rules = Dictionary.from_rules
pytestmark = pytest.mark.filterwarnings("ignore:.*(can never match|stands for its characters|in this chunk)")


def outcome(call, *arguments):
    try:
        return call(*arguments)
    except rlematch.InvalidTypeError:
        return "refused"


def streamed(d, pieces, dice):
    stream, found = d.stream(), []
    for piece in pieces:
        stream.feed(piece)
        found += stream.poll(dice.choice([0, None]))
        stream = dice.choice([lambda s: s, copy.copy, lambda s: d.resume(s.snapshot(), allow_pickle=True)])(stream)
    stream.finish()
    return found + list(stream.poll())


def replaced(d, text):
    return joined_lengths([d.replace(text, [[]] * len(d))]) if d.kind != "overlapping" else None


def replaced_in_pieces(d, pieces, dice):
    if d.kind == "overlapping":
        return None
    with d.replacer([[]] * len(d)) as replacer:
        return joined_lengths([*map(replacer.feed, pieces), replacer.finish()])


def joined_lengths(outputs):
    return Runs.from_pairs(itertools.chain(*outputs)).merged().lengths


def is_refused(d, text):
    return outcome(d.count, text) == "refused"


def objects_to(call, pieces):
    """Where one of many texts is empty and of the patterns' type, the refusal is only a warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return isinstance(outcome(call, pieces), str) or any("never equal" in str(each.message) for each in caught)


CALLS = [
    (lambda d, text: list(d.find(text)), streamed),
    (replaced, replaced_in_pieces),
    (is_refused, lambda d, pieces, _: objects_to(d.find_many, pieces)),
    (is_refused, lambda d, pieces, _: objects_to(d.count_many, pieces)),
]


def cut_at_random(items, dice):
    places = range(1, len(items)) if dice.random() < 0.3 else sorted(dice.choices(range(len(items) + 1), k=3))
    return [items[a:b] for a, b in itertools.pairwise([0, *places, len(items)])]


def check(d, text, pieces, dice):
    for whole, in_pieces in CALLS:
        assert outcome(in_pieces, d, pieces, dice) == outcome(whole, d, text)


# Values that are easy to confuse, and that change the type of whatever list they are in.
VALUES = [6, 5, 5.5, 6.0, 0.1, np.float32(0.1), np.float16(0.1), Decimal("0.1"), 2**53 + 1, 2**63, 2**70, True]
VALUES += ["unavailable", "a", "b", b"a", None, float("nan"), pd.NA, pd.Timestamp(1), np.datetime64("2026-01-01")]
DICTIONARIES = [
    rules(["[>5] (.{,2} [>5])*", "[<=0.1]", "[>9007199254740992]", "null{2,}"]),
    rules(["[unavailable null]", "a [^a]"]),
    rules(["[>=5.5 unavailable]{2,}", "0.1 | a", "[>5] until: [<1 a]"]),
    Dictionary([[(0.1, 1)], [(6, 2)], [(ANY, 2, 3)]], "leftmost-longest"),
    Dictionary(["ab", [(None, 1)], [(ANY, 1, 1), ("a", 1, None)]], "earliest"),
    Dictionary([[(np.datetime64("2026-01-01T00"), 1)]]),
]
FORMS = {
    "labels": list,
    "pairs": lambda values: [(value, 1) for value in values],
    "objects": lambda values: pd.Series(values, dtype=object),
    "runs": lambda values: Runs(values, [1] * len(values)),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("d", DICTIONARIES, ids=range(len(DICTIONARIES)))
def test_python_objects(d, form):
    dice, make = random.Random(form + str(len(d))), FORMS[form]
    for _ in range(30):
        values = dice.choices(dice.sample(VALUES, dice.randint(1, 4)), k=dice.randint(0, 9))
        check(d, make(values), list(map(make, cut_at_random(values, dice))), dice)


@pytest.mark.filterwarnings("ignore:the rules name")
def test_typed_columns():
    dice = random.Random(1)
    for holder in dice.sample([each for each in HOLDERS if "Dask" not in each.name], 150):
        rows, labels = holder.rows(dice, 8), holder.labels
        # Half the texts are searched for their own labels, and the others may be of the wrong type.
        own = Dictionary([[(labels[0], 1), (labels[1], 1)], [(None, 2)], [(ANY, 2, 2)]], "earliest")
        column = holder.make(rows)
        if hasattr(column, "__getitem__") and not isinstance(column, list):
            check(dice.choice([own] * len(DICTIONARIES) + DICTIONARIES), column, cut_at_random(column, dice), dice)


@pytest.mark.parametrize("layout", ["dense", "lengths", "intervals", "held"])
def test_measures_and_pieces_of_chunked_columns(layout):
    dice, d = random.Random(layout), rules(["[>1] until: [<1]", "null"])
    options = {"lengths": {"length": "n"}, "intervals": {"start": "a", "end": "b"}, "held": {"start": "a", "hold": 2}}
    options = {"measure": {name: ("x", name) for name in STATISTICS}, **options.get(layout, {})}
    for _ in range(20):
        lengths = np.array(dice.choices([0, 1, 3], k=20))
        starts = (lengths + dice.choices([0, 2], k=20)).cumsum() - lengths
        columns = {name: dice.choices([0, 1, 2, None], k=20) for name in "sx"}
        whole = pa.table(
            {"k": sorted(dice.choices("ab", k=20)), **columns, "n": lengths, "a": starts, "b": starts + lengths}
        )
        cut = pa.table(
            {name: pa.chunked_array(cut_at_random(whole[name].chunk(0), dice)) for name in whole.column_names}
        )
        assert measures_in(d.find_records(cut, "k", "s", **options)) == measures_in(
            d.find_records(whole, "k", "s", **options)
        )
        runs = Runs.from_intervals(cut["a"], cut["b"], cut["s"]) if layout == "intervals" else Runs(cut["s"], cut["n"])
        places = [-1, *sorted(dice.choices(range(60), k=3)), 1000]
        assert Runs.from_pairs(itertools.chain(*itertools.starmap(runs.between, itertools.pairwise(places)))) == runs


def test_chunks_of_different_types_in_one_stream():
    chunks = [
        [None],
        np.array([6], "u1"),
        [("unavailable", 1)],
        np.array([0.1], "f4"),
        pa.array([None], "string"),
        [0.1],
    ]
    whole = [[None], [6], ["unavailable"], [np.float32(0.1)], [None], [0.1]]
    for order in itertools.islice(itertools.permutations(range(6)), 0, None, 17):
        for d in DICTIONARIES[0], DICTIONARIES[3]:
            assert streamed(d, [chunks[at] for at in order], random.Random(1)) == d.find([whole[at][0] for at in order])


@pytest.mark.parametrize("bounds", [(5.5, 8), (5.25, 5.75), (-3, 2)])
@pytest.mark.parametrize("layout", ["dense", "lengths", "ends"])
def test_words_among_many_numbers(layout, bounds):
    dice = random.Random(layout)
    values = [dice.choice([dice.uniform(-9, 9), dice.randrange(9), "unavailable", "other", None]) for _ in range(3000)]
    lengths = [1 if layout == "dense" else dice.randrange(3) for _ in values]
    ends = Runs.from_run_ends(values, list(itertools.accumulate(lengths)))
    text = {"dense": values, "lengths": Runs(values, lengths), "ends": ends}[layout]
    passes = [
        value == "unavailable" or (type(value) in (int, float) and bounds[0] < value <= bounds[1]) for value in values
    ]
    want = rules(["true{2,}"]).find(Runs(passes, lengths))
    assert rules([f"[>{bounds[0]}&<={bounds[1]} unavailable]{{2,}}"]).find(text) == want != []


def test_a_typed_chunk_of_the_wrong_type_is_refused_only_before_one_of_the_right_type():
    with DICTIONARIES[0].stream() as stream:
        with pytest.raises(rlematch.InvalidTypeError, match="never equal"):
            stream.feed(np.array(["unavailable"]))
        stream.feed(np.array([6]))
        with pytest.warns(UserWarning, match="in this chunk, the text holds strings"):
            stream.feed(np.array(["unavailable"]))
        stream.feed(np.array([7]))
        stream.finish()
        assert stream.poll() == DICTIONARIES[0].find([6, "unavailable", 7]) == [(0, 0, 3)]


def test_objects_of_the_wrong_type_are_refused_at_the_end_and_warned_of_before():
    stream = DICTIONARIES[0].stream()
    stream.feed(["6"] * 99)
    with pytest.warns(UserWarning, match="so far, the text holds strings"):
        stream.feed(["6"])
    stream = pickle.loads(pickle.dumps(stream))
    with pytest.raises(rlematch.InvalidTypeError, match="never equal"):
        stream.finish()
    stream.feed([6])
    stream.finish()
    assert stream.poll() == [(0, 100, 101)]
    stream.reset()
    stream.feed(["6"])
    with pytest.raises(rlematch.InvalidTypeError, match="never equal"):
        stream.finish()
