"""Programs that test_host.py runs as real processes."""

import concurrent.futures
import multiprocessing
import os
import signal
import sys
import threading
import time

import rlematch

DICTIONARY = None


def churn(dictionary):
    """Allocate enough in Go to force garbage collections, which is where an inherited runtime hangs."""
    for _ in range(3):
        rlematch.Dictionary([b"%d" % i for i in range(60_000)])
    return (dictionary or DICTIONARY).find([("up", 3), ("down", 1)], threads=2)


def pools(method):
    global DICTIONARY
    DICTIONARY = d = rlematch.Dictionary([[("up", 2), ("down", 1)]])
    want, context = churn(d), multiprocessing.get_context(method)
    jobs = [d, d, *([None, None] if method == "fork" else [])]
    with context.Pool(2) as pool:
        assert pool.map(churn, jobs) == [want] * len(jobs)
    with concurrent.futures.ProcessPoolExecutor(2, context) as pool:
        assert list(pool.map(churn, jobs)) == [want] * len(jobs)


def generations():
    d = rlematch.Dictionary([[("up", 2), ("down", 1)]])
    stream, found = d.stream(), churn(d)
    for _ in range(3):
        if child := os.fork():
            sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
        assert churn(d) == found == [(0, 1, 4)]
    try:
        stream.poll()
    except rlematch.ForkError as error:
        print(error)


def interrupt(work):
    """Do work that would take far longer than the test waits, with Ctrl-C arriving in the middle."""
    import numpy as np
    import pyarrow as pa

    d, chunk = rlematch.Dictionary([b"xyz"]), pa.array(np.arange(10**7, dtype="u1") % 3)
    text = pa.chunked_array([chunk] * 5000)
    call = {
        "compile": lambda: rlematch.Dictionary([np.arange(15_000_000) * 0x1E3779B97F4A7C15]),
        "find": lambda: d.find(text),
        "threads": lambda: d.count(text, threads=2),
        "finditer": lambda: next(d.finditer(text)),
        "feed": lambda: d.stream().feed(text),
    }[work]
    sent = []
    threading.Timer(0.6, lambda: (sent.append(time.monotonic()), os.kill(os.getpid(), signal.SIGINT))).start()
    try:
        call()
    except KeyboardInterrupt:
        print(f"interrupted after {time.monotonic() - sent[0]:.3f} s")
    assert rlematch.Dictionary(["a"]).count("aa") == [2]


def rounding(mode):
    """Print answers that hang on how floats round. The host sets its mode before the library is loaded."""
    import ctypes
    import pickle
    from decimal import Decimal

    import numpy as np
    import pandas as pd

    numbers = [n / 10 for n in range(1, 30)]
    sources = [f"[>={x}&<={x}]" for x in numbers]
    texts = [np.tile(np.array(numbers, kind), 3000) for kind in ("f2", "f4", "f8")]
    texts += [[Decimal(str(x)) for x in numbers], [*np.array(numbers, "f4"), "word"]]
    starts, keys, unit, tolerance = np.array(numbers), np.array(numbers, "f4"), numbers[0], numbers[2]
    libc = ctypes.CDLL(None)
    assert libc.fesetround(int(mode)) == 0
    patterns, rules = rlematch.Dictionary([[(x, 1)] for x in numbers]), rlematch.Dictionary.from_rules(sources)
    answers = [patterns.to_bytes(), rules.to_bytes(), rlematch.widen([(1, 10)], tolerance)]
    for d in patterns, rules, *pickle.loads(pickle.dumps((patterns, rules))):
        answers += [d.count(text, threads=2) for text in texts]
    for column in starts, keys:
        timed = rlematch.Runs.from_intervals(column, None, starts, unit=unit)
        for runs in timed, rlematch.Runs.from_series(pd.Series(starts, column)):
            found = rules.find(runs)
            answers += list(found), found.to_numpy().tolist(), found.to_pandas().values.tolist()
    records = rules.find_records({"k": keys, "s": starts}, "k", "s")
    answers.append([x in records for x in numbers])
    assert libc.fegetround() == int(mode)
    libc.fesetround(0)
    print(*answers, sep="\n")


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
