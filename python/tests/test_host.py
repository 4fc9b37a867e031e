"""The library inside a Python process."""

import concurrent.futures
import ctypes
import gc
import platform
import re
import sys
import threading
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest
from support import ROOT, python, run

import rlematch
from rlematch import Dictionary, _native
from rlematch._native.control import idle
from rlematch._native.library import SIGNATURES
from rlematch._native.text import TEXT

HOSTS = Path(__file__).with_name("hosts.py")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")

# Minutes of scanning in a few megabytes.
LONG = pa.chunked_array([pa.array(np.arange(10**7, dtype="u1") % 3)] * 3000)


@on_linux
def test_importing_loads_nothing():
    code = "import rlematch, sys; print('rlematch.so' in open('/proc/self/maps').read(), 'numpy' in sys.modules)"
    assert python("-c", code).stdout == "False False\n"


def test_the_host_s_rounding_mode_changes_no_answer():
    step = 0x400 if platform.machine() == "x86_64" else 0x400000
    nearest, *others = (python(HOSTS, "rounding", mode * step).stdout.splitlines() for mode in range(4))
    assert str([3000] * 29) in nearest
    assert others == [nearest] * 3


def test_no_optional_library_is_needed():
    code = "import rlematch as r; print(r.Dictionary([[('up', 1)]]).count(['up', None])); r.plot('a')"
    done = python("-S", "-c", code, status=1)
    assert done.stdout == "[1]\n"
    assert "pip install 'rlematch[numpy]'" in done.stderr


@on_linux
@pytest.mark.parametrize("method", ["fork", "spawn", "forkserver"])
def test_process_pools(method):
    python(HOSTS, "pools", method)


@on_linux
def test_children_of_children_have_dictionaries_but_not_streams():
    assert "cannot cross a fork" in python(HOSTS, "generations").stdout


@pytest.mark.parametrize("work", ["compile", "find", "threads", "finditer", "feed"])
def test_ctrl_c(work):
    done = python(HOSTS, "interrupt", work)
    assert done.stdout.startswith("interrupted")
    assert not done.stderr


def test_threads_share_a_dictionary():
    d = Dictionary(["ab", [("up", 1)]])
    with concurrent.futures.ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda n: len(d.find("ab" * n)), range(2000))) == list(range(2000))


def test_other_threads_run_during_a_scan_and_find_the_stream_busy():
    stream, began, refusals = Dictionary([b"xyz"]).stream(), threading.Event(), []

    def intrude():
        began.wait()
        for call in (stream.poll, stream.close):
            with pytest.raises(rlematch.BusyError) as caught:
                call()
            refusals.append(caught)

    def progress(_):
        began.set()
        if refusals[1:]:
            raise TimeoutError

    (intruder := threading.Thread(target=intrude)).start()
    with pytest.raises(TimeoutError):
        stream.feed(LONG, progress=progress)
    intruder.join()
    assert stream.position == 0
    assert not _native.library().functions["dict_find"]._flags_ & ctypes._FUNCFLAG_PYTHONAPI


@pytest.mark.parametrize("threads", [1, 2])
def test_progress_adds_up_to_the_text(threads):
    steps, text = [], LONG[: 15 * 10**7]
    Dictionary([b"xyz"], progress=steps.append).count(text, threads, progress=steps.append)
    assert sum(steps) == 3 + len(text)
    assert len(steps) > 2


def live_handles():
    gc.collect()
    count = ctypes.c_size_t()
    _native.library().call("live_handles", ctypes.byref(count))
    return count.value - len(idle)


def test_objects_free_their_handles():
    before = live_handles()
    d = Dictionary(["a"], "earliest")
    held = [d, d.stream(), d.replacer([""]), d.finditer("aa")]
    assert live_handles() == before + 4
    held[1].close()
    assert live_handles() == before + 3
    with pytest.raises(ValueError, match="empty"):
        Dictionary([""])
    del d, held
    assert live_handles() == before


HEADER = re.sub(r"/\*.*?\*/", "", (ROOT / "include/rlematch.h").read_text(), flags=re.DOTALL)
DECLARED = dict(re.findall(r"^(?!static|typedef)\w[^(\n]*\b(rlem_\w+)\((.*?)\);", HEADER, re.MULTILINE | re.DOTALL))


@on_linux
@pytest.mark.parametrize("listing", [("-D", "librlematch.so"), ("-g", "librlematch.a")])
def test_exactly_the_header_s_functions_are_exported(listing):
    lines = run("nm", "--defined-only", listing[0], ROOT / "build" / listing[1]).stdout.splitlines()
    assert {line.split()[2] for line in lines if len(line.split()) == 3} == set(DECLARED)
    assert set((ROOT / "capi/tests/released_functions.txt").read_text().split()) == set(DECLARED)


def test_ctypes_agrees_with_the_header():
    letters = {"size_t": "n", "uint64_t": "n", "double": "d"}
    letters |= dict.fromkeys(("int", "rlem_kind", "rlem_type", "rlem_summary"), "i")
    for name, signature in SIGNATURES.items():
        arguments = DECLARED[f"rlem_{name}"].split(",")
        assert signature == "".join("p" if "*" in a else letters.get(a.split()[0], "p") for a in arguments), name
    declarations = re.search(r"\{([^{]*)\} rlem_text;", HEADER)[1].split(";")[:-1]
    codes = {"size_t": "N", "uint64_t": "Q"}
    fields = ("P" if "*" in d else codes.get(d.split()[0], "i") for d in declarations for _ in d.split(","))
    assert (TEXT.format, TEXT.size) == ("@" + "".join(fields), 72)


def test_every_layer_has_one_version():
    assert f'RLEM_VERSION "{rlematch.__version__}"' in HEADER
    assert f'Version = "{rlematch.__version__}"' in (ROOT / "core/doc.go").read_text()
