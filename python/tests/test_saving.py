import copy
import dataclasses
import datetime
import decimal
import http
import pickle
import uuid
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rlematch
from rlematch import ANY, Dictionary, Runs, _metadata

DATA = Path(__file__).with_name("data")
LABELS = ["N2", None, -1, 2**70, 0.5, b"\0", ("a", (1,)), frozenset("ab"), decimal.Decimal("0.1"), uuid.UUID(int=5)]
LABELS += [datetime.date(2025, 1, 2), datetime.datetime(2025, 1, 2, 3), datetime.timedelta(1), uuid.SafeUUID.safe]
TEXT = [(label, 1) for label in LABELS]
FOUND = [(i, i, i + 1) for i in range(len(LABELS))]


@dataclasses.dataclass(frozen=True)
class Custom:
    code: int


def test_labels_names_and_options_survive(tmp_path):
    d = Dictionary({label: [(label, 1)] for label in LABELS}, "earliest", True, metadata=b"mine")
    d.save(tmp_path / "d")
    twins = [Dictionary.load(tmp_path / "d"), Dictionary.from_bytes(d.to_bytes()), pickle.loads(pickle.dumps(d))]
    twins += [copy.copy(d), copy.deepcopy(d)]
    d.close()
    for twin in twins:
        assert (twin.kind, twin.deterministic, twin.metadata, twin.names) == ("earliest", True, b"mine", tuple(LABELS))
        assert twin.find(TEXT) == FOUND


def test_what_version_1_saved_opens():
    """These files must open for ever."""
    d = Dictionary.load(DATA / "labels-1.rlem")
    assert (d.find(TEXT), d.names[0], d.metadata) == (FOUND, "N2", b"mine")
    d, stream, runs, found, anything = pickle.loads((DATA / "objects-1.pickle").read_bytes())
    stream.feed([("stranger", 1), ("a", 1)])
    assert stream.poll() == [(0, 0, 3)]
    assert d.find(runs) == found == [(0, 10, 40)]
    assert (anything, stream.metadata, found.to_pandas().name[0]) == (ANY, b"offset", "x")


def test_pickled_results_of_version_1_open():
    many, records = pickle.loads((DATA / "results-1.pickle").read_bytes())
    assert many == [[(0, 0, 1)], [(0, 100, 101)]]
    assert records.to_pandas().values.tolist() == [["b", 0, 0, 1, "one"]]


def test_pickles_of_version_2_open():
    runs, found, records = pickle.loads((DATA / "objects-2.pickle").read_bytes())
    assert Dictionary([[(0.1, 1, None)]]).find(runs) == found == [(0, 0.3, 0.7)]
    assert records.to_pandas().astype(str).values.tolist()[0][:4] == ["a", "7", "0", "2025-03-30 00:00:00+01:00"]
    assert str(records["a", 7][1].start) == "2025-03-31 00:00:00+02:00"


def test_categories_in_pickles_of_version_3_open():
    runs = pickle.loads((DATA / "categories-3.pickle").read_bytes())
    with pytest.warns(UserWarning, match="the rules name 'Rem', which"):
        assert Dictionary.from_rules(["N2{2}", "REM | Rem"]).count(runs) == [1, 0]


def test_a_snapshot_of_version_1_fits_its_patterns_compiled_afresh():
    patterns, snapshot = pickle.loads((DATA / "patterns-and-snapshot-1.pickle").read_bytes())
    assert Dictionary(patterns).resume(snapshot).poll() == [(0, 0, 2)]


def test_rules_of_version_2_open():
    stream = pickle.loads((DATA / "rules-2.pickle").read_bytes())
    stream.feed([("REM", 1)])
    assert stream.peek().to_pandas().values.tolist() == [[0, 0, 7, "period"]]
    assert Dictionary.load(DATA / "rules-2.rlem").count([("REM", 1), (0.5, 3), ("REM", 1)]) == [2, 1]


def test_times_in_pickles_of_version_1_open():
    zoned, naive, floats, d = pickle.loads((DATA / "times-1.pickle").read_bytes())
    assert [str(records[2][0].end) for records in (zoned, naive)] == [
        "2025-01-01 00:03:00+09:00",
        "2025-01-01T00:03:00",
    ]
    assert Dictionary([[(1, 1)]]).find(floats) == [(0, 0.5, 0.75), (0, 0.75, 1)]
    assert d.count(np.array([1, 1000], "M8[ns]")) == [1, 1]


def test_a_dictionary_from_go_opens():
    d = Dictionary.load(Path(__file__).parents[2] / "core/testdata/dictionary-1.rlem")
    assert (d.find(b"abcd"), d.metadata) == ([(1, 0, 4)], b"names")


def test_pickled_labels_open_only_on_request():
    d = Dictionary([[(Custom(1), 1)], [(http.HTTPStatus.OK, 1)]])
    with pytest.raises(rlematch.SavedDataError, match="allow_pickle"):
        Dictionary.from_bytes(d.to_bytes())
    assert Dictionary.from_bytes(d.to_bytes(), allow_pickle=True).count(Runs([Custom(1), 200], [1, 2])) == [1, 2]
    unsavable = Dictionary([[(label := lambda: 0, 1)]])
    assert copy.copy(unsavable).contains([label])
    with pytest.raises(TypeError, match="cannot be saved"):
        unsavable.to_bytes()


def test_bad_data_says_what_is_wrong(tmp_path):
    d = Dictionary(["ab"])
    data = d.to_bytes()
    for error, bad in [
        (rlematch.TruncatedDataError, data[:-1]),
        (rlematch.CorruptDataError, data[:-6] + b"?" + data[-5:]),
        (rlematch.ForeignDataError, d.stream().snapshot()),
    ]:
        with pytest.raises(error):
            Dictionary.from_bytes(bad)
    with pytest.raises(rlematch.WrongDictionaryError):
        Dictionary(["ac"]).resume(d.stream().snapshot())
    with pytest.raises(FileNotFoundError, match="absent") as caught:
        Dictionary.load(tmp_path / "absent")
    assert isinstance(caught.value, rlematch.FileError)


def with_raw_metadata(metadata):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_metadata, "pack", lambda *_: metadata)
        return Dictionary([b"a"]).to_bytes()


def test_newer_labels_are_refused():
    with pytest.raises(rlematch.NewerDataError):
        Dictionary.from_bytes(with_raw_metadata(b'rlematch.python\0{"version":2}\0'))


TAGS = st.sampled_from(["tuple", "frozenset", "enum", "pickle", "fraction", "date", "uuid", "timedelta", "1/0", "sys"])
JSON = st.recursive(st.none() | st.integers() | TAGS, lambda inner: st.lists(inner, max_size=4) | st.just({}))


@settings(max_examples=400)
@given(st.dictionaries(st.sampled_from(["version", "labels", "names", "families", "chars"]), JSON))
def test_any_metadata_is_read_or_refused(fields):
    data = with_raw_metadata(_metadata.pack(fields, b""))
    try:
        assert len(Dictionary.from_bytes(data)) == 1
    except rlematch.SavedDataError as error:
        assert "label" in str(error)
