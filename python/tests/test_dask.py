import dask
import dask.bag
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from hypothesis import given
from hypothesis import strategies as st
from support import KINDS, cases, cut, oracle

from rlematch import ANY, Dictionary, Runs, find_dask


@given(cases(["REM", None, "x", "yy"]), st.data())
def test_any_partitioning_agrees_with_the_oracle(case, data):
    patterns, text = case
    bag = dask.bag.from_delayed([dask.delayed(chunk, traverse=False) for chunk in cut(data, text)])
    found = find_dask(Dictionary(patterns), bag).compute(scheduler="sync")
    assert list(found.itertuples(index=False)) == oracle(patterns, text)


@pytest.fixture(scope="module")
def cluster():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as own,
        Client(own, set_as_default=False) as client,
    ):
        yield client


def test_a_cluster_agrees_with_one_process(cluster):
    dice = np.random.default_rng(1)
    frame = pd.DataFrame({"state": dice.choice(["up", "down", "off"], 6000), "ms": dice.integers(0, 4, 6000)})
    frame.loc[1000:2500, "state"] = "off"
    whole = Runs(frame.state, frame.ms)
    d = Dictionary(
        {
            "short": [("up", 2), ("down", 1)],
            "flood": [("off", 5)],
            "a run across partitions": [(ANY, 1, None), ("off", 1000, None)],
            "a pattern across partitions": list(whole)[3000:4500],
        }
    )
    want = d.find(whole).to_pandas()
    assert want.name.nunique() == 4
    found = find_dask(d, dd.from_pandas(frame, npartitions=15), "state", "ms").compute(scheduler=cluster)
    pd.testing.assert_frame_equal(found.reset_index(drop=True), want, check_categorical=False)


def test_kinds_that_cannot_be_split_are_refused_by_name():
    with pytest.raises(ValueError, match="'leftmost-first' cannot be split"):
        find_dask(Dictionary(["a"], "leftmost-first"), dask.bag.from_sequence([("a", 1)]))


def stations(rows=900, interleaved=False):
    """One station fills many partitions, and the others come and go."""
    dice = np.random.default_rng(2)
    site = np.repeat(["west", "east", None, "west", "north"], np.array([5, 1, 1, 1, 2]) * rows // 10)
    site = dice.permutation(site) if interleaved else site
    frame = pd.DataFrame({"site": site, "depth": dice.integers(0, 2, rows), "level": dice.integers(0, 3, rows)})
    frame["days"] = dice.integers(1, 4, rows)
    elapsed = pd.to_timedelta(frame.groupby("site", dropna=False).days.cumsum() * 2, "D")
    frame["from"] = pd.Timestamp("2025-01-01", tz="UTC") + elapsed - pd.to_timedelta(frame.days * 2, "D")
    frame["to"] = frame["from"] + pd.to_timedelta(frame.days, "D")
    return frame


def agrees(d, frame, partitions, scheduler="sync", **schema):
    lazy = dd.from_pandas(frame, npartitions=partitions, sort=False)
    want = d.find_records(lazy.compute(scheduler="sync").reset_index(), **schema).to_pandas()
    found = find_dask(d, lazy, **schema)
    assert len(want) > 10
    assert list(found.dtypes) == list(want.dtypes)
    pd.testing.assert_frame_equal(found.compute(scheduler=scheduler).reset_index(drop=True), want)


PATTERNS = {"rise": [(0, 1), (1, 1)], "plateau": [(1, 2)], "anything long": [(ANY, 4, None), (2, 1, None)]}
SPELL = Dictionary.from_rules({"spell": "[>=1]{2,} (.{,3} [>=1])*", "first": "^ .{,9} 2"})


@pytest.mark.parametrize("interleaved", [False, True])
@pytest.mark.parametrize("d", [*(Dictionary(PATTERNS, kind) for kind in KINDS), SPELL], ids=[*KINDS, "rules"])
def test_records_that_span_partitions_on_a_cluster(cluster, d, interleaved):
    with cluster.as_current(), dask.config.set({"dataframe.shuffle.method": "p2p"}):
        agrees(d, stations(interleaved=interleaved), 7, cluster, key="site", symbol="level", length="days")


@pytest.mark.parametrize("partitions", [1, 2, 40])
@pytest.mark.parametrize(
    "schema",
    [
        {"key": ["site", "depth"]},
        {"key": "site", "start": "from", "end": "to", "unit": "1d", "gap": 0},
        {
            "key": "site",
            "start": "from",
            "unit": "36h",
            "rounding": "nearest",
            "extent": (None, pd.Timestamp("2040", tz="UTC")),
        },
    ],
)
def test_the_arguments_of_find_records(partitions, schema):
    agrees(SPELL, stations(interleaved=True), partitions, symbol="level", **schema)


def test_a_key_in_the_index_and_categories_that_differ():
    frame = stations().dropna().astype({"site": object})
    agrees(SPELL, frame.set_index("site"), 5, key="site", symbol="level", length="days")
    d = Dictionary.from_rules(["low{2,} high"])
    frame["level"] = np.array(["low", "mid", "high"])[frame.level]
    lazy = dd.from_pandas(frame, npartitions=9).astype({"site": "category", "level": "category"})
    found = find_dask(d, lazy, "level", "days", key="site").compute(scheduler="sync")
    assert found.values.tolist() == d.find_records(frame, "site", "level", "days").to_pandas().values.tolist()


def test_rules_without_a_key_search_one_text():
    frame = stations()
    found = find_dask(SPELL, dd.from_pandas(frame, npartitions=6), "level", "days").compute(scheduler="sync")
    pd.testing.assert_frame_equal(found.reset_index(drop=True), SPELL.find(Runs(frame.level, frame.days)).to_pandas())


@pytest.mark.parametrize("key", [None, "site"])
def test_any_part_of_the_result_can_be_asked_for(key):
    lazy = dd.from_pandas(stations().assign(site=np.arange(900) // 50), npartitions=6)
    found = find_dask(Dictionary(PATTERNS), lazy[lazy.site >= 4], "level", "days", key=key)
    with dask.config.set(scheduler="sync"):
        whole, pieces = found.compute(), [found.partitions[at].compute() for at in range(6)]
        pd.testing.assert_frame_equal(pd.concat(pieces), whole)
        assert (len(found), found["end"].sum().compute()) == (len(whole), whole["end"].sum())
        pd.testing.assert_frame_equal(found.tail(2), whole.tail(2))
        assert find_dask(Dictionary(PATTERNS), lazy[lazy.site < 0], "level", "days", key=key).compute().empty


def test_a_bad_row_is_named_by_its_partition():
    frame = stations(interleaved=True)
    frame.loc[612, "days"] = -1
    found = find_dask(SPELL, dd.from_pandas(frame, npartitions=3), "level", "days", key="site")
    with pytest.raises(ValueError, match=r"^partition 2, row 12: length -1 is negative"):
        found.compute(scheduler="sync")
    with pytest.raises(ValueError, match="no column 'length'"):
        find_dask(SPELL, dd.from_pandas(frame, npartitions=3), "level", "length", key="site")


@pytest.mark.parametrize("key", [None, "site"])
def test_nothing_is_read_early_and_the_graph_follows_the_partitions(key):
    def unreadable(_):
        raise AssertionError

    def size(partitions):
        lazy = dd.from_map(unreadable, range(partitions), meta=stations()[:0])
        return len(find_dask(Dictionary(PATTERNS), lazy, "level", "days", key=key).optimize().dask)

    assert size(400) < 11 * size(40)
