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


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
