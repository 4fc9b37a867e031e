"""What can never match is warned of, by every call, and nothing else is."""

import copy
import decimal
import pickle
import warnings
from functools import partial

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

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
    (lambda: rule("[<70]"), ["65", 60], "some of the text's numbers are strings"),
    (lambda: Dictionary([[(-1, 1)]]), np.array([1, 2**64 - 1], "u8"), "the text has integers from 2^63 up"),
    (lambda: Dictionary([[(2**63, 1, 2)]]), [1, -5], "the text has negative integers"),
    (lambda: Dictionary({"p": "REM"}), ["W", "N1", "REM"], "pattern 'p': the str 'REM' stands for its characters"),
]
ALIVE = [
    (lambda: rule("[<70 Low]"), [65, "Low", 60.5]),
    (lambda: rule("[<1 >=1e19]"), np.array([0, 1], "u8")),
    (lambda: rule("[<-9e18 >9e18]"), np.array([0, 1])),
    (lambda: rule('[<70 "65"]'), ["65", "1a", 60]),
    (lambda: Dictionary([[(-1, 1)]]), np.array([1, 2**63 - 1], "u8")),
    (lambda: Dictionary([[(2**63, 1)]]), [1, 2**64 - 1]),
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


def test_booleans_and_unsigned_integers_have_limits():
    for column in np.array([True]), pd.Series([True, None], dtype="boolean"), pl.Series([True]):
        assert "the text holds integers from 0 to 1" in told(rule("[>1]").count, column)[0]
    for column in np.array([1, 2**63], "u8"), pa.array([1, None], pa.uint64()):
        for source in "[<0]", "0.5":
            assert "the text holds integers from 0 up" in told(rule(source).count, column)[0]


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


def test_a_pickle_knows_which_patterns_were_strings():
    assert len(told(pickle.loads(pickle.dumps(Dictionary(["x", "REM"]))).find, ["REM", "x"])) == 1


def test_a_word_is_never_a_label_of_a_str():
    (message,) = told(rule("[abc d]").find, "abcd")
    assert "name 'abc' can never match, since the text is a str" in message
    assert rule("[abc d]").count_many(["abcd", ["abc"]]).tolist() == [[1], [1]]


def test_a_series_whose_times_are_not_read_must_agree_with_the_rules_unit():
    spell, days = rule("[>0]{3d,}", unit="1d"), pd.date_range("2026-03-28", periods=4)
    model = {f: xr.date_range("2001-02-27", periods=4, freq=f, calendar="noleap", use_cftime=True) for f in "Dh"}
    hours = pd.date_range("2026", periods=4, freq="h")
    for index in hours, hours.to_period(), hours - hours[0], days.delete(1), days.delete(1).date, model["h"]:
        series = pd.Series(1, index)
        grid = xr.DataArray(np.ones((len(index), 2)), {"time": index}, ("time", "site"))
        for messages in (
            told(spell.find, series),
            told(spell.count, grid[:, 0]),
            told(partial(spell.count_many, grid, axis=0)),
        ):
            assert len(messages) == 1 and "not one of the rules' units apart" in messages[0]
        assert rule("[>0]{3,}", unit="1d").count(series) == [1]
    for index in days, days.tz_localize("Europe/Berlin"), days.to_period(), days.date, model["D"], range(0, 8, 2):
        assert spell.count(pd.Series(1, index)) == [1]


def test_minutes_are_not_months():
    months = Runs.from_series(pd.Series(-2, pd.period_range("2026", periods=2, freq="M")))
    assert "is minutes, not months" in told(rule("[<-1]{3m,}").find, months)[0]
    assert rule("[<-1]{3min,}").count(months) == [1]


def test_rules_are_given_back():
    sources = ("a  b", '"é" [>1]{5s,}')
    assert pickle.loads(pickle.dumps(Dictionary.from_rules(sources))).rules == sources
    assert Dictionary(["a"]).rules is None


def test_a_hold_of_just_the_step_on_uneven_times():
    minutes = pd.date_range("2026", periods=40, freq="5min")
    uneven, warm = pd.Series(9, minutes + pd.to_timedelta([0, 2] * 20, "s")), rule("[>8]{30min,}")
    table = {"k": [1] * 40, "t": uneven.index, "s": uneven}
    for call in (
        partial(Runs.from_series, uneven, hold="5min"),
        partial(warm.find_records, table, "k", "s", start="t", hold="5min"),
    ):
        (message,) = told(call)
        assert "20 of 40 rows come just after hold='5min'" in message
    assert (
        "20 of 40"
        in told(partial(Runs.from_series, pd.Series(9, np.arange(40) + [0, 0.01] * 20), hold=1, unit=0.01))[0]
    )
    assert warm.count(Runs.from_series(uneven, hold="8min")) == [1]
    assert warm.count(Runs.from_series(uneven, hold="5min", unit="1min", rounding="nearest")) == [1]
    assert warm.count(Runs.from_series(uneven[::2], hold="5min")) == [0]  # whole readings are absent
