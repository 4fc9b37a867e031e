import copy
import csv
import datetime as dt
import itertools
import json
import pickle
import re
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import JOBS, NATIVE, cut, needs_native

import rlematch
from rlematch import Dictionary, Runs

pytestmark = pytest.mark.filterwarnings("ignore:rule [0-9]+, column")

rules = Dictionary.from_rules


def spans(found):
    return [(match.start, match.end) for match in found]


# The values of a text, each with the letter that stands for it in a regular expression.
LETTERS = {"a": "a", "b b": "b", None: "n", 1: "1", 0.5: "h", "other": "o"}
CLASSES = {"a": "a", '"b b"': "b", "null": "n", "[a 1]": "a1", "[>0]": "1h", "[^a]": "bn1ho", "[<1 null]": "hn"}
BOUNDS = st.sampled_from([(1, None), (1, None), (0, None), (0, 2), (1, 2), (2, None), (2, 2), (3, 5)])


def _bounded(name, bounds):
    """Return a step or a gap as a rule whose lengths are yet to be scaled, and as a regular expression."""
    least, most = bounds
    rule, count = f"{name}{{<{least}>,{'' if most is None else f'<{most}>'}}}", f"{{{least},{most or ''}}}"
    if name == ".":
        return rule, "." + count
    letters = f"[{CLASSES[name]}]"
    return rule, f"(?:(?<!{letters}){letters}{{{least or 1},{most or ''}}}(?!{letters})){'' if least else '?'}"


def _joined(between):
    return lambda items: tuple(between.join(side) for side in zip(*items, strict=True))


ITEMS = st.recursive(
    st.builds(_bounded, st.sampled_from([*CLASSES, ".", "."]), BOUNDS) | st.sampled_from([("^", "^"), ("$", "$")]),
    lambda items: st.builds(
        lambda inner, count: (f"({inner[0]}){count}", f"(?:{inner[1]}){count}"),
        st.lists(st.lists(items, min_size=1, max_size=3).map(_joined(" ")), min_size=1, max_size=2).map(_joined("|")),
        st.sampled_from(["", "?", "*", "+", "{1,2}"]),
    ),
    max_leaves=4,
)


def outermost(expression, text):
    ends = {end: re.compile(f"(?:{expression})(?<=^.{{{end}}})", re.VERBOSE) for end in range(1, len(text) + 1)}
    found = [(start, end) for end in ends for start in range(end) if ends[end].match(text, start)]
    return [a for a in found if not any(b != a and b[0] <= a[0] and a[1] <= b[1] for b in found)]


@settings(max_examples=250)
@given(
    st.lists(ITEMS, min_size=1, max_size=3).map(_joined(" ")),
    st.lists(st.tuples(st.sampled_from(list(LETTERS)), st.integers(0, 3)), max_size=9),
    st.sampled_from([1, 2**40]),
    st.data(),
)
def test_rules_agree_with_regular_expressions(rule, text, factor, data):
    # The second rule lets every type of label through.
    sources = [re.sub(r"<(\d+)>", lambda n: str(int(n[1]) * factor), rule[0]), "never 99"]
    try:
        d = rules(sources)
    except rlematch.InvalidValueError:
        assume(False)
    want = [(0, a * factor, b * factor) for a, b in outermost(rule[1], "".join(LETTERS[s] * n for s, n in text))]
    text = [(symbol, length * factor) for symbol, length in text]
    ends = Runs.from_run_ends([s for s, _ in text], list(itertools.accumulate(n for _, n in text)))
    assert d.find(text) == d.find(ends) == list(d.finditer(text)) == want
    assert d.count_many([text, [], text], threads=2).tolist() == [[len(want), 0], [0, 0], [len(want), 0]]
    s, found = d.stream(), []
    for chunk in cut(data, text):
        s.feed(chunk)
        found += s.poll(data.draw(st.sampled_from([0, None])))
        s = data.draw(st.sampled_from([copy.copy, lambda s: pickle.loads(pickle.dumps(s))]))(s)
    assert found + list(s.peek()) == want


@pytest.mark.parametrize("repeats", [1, 100])
@pytest.mark.parametrize(
    "column",
    [
        list,
        lambda v: [None if x is None else Decimal(str(x)) for x in v],
        lambda v: np.array(v, "f4"),
        lambda v: np.ma.masked_invalid(np.array(v, "f8")),
        lambda v: pd.Series(v, dtype="Float32"),
        lambda v: pd.Series(v, dtype="f4").astype("category"),
        lambda v: pl.Series(v, dtype=pl.Float32),
        lambda v: pc.run_end_encode(pa.array(v, pa.float32())),
        lambda v: Runs.encode(np.array(v, "f4")),
    ],
)
def test_thresholds_on_every_sort_of_column(column, repeats):
    d, text = rules(["[>=0.1]{2}", "[>0.1]", "[^>=0]{2}", "0.1"]), column([0.1, 3.0, None, -2.0, 0.0] * repeats)
    assert d.count(text) == [repeats] * 4


def test_integers_stay_exact():
    d = rules(["[>9007199254740992]", "[<0]", "null", "true"])
    for text in [2**53, 2**53 + 1, None, -1, 1], pd.array([2**53, 2**53 + 1, None, -1, 1]):
        assert d.count(text) == [1, 1, 1, 1]
    assert d.count([2**53, 0.5, 2**53 + 1, "x", 2**70]) == [2, 0, 0, 0]
    assert d.count(np.array([True, False])) == [0, 0, 0, 1]


def test_floats_are_never_made_labels(monkeypatch):
    monkeypatch.setattr(np, "unique", None)
    values, d = np.random.default_rng(1).normal(size=1000).astype("f4"), rules(["[>0]"])
    want, edges = [int(np.diff(values > 0, prepend=False, append=False).sum()) // 2], np.arange(1001)
    for text in (
        values,
        Runs.from_series(pd.Series(values)),
        Runs.from_intervals(edges[:-1], edges[1:], values, extent=(-5, None)),
    ):
        assert d.count(text) == want


TIMES = pd.to_datetime(["2026-01-05 23:00:00", "2026-01-05 23:04:30", "2026-01-05 23:10:00"])


def test_the_text_says_how_long_a_symbol_lasts():
    d = pickle.loads(pickle.dumps(rules({"long": "[a b]{1s,1h} lasting {5min,}", "b": "b{330s}"})))
    texts = [Runs.from_intervals(TIMES, None, "abc", unit=unit) for unit in ("30s", None, "s", "s")]
    texts.append(Runs.from_intervals(TIMES.as_unit("ns"), None, "abc"))
    want = [(0, TIMES[0], TIMES[2]), (1, TIMES[1], TIMES[2])]
    assert [d.find(text) for text in texts] == d.find_many(texts) == [want] * 5
    assert d.count_many(texts).tolist() == [[1, 1]] * 5
    assert d.find_records({"k": [1] * 3, "s": list("abc"), "t": TIMES}, "k", "s", start="t")[1] == want
    assert rules(["1{1s}"], unit="1/44100s").count([(1, 44100), (0, 1), (1, 44101)]) == [1]
    assert rules(["b{11}"], unit=dt.timedelta(seconds=30)).count(texts[0]) == [1]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: rules({"nap": "a{5min,}"}).find("a"), "rule 'nap', column 3: .* give the rules a unit"),
        (lambda: rules({"nap": "a{5min,}"}).stream().feed("a"), "rule 'nap', column 3: .* give the rules a unit"),
        (
            lambda: rules(["a{5min,}"], unit="s").find(Runs.from_intervals(TIMES, None, "abc", unit="30s")),
            "1s, and the text's is 30s",
        ),
        (
            lambda: rules({"x": "a{5,}"}).find(Runs.from_intervals(TIMES, None, "abc")),
            "rule 'x', column 3: times need a unit",
        ),
        (lambda: rules({"x": "a", "y": "a ("}), r"rule 'y', column 4: .*\n    a \(\n       \^"),
        (lambda: rules(["a\0"]), "column 2: a rule cannot hold a null"),
        (lambda: rules(["a\ud800"]), "not UTF-8"),
        (lambda: rules([[("a", 1)]]), "rule 0: a rule is a str"),
        (lambda: rules("a b"), "a list of rules"),
        (lambda: rules(["a"], "leftmost-first"), "rules cannot have the kind leftmost-first"),
        (lambda: rules(["a"]).replace("a", ["b"]), "rules cannot be replaced"),
        (lambda: rules(["a"]).replacer(["b"]), "rules cannot be replaced"),
        (lambda: rules(["REM"]).find([4]), "never equal"),
        (lambda: rules(["[>1]"]).find(["4"]), "never equal"),
        (lambda: rules(["(a b){600}"]), "1024 steps"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(rlematch.Error, match=words):
        call()


@pytest.mark.parametrize(
    "column",
    [
        lambda: pd.Series(pd.Categorical(["N2"], ["N2", "REM"])),
        lambda: Runs.from_series(pd.Series(pd.Categorical(["N2"], ["N2", "REM"]))),
        lambda: Runs.from_intervals([0, 5], [1, 6], pd.Categorical(["N2", "N2"]), gap="REM"),
        lambda: pl.Series(["N2"], dtype=pl.Enum(["N2", "REM"])),
        lambda: pa.chunked_array([pa.array([name]).dictionary_encode() for name in ("N2", "REM")]),
    ],
)
def test_a_name_that_is_no_category_gives_a_warning(column):
    with pytest.warns(UserWarning, match="the rules name 'Rem', which") as caught:
        rules(["N2 | Rem"]).count(column())
    assert caught[0].filename == __file__
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        rules(["N2 | REM"]).count(column())
        rules(["Rem"]).count(pa.array(["N2"]))


def test_peeking_raises_an_alarm_while_the_fault_lasts():
    for d in rules(["fault{60,}"]), Dictionary([[("fault", 60, None)]]):
        s = d.stream()
        s.feed([("ok", 5), ("fault", 59)])
        assert s.peek() == []
        s.feed([("fault", 1)])
        assert (s.poll(), s.peek(), s.finished) == ([], [(0, 5, 65)], False)


def test_patterns_are_still_saved_as_version_1():
    assert [d.to_bytes()[8] for d in (Dictionary(["a"]), rules([]), rules(["a"]))] == [1, 1, 2]


@needs_native
def test_the_contract_s_cases():
    with (JOBS / "rule-cases.tsv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    assert cases
    for case in cases:
        found = rules([case["rule"]]).find(json.loads(case["text"]))
        assert [list(span) for span in spans(found)] == json.loads(case["matches"]), case["name"]


@needs_native
def test_peaks_as_macs_calls_them():
    track, peaks = (
        pd.read_csv(JOBS / name, sep="\t", header=None) for name in ("enrichment.bedgraph.gz", "peaks.bed.gz")
    )
    found = rules(["[>=2] (.{,30} [>=2])* lasting {200,}"]).find(Runs.from_intervals(track[1], track[2], track[3]))
    assert spans(found) == list(zip(peaks[1], peaks[2], strict=True))


@needs_native
def test_marine_heatwaves():
    d = rules(["[>0]{5d,} (.{,2d} [>0]{5d,})*"])
    for _, days in pd.read_csv(JOBS / "heatwaves.csv.gz", parse_dates=["date"]).groupby("site"):
        events = days[days.event > 0].groupby("event").date.agg(["min", "max"])
        want = list(zip(events["min"], events["max"] + pd.Timedelta(days=1), strict=True))
        assert spans(d.find(Runs.from_series(days.set_index("date").excess))) == want


@needs_native
def test_dry_spells_as_xclim_counts_them():
    rain = np.load(JOBS / "rain.npz")
    assert rules(["[<1]{5,}"]).count_many(rain["mm"], axis=1)[:, 0].tolist() == rain["spells"].tolist()


@needs_native
def test_questions_about_sleep():
    nights = pd.read_csv(NATIVE / "dreem-dodo.csv")
    nights["stage"] = nights.state.map({-1: "unscored", 0: "W", 1: "N1", 2: "N2", 3: "N3", 4: "REM"})
    questions = {
        "REM (.{,29} REM)*": r"4+(?:[^4]{1,29}4+)*",
        "[N1 N2 N3 REM]{5min,}": r"[1234]{10,}",
        "^ [W unscored]? .{,30} REM": r"^(?:[0/]+(?![0/]))?.{0,30}(?<!4)4+",
    }
    found = rules(list(questions), unit="30s").find_records(nights, "record", "stage", "duration")
    assert found.to_pandas().pattern.value_counts().sort_index().tolist() == [844, 3734, 3]
    for record, night in nights.groupby("record"):
        decoded = "".join(chr(ord("0") + state) * n for state, n in zip(night.state, night.duration, strict=True))
        want = sorted(
            (i, *m.span()) for i, expression in enumerate(questions.values()) for m in re.finditer(expression, decoded)
        )
        assert sorted(found[record]) == want


def _events(levels):
    """Return the matches of "[>=2]{2,} until: [<1]{2,}", and how many of them are over."""
    found, start = [], None
    for at in range(len(levels)):
        pair = [-1 if x is None else x for x in levels[at : at + 2]]
        if start is None and len(pair) == 2 and min(pair) >= 2:
            start = at
        elif start is not None and pair == [0, 0]:
            found, start = [*found, (start, at)], None
    return found + [(start, len(levels))] * (start is not None), len(found)


@given(st.lists(st.sampled_from([0, 0, 1, 2, 3, None]), max_size=30), st.data())
def test_until_in_texts_streams_and_snapshots(levels, data):
    d = rules(["[>=2]{2,} until: [<1]{2,}"])
    assert spans(pickle.loads(pickle.dumps(d)).find(levels)) == _events(levels)[0]
    stream, polled = d.stream(), []
    for chunk in cut(data, levels):
        stream.feed(chunk)
        stream = d.resume(stream.snapshot())
        polled += spans(stream.poll())
        so_far, over = _events(levels[: stream.position])
        assert (polled, spans(stream.peek())) == (so_far[:over], so_far[over:])
    stream.finish()
    assert polled + spans(stream.poll()) == _events(levels)[0]


def test_until_without_its_colon_or_beside_other_things():
    with pytest.warns(UserWarning, match="until:"):
        assert rules(["a until b"]).count(["a", "until", "b"]) == [1]
    for rule in "a b until: c", "[>1] until: [<3]", "a? until: b":
        with pytest.raises(rlematch.InvalidValueError, match="until"):
            rules([rule])
