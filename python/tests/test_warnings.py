"""What can never match is warned of, by every call, and nothing else is."""

import copy
import decimal
import pickle
import warnings

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from rlematch import Dictionary, Runs, find_dask

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def rule(source, **options):
    return Dictionary.from_rules({"r": source}, **options)


def told(work, *arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        work(*arguments)
    return [str(each.message) for each in caught if each.category is UserWarning]


def streamed(dictionary, *chunks):
    with dictionary.stream() as stream:
        for chunk in chunks:
            stream.feed(chunk)
        stream.finish()


def with_gaps(text, gap=None):
    return Runs.from_intervals(np.arange(len(text)) * 2, np.arange(len(text)) * 2 + 1, text, gap=gap)


def twice(dictionary, text):
    """Only the second search counts, which finds the text translated."""
    told(dictionary.find, runs := Runs(text, [1] * len(text)))
    dictionary.find(runs)


def through_dask(dictionary, text, **options):
    column = pd.Series(text, dtype=object if isinstance(text, list) else None)
    with dask.config.set({"dataframe.convert-string": False}):
        frame = dd.from_pandas(pd.DataFrame({"k": 0, "symbol": column, "length": 1}), npartitions=len(text))
    find_dask(dictionary, frame, **options).compute(scheduler="sync")


CALLS = {
    "find": Dictionary.find,
    "finditer": Dictionary.finditer,
    "count": Dictionary.count,
    "contains": Dictionary.contains,
    "find_many": lambda d, text: d.find_many([text[:1], text[1:]]),
    "count_many": lambda d, text: d.count_many([text[1:], text[:1]]),
    "records": lambda d, text: d.find_records({"k": [0] * len(text), "s": text}, "k", "s"),
    "gaps": lambda d, text: d.find(with_gaps(text)),
    "merged": lambda d, text: d.find(with_gaps(text).merged()),
    "again": twice,
    "copy": lambda d, text: copy.copy(d).find(text),
    "stream": lambda d, text: streamed(d, *(text[at : at + 1] for at in range(len(text)))),
    "pairs": lambda d, text: streamed(d, *([(label, 1)] for label in list(text))),
    "dask": through_dask,
    "dask by key": lambda d, text: through_dask(d, text, key="k"),
}
DEAD = [
    (lambda: rule("[<0 NaN]"), np.array([-1, np.nan]), "rule 'r', column 5: NaN can never match"),
    (lambda: rule("[<70 Low]"), ["65", "Low"], "rule 'r', column 2: <70 can never match"),
    (lambda: rule("[<70 Low]"), [65, 60], "rule 'r', column 6: Low can never match"),
    (lambda: Dictionary({"p": "REM"}), ["W", "N1", "REM"], "pattern 'p': the str 'REM' stands for its characters"),
]
ALIVE = [
    (lambda: rule("[<70 Low]"), [65, "Low", 60.5]),
    (lambda: rule("[0.5 1 null]"), [1, None, 2]),
    (lambda: rule("[true null] false"), np.array([True, False])),
    (lambda: Dictionary(["WR", "X"]), ["N1", "W", "R"]),
    (lambda: Dictionary(["abc"]), ["a", None, "b"]),
    (lambda: Dictionary([[("R", 1), ("E", 1)]]), ["W", "N1"]),
]


@pytest.mark.parametrize("call", CALLS)
def test_every_call_warns_once_of_the_whole_text(call):
    for make, text, start in DEAD:
        assert [message[: len(start)] for message in told(CALLS[call], make(), text)] == [start]
    for make, text in ALIVE:
        CALLS[call](make(), text)


@pytest.mark.parametrize(
    "column",
    [
        np.array([1, 2], "u1"),
        pd.Series([1, None], dtype="UInt8"),
        pd.Categorical(np.array([1, 2], "u1")),
        pa.array([1, None], pa.uint8()),
        pl.Series([1, None], dtype=pl.UInt8),
    ],
)
def test_a_narrow_type_is_known_in_any_container(column):
    for text in column, with_gaps(column), with_gaps(column, 7), with_gaps(column, "absent"):
        (message,) = told(rule("[1 300]").count, text)
        assert "300 can never match, since the text holds integers from 0 to 255" in message
    assert rule("[1 300]").count(with_gaps(column, 300)) == [1]
    assert rule("1 absent").count(with_gaps(column, "absent")) == [1]
    assert rule("1 absent").count(with_gaps(column, "absent").merged()) == [1]


def test_wide_numbers_and_texts_without_values_draw_no_warning():
    for text in np.array([2**64 - 1], "u8"), [decimal.Decimal("0.5")], pa.array([decimal.Decimal("0.5")]):
        assert rule("[0.5 >1e19]").count(text) == [1]
    both = rule("[<70 Low]")
    for text in [], "", np.array([]), [None], np.array([np.nan]), pd.Series([None], dtype="Int8"), pa.nulls(1):
        assert both.count(text) == [0]
        streamed(both, text)


def test_a_rule_warns_when_compiled_and_not_when_opened():
    with pytest.warns(UserWarning, match="rule 'r', column 7: this step can never follow") as caught:
        dead = rule("[>=3] [>=1]?")
    assert caught[0].filename == __file__
    assert pickle.loads(pickle.dumps(dead)).count([3]) == [1]


def test_ten_warnings_at_most():
    messages = told(Dictionary.from_rules, ["[>=3] [>=1]?"] * 25)
    assert len(messages) == 10 and messages[-1].startswith("rule 9,") and messages[-1].endswith("(and 15 more)")
    assert "more)" not in told(Dictionary.from_rules, ["[>=3] [>=1]?"] * 10)[-1]


def test_the_unit_of_a_text_brings_its_own_warnings():
    with pytest.warns(UserWarning, match="never follow"):
        brief = Dictionary.from_rules(["1 .{,10s} 2", "[>=3] [>=1]?"])
    fine, coarse = (Runs.from_series(pd.Series([1, 2], pd.date_range("2026", periods=2, freq=f))) for f in ("s", "30s"))
    assert brief.count(fine) == [1, 0]
    for messages in told(brief.count, coarse), told(brief.find_many, [coarse, fine, coarse]):
        assert len(messages) == 1 and "less than one symbol" in messages[0]


def test_a_stream_warns_of_a_column_at_once_and_not_of_what_it_has_not_seen():
    both = rule("[<70 Low]")
    with both.stream() as stream:
        assert len(told(stream.feed, np.array([1.0]))) == 1
        stream.reset()
        stream.feed(["Low"])
        assert len(told(stream.clone().finish)) == 1
        resumed = both.resume(stream.snapshot())
    resumed.feed([60])
    resumed.finish()


def test_find_dask_warns_of_a_type_before_any_work():
    frame = dd.from_pandas(pd.DataFrame({"symbol": [1.0], "length": 1}), npartitions=1)
    assert len(told(find_dask, rule("[<0 NaN]"), frame)) == 1


def test_replacing_warns_of_a_string_too():
    swap = Dictionary(["REM"], "earliest")
    assert len(told(swap.replace, ["REM"], ["x"])) == 1


@pytest.mark.parametrize(
    ("pattern", "texts"), [([(1, 1)], [[], ["x"]]), ("a", ["", [1]]), ("a", [pd.Categorical([], ["b"]), [1]])]
)
def test_an_empty_text_of_the_right_type_turns_a_refusal_into_a_warning(pattern, texts):
    with pytest.warns(UserWarning, match="can never equal"):
        assert Dictionary([pattern]).count_many(texts).tolist() == [[0], [0]]


def test_rules_are_given_back():
    sources = ("a  b", '"é" [>1]{5s,}')
    assert pickle.loads(pickle.dumps(Dictionary.from_rules(sources))).rules == sources
    assert Dictionary(["a"]).rules is None
