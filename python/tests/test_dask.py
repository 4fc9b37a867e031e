import dask
import dask.bag
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from hypothesis import given
from hypothesis import strategies as st
from support import cases, cut, oracle

from rlematch import ANY, Dictionary, Runs, find_dask


@given(cases(["REM", None, "x", "yy"]), st.data())
def test_any_partitioning_agrees_with_the_oracle(case, data):
    patterns, text = case
    bag = dask.bag.from_delayed([dask.delayed(chunk, traverse=False) for chunk in cut(data, text)])
    found = find_dask(Dictionary(patterns), bag).compute(scheduler="sync")
    assert list(found.itertuples(index=False)) == oracle(patterns, text)


def test_a_cluster_agrees_with_one_process():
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
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster),
    ):
        found = find_dask(d, dd.from_pandas(frame, npartitions=15), "state", "ms").compute()
    pd.testing.assert_frame_equal(found.reset_index(drop=True), want, check_categorical=False)


def test_kinds_that_cannot_be_split_are_refused_by_name():
    with pytest.raises(ValueError, match="'leftmost-first' cannot be split"):
        find_dask(Dictionary(["a"], "leftmost-first"), dask.bag.from_sequence([("a", 1)]))
