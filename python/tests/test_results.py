import pickle

import numpy as np
import pandas as pd
import pytest

from rlematch import Dictionary

NAMED = Dictionary({"rise": "ab", "fall": "ba"})


def test_matches_are_a_sequence():
    found = NAMED.find("abab")
    assert (len(found), found[-1].start, found[1:], found[::-2]) == (
        3,
        2,
        [(1, 1, 3), (0, 2, 4)],
        [(0, 2, 4), (0, 0, 2)],
    )
    assert pickle.loads(pickle.dumps(found)) == found != found[:0]
    assert repr(found[:2]) == "2 matches\npattern  start  end\n   rise      0    2\n   fall      1    3"
    assert repr(NAMED.find("ab" * 1000)).count("\n") == 12
    with pytest.raises(IndexError):
        found[3]


def test_numpy_gets_a_view_that_outlives_the_matches():
    found = NAMED.find("ab" * 50_000)
    viewed = found.to_numpy()
    assert np.shares_memory(viewed, np.asarray(found))
    del found
    NAMED.find("ba" * 50_000)
    assert viewed[-1].tolist() == (0, 99_998, 100_000)


def test_tables_have_names():
    want = {"pattern": [0, 1], "start": [0, 1], "end": [2, 3], "name": ["rise", "fall"]}
    assert NAMED.find("aba").to_pandas().to_dict("list") == NAMED.find("aba").to_arrow().to_pydict() == want
    assert NAMED.find_many(["", "aba"]).to_arrow().to_pydict() == {"text": [1, 1], **want}
    frame = pd.DataFrame({"night": ["x", "y", "y", "y"], "state": list("baba")})
    assert NAMED.find_records(frame, "night", "state").to_pandas().to_dict("list") == {"night": ["y", "y"], **want}
    assert list(NAMED.find("").to_pandas().columns) == NAMED.find("").to_arrow().column_names == list(want)
    assert len(NAMED.find_records(frame[:0], "night", "state").to_pandas()) == 0
    assert Dictionary({1: "a", ("x", 2): "b"}).find("b").to_arrow()["name"].to_pylist() == ["('x', 2)"]
