import io
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import rlematch
from rlematch import Dictionary, Runs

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


def test_a_plot_marks_where_runs_and_matches_are():
    runs = Runs.from_intervals([1000, 1500], [1500, 2000], [r"$\broken$", "b"])
    ax = rlematch.plot(runs, Dictionary({"edge": [(r"$\broken$", 100), ("b", 50)]}).find(runs))
    ax.figure.savefig(io.BytesIO())
    assert [label.get_text() for label in ax.get_yticklabels()] == [r"$\broken$", "b", "edge"]
    assert ax.get_xlim() == (1000, 2000)

    def painted():
        return [np.flatnonzero(row)[[0, -1]].tolist() for row in ax.images[0].get_array()[4::8, :, 3]]

    assert painted() == [[0, 999], [1000, 1999], [800, 1099]]
    ax.set_xlim(1250, 1750)
    assert painted()[2] == [600, 1199]
    plt.close()


def test_a_plot_of_a_million_runs_is_one_small_image():
    runs = Runs(np.arange(10**6) % 100, np.ones(10**6, "u1"))
    ax = rlematch.plot(runs, Dictionary([[(3, 1), (4, 1)]]).find(runs))
    assert (len(ax.images), len(ax.patches), ax.images[0].get_array().shape) == (1, 0, (25 * 8, 2000, 4))
    assert not rlematch.plot("").images
    times = pd.date_range("2025-01-01", periods=3, tz="Asia/Tokyo")
    assert np.diff(rlematch.plot(Runs.from_intervals(times[:2], times[1:], "ab", unit="h")).get_xlim()) == 2
    plt.close("all")
